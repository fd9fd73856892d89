#include "cpu/icp/icp.hpp"

#include <algorithm>
#include <functional>

#include "core/parallel.hpp"
#include "cpu/icp/kernels.hpp"

namespace surefoot::cpu {
namespace {

/// A thread's piece of work. It does not depend on the number of threads, so neither do the sums.
constexpr int chunk_points = 512;

struct TreeCloud final : BackendCloud {
  [[nodiscard]] std::vector<FilteredPoint> filtered_points() const override {
    const PointTree& tree = trees[0];
    std::vector<FilteredPoint> points(tree.size);
    for (int k = 0; k < tree.size; ++k)
      points[k] = {{tree.at[0][k], tree.at[1][k], tree.at[2][k]}, tree.surfaces[k]};
    return points;
  }

  std::array<PointTree, icp::levels> trees;
};

const PointTree& tree_of(const BackendCloud* cloud, int level) {
  return static_cast<const TreeCloud*>(cloud)->trees[level];
}

void for_each_chunk(int points, const std::function<void(int chunk, int begin, int end)>& body) {
  parallel_for((points + chunk_points - 1) / chunk_points, [&](std::size_t index) {
    const int chunk = static_cast<int>(index);
    body(chunk, chunk * chunk_points, std::min(points, (chunk + 1) * chunk_points));
  });
}

std::shared_ptr<const BackendCloud> prepare_trees(const CloudRequest& request, Monitor& monitor) {
  FilteredLevels filtered = filter_voxels(request);
  auto cloud = std::make_shared<TreeCloud>();
  cloud->invalid = filtered.invalid;
  cloud->out_of_range = filtered.out_of_range;
  const std::vector<icp::Surface> none;
  parallel_for(icp::levels, [&](std::size_t level) {
    PointTree& tree = cloud->trees[level] =
        PointTree(std::move(filtered.points[level]), level == 0 ? filtered.given : none);
    cloud->sizes[level] = tree.size;
    for_each_chunk(tree.size, [&](int /*chunk*/, int begin, int end) {
      monitor.poll();
      fit_surfaces(tree, begin, end);
    });
  });
  return cloud;
}

PairSums sum_pair(const PairQuery& query) {
  const PointTree& target = tree_of(query.target, query.level);
  const PointTree& source = tree_of(query.source, query.level);
  const icp::Placement<float> placement = icp::narrowed(query.placement);
  std::vector<PairSums> parts(source.size / chunk_points + 1);
  for_each_chunk(source.size, [&](int chunk, int begin, int end) {
    parts[chunk] = sum_matches(target, source, placement, begin, end);
  });
  PairSums total{};
  for (const PairSums& part : parts) std::ranges::transform(total, part, total.begin(), std::plus());
  return total;
}

class TreeIcp final : public IcpPath {
 public:
  BackendClouds prepare(std::span<const CloudRequest> requests, Monitor& monitor) override {
    BackendClouds clouds(requests.size());
    parallel_for(requests.size(), [&](std::size_t k) { clouds[k] = prepare_trees(requests[k], monitor); });
    return clouds;
  }

  [[nodiscard]] bool holds(const BackendCloud& cloud) const override {
    return dynamic_cast<const TreeCloud*>(&cloud) != nullptr;
  }

  /// A few scans for each thread: enough to share out, and few enough to stay in the cache between steps.
  [[nodiscard]] std::size_t group_points(std::size_t /*total*/) override { return thread_count() << 18U; }

  std::vector<PairSums> linearize(std::span<const PairQuery> queries) override {
    std::vector<PairSums> sums(queries.size());
    parallel_for(queries.size(), [&](std::size_t k) { sums[k] = sum_pair(queries[k]); });
    return sums;
  }
};

}  // namespace

std::unique_ptr<IcpPath> make_icp_path() { return std::make_unique<TreeIcp>(); }

}  // namespace surefoot::cpu
