#include "cuda/graph/graphs.hpp"

#include "core/parallel.hpp"
#include "cuda/graph/transfer.hpp"

namespace surefoot::cuda {
namespace {

template <class Transfer>
std::vector<GraphTask> lay_out_graphs(std::span<const Transfer> graphs, GraphRegions& regions) {
  regions.inputs.take<GraphTask>(graphs.size());
  std::vector<GraphTask> tasks(graphs.size());
  for (std::size_t k = 0; k < tasks.size(); ++k) tasks[k] = graphs[k].lay_out(regions);
  return tasks;
}

/// One upload, one launch and one download.
template <class Transfer>
void solve_graph_part(Gpu& gpu, int block, std::span<const Transfer> graphs) {
  GraphRegions sizes;
  lay_out_graphs(graphs, sizes);
  const std::size_t up = sizes.inputs.used();
  const std::size_t down = sizes.outputs.used();
  std::byte* const device = gpu.arena.reserve(sizes.bytes());
  std::byte* const host = gpu.staging.reserve(up + down);
  GraphRegions on_device{Carver(device), Carver(device + up), Carver(device + up + down)};
  GraphRegions on_host{Carver(host), Carver(host + up), Carver()};
  std::vector<GraphTask> tasks = lay_out_graphs(graphs, on_device);
  const std::vector<GraphTask> staged = lay_out_graphs(graphs, on_host);
  parallel_for(graphs.size(), [&](std::size_t k) { graphs[k].pack(staged[k], tasks[k]); });
  std::memcpy(host, tasks.data(), tasks.size() * sizeof(GraphTask));

  gpu.upload(device, host, up);
  check(launch_graph_descent(block, reinterpret_cast<const GraphTask*>(device),
                             static_cast<int>(tasks.size()), gpu.stream()),
        "solving graphs");
  gpu.download(host + up, device + up, down);
  gpu.wait();
  parallel_for(graphs.size(), [&](std::size_t k) { graphs[k].unpack(staged[k]); });
}

template <class G>
void solve_graphs_of(Gpu& gpu, std::span<const AnyGraphJob> jobs, Monitor& monitor) {
  using Transfer = GraphTransfer<G>;
  std::vector<Transfer> graphs;
  std::vector<std::size_t> bytes;
  for (const AnyGraphJob& job : jobs) {
    if (!std::holds_alternative<GraphJob<G>*>(job)) continue;
    GraphRegions sizes;
    lay_out_graphs<Transfer>({&graphs.emplace_back(*std::get<GraphJob<G>*>(job)), 1}, sizes);
    bytes.push_back(sizes.bytes());
  }
  gpu.in_parts(bytes, [&](std::size_t first, std::size_t count) {
    monitor.poll();
    solve_graph_part<Transfer>(gpu, G::dof, std::span(graphs).subspan(first, count));
  });
}

}  // namespace

void solve_graphs(Gpu& gpu, std::span<const AnyGraphJob> jobs, Monitor& monitor) {
  solve_graphs_of<Se2>(gpu, jobs, monitor);
  solve_graphs_of<Se3>(gpu, jobs, monitor);
}

}  // namespace surefoot::cuda
