#include "support/images.hpp"

#include <algorithm>

#include "sim/camera.hpp"

namespace surefoot::test {
namespace {

/// Lanczos interpolation along the rows. The result is transposed.
std::vector<double> shifted_rows(const std::vector<double>& pixels, int width, double shift) {
  constexpr int lobes = 4;
  const auto sinc = [](double x) {
    return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x);
  };
  const int first = static_cast<int>(std::floor(-shift)) - lobes + 1;
  double weights[2 * lobes];
  double sum = 0;
  for (int k = 0; k < 2 * lobes; ++k)
    sum += weights[k] = sinc(first + k + shift) * sinc((first + k + shift) / lobes);
  const int height = static_cast<int>(pixels.size()) / width;
  std::vector<double> result(pixels.size());
  for (int y = 0; y < height; ++y) {
    const double* row = &pixels[y * width];
    for (int x = 0; x < width; ++x) {
      double value = 0;
      for (int k = 0, at = x + first; k < 2 * lobes; ++k, ++at)
        value += at >= 0 && at < width ? weights[k] * row[at] : 0;
      result[x * height + y] = value / sum;
    }
  }
  return result;
}

}  // namespace

Image wall_image(int width, int height, std::uint64_t seed) {
  Surfaces wall;
  wall.add(Rectangle{{-1, -1, 4}, {99, 0, 0}, {0, 99, 0}});
  Random random(seed);
  return render(wall, {seed}, {{200, 200, 0, 0}, width, height}, {}, random);
}

Image shifted_image(const Image& image, const Pixel& shift, double gain, double bias) {
  const std::vector<double> moved = shifted_rows(
      shifted_rows({image.bytes.begin(), image.bytes.end()}, image.width, shift.x), image.height, shift.y);
  Image result = image;
  std::ranges::transform(moved, result.bytes.begin(), [&](double value) {
    return std::lround(std::clamp(gain * value + bias, 0.0, 255.0));
  });
  return result;
}

}  // namespace surefoot::test
