#pragma once

#include <vector>

#include "image/pixel_kernels.hpp"
#include "surefoot/loop_closure.hpp"

// What the library takes from OpenCV. surefoot::vision supplies it, so that the library itself links none.

namespace surefoot::loop {

enum class FeatureKind { orb, sift };

struct Features {
  static constexpr int sift_size = 128;

  std::vector<Pixel> pixels;
  std::vector<simd::Bits256> bits;  ///< ORB's descriptors.
  std::vector<float> vectors;       ///< SIFT's, one after another.
};

struct Vision {
  Features (*detect)(const GreyView& image, FeatureKind kind);
};

/// Exported for surefoot::vision alone.
SUREFOOT_API RevisitResult search_sequence(Context& context, const Sequence& sequence,
                                           const RevisitOptions& options, const Vision& vision);

}  // namespace surefoot::loop
