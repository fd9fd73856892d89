#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <type_traits>
#include <vector>

#include "surefoot/optimize.hpp"

namespace surefoot {

/// Names an edge, prior or sighting of an online graph for good. They count from 0 in the order of adding.
using FactorId = std::uint64_t;

/// The outcome of one update. Status::ambiguous means that some decision waits for more evidence.
struct OnlineUpdate : Report {
  std::vector<FactorId>
      rejected;  ///< The factors that this update left out: new ones, and ones that were kept.
  std::vector<FactorId> restored;  ///< The factors that were left out before, and are now kept.
  /// With Status::degenerate: a pose of each part that nothing places, and of each that has a free direction.
  std::vector<PoseId> undetermined;
};

/// A pose graph that is solved as it grows; use it as OnlineGraph2d or OnlineGraph3d. Changes take effect at
/// the next update(). A call that throws Error leaves the graph as it was. The context must outlive it.
template <class Graph>
class SUREFOOT_API OnlineGraph {
 public:
  using Vertex = typename decltype(Graph::vertices)::value_type;
  using Edge = typename decltype(Graph::edges)::value_type;
  using Prior = typename decltype(Graph::priors)::value_type;
  using Sighting = typename decltype(Graph::sightings)::value_type;
  using Landmark = typename decltype(Graph::landmarks)::value_type;
  using Result = std::conditional_t<std::is_same_v<Graph, PoseGraph2d>, OptimizeResult2d, OptimizeResult3d>;

  /// `origin` is where the world frame lies on the Earth, if that is known.
  explicit OnlineGraph(Context& context, const std::optional<Geodetic>& origin = {});
  OnlineGraph(OnlineGraph&& other) noexcept;
  OnlineGraph& operator=(OnlineGraph&& other) noexcept;
  ~OnlineGraph();

  /// Optional. These fix a variable, or give a guess that is used only if no factor places it.
  void add(const Vertex& vertex);
  void add(const Landmark& landmark);

  /// A pose or landmark exists as soon as a factor names it.
  FactorId add(const Edge& edge);
  FactorId add(const Prior& prior);
  FactorId add(const Sighting& sighting);
  void remove(FactorId factor);

  /// Judges the new factors and updates the estimate.
  OnlineUpdate update();

  /// These throw Error for an id that no update has seen.
  [[nodiscard]] decltype(Vertex::T_world_pose) pose(PoseId id);
  [[nodiscard]] decltype(Landmark::position) landmark(PoseId id);
  /// As marginal_covariances() gives it, at the last linearisation. It is zero along an undetermined
  /// direction.
  [[nodiscard]] decltype(Edge::information) covariance(PoseId id);
  /// False for a factor that is rejected, removed or not yet judged.
  [[nodiscard]] bool is_kept(FactorId factor) const;

  /// The present estimate, with every factor that was not removed, each sort in the order of adding.
  [[nodiscard]] Graph graph();
  /// Solves graph() as optimize() does, and adopts the result. The graph can go on growing.
  Result finish(const OptimizeOptions& options = {});

  /// The file holds the factors under their ids, the decisions and the estimate. Later releases open it.
  void save(const std::filesystem::path& path);
  static OnlineGraph open(Context& context, const std::filesystem::path& path);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

extern template class SUREFOOT_API OnlineGraph<PoseGraph2d>;
extern template class SUREFOOT_API OnlineGraph<PoseGraph3d>;
using OnlineGraph2d = OnlineGraph<PoseGraph2d>;
using OnlineGraph3d = OnlineGraph<PoseGraph3d>;

}  // namespace surefoot
