#pragma once

#include <string_view>
#include <vector>

#include "core/raw_views.hpp"
#include "surefoot/image.hpp"

namespace surefoot {

/// Throws Error for a format that does not exist.
std::size_t pixel_bytes(PixelFormat format);

/// With its stride filled in. Throws Error, naming the image's `role`, if the view cannot be read.
ImageView checked_image(const ImageView& image, std::string_view role);

/// Of a checked view.
inline const std::uint8_t* row_of(const ImageView& image, int y) {
  return static_cast<const std::uint8_t*>(image.data) + y * image.stride_bytes;
}

/// An image in 8-bit grey. It reads the caller's pixels if they are that already, until it is detached.
class GreyImage {
 public:
  GreyImage() = default;
  GreyImage(const ImageView& image, std::string_view role);
  GreyImage(int width, int height, std::vector<std::uint8_t> pixels)
      : view_{nullptr, width, height, width}, own_(std::move(pixels)) {}

  [[nodiscard]] GreyView view() const {
    return own_.empty() ? view_ : GreyView{own_.data(), view_.width, view_.height, view_.width};
  }
  [[nodiscard]] int width() const { return view_.width; }
  [[nodiscard]] int height() const { return view_.height; }

  /// Copies the caller's pixels.
  void detach();

 private:
  GreyView view_;
  std::vector<std::uint8_t> own_;
};

/// As the next level of a pyramid.
GreyImage halved_image(const GreyView& image);

/// The picture that a pinhole camera would have taken. The lens has OpenCV's k1, k2, p1, p2 and k3.
GreyImage undistorted(const GreyView& image, const Camera& camera, const std::array<double, 5>& lens);

/// Throws Error, naming `field`, unless the focal lengths are positive and all is finite.
void validate_camera(const Camera& camera, std::string_view field);

}  // namespace surefoot
