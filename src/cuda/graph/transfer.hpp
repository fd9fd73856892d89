#pragma once

#include <algorithm>
#include <cstring>
#include <numeric>

#include "backend/graph.hpp"
#include "cuda/gpu.hpp"
#include "kernels/graph/kernels.hpp"

namespace surefoot::cuda {

/// What goes up, what comes back, and what stays on the device.
struct GraphRegions {
  [[nodiscard]] std::size_t bytes() const { return inputs.used() + outputs.used() + work.used(); }

  Carver inputs;
  Carver outputs;
  Carver work;
};

/// Lists the items 0 to count - 1 by their group, with `start` saying where each group begins.
template <class GroupOf>
void list_by_group(int count, int groups, GroupOf group_of, int* start, int* items) {
  std::fill_n(start, groups + 1, 0);
  for (int item = 0; item < count; ++item) ++start[group_of(item)];
  std::partial_sum(start, start + groups + 1, start);
  for (int item = count - 1; item >= 0; --item) items[--start[group_of(item)]] = item;
}

/// Returns the number of levels.
inline int pack_pattern(const CholeskyPattern& pattern, const FactorPattern& packed) {
  std::ranges::copy(pattern.column_start, packed.column_start);
  std::ranges::copy(pattern.rows, packed.rows);
  std::ranges::copy(pattern.row_start, packed.row_start);
  std::ranges::transform(pattern.row_entries, packed.row_entries, &CholeskyPattern::RowEntry::entry);
  std::vector<int> heights(pattern.size());
  for (int column = 0; column < pattern.size(); ++column) {
    std::fill(packed.columns + pattern.column_start[column],
              packed.columns + pattern.column_start[column + 1], column);
    if (const int parent = pattern.parent(column); parent >= 0)
      heights[parent] = std::max(heights[parent], heights[column] + 1);
  }
  const int levels = std::ranges::max(heights) + 1;
  list_by_group(
      pattern.size(), levels, [&](int column) { return heights[column]; }, packed.level_start,
      packed.level_columns);
  list_by_group(
      packed.entries, levels, [&](int entry) { return heights[packed.columns[entry]]; },
      packed.level_entry_start, packed.level_entries);
  return levels;
}

/// One job between the host's structures and a GraphTask.
template <class G>
class GraphTransfer {
 public:
  explicit GraphTransfer(GraphJob<G>& job) : job_(&job), pattern_(&job.equations->matrix.pattern()) {}

  [[nodiscard]] GraphTask lay_out(GraphRegions& regions) const {
    const std::size_t nodes = pattern_->size();
    const std::size_t edges = job_->edges.size();
    const std::size_t entries = pattern_->rows.size();
    const auto ints = [&](std::size_t count) { return regions.inputs.take<int>(count); };
    const auto doubles = [](Carver& carver, std::size_t count) { return carver.take<double>(count); };
    const bool inverts = job_->invert_below >= 0;
    return {.pattern = {ints(nodes + 1), ints(entries), ints(entries), ints(nodes + 1), ints(entries - nodes),
                        regions.inputs.take<std::uint8_t>(nodes), ints(nodes + 1), ints(nodes),
                        ints(nodes + 1), ints(entries), 0, static_cast<int>(entries)},
            .limits = job_->limits,
            .invert_below = inverts ? job_->invert_below : -HUGE_VAL,
            .nodes = pattern_->size(),
            .edges = job_->edges.size(),
            .world = pattern_->column_of[0],
            .from = ints(edges),
            .to = ints(edges),
            .link_entry = ints(edges),
            .measured = doubles(regions.inputs, Sizes::pose * edges),
            .information = doubles(regions.inputs, dof * dof * edges),
            .incident_start = ints(nodes + 1),
            .incident = ints(2 * edges),
            .start = doubles(regions.inputs, Sizes::pose * nodes),
            .end = regions.outputs.take<DescentEnd>(1),
            .best = doubles(regions.outputs, Sizes::pose * nodes),
            .anchor = doubles(regions.outputs, Sizes::pose * nodes),
            .factor = doubles(inverts ? regions.outputs : regions.work, Sizes::block * entries),
            .inverse = doubles(regions.outputs, inverts ? Sizes::block * entries : 0),
            .trial = doubles(regions.work, Sizes::pose * nodes),
            .terms = doubles(regions.work, Sizes::terms * edges),
            .descent = doubles(regions.work, dof * nodes),
            .step = doubles(regions.work, dof * nodes),
            .partial = doubles(regions.work, dof * nodes)};
  }

  /// Fills the inputs of `host`, and completes `device`.
  void pack(const GraphTask& host, GraphTask& device) const {
    device.pattern.levels = pack_pattern(*pattern_, host.pattern);
    std::ranges::copy(job_->equations->matrix.held(), host.pattern.held);
    std::ranges::copy(pattern_->link_entry, host.link_entry);
    for (int index = 0; index < host.edges; ++index) {
      const auto& edge = job_->edges[index];
      host.from[index] = pattern_->column_of[edge.from];
      host.to[index] = pattern_->column_of[edge.to];
      const auto measured = numbers_of(edge.measured);
      const Eigen::Matrix<double, dof, dof> information = edge.information.matrix();
      for (int k = 0; k < Sizes::pose; ++k) host.measured[k * host.edges + index] = measured[k];
      for (int k = 0; k < dof * dof; ++k) host.information[k * host.edges + index] = information.data()[k];
    }
    list_by_group(
        2 * host.edges, host.nodes, [&](int end) { return (end % 2 == 1 ? host.to : host.from)[end / 2]; },
        host.incident_start, host.incident);
    for (int node = 0; node < host.nodes; ++node)
      std::ranges::copy(numbers_of((*job_->poses)[node]),
                        host.start + Sizes::pose * pattern_->column_of[node]);
  }

  void unpack(const GraphTask& host) const {
    *job_->poses = poses_from(host.best);
    job_->result = {*host.end, {}};
    if (!(host.end->cost <= host.invert_below)) return;
    job_->result.linearized_at = poses_from(host.anchor);
    job_->equations->matrix.adopt(host.factor, host.inverse);
  }

 private:
  static constexpr int dof = G::dof;
  using Sizes = GraphSizes<dof>;
  using Pose = typename G::Pose;
  // A pose is bare doubles, though Eigen's constructors hide that from the type traits.
  static_assert(sizeof(Pose) == sizeof(double) * Sizes::pose && Sizes::block == block_size<dof>);

  static std::array<double, Sizes::pose> numbers_of(const Pose& pose) {
    std::array<double, Sizes::pose> numbers;
    std::memcpy(numbers.data(), static_cast<const void*>(&pose), sizeof(Pose));
    return numbers;
  }

  [[nodiscard]] Poses<G> poses_from(const double* by_column) const {
    Poses<G> poses(pattern_->size());
    for (int node = 0; node < pattern_->size(); ++node)
      std::memcpy(static_cast<void*>(&poses[node]), by_column + Sizes::pose * pattern_->column_of[node],
                  sizeof(Pose));
    return poses;
  }

  GraphJob<G>* job_;
  const CholeskyPattern* pattern_;
};

}  // namespace surefoot::cuda
