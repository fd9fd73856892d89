#include "mapping/submap_graph.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "graph/optimize.hpp"
#include "math/information.hpp"
#include "math/small_matrix.hpp"
#include "registration/align.hpp"
#include "registration/prepared_cloud.hpp"
#include "surefoot/factors.hpp"

namespace surefoot {
namespace {

/// A lower overlap admits more closures, but those that match only the borders of two clouds are often wrong.
constexpr double min_closure_overlap = 0.25;

// Solving after every submap would take quadratic time. So a solve waits until the graph has grown by this
// factor, or a closure moves a submap by this fraction of ICP's maximum distance, which later guesses could
// then exceed. Larger values save solves, but start alignments from worse guesses.
constexpr double growth_between_solves = 1.1;
constexpr double urgent_drift = 0.25;

const Survey& survey_of(const Submap& submap) { return PreparedCloud::of(submap.cloud)->survey(); }

/// Adds a covariance in the directions that the information measures.
Mat6 with_added_covariance(const Mat6& information, const Mat6& covariance) {
  const Mat6 root = InformationRoot<6>(information).rows;
  const Mat6 result =
      root.transpose() * Mat6(inverse_of(Mat6::Identity() + root * covariance * root.transpose())) * root;
  return (result + result.transpose()) / 2;
}

}  // namespace

void SubmapGraph::checkpoint() {
  checkpoint_ = {submaps_.size(),       graph_.edges.size(), graph_.priors.size(), loops_.size(),
                 partial_loops_.size(), solved_submaps_,     has_new_closures_,    std::nullopt};
}

void SubmapGraph::roll_back() {
  const auto truncate = [](auto& items, std::size_t size) {
    while (items.size() > size) items.pop_back();
  };
  if (checkpoint_.solution) solution_ = std::move(*checkpoint_.solution);
  checkpoint_.solution.reset();
  truncate(submaps_, checkpoint_.submaps);
  truncate(solution_.vertices, checkpoint_.submaps);
  truncate(graph_.vertices, checkpoint_.submaps);
  truncate(graph_.edges, checkpoint_.edges);
  truncate(graph_.priors, checkpoint_.priors);
  truncate(loops_, checkpoint_.loops);
  truncate(partial_loops_, checkpoint_.partial_loops);
  solved_submaps_ = checkpoint_.solved_submaps;
  has_new_closures_ = checkpoint_.has_new_closures;
}

Rigid SubmapGraph::corrected(const Rigid& odometry) const {
  return submaps_.empty() ? odometry : pose(submaps_.size() - 1) * submaps_.back().odometry.to(odometry);
}

SubmapGraph::SubmapGraph(const MapperOptions& options) : options_(&options) {
  // Until there is a closure the odometry is the solution, and serves as the warm start of the first solve.
  solution_.status = Status::ok;
}

void SubmapGraph::add(Call& call, Submap submap, const Mat6& covariance, bool align_with_last) {
  const Vertex3d vertex{submap.id, corrected(submap.odometry).isometry(), submaps_.empty()};
  if (!submaps_.empty()) add_odometry(submap, covariance);
  graph_.vertices.push_back(vertex);
  solution_.vertices.push_back(vertex);
  submaps_.push_back(std::move(submap));
  const bool needs_correction = close_loops(call, candidates(align_with_last));
  if (needs_correction ||
      static_cast<double>(submaps_.size()) > growth_between_solves * static_cast<double>(solved_submaps_))
    solve(call);
}

void SubmapGraph::solve(Call& call) {
  if (!std::exchange(has_new_closures_, false)) return;
  OptimizeResult3d solved =
      call.nested(progress_after_solve, [&] { return reoptimize(call, graph_, solution_); });
  if (!checkpoint_.solution) checkpoint_.solution = std::move(solution_);
  solution_ = std::move(solved);
  solved_submaps_ = submaps_.size();
}

void SubmapGraph::add_odometry(const Submap& submap, const Mat6& covariance) {
  const Submap& last = submaps_.back();
  if (!options_->drift_free_zpr) {
    const Mat6 information = inverse_of(covariance);
    graph_.add(Edge3d{last.id, submap.id, last.odometry.to(submap.odometry).isometry(),
                      (information + information.transpose()) / 2, Trust::trusted});
    return;
  }
  const Mat6 to_level = adjoint({submap.odometry.rotation, Vec3::Zero()});
  const Mat6 level = to_level * covariance * to_level.transpose();
  graph_.add(xyh_factor(last.id, submap.id, last.odometry.isometry(), submap.odometry.isometry(),
                        std::sqrt((level(0, 0) + level(1, 1)) / 2), std::sqrt(level(5, 5))));
  graph_.add(
      zpr_prior(submap.id, submap.odometry.isometry(), options_->z_deviation, options_->tilt_deviation));
}

// The latest submaps are always the nearest, but constrain drift least. So choose the nearest submap of each
// earlier visit (a run of consecutive nearby submaps) first, oldest visit first, and then the others by
// distance.
std::vector<std::size_t> SubmapGraph::candidates(bool with_last) const {
  const std::size_t newest = submaps_.size() - 1;
  const Survey& own = survey_of(submaps_[newest]);
  const Vec3 centre = pose(newest) * own.origin;
  std::vector<std::pair<double, std::size_t>> nearest_of_visit;
  std::vector<std::pair<double, std::size_t>> others;
  bool in_visit = false;
  for (std::size_t k = 0; k + (with_last ? 0 : 1) < newest; ++k) {
    const Survey& other = survey_of(submaps_[k]);
    std::pair<double, std::size_t> entry{(pose(k) * other.origin - centre).norm(), k};
    const bool near = entry.first < own.radius + other.radius + options_->registration.max_distance;
    if (near && in_visit) {
      if (entry < nearest_of_visit.back()) std::swap(entry, nearest_of_visit.back());
      others.push_back(entry);
    } else if (near) {
      nearest_of_visit.push_back(entry);
    }
    in_visit = near;
  }
  std::ranges::sort(others);
  std::vector<std::size_t> chosen;
  for (const auto* list : {&nearest_of_visit, &others}) {
    for (const auto& [distance, k] : *list) {
      if (std::ssize(chosen) < options_->max_candidates) chosen.push_back(k);
    }
  }
  return chosen;
}

bool SubmapGraph::close_loops(Call& call, const std::vector<std::size_t>& candidates) {
  const std::size_t newest = submaps_.size() - 1;
  const Submap& source = submaps_[newest];
  const Pose3d T_world_source = pose(newest).isometry();
  std::vector<RegistrationPair> pairs;
  for (const std::size_t k : candidates) {
    PoseGuess guess(pose(k).to(pose(newest)).isometry());
    // Both poses have the sensor's noise, so the relative pose has half the information.
    if (options_->drift_free_zpr)
      guess.information =
          zpr_prior(0, T_world_source, options_->z_deviation, options_->tilt_deviation).information / 2;
    pairs.push_back({submaps_[k].cloud, source.cloud, guess});
  }
  const std::vector<RegistrationResult> matches =
      call.nested(progress_after_closures, [&] { return align(call, pairs, options_->registration); });
  bool urgent = false;
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const RegistrationResult& match = matches[k];
    if (!match.usable() || match.overlap < min_closure_overlap) continue;
    if (candidates[k] + 1 < newest) {
      loops_.push_back(graph_.edges.size());
      if (!match.free_directions.empty()) partial_loops_.push_back(graph_.edges.size());
    }
    // Keep depth, pitch and roll in the factor. Equation 14 of the paper marginalises them, which gave worse
    // maps on both simulated sonar scenes.
    const Submap& target = submaps_[candidates[k]];
    Edge3d factor = partial_factor(target.id, source.id, match);
    factor.information = with_added_covariance(factor.information, target.distortion + source.distortion);
    graph_.add(factor);
    has_new_closures_ = true;
    const Vec3& centre = survey_of(source).origin;
    urgent |= (match.T_target_source * centre - pairs[k].guess.T_target_source * centre).norm() >
              urgent_drift * match.max_distance;
  }
  return urgent;
}

void SubmapGraph::describe(MapResult& result) const {
  const auto kept = [&](std::size_t edge) { return !std::ranges::binary_search(solution_.rejected, edge); };
  result.graph = solved_graph(graph_, solution_);
  result.loop_closures = std::ranges::count_if(loops_, kept);
  result.partial_closures = std::ranges::count_if(partial_loops_, kept);
  result.rejected_closures = loops_.size() - result.loop_closures;
  result.status = Status::ok;
  result.message = fmt::format("Mapped {} in {}, with {} ({} partial; {} more rejected).",
                               counted(result.trajectory.size(), "scan"), counted(submaps_.size(), "submap"),
                               counted(result.loop_closures, "loop closure"), result.partial_closures,
                               result.rejected_closures);
  if (solution_.status == Status::ok) return;
  result.status = solution_.status;
  result.message += " " + solution_.message;
}

}  // namespace surefoot
