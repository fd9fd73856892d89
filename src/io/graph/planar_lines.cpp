#include "io/graph/planar_lines.hpp"

#include "math/ldlt.hpp"

namespace surefoot {
namespace {

template <int N>
Eigen::Matrix<double, N, N> invert_covariance(const TextFile& file, std::size_t line,
                                              const Eigen::Matrix<double, N, N>& covariance) {
  const Ldlt<N> factor(covariance);
  if (!factor.is_definite()) file.fail_at(line, "the covariance is not positive definite");
  return factor.inverse();
}

}  // namespace

bool PlanarLines::read(std::string_view tag) { return read_pose_line(tag) || read_landmark_line(tag); }

bool PlanarLines::read_pose_line(std::string_view tag) {
  if (tag == "EDGE_SE2") {
    read_edge(3);
  } else if (tag == "VERTEX_SE2" || tag == "VERTEX2" || tag == "VERTEX") {
    expect_numbers(*file_, 4, "id, x, y, theta");
    add_vertex({id_at(1), pose_at(2)});
  } else if (tag == "EDGE2" || tag == "EDGE" || tag == "ODOMETRY") {
    read_edge2(tag == "ODOMETRY");
  } else if (tag == "EDGE_SE2_SWITCHABLE" || tag == "EDGE_SE2_MAXMIX") {
    read_edge(4).trust = Trust::suspect;
  } else if (tag == "EDGE_SE2_OFFSET") {
    read_edge(5);
    mount_edge();
  } else if (tag == "PARAMS_SE2OFFSET") {
    expect_numbers(*file_, 4, "id, x, y, theta");
    offsets_[id_at(1)] = pose_at(2);
  } else if (tag == "EDGE_PRIOR_SE2" || tag == "SUREFOOT_PRIOR_SE2") {
    const bool mounted = tag != "EDGE_PRIOR_SE2";
    expect_numbers(*file_, mounted ? 13 : 10, "id, x, y, theta and six of the information matrix");
    graph.priors.push_back({id_at(1), pose_at(2), triangle_at<3>(*file_, 5), Trust::automatic,
                            mounted ? pose_at(11) : Pose2d()});
  } else if (tag == "EDGE_PRIOR_SE2_XY") {
    expect_numbers(*file_, 6, "id, x, y and three of the information matrix");
    graph.priors.push_back(position_fix(id_at(1), Vector2d(vector_at<2>(*file_, 2)),
                                        Matrix2d(triangle_at<2>(*file_, 4)), Vector2d(0, 0)));
  } else {
    return false;
  }
  return true;
}

bool PlanarLines::read_landmark_line(std::string_view tag) {
  if (tag == "VERTEX_XY") {
    read_landmark();
  } else if (tag == "EDGE_SE2_XY") {
    read_sighting(3);
  } else if (tag == "EDGE_SE2_POINTXY_OFFSET") {
    read_sighting(4);
    mount_sighting();
  } else if (tag == "LANDMARK") {
    read_isam_landmark();
  } else if (tag == "BR") {
    read_bearing_range();
  } else if (tag == "SUREFOOT_BEARING_RANGE_SE2") {
    Sighting2d& sighting = read_sighting(3, 3);
    sighting.model = SightingModel::bearing_range;
    sighting.T_pose_sensor = pose_at(8);
  } else {
    return false;
  }
  return true;
}

Pose2d PlanarLines::pose_at(std::size_t first) {
  return {file_->number(first), file_->number(first + 1), file_->number(first + 2)};
}

Edge2d& PlanarLines::read_edge(std::size_t first) {
  if (numbers() == first + 2) return add_edge({id_at(1), id_at(2), pose_at(first), default_information()});
  expect_numbers(*file_, first + 8, "ids, x, y, theta and six of the information matrix");
  return add_edge({id_at(1), id_at(2), pose_at(first), triangle_at<3>(*file_, first + 3)});
}

void PlanarLines::read_edge2(bool is_odometry_tag) {
  Edge2d& edge = read_edge(3);
  if (numbers() == 5) return;
  if (is_odometry_tag && format_ != Edge2Format::isam) {
    // As square-root information, an entry below 1 would mean a heading deviation of over a radian.
    if (edge.information(2, 2) >= 1) {
      file_->fail(
          "ODOMETRY lines end in square-root information in iSAM's files but in a covariance in GTSAM's; "
          "for iSAM's, pass --edge2-format isam (ReadGraphOptions::edge2_format)");
    }
    edge.information = invert_covariance<3>(*file_, file_->line_number(), edge.information);
    return;
  }
  if (edge2_edges_.empty()) first_edge2_line_ = file_->line_number();
  edge2_edges_.push_back(graph.edges.size() - 1);
  std::ranges::copy(vector_at<6>(*file_, 6), edge2_numbers_.emplace_back().begin());
}

void PlanarLines::read_bearing_range() {
  expect_numbers(*file_, 6, "two ids, the bearing, the range and their standard deviations");
  const Eigen::Vector2d deviations = vector_at<2>(*file_, 5);
  if (!(deviations.minCoeff() > 0)) file_->fail("a standard deviation is not positive");
  graph.sightings.push_back({id_at(1), id_at(2), vector_at<2>(*file_, 3),
                             Matrix2d(deviations.cwiseAbs2().cwiseInverse().asDiagonal()),
                             SightingModel::bearing_range});
}

// Its matrix is of the same sort as those of the file's edges.
void PlanarLines::read_isam_landmark() {
  read_sighting(3);
  deferred_.emplace_back([this, k = graph.sightings.size() - 1, line = file_->line_number()] {
    Eigen::Matrix2d matrix = graph.sightings[k].information;
    if (format_ == Edge2Format::isam) matrix(1, 0) = 0;
    graph.sightings[k].information = format_ == Edge2Format::isam
                                         ? Eigen::Matrix2d(matrix.transpose() * matrix)
                                         : invert_covariance<2>(*file_, line, matrix);
  });
}

void PlanarLines::finish(const FixedIds& fixed) {
  if (!edge2_edges_.empty() && format_ == Edge2Format::automatic)
    format_ = detect_edge2_format(edge2_numbers_, *file_, first_edge2_line_);
  for (std::size_t k = 0; k < edge2_edges_.size(); ++k)
    graph.edges[edge2_edges_[k]].information = edge2_information(edge2_numbers_[k], format_).matrix();
  resolve(fixed);
}

}  // namespace surefoot
