#include "cpu/graph/graph.hpp"

#include "core/parallel.hpp"
#include "factors/graph_cost.hpp"

namespace surefoot::cpu {
namespace {

template <class G>
void solve_graph(GraphJob<G>& job, Monitor& monitor) {
  job.result = descend(GraphCost<G>(job.edges), *job.equations, job.limits, monitor, *job.poses);
  if (job.result.cost <= job.invert_below) job.equations->matrix.invert();
}

class Graphs final : public GraphPath {
 public:
  void solve(std::span<const AnyGraphJob> jobs, Monitor& monitor) override {
    parallel_for(jobs.size(),
                 [&](std::size_t k) { std::visit([&](auto* job) { solve_graph(*job, monitor); }, jobs[k]); });
  }
};

}  // namespace

std::unique_ptr<GraphPath> make_graph_path() { return std::make_unique<Graphs>(); }

}  // namespace surefoot::cpu
