#include "core/fail.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "stereo/methods.hpp"

namespace surefoot {
namespace stereo {
namespace {

Frame frame_of(const StereoRig& rig, const StereoMatches& input) {
  Frame frame{MatchTable(rig, input.matches), {}, {}, {}};
  if (input.guess) {
    if (const char* fault = rigid_fault(input.guess->matrix())) fail("the guess {}", fault);
    frame.guess = Rigid{orthonormalized(input.guess->linear()), input.guess->translation()};
  }
  return frame;
}

/// Sets every result, or none if it is cancelled.
void solve_frames(Call& call, const StereoRig& rig, std::span<const StereoMatches> inputs,
                  const MotionOptions& options, std::span<MotionResult> results) {
  std::vector<std::optional<Frame>> frames(inputs.size());
  std::vector<std::string> faults(inputs.size());
  parallel_for(inputs.size(), [&](std::size_t k) {
    try {
      frames[k] = frame_of(rig, inputs[k]);
    } catch (const Error& error) {
      faults[k] = error.what();
    }
  });
  std::vector<Frame*> solvable;
  for (std::optional<Frame>& frame : frames) {
    if (frame && frame->table.count() >= min_inliers) solvable.push_back(&*frame);
  }
  if (options.method == MotionMethod::robust) {
    solve_robustly(call, solvable, options);
  } else {
    solve_as_published(call, solvable);
  }
  parallel_for(inputs.size(), [&](std::size_t k) {
    results[k].status = Status::invalid_input;
    results[k].message = std::move(faults[k]);
    if (const std::optional<Frame>& frame = frames[k]) describe_motion(*frame, options, results[k]);
  });
}

std::vector<MotionResult> estimate_motions(Context& context, const StereoRig& rig,
                                           std::span<const StereoMatches> frames,
                                           const MotionOptions& options) {
  rig.validate();
  options.validate();
  Call call(context, options.progress);
  std::size_t matches = 0;
  for (const StereoMatches& frame : frames) matches += frame.matches.size();
  const std::size_t max_part_matches = call.goes_to_device(matches) ? 1 << 22 : (1 << 14) * context.threads();
  std::vector<MotionResult> results(frames.size());
  for (MotionResult& result : results) mark_cancelled(result);
  call.run([&] {
    // A part at a time bounds the memory, and on the CPU keeps the matches in the cache between fits.
    for (std::size_t next = 0; next < frames.size();) {
      const std::size_t first = next;
      for (std::size_t size = 0; next < frames.size() && size < max_part_matches;)
        size += frames[next++].matches.size() + 1;
      call.monitor().stage("estimating motion",
                           static_cast<double>(next) / static_cast<double>(frames.size()), 1);
      solve_frames(call, rig, frames.subspan(first, next - first), options,
                   std::span(results).subspan(first));
    }
  });
  for (MotionResult& result : results) call.sign(result);
  return results;
}

}  // namespace

MotionResult solve_frame(Call& call, const StereoRig& rig, const StereoMatches& matches,
                         const MotionOptions& options) {
  MotionResult result;
  solve_frames(call, rig, {&matches, 1}, options, {&result, 1});
  return result;
}

}  // namespace stereo

void MotionOptions::validate() const {
  require_enumerator("MotionOptions::method", method, MotionMethod::rd_cr);
  require_positive("MotionOptions::max_noise", max_noise);
  require_between("MotionOptions::max_noise", max_noise, 0, 30);
}

MotionResult estimate_motion(Context& context, const StereoRig& rig, const StereoMatches& frame,
                             const MotionOptions& options) {
  MotionResult result = std::move(stereo::estimate_motions(context, rig, {&frame, 1}, options).front());
  if (result.status == Status::invalid_input) throw Error(result.message);
  return result;
}

std::vector<MotionResult> estimate_motion(Context& context, const StereoRig& rig,
                                          const std::vector<StereoMatches>& frames,
                                          const MotionOptions& options) {
  return stereo::estimate_motions(context, rig, frames, options);
}

}  // namespace surefoot
