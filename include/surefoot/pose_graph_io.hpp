#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <variant>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/optimize.hpp"
#include "surefoot/pose_graph_2d.hpp"

// Every function here throws Error with the file, and the line where there is one. Writers go through a
// temporary file and a rename, so a failure leaves the old file whole.

namespace surefoot {

/// TORO and iSAM share the tag EDGE2 and disagree on the six numbers that end it.
enum class Edge2Format {
  automatic,  ///< Whichever alone gives valid matrices; an Error if both do.
  toro,       ///< Information, in the order xx xy yy tt xt yt.
  isam,       ///< Upper-triangular square-root information, in the order xx xy xt yy yt tt.
};

/// The rotation residual that a 3D file's information matrices refer to. The file does not record it.
enum class InformationScale {
  g2o,    ///< The quaternion's vector part, which is half the rotation vector.
  gtsam,  ///< The rotation vector: GTSAM reads and writes its own entries unscaled.
};

struct ReadGraphOptions {
  Edge2Format edge2_format = Edge2Format::automatic;           ///< How to read the matrix of an EDGE2 line.
  InformationScale information_scale = InformationScale::g2o;  ///< For 3D files only.
  /// The standard deviations, in metres and radians, of edges whose lines have no information matrix.
  std::optional<std::array<double, 2>> default_sigma{};
};

using AnyPoseGraph = std::variant<PoseGraph2d, PoseGraph3d>;

/// Reads a g2o, TORO or iSAM file. Edges keep the order of their lines.
SUREFOOT_API AnyPoseGraph read_pose_graph(const std::filesystem::path& path,
                                          const ReadGraphOptions& options = {});
/// The same, but a graph of the other dimension is an error.
SUREFOOT_API PoseGraph2d read_pose_graph_2d(const std::filesystem::path& path,
                                            const ReadGraphOptions& options = {});
SUREFOOT_API PoseGraph3d read_pose_graph_3d(const std::filesystem::path& path,
                                            const ReadGraphOptions& options = {});

/// What other tools will not be able to read from this graph once it is written, as sentences.
SUREFOOT_API std::vector<std::string> writing_warnings(const AnyPoseGraph& graph);

/// Writes g2o; numbers read back to the same bits.
SUREFOOT_API void write_pose_graph(const std::filesystem::path& path, const PoseGraph2d& graph);
/// Rotations read back to rounding. A singular information matrix gains 1e-9 of its size, without which GTSAM
/// misreads it.
SUREFOOT_API void write_pose_graph(const std::filesystem::path& path, const PoseGraph3d& graph,
                                   InformationScale scale = InformationScale::g2o);

enum class TrajectoryFormat {
  tum,    ///< "id x y z qx qy qz qw"; the id stands for the time stamp.
  kitti,  ///< The top three rows of each 4 x 4 matrix on one line.
};

SUREFOOT_API void write_trajectory(const std::filesystem::path& path, const std::vector<Vertex2d>& vertices,
                                   TrajectoryFormat format);
SUREFOOT_API void write_trajectory(const std::filesystem::path& path, const std::vector<Vertex3d>& vertices,
                                   TrajectoryFormat format);
/// The poses are numbered from 0.
SUREFOOT_API void write_trajectory(const std::filesystem::path& path, const std::vector<Pose3d>& poses,
                                   TrajectoryFormat format);

/// Reads either format, or 16 numbers a line. Time stamps are dropped.
SUREFOOT_API std::vector<Pose3d> read_trajectory(const std::filesystem::path& path);

/// Draws the graph from above, before and after as an SVG, with rejected edges and unconstrained poses
/// marked.
SUREFOOT_API void write_plot(const std::filesystem::path& path, const PoseGraph2d& graph,
                             const OptimizeResult2d& result);
SUREFOOT_API void write_plot(const std::filesystem::path& path, const PoseGraph3d& graph,
                             const OptimizeResult3d& result);

}  // namespace surefoot
