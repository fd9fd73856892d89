#include "place/matching/image_matches.hpp"

#include <Eigen/LU>

#include "core/random.hpp"
#include "kernels/patch/math.hpp"

namespace surefoot::loop {
namespace {

/// Lowe's ratio test. A high ratio keeps more correct matches, and find_consensus() tolerates the wrong ones.
constexpr float distance_ratio = 0.9F;

/// The minimum correlation. It is low because the views are far apart; a wrong match that passes is unlikely
/// to pass the reprojection test too.
constexpr double min_patch_quality = 0.65;
/// A warp that changes a patch's aspect ratio by more than this leaves too little detail along one axis.
constexpr int max_warp_anisotropy = 3;

std::vector<TwoNearest> nearest_features(const BackendPaths& paths, const Features& queries,
                                         const Features& candidates) {
  if (!queries.bits.empty()) return simd::nearest_bits(queries.bits, candidates.bits);
  std::vector<TwoNearest> found =
      paths.shape->nearest({queries.vectors, candidates.vectors, Features::sift_size});
  for (TwoNearest& entry : found) entry = {entry.index, std::sqrt(entry.nearest), std::sqrt(entry.second)};
  return found;
}

/// The eight-point algorithm. A random linear constraint fixes the scale, since any one entry is zero for
/// some motion.
Mat3 fundamental_from_eight(const std::vector<ImageMatch>& matches, Random& random) {
  Eigen::Matrix<double, 9, 9> rows;
  for (int k = 0; k < 8; ++k) {
    const ImageMatch& match = matches[random.below(matches.size())];
    rows.row(k) = (match.reference * match.source.transpose()).reshaped().transpose();
  }
  for (double& entry : rows.row(8)) entry = random.uniform(-1, 1);
  return Eigen::Matrix<double, 9, 1>(rows.partialPivLu().solve(Eigen::Matrix<double, 9, 1>::Unit(8)))
      .reshaped(3, 3);
}

/// Each side has this many images: its picture, and that one's reductions.
constexpr int sizes_each = 3;

/// The task for a landmark of side `side`, or none if the other side cannot see it well. The image in which
/// it appears larger is used at a reduced size.
std::optional<patch::Task> warp_landmark(const VisitPair& pair, int side, const Rigid& T_to_from,
                                         const Landmark& landmark) {
  const Visit& from = side == 0 ? pair.reference : pair.source;
  const Visit& to = side == 0 ? pair.source : pair.reference;
  const Vec3 point = T_to_from * landmark.surface.point;
  const Vec3 normal = T_to_from.rotation * landmark.surface.normal;
  if (point.z() < 0.1 * landmark.surface.point.z() || normal.dot(point) > -0.05 * point.norm()) return {};
  const Pixel guess = project(to.picture.camera, point);
  const std::optional<SurfacePoint> seen = to.depths.at(guess);
  // Skip the landmark if the other side has no depth there, or a nearer surface occludes it.
  if (!seen || seen->point.z() < point.z() - pair.coarse_voxel - 2 * seen->deviation) return {};

  const auto source_offset = [&](double dx, double dy) {
    const Vec3 ray = ray_through(to.picture.camera, {guess.x + dx, guess.y + dy});
    const Pixel there =
        project(from.picture.camera, T_to_from.inverse() * (ray * normal.dot(point) / normal.dot(ray)));
    return Eigen::Vector2d(there.x - landmark.pixel.x, there.y - landmark.pixel.y);
  };
  Eigen::Matrix2d warp;
  warp << source_offset(1, 0), source_offset(0, 1);
  const double area = warp.determinant();
  const double longest = std::sqrt(
      (warp.squaredNorm() + std::sqrt(std::max(0.0, std::pow(warp.squaredNorm(), 2) - 4 * area * area))) / 2);
  const double octaves = std::round(std::log2(longest / 1.1));
  if (!(std::abs(octaves) < sizes_each && area * max_warp_anisotropy > longest * longest)) return {};
  const int from_level = std::max(static_cast<int>(octaves), 0);
  const int to_level = std::max(-static_cast<int>(octaves), 0);
  const Eigen::Matrix2f w = (warp * std::exp2(-octaves)).cast<float>();
  const auto place = [](double coordinate, int level) {
    return patch::on_level(static_cast<float>(coordinate), level);
  };
  return patch::Task{side * sizes_each + from_level,
                     (1 - side) * sizes_each + to_level,
                     place(landmark.pixel.x, from_level),
                     place(landmark.pixel.y, from_level),
                     place(guess.x, to_level),
                     place(guess.y, to_level),
                     {w(0, 0), w(0, 1), w(1, 0), w(1, 1)}};
}

}  // namespace

std::vector<ImageMatch> match_features(const VisitPair& pair, FeatureKind kind, Detail detail) {
  const auto [reference, source] = pair.detect(kind, detail);
  const std::vector<TwoNearest> nearest = nearest_features(pair.paths, source, reference);
  std::vector<int> best_for(reference.pixels.size(), -1);
  for (int k = 0; k < std::ssize(nearest); ++k) {
    if (nearest[k].index < 0 || !(nearest[k].nearest < distance_ratio * nearest[k].second)) continue;
    int& best = best_for[nearest[k].index];
    if (best < 0 || nearest[k].nearest < nearest[best].nearest) best = k;
  }
  std::vector<ImageMatch> matches;
  for (const int k : best_for) {
    if (k < 0) continue;
    matches.push_back({ray_through(pair.reference.picture.camera, reference.pixels[nearest[k].index]),
                       ray_through(pair.source.picture.camera, source.pixels[k])});
  }
  return matches;
}

std::vector<PointMatch> with_depth(const VisitPair& pair, const std::vector<ImageMatch>& matches) {
  const auto lift = [](const Visit& visit, const Vec3& ray) -> std::optional<Vec3f> {
    const std::optional<SurfacePoint> surface = visit.depths.at(project(visit.picture.camera, ray));
    if (!surface) return {};
    return (visit.T_camera_sensor.inverse() * surface->point).cast<float>();
  };
  std::vector<PointMatch> points;
  for (const ImageMatch& match : matches) {
    const std::optional<Vec3f> reference = lift(pair.reference, match.reference);
    const std::optional<Vec3f> source = lift(pair.source, match.source);
    if (reference && source) points.push_back({*reference, *source});
  }
  return points;
}

std::vector<ImageMatch> epipolar_inliers(const std::vector<ImageMatch>& matches, double tolerance,
                                         std::uint64_t seed) {
  // Any 8 matches fit a fundamental matrix, so require 16.
  constexpr std::size_t min_matches = 16;
  constexpr int max_trials = 3000;
  if (matches.size() < min_matches) return {};
  Random random(seed);
  std::vector<ImageMatch> best;
  double trials = max_trials;
  for (int trial = 0; trial < trials; ++trial) {
    const Mat3 fundamental = fundamental_from_eight(matches, random);
    const auto fits = [&](const ImageMatch& match) {
      const Vec3 line = fundamental * match.source;
      const double slope =
          line.head<2>().squaredNorm() + (fundamental.transpose() * match.reference).head<2>().squaredNorm();
      return std::pow(match.reference.dot(line), 2) < tolerance * tolerance * slope;
    };
    if (std::ranges::count_if(matches, fits) <= std::ssize(best)) continue;
    best.clear();
    std::ranges::copy_if(matches, std::back_inserter(best), fits);
    // Enough trials to expect ten samples without an outlier.
    trials =
        std::min<double>(max_trials, 10 * std::pow(static_cast<double>(matches.size()) / best.size(), 8));
  }
  if (best.size() < min_matches) best.clear();
  return best;
}

PatchMatches match_patches(const VisitPair& pair, const Rigid& cameras, const patch::Plan& plan, int step) {
  const std::array visits{&pair.reference, &pair.source};
  std::vector<GreyView> images;
  std::vector<patch::Task> tasks;
  std::vector<const SurfacePoint*> surfaces;
  for (int side = 0; side < 2; ++side) {
    const Visit& from = *visits[side];
    images.insert(images.end(),
                  {from.picture.image.view(), from.reductions[0].view(), from.reductions[1].view()});
    const Rigid T_to_from = side == 0 ? cameras.inverse() : cameras;
    for (std::size_t k = 0; k < from.landmarks.size(); k += step) {
      const std::optional<patch::Task> task = warp_landmark(pair, side, T_to_from, from.landmarks[k]);
      if (!task) continue;
      tasks.push_back(*task);
      surfaces.push_back(&from.landmarks[k].surface);
    }
  }
  if (tasks.empty()) return {};
  const std::vector<patch::Outcome> outcomes = pair.paths.patch->refine({images, tasks, plan}, pair.monitor);

  PatchMatches matches;
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    const patch::Outcome& outcome = outcomes[k];
    if (outcome.state == patch::State::outside || outcome.state == patch::State::flat) continue;
    const int level = tasks[k].source % sizes_each;
    const Pixel found{patch::from_level(outcome.u, level), patch::from_level(outcome.v, level)};
    const Vec3& point = surfaces[k]->point;
    ImageMatch match{
        point / point.z(), ray_through(visits[tasks[k].source / sizes_each]->picture.camera, found),
        point.z(),         surfaces[k]->deviation,
        std::exp2(level),  tasks[k].reference >= sizes_each};
    if (match.from_source) std::swap(match.reference, match.source);
    matches.tried.push_back(match.point(cameras));
    if (outcome.state == patch::State::ok && outcome.quality >= min_patch_quality)
      matches.found.push_back(match);
  }
  return matches;
}

}  // namespace surefoot::loop
