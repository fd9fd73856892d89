#pragma once

#include <array>
#include <vector>

#include "surefoot/context.hpp"
#include "surefoot/export.hpp"
#include "surefoot/image.hpp"
#include "surefoot/report.hpp"

namespace surefoot {

/// 21 x 21 pixels of one image, to be found in another.
struct Patch {
  Pixel centre;  ///< In the reference image.
  Pixel guess;   ///< In the source image.
  /// Row-major: the step in the reference image for a step of one pixel in the source image.
  std::array<double, 4> warp{1, 0, 0, 1};
  int reference = 0;  ///< The reference image's position in the list of images.
  int source = 1;     ///< The source image's position in that list.
};

/// The coarse search, on the smallest level of the pyramid.
enum class PatchSearch {
  correlation,  ///< The best normalised correlation within the radius.
  phase,        ///< As published: phase correlation of the two patches, which reaches a few pixels.
  none,         ///< Alignment alone, from level to level.
};

struct SUREFOOT_API PatchOptions {
  PatchSearch search = PatchSearch::correlation;  ///< How the coarse position is found.
  /// How far to search from the guess along x, in pixels of the full image. Up to 64 pixels of the smallest
  /// level.
  int radius_x = 16;
  int radius_y = 16;          ///< The same along y.
  int levels = 1;             ///< From 1 to 6. Each has half the size of the one before.
  int max_iterations = 20;    ///< On each level.
  double min_quality = 0.7;   ///< A lower correlation is a mismatch. From -1 to 1.
  ProgressCallback progress;  ///< Reports progress, and can cancel the call. It may be empty.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

enum class PatchStatus {
  ok,
  outside,        ///< The patch, or the place where it ends, is not wholly inside its image.
  flat,           ///< It has no texture in some direction.
  not_converged,  ///< It was still moving at the limit.
  mismatch,       ///< Its quality is below the minimum.
};

struct PatchMatch {
  Pixel position;      ///< In the source image. The guess, if the patch is outside or flat.
  double quality = 0;  ///< The zero-mean normalised correlation there.
  PatchStatus status = PatchStatus::outside;  ///< Whether it was found, or why not.
};

struct PatchResult : Report {
  std::vector<PatchMatch> matches;  ///< One for each patch.
};

/// Finds each patch to a fraction of a pixel, whatever the change of gain and bias: the hot path under loop
/// closure and stereo odometry. Throws Error for an invalid image or patch.
SUREFOOT_API PatchResult refine_patches(Context& context, const std::vector<ImageView>& images,
                                        const std::vector<Patch>& patches, const PatchOptions& options = {});

}  // namespace surefoot
