#pragma once

#include "place/evidence.hpp"
#include "runtime/call.hpp"

namespace surefoot::loop {

/// Aligns a place and adds it to the evidence, inside a running call. If it throws, the evidence is
/// unchanged.
void evaluate_place(Call& call, const KeyframeView& reference, const KeyframeView& source,
                    const CameraRig& rig, const LoopOptions& options, const Vision& vision,
                    Evidence& evidence);

}  // namespace surefoot::loop
