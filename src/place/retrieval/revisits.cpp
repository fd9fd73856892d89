// Finds the closures of a whole sequence: votes propose a first place, and the odometry the following ones.

#include <map>

#include "core/fail.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "math/statistics.hpp"
#include "place/retrieval/vocabulary.hpp"
#include "place/verifier.hpp"

namespace surefoot {
namespace loop {
namespace {

/// A frame becomes a keyframe after this much motion, in metres plus radians. Larger is faster, but leaves
/// fewer views to match.
constexpr double keyframe_motion = 0.05;
/// A candidate needs this many times the votes of the median frame. Lower finds more revisits, and verifies
/// more false ones.
constexpr double min_vote_ratio = 1.5;

/// The difference between two views: the rotation in radians, plus the translation over the range of the
/// scene.
double view_change(const Rigid& a, const Rigid& b, double range) {
  const Rigid step = a.to(b);
  return step.translation.norm() / range + log_so3(step.rotation).norm();
}

class RevisitSearch {
 public:
  RevisitSearch(Call& call, const Sequence& sequence, const RevisitOptions& options, const Vision& vision,
                RevisitResult& result)
      : call_(call), sequence_(sequence), options_(options), vision_(vision), result_(result) {
    LoopOptions& loop = options_.loop;
    if (sequence.has_odometry) loop.min_places = std::max(loop.min_places, 2);
    loop.enough_places = loop.min_places;
  }

  void run() {
    const PlaceIndex index(describe_keyframes(), options_.loop.seed);
    result_.keyframes = keyframes_.size();
    call_.monitor().stage("verifying", 1, keyframes_.size());
    for (std::size_t source = 0; source < keyframes_.size(); ++source) {
      for (const std::size_t reference : candidates_for(source, index.votes(source))) {
        ++result_.candidates;
        LoopResult closure = verify(reference, source);
        // Require the first place itself to be accepted, because the closure is reported between these two
        // frames.
        if (!closure.usable() || closure.places[0].verdict != Verdict::accepted) continue;
        result_.loop_closures.push_back(
            {keyframes_[reference]->number, keyframes_[source]->number, std::move(closure)});
        break;
      }
      call_.monitor().step();
    }
  }

 private:
  [[nodiscard]] Rigid pose_of(std::size_t keyframe) const {
    return Rigid::of(keyframes_[keyframe]->T_world_sensor);
  }
  [[nodiscard]] bool far_apart(std::size_t reference, std::size_t source) const {
    return reference < source &&
           keyframes_[source]->number - keyframes_[reference]->number >= options_.min_gap;
  }

  std::vector<std::vector<simd::Bits256>> describe_keyframes() {
    call_.monitor().stage("describing", 0.2, sequence_.frames.size());
    std::vector<std::vector<simd::Bits256>> descriptors;
    for (const SequenceFrame& frame : sequence_.frames) {
      call_.monitor().step();
      if (sequence_.has_odometry && !keyframes_.empty() &&
          view_change(pose_of(keyframes_.size() - 1), Rigid::of(frame.T_world_sensor), 1) < keyframe_motion)
        continue;
      try {
        const Keyframe keyframe = frame.load();
        const Visit visit(keyframe, sequence_.rig, "frame", call_.device());
        descriptors.push_back(vision_.detect(visit.picture.image.view(), FeatureKind::orb).bits);
        keyframes_.push_back(&frame);
        ranges_.push_back(visit.scan.range);
      } catch (const Error& error) {
        result_.warnings.push_back(fmt::format("Skipped frame {}: {}.", frame.number, error.what()));
      }
    }
    return descriptors;
  }

  /// The earlier frames whose votes are a peak, and stand out.
  [[nodiscard]] std::vector<std::size_t> candidates_for(std::size_t source,
                                                        const std::vector<double>& votes) const {
    std::vector<double> all = votes;
    // With few frames the median may itself be a revisit.
    constexpr std::size_t min_frames_for_median = 20;
    const double min_votes = votes.size() < min_frames_for_median ? 0 : min_vote_ratio * median(all);
    std::vector<std::size_t> peaks;
    for (std::size_t k = 0; far_apart(k, source); ++k) {
      if (votes[k] > min_votes && (k == 0 || votes[k] > votes[k - 1]) &&
          (!far_apart(k + 1, source) || votes[k] >= votes[k + 1]))
        peaks.push_back(k);
    }
    std::ranges::stable_sort(peaks, std::greater(), [&](std::size_t k) { return votes[k]; });
    peaks.resize(std::min<std::size_t>(peaks.size(), options_.max_candidates));
    return peaks;
  }

  /// The keyframe near `first` whose pose is closest to `expected`. It differs from `first` where possible,
  /// so that both sides of the next place are new evidence.
  [[nodiscard]] std::size_t following_reference(std::size_t first, const Rigid& expected,
                                                std::size_t source) const {
    constexpr std::size_t window = 10;
    std::pair<double, std::size_t> best{HUGE_VAL, first};
    for (std::size_t k = first - std::min(first, window); k <= first + window && k < source; ++k) {
      if (k != first) best = std::min(best, {view_change(pose_of(k), expected, ranges_[source]), k});
    }
    return best.second;
  }

  LoopResult verify(std::size_t reference, std::size_t source) {
    Evidence evidence(options_.loop);
    const double start = call_.monitor().seconds();
    const auto weigh = [&](std::size_t a, std::size_t b) {
      std::array keyframes{keyframes_[a]->load(), keyframes_[b]->load()};
      if (!sequence_.has_odometry) keyframes[0].state = keyframes[1].state = {};
      evaluate_place(call_, keyframes[0], keyframes[1], sequence_.rig, options_.loop, vision_, evidence);
      return evidence.result();
    };
    LoopResult closure = weigh(reference, source);
    const int max_steps = sequence_.has_odometry ? options_.loop.min_places + 1 : 0;
    for (int step = 0;
         step < max_steps && !closure.finished && closure.places[0].verdict == Verdict::accepted; ++step) {
      // The frames after and before it, in turn. Before the start this wraps round, past the end.
      const std::size_t next = step % 2 == 0 ? source + step / 2 + 1 : source - step / 2 - 1;
      if (next >= keyframes_.size() || next <= reference) continue;
      const Rigid expected =
          pose_of(reference) * Rigid::of(closure.T_reference_source) * pose_of(source).to(pose_of(next));
      closure = weigh(following_reference(reference, expected, next), next);
    }
    call_.sign(closure);
    closure.seconds -= start;
    return closure;
  }

  Call& call_;
  const Sequence& sequence_;
  RevisitOptions options_;
  const Vision& vision_;
  RevisitResult& result_;
  std::vector<const SequenceFrame*> keyframes_;
  std::vector<double> ranges_;
};

void validate_sequence(const Sequence& sequence) {
  sequence.rig.validate();
  for (std::size_t k = 0; k < sequence.frames.size(); ++k) {
    const SequenceFrame& frame = sequence.frames[k];
    if (k > 0 && frame.number <= sequence.frames[k - 1].number)
      fail("the frames' numbers must rise, but {} follows {}", frame.number, sequence.frames[k - 1].number);
    if (!frame.load) fail("frame {} has no loader", frame.number);
    if (const char* fault = rigid_fault(frame.T_world_sensor.matrix()))
      fail("the pose of frame {} {}", frame.number, fault);
  }
}

}  // namespace

RevisitResult search_sequence(Context& context, const Sequence& sequence, const RevisitOptions& options,
                              const Vision& vision) {
  options.validate();
  validate_sequence(sequence);
  RevisitResult result;
  result.warnings = sequence.warnings;
  Call call(context, options.loop.progress);
  if (call.run([&] { RevisitSearch(call, sequence, options, vision, result).run(); })) {
    result.status = result.keyframes > 0 ? Status::ok : Status::failed;
    result.message =
        fmt::format("Found {} among {}, from {}.", counted(result.loop_closures.size(), "loop closure"),
                    counted(result.keyframes, "keyframe"), counted(result.candidates, "candidate"));
  } else {
    result.loop_closures.clear();
    mark_cancelled(result);
  }
  call.sign(result);
  return result;
}

}  // namespace loop

void RevisitOptions::validate() const {
  loop.validate();
  if (min_gap < 1) fail("RevisitOptions::min_gap must be at min_votes 1");
  require_at_least("RevisitOptions::max_candidates", max_candidates, 1);
}

}  // namespace surefoot
