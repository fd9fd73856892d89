#include "image/grey.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "image/pixel_kernels.hpp"

namespace surefoot {
namespace {

std::uint16_t word_at(const std::uint8_t* row, int x) {
  std::uint16_t word = 0;
  std::memcpy(&word, row + 2 * x, sizeof word);
  return word;
}

/// Cameras put 10 or 12 bits at either end of the word, so the brightest pixel decides which bits count.
void narrow_words(const ImageView& image, std::uint8_t* to) {
  std::uint16_t brightest = 0;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) brightest = std::max(brightest, word_at(row_of(image, y), x));
  }
  const int shift = std::max<int>(std::bit_width(brightest), 8) - 8;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) *to++ = word_at(row_of(image, y), x) >> shift;
  }
}

/// With the luma weights of Rec. 601, in 256ths.
void mix_colours(const ImageView& image, std::uint8_t* to) {
  const std::uint8_t first = image.format == PixelFormat::rgb8 ? 77 : 29;
  for (int y = 0; y < image.height; ++y, to += image.width)
    simd::mix_row(row_of(image, y), image.width, first, 150, to);
}

}  // namespace

std::size_t pixel_bytes(PixelFormat format) {
  if (format < PixelFormat::grey8 || format > PixelFormat::bgr8)
    fail("the image's format is not a PixelFormat");
  if (format == PixelFormat::grey8) return 1;
  return format == PixelFormat::grey16 ? 2 : 3;
}

ImageView::ImageView(const Image& image)
    : ImageView(image.bytes.data(), image.width, image.height, 0, image.format) {
  if (width < 0 || height < 0 || image.bytes.size() != pixel_bytes(format) * width * height)
    fail("an Image of {} x {} pixels cannot have {} bytes", width, height, image.bytes.size());
}

ImageView checked_image(const ImageView& image, std::string_view role) {
  if (image.width < 1 || image.height < 1 || image.data == nullptr) fail("the {} has no pixels", role);
  if (!limits::fits_image(image.width, image.height))
    fail("the {} has {} x {} pixels; {}", role, image.width, image.height, limits::image_limits);
  const std::size_t row_bytes = pixel_bytes(image.format) * image.width;
  if (image.stride_bytes != 0 && image.stride_bytes < row_bytes)
    fail("the {}'s rows have {} bytes, but its stride is {}", role, row_bytes, image.stride_bytes);
  return {image.data, image.width, image.height, std::max(image.stride_bytes, row_bytes), image.format};
}

GreyImage::GreyImage(const ImageView& image, std::string_view role) {
  const ImageView checked = checked_image(image, role);
  view_ = {row_of(checked, 0), checked.width, checked.height,
           static_cast<std::ptrdiff_t>(checked.stride_bytes)};
  if (checked.format == PixelFormat::grey8) return;
  own_.resize(static_cast<std::size_t>(checked.width) * checked.height);
  if (checked.format == PixelFormat::grey16) {
    narrow_words(checked, own_.data());
  } else {
    mix_colours(checked, own_.data());
  }
}

void GreyImage::detach() {
  if (!own_.empty()) return;
  own_.reserve(static_cast<std::size_t>(view_.width) * view_.height);
  for (int y = 0; y < view_.height; ++y) own_.insert(own_.end(), view_.row(y), view_.row(y) + view_.width);
}

GreyImage halved_image(const GreyView& image) {
  const int width = std::max(image.width / 2, 1);
  const int height = std::max(image.height / 2, 1);
  std::vector<std::uint8_t> pixels(static_cast<std::size_t>(width) * height, *image.data);
  for (int y = 0; y < image.height / 2; ++y) {
    const std::uint8_t* __restrict upper = image.row(2 * y);
    const std::uint8_t* __restrict lower = image.row(2 * y + 1);
    std::uint8_t* __restrict to = &pixels[y * width];
    for (int x = 0, count = image.width / 2; x < count; ++x)
      to[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) / 4;
  }
  return {width, height, std::move(pixels)};
}

GreyImage undistorted(const GreyView& image, const Camera& camera, const std::array<double, 5>& lens) {
  const auto [k1, k2, p1, p2, k3] = lens;
  std::vector<std::uint8_t> pixels;
  pixels.reserve(static_cast<std::size_t>(image.width) * image.height);
  for (int row = 0; row < image.height; ++row) {
    for (int column = 0; column < image.width; ++column) {
      const double x = (column - camera.cx) / camera.fx;
      const double y = (row - camera.cy) / camera.fy;
      const double r2 = x * x + y * y;
      const double radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
      // fmax and fmin also catch what overflowed.
      const auto inside = [](double place, int size) { return std::fmin(std::fmax(place, 0), size - 1); };
      const double u =
          inside(camera.cx + camera.fx * (x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)), image.width);
      const double v =
          inside(camera.cy + camera.fy * (y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y), image.height);
      const auto left = static_cast<int>(u);
      const auto top = static_cast<int>(v);
      const auto along = [&](const std::uint8_t* line) {
        return line[left] + (u - left) * (line[std::min(left + 1, image.width - 1)] - line[left]);
      };
      const double above = along(image.row(top));
      pixels.push_back(
          std::lround(above + (v - top) * (along(image.row(std::min(top + 1, image.height - 1))) - above)));
    }
  }
  return {image.width, image.height, std::move(pixels)};
}

void validate_camera(const Camera& camera, std::string_view field) {
  // Far beyond any real camera, and far from overflow in float.
  constexpr double largest = 1e7;
  if (!(camera.fx >= 1 && camera.fx < largest && camera.fy >= 1 && camera.fy < largest))
    fail("{} needs focal lengths in pixels, not fx = {} and fy = {}", field, camera.fx, camera.fy);
  if (!(std::abs(camera.cx) < largest && std::abs(camera.cy) < largest))
    fail("{} needs a principal point in pixels, not ({}, {})", field, camera.cx, camera.cy);
}

}  // namespace surefoot
