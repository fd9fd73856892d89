#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <vector>

#include "surefoot/export.hpp"

// Pixel (0, 0) is the centre of the top left pixel. Camera frames have x right, y down and z forward.

namespace surefoot {

enum class PixelFormat {
  grey8,
  grey16,  ///< In the machine's byte order. Matching uses the eight highest bits in use.
  rgb8,
  bgr8,  ///< OpenCV's order.
};

struct Image {
  int width = 0;                            ///< In pixels.
  int height = 0;                           ///< In pixels.
  PixelFormat format = PixelFormat::grey8;  ///< How each pixel is stored.
  std::vector<std::uint8_t> bytes;          ///< Row after row, without gaps.
};

/// A non-owning view of pixels in host memory. The pixels need only outlive the call that the view is passed
/// to. A grey cv::Mat is `ImageView(mat.data, mat.cols, mat.rows, mat.step)`.
struct SUREFOOT_API ImageView {
  ImageView() = default;
  ImageView(const void* pixels, int columns, int rows, std::size_t stride = 0,
            PixelFormat kind = PixelFormat::grey8)
      : data(pixels), width(columns), height(rows), stride_bytes(stride), format(kind) {}
  /// Throws Error if the image's bytes do not fit its size.
  ImageView(const Image& image);

  const void* data = nullptr;               ///< The top left pixel.
  int width = 0;                            ///< In pixels.
  int height = 0;                           ///< In pixels.
  std::size_t stride_bytes = 0;             ///< From one row to the next; 0 if there is no gap.
  PixelFormat format = PixelFormat::grey8;  ///< How each pixel is stored.
};

struct Pixel {
  double x = 0;  ///< The column, rising to the right.
  double y = 0;  ///< The row, rising downwards.
};

/// A pinhole camera, in pixels.
struct Camera {
  double fx = 0;  ///< The focal length along x.
  double fy = 0;  ///< The focal length along y.
  double cx = 0;  ///< The principal point's column.
  double cy = 0;  ///< The principal point's row.
};

/// Reads PNG, JPEG, or binary PGM and PPM, whatever the file is called. 8-bit colour stays colour, and 16-bit
/// images become grey16. Throws Error for a file that is damaged or cut short.
SUREFOOT_API Image read_image(const std::filesystem::path& path);

/// Writes PNG. A failure leaves the old file whole.
SUREFOOT_API void write_image(const std::filesystem::path& path, const ImageView& image);

}  // namespace surefoot
