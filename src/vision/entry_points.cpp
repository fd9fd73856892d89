#include "vision/features.hpp"

namespace surefoot {

LoopVerifier::LoopVerifier(Context& context, const CameraRig& rig, const LoopOptions& options)
    : LoopVerifier(context, rig, options, loop::opencv_vision()) {}

RevisitResult find_revisits(Context& context, const Sequence& sequence, const RevisitOptions& options) {
  return loop::search_sequence(context, sequence, options, loop::opencv_vision());
}

}  // namespace surefoot
