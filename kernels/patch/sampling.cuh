#pragma once

#include "kernels/patch/kernels.hpp"

namespace surefoot::cuda {

__device__ inline int pixel_at(const ImageLevel& image, int x, int y) {
  return image.pixels[min(max(y, 0), image.size.height - 1) * row_pitch(image.size.width) +
                      min(max(x, 0), image.size.width - 1)];
}

/// At (x + right, y + down), with both fractions from 0 to 1.
__device__ inline float bilinear(const ImageLevel& image, int x, int y, float right, float down) {
  const auto along = [&](int row) {
    const auto left = static_cast<float>(pixel_at(image, x, row));
    return left + right * (static_cast<float>(pixel_at(image, x + 1, row)) - left);
  };
  const float above = along(y);
  return above + down * (along(y + 1) - above);
}

/// The template at (column, row) from its centre, less a constant that keeps float sums exact enough.
__device__ inline float template_at(const ImageLevel& image, const patch::Task& task, int level, int column,
                                    int row) {
  const float centre_x = patch::on_level(task.x, level);
  const float centre_y = patch::on_level(task.y, level);
  const float x =
      centre_x + task.warp[0] * static_cast<float>(column) + task.warp[1] * static_cast<float>(row);
  const float y =
      centre_y + task.warp[2] * static_cast<float>(column) + task.warp[3] * static_cast<float>(row);
  return bilinear(image, static_cast<int>(floorf(x)), static_cast<int>(floorf(y)), x - floorf(x),
                  y - floorf(y)) -
         static_cast<float>(pixel_at(image, static_cast<int>(centre_x), static_cast<int>(centre_y)));
}

}  // namespace surefoot::cuda
