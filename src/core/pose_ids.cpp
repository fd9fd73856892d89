#include <algorithm>
#include <limits>

#include "surefoot/pose_graph_3d.hpp"

namespace surefoot {
namespace {

template <class Graph>
std::vector<PoseId> sorted_ids(const Graph& graph) {
  const auto visit_ids = [&](auto visit) {
    for (const auto& vertex : graph.vertices) visit(vertex.id);
    for (const auto& prior : graph.priors) visit(prior.id);
    for (const auto& sighting : graph.sightings) visit(sighting.pose);
    for (const auto& edge : graph.edges) {
      visit(edge.from);
      visit(edge.to);
    }
  };
  PoseId lowest = std::numeric_limits<PoseId>::max();
  PoseId highest = 0;
  std::size_t mentions = 0;
  visit_ids([&](PoseId id) {
    lowest = std::min(lowest, id);
    highest = std::max(highest, id);
    ++mentions;
  });
  std::vector<PoseId> ids;
  if (mentions > 0 && highest - lowest <= mentions) {
    // Nearly all graphs number their poses densely, and marking is much faster than sorting.
    std::vector<std::uint8_t> named(highest - lowest + 1);
    visit_ids([&](PoseId id) { named[id - lowest] = 1; });
    ids.reserve(named.size());
    for (std::size_t offset = 0; offset < named.size(); ++offset) {
      if (named[offset]) ids.push_back(lowest + offset);
    }
    return ids;
  }
  visit_ids([&](PoseId id) { ids.push_back(id); });
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

}  // namespace

std::vector<PoseId> pose_ids(const PoseGraph2d& graph) { return sorted_ids(graph); }
std::vector<PoseId> pose_ids(const PoseGraph3d& graph) { return sorted_ids(graph); }

}  // namespace surefoot
