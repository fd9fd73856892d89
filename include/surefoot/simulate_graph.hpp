#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/pose_graph_2d.hpp"
#include "surefoot/pose_graph_3d.hpp"

namespace surefoot {

struct SUREFOOT_API SimulateGraphOptions {
  int poses = 2000;                 ///< The length of the route.
  double translation_noise = 0.02;  ///< Standard deviation for each axis, in metres.
  double rotation_noise = 0.005;    ///< Standard deviation, in radians.
  std::uint64_t seed = 1;           ///< The same seed gives the same result.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct SimulatedGraph2d {
  PoseGraph2d graph;            ///< Its vertices are the dead-reckoned odometry.
  std::vector<Vertex2d> truth;  ///< Every pose, without noise.
};

/// A robot takes one-metre steps through a grid of streets and closes loops where it has been before.
/// The town grows with the number of poses, so the density of closures does not.
SUREFOOT_API SimulatedGraph2d simulate_graph_2d(const SimulateGraphOptions& options = {});

enum class OutlierModel {
  random,   ///< Any two poses; translation N(0, 0.3 m) for each axis, angle N(0, 10 degrees).
  uniform,  ///< Any two poses; translation within 5 m for each axis, any angle.
  local,    ///< As `random`, between poses at most 20 apart.
  grouped,  ///< Runs of 10 edges (i + k, j + k) that agree with one false alignment drawn as in `random`.
};

struct SUREFOOT_API OutlierOptions {
  OutlierModel model = OutlierModel::random;  ///< How the false closures are drawn.
  double rate = 0.3;       ///< Outliers / (outliers + the graph's loop closures); from 0 to 0.99.
  std::uint64_t seed = 1;  ///< The same seed gives the same result.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// Appends false loop closures, each with the information of a random true one, and returns their
/// positions in `graph.edges`. The members of a group also take the residual of that true closure as their
/// noise. `truth` holds every pose; a solution of the clean graph will do.
SUREFOOT_API std::vector<std::size_t> add_outliers(PoseGraph2d& graph, const std::vector<Vertex2d>& truth,
                                                   const OutlierOptions& options = {});
SUREFOOT_API std::vector<std::size_t> add_outliers(PoseGraph3d& graph, const std::vector<Vertex3d>& truth,
                                                   const OutlierOptions& options = {});

/// Faults of real graphs other than false loop closures. The defaults add none.
struct SUREFOOT_API FaultOptions {
  double information_factor = 1;  ///< Multiplies the information of every edge and prior.
  double heading_bias = 0;        ///< Added to the turn of every odometry edge, in radians.
  int false_odometry = 0;         ///< This many odometry edges that lie on a loop are turned by 90 degrees.
  int priors = 0;  ///< This many position priors are added, evenly spaced, with a noise of 0.5 m.
  double false_prior_rate = 0.1;  ///< The share of those priors that are 30 m off.
  std::uint64_t seed = 1;         ///< The same seed gives the same result.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// The measurements that add_faults() made false.
struct Faults {
  std::vector<std::size_t> edges;   ///< Positions in the graph's `edges`, ascending.
  std::vector<std::size_t> priors;  ///< Positions in the graph's `priors`, ascending.
};

/// `truth` holds every pose, in ascending id. Throws Error if the graph has too few loops or poses.
SUREFOOT_API Faults add_faults(PoseGraph2d& graph, const std::vector<Vertex2d>& truth,
                               const FaultOptions& options);
SUREFOOT_API Faults add_faults(PoseGraph3d& graph, const std::vector<Vertex3d>& truth,
                               const FaultOptions& options);

}  // namespace surefoot
