#include "place/verifier.hpp"

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "math/small_matrix.hpp"
#include "registration/prepared_cloud.hpp"

namespace surefoot {
namespace loop {
namespace {

/// A scan with fewer points gives too few coarse surfels for shape descriptors.
constexpr std::size_t min_scan_points = 300;

AlignedPlace without_geometry(const Rigid& guess) {
  AlignedPlace place;
  place.pose = guess;
  place.strength = -HUGE_VAL;
  place.result.T_reference_source = guess.isometry();
  place.result.reason = "A cloud has too few points to align.";
  return place;
}

}  // namespace

void evaluate_place(Call& call, const KeyframeView& reference_view, const KeyframeView& source_view,
                    const CameraRig& rig, const LoopOptions& options, const Vision& vision,
                    Evidence& evidence) {
  Visit reference(reference_view, rig, "reference", call.device());
  Visit source(source_view, rig, "source", call.device());
  const PlacePoses poses{reference.T_world_sensor, source.T_world_sensor};
  const std::vector<Rigid> guesses = evidence.guesses(poses);
  AlignedPlace place = without_geometry(guesses.front());
  if (std::min(reference.scan.points.size(), source.scan.points.size()) >= min_scan_points) {
    call.dispatch(reference.scan.points.size() + source.scan.points.size(), [&](const BackendPaths& backend) {
      const VisitPair pair(reference, source, options.voxel_size, rig, vision, backend, call.monitor());
      if (std::min(reference.coarse->sizes[0], source.coarse->sizes[0]) < min_cloud_points) return;
      place = options.method == LoopMethod::robust ? search_place(pair, guesses, options.seed)
                                                   : align_as_published(pair, guesses.front(), options);
    });
  }
  evidence.add(std::move(place), poses);
}

class Verifier {
 public:
  Verifier(Context& context, CameraRig rig, const LoopOptions& options, const Vision& vision)
      : context_(&context), rig_(std::move(rig)), options_(options), vision_(vision), evidence_(options) {}

  LoopResult add(const KeyframeView& reference, const KeyframeView& source) {
    if (last_.finished) {
      PlaceResult& skipped = last_.places.emplace_back();
      skipped.reason = "It was not needed.";
      return last_;
    }
    Call call(*context_, options_.progress);
    Evidence grown = evidence_;
    const bool done = call.run([&] {
      call.monitor().stage("verifying a place", 1, 1);
      evaluate_place(call, reference, source, rig_, options_, vision_, grown);
    });
    if (!done) {
      LoopResult cancelled;
      mark_cancelled(cancelled);
      call.sign(cancelled);
      return cancelled;
    }
    evidence_ = std::move(grown);
    LoopResult result = evidence_.result();
    result.warnings = std::move(last_.warnings);
    call.sign(result);
    result.seconds += last_.seconds;
    return last_ = std::move(result);
  }

 private:
  Context* context_;
  CameraRig rig_;
  LoopOptions options_;
  Vision vision_;
  Evidence evidence_;
  LoopResult last_;
};

}  // namespace loop

void LoopOptions::validate() const {
  require_enumerator("LoopOptions::method", method, LoopMethod::photogeo_seq_plus);
  if (voxel_size != 0 && !(voxel_size > 1 / limits::magnitude && voxel_size < limits::magnitude))
    fail("LoopOptions::voxel_size must be a positive length, or 0 to choose it from the data, not {}",
         voxel_size);
  require_at_least("LoopOptions::min_places", min_places, 1);
  require_at_least("LoopOptions::enough_places", enough_places, 1);
  // Infinity is valid here, and turns the limit off.
  for (const auto& [name, limit] : {std::pair{"max_translation_deviation", max_translation_deviation},
                                    {"max_rotation_deviation", max_rotation_deviation}}) {
    if (!(limit > 0)) fail("LoopOptions::{} must be positive, not {}", name, limit);
  }
  require_between("LoopOptions::translation_drift", translation_drift, 0, limits::magnitude);
  require_between("LoopOptions::rotation_drift", rotation_drift, 0, limits::magnitude);
}

std::string_view to_string(Verdict verdict) {
  if (verdict == Verdict::accepted) return "accepted";
  return verdict == Verdict::rejected ? "rejected" : "undecided";
}

LoopVerifier::LoopVerifier(Context& context, const CameraRig& rig, const LoopOptions& options,
                           const loop::Vision& vision) {
  rig.validate();
  options.validate();
  verifier_ = std::make_unique<loop::Verifier>(context, rig, options, vision);
}

LoopVerifier::LoopVerifier(LoopVerifier&& other) noexcept = default;
LoopVerifier& LoopVerifier::operator=(LoopVerifier&& other) noexcept = default;
LoopVerifier::~LoopVerifier() = default;

LoopResult LoopVerifier::add(const KeyframeView& reference, const KeyframeView& source) {
  if (!verifier_) fail("this LoopVerifier was moved from");
  return verifier_->add(reference, source);
}

Edge3d loop_factor(PoseId reference, PoseId source, const LoopResult& closure) {
  if (!closure.usable())
    fail("a closure that is {} gives no factor: {}", to_string(closure.verdict), closure.message);
  return {reference, source, closure.T_reference_source, Mat6(inverse_of(closure.covariance)),
          Trust::suspect};
}

}  // namespace surefoot
