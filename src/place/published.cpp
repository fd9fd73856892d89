// The paper's alignment of one place: surfel ICP at three resolutions and epipolar constraints, from the
// guess.

#include "math/small_matrix.hpp"
#include "place/matching/image_matches.hpp"
#include "place/place.hpp"
#include "place/surfel_terms.hpp"

namespace surefoot::loop {
namespace {

constexpr std::array resolutions{Resolution::fine, Resolution::coarse, Resolution::coarsest};

/// Section IV-G. Each of the two costs is divided by its number of residuals.
class JointProblem {
 public:
  JointProblem(const VisitPair& pair, const Rigid& guess) : pair_(pair), pose_(guess) {
    scales_.fill(pair.source.scan.range);
  }

  void solve(const std::vector<ImageMatch>& matches) {
    constexpr int max_steps = 50;
    for (int step = 0; step < max_steps; ++step) {
      const NormalEquations surfels = surfel_equations();
      const NormalEquations visual = visual_equations(matches);
      const double alpha = 1 / std::max(surfels.count, 1.0);
      const double beta = 1 / std::max(visual.count, 1.0);
      const Mat6 hessian = alpha * surfels.hessian + beta * visual.hessian;
      // Regularise only enough to keep the Hessian invertible.
      const Mat6 ridge = 1e-9 * (hessian.trace() + 1) * Mat6::Identity();
      const Vec6 motion =
          -Mat6(inverse_of(hessian + ridge)) * (alpha * surfels.gradient + beta * visual.gradient);
      pose_ = pose_ * exp_se3(motion);
      covariance_ = inverse_of(surfels.hessian + visual.hessian + ridge);
      if (motion.head<3>().norm() + motion.tail<3>().norm() * pair_.source.scan.range < 0.005 * pair_.voxel)
        break;
    }
  }

  [[nodiscard]] const Rigid& pose() const { return pose_; }
  [[nodiscard]] const Mat6& covariance() const { return covariance_; }
  [[nodiscard]] double overlap() const { return overlap_; }

 private:
  NormalEquations surfel_equations() {
    NormalEquations equations;
    for (std::size_t k = 0; k < resolutions.size(); ++k) {
      const SurfelTerms terms(pair_, resolutions[k], pose_, HUGE_VAL, scales_[k]);
      if (k == 0) overlap_ = terms.overlap();
      if (terms.empty()) continue;
      scales_[k] = terms.noise();
      equations.hessian += terms.hessian() / (scales_[k] * scales_[k]);
      equations.gradient += terms.gradient() / (scales_[k] * scales_[k]);
      equations.count += terms.weight();
    }
    return equations;
  }

  [[nodiscard]] NormalEquations visual_equations(const std::vector<ImageMatch>& matches) const {
    const Rigid cameras = pair_.cameras(pose_);
    const Mat6 covariance = rig_covariance(pair_, cameras);
    NormalEquations equations;
    for (const ImageMatch& match : matches)
      equations.add(epipolar_term(match, cameras, ray_deviation(pair_), covariance));
    const Mat6 to_camera = adjoint(pair_.source.T_camera_sensor);
    equations.hessian = to_camera.transpose() * equations.hessian * to_camera;
    equations.gradient = to_camera.transpose() * equations.gradient;
    return equations;
  }

  const VisitPair& pair_;
  Rigid pose_;
  Mat6 covariance_ = Mat6::Zero();
  std::array<double, resolutions.size()> scales_{};
  double overlap_ = 0;
};

}  // namespace

AlignedPlace align_as_published(const VisitPair& pair, const Rigid& guess, const LoopOptions& options) {
  const double tolerance = 2 * ray_deviation(pair);
  std::vector<ImageMatch> matches;
  if (options.method != LoopMethod::surfel_icp)
    matches =
        epipolar_inliers(match_features(pair, FeatureKind::sift, Detail::full), tolerance, options.seed);
  JointProblem problem(pair, guess);
  problem.solve(matches);
  PatchMatches patches;
  if (options.method == LoopMethod::photogeo_seq_plus) {
    patches = match_patches(pair, pair.cameras(problem.pose()),
                            {1, patch::Search::phase, patch::half, patch::half, 20});
    patches.found = epipolar_inliers(patches.found, tolerance, options.seed);
    matches.insert(matches.end(), patches.found.begin(), patches.found.end());
    problem.solve(matches);
  }

  AlignedPlace place = aligned_place(pair, problem.pose(), problem.covariance(), std::move(matches));
  PlaceResult& result = place.result;
  place.strength = result.overlap = problem.overlap();
  result.patches = static_cast<int>(patches.tried.size());
  result.patches_found = static_cast<int>(patches.found.size());
  EvidenceTest test;
  test.add(place, place.pose, Mat6::Zero());
  if (options.method == LoopMethod::surfel_icp || options.method == LoopMethod::visual_icp) {
    result.reason = "This method aligns the place, and verifies nothing.";
  } else if (test.count == 0) {
    result.reason = "The images have too few features in common to test the alignment.";
  } else {
    result.verdict = test.passes() ? Verdict::accepted : Verdict::rejected;
    result.reason =
        test.passes() ? "Its features pass the epipolar test." : "Its features fail the epipolar test.";
  }
  return place;
}

}  // namespace surefoot::loop
