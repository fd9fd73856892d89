#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "io/cloud/binary.hpp"
#include "io/cloud/readers.hpp"

// A raw file does not say how many floats a point has, and its size often fits several answers. But x, y, z
// and intensity have different distributions. Cut at the right width, the columns differ; cut at a width that
// shares no factor with it, every column is the same mixture.

namespace surefoot {
namespace {

constexpr std::string_view bin_floats_advice =
    "pass --bin-floats (ReadCloudOptions::bin_floats) to say how many floats a point has";
constexpr StoredType raw_float{'F', 4};
/// Positions alone, KITTI's with a reflectance, and those with a ring or a time as well.
constexpr std::array<std::size_t, 3> usual_widths{3, 4, 5};
/// Widths up to this are tested only to detect that none of the usual ones is right.
constexpr std::size_t max_width = 16;
/// Every width up to `max_width` divides this.
constexpr std::size_t multiple_of_all_widths = 720720;
/// More samples detect the width more surely. This many suffice on real scans, and take under a millisecond.
constexpr std::size_t max_float_samples = 8192;
/// The number of quantile bins. It is small, so that a file of twenty points has samples in each.
constexpr std::size_t value_bands = 8;

struct FloatSample {
  std::size_t position;
  double value;
  std::size_t band = 0;  ///< Which quantile of the sample holds it.
};

std::vector<FloatSample> sample_floats(std::string_view bytes) {
  const std::size_t count = bytes.size() / raw_float.bytes;
  std::size_t step = count / max_float_samples + 1;
  while (std::gcd(step, multiple_of_all_widths) != 1) ++step;  // So that it visits every column alike.
  std::vector<FloatSample> samples;
  for (std::size_t k = 0; k < count; k += step) {
    const double value = load_value(bytes.data() + k * raw_float.bytes, raw_float, std::endian::little);
    if (std::abs(value) < std::numeric_limits<float>::max()) samples.push_back({k, value});
  }
  std::ranges::sort(samples, {}, &FloatSample::value);
  for (std::size_t k = 1; k < samples.size(); ++k) {
    samples[k].band =
        samples[k].value == samples[k - 1].value ? samples[k - 1].band : k * value_bands / samples.size();
  }
  return samples;
}

/// Other bytes read as floats have random exponents. Time stamps are large too, but never large and negative.
bool look_like_floats(const std::vector<FloatSample>& samples) {
  constexpr double below_any_coordinate = -1e12;
  constexpr double tolerated_share = 0.01;
  const auto wild =
      std::ranges::count_if(samples, [](const FloatSample& s) { return s.value < below_any_coordinate; });
  return static_cast<double>(wild) <= tolerated_share * static_cast<double>(samples.size());
}

/// The G statistic for a value's band depending on its column, less what chance can give. Positive is
/// evidence.
double column_contrast(const std::vector<FloatSample>& samples, std::size_t width) {
  std::array<std::array<double, value_bands>, max_width> counts{};
  std::array<double, max_width> in_column{};
  std::array<double, value_bands> in_band{};
  for (const FloatSample& sample : samples) {
    ++counts[sample.position % width][sample.band];
    ++in_column[sample.position % width];
    ++in_band[sample.band];
  }
  double statistic = 0;
  for (std::size_t column = 0; column < width; ++column) {
    for (std::size_t band = 0; band < value_bands; ++band) {
      const double seen = counts[column][band];
      if (seen > 0)
        statistic += 2 * seen * std::log(seen * samples.size() / (in_column[column] * in_band[band]));
    }
  }
  // Chance reaches three times the degrees of freedom about once in ten thousand files.
  return statistic - 3.0 * (width - 1) * (value_bands - 1);
}

/// The width that the values show, or 0 if they show none.
std::size_t width_from_values(const std::string& name, std::string_view bytes) {
  const std::vector<FloatSample> samples = sample_floats(bytes);
  if (!look_like_floats(samples)) {
    fail("{}: the bytes do not look like 32-bit little-endian floats; if they are, {}", name,
         bin_floats_advice);
  }
  std::array<double, max_width + 1> contrast{};
  for (std::size_t width = 2; width <= max_width; ++width) contrast[width] = column_contrast(samples, width);
  const double strongest = std::ranges::max(contrast);
  if (strongest <= 0) return 0;
  const std::size_t best =
      std::ranges::max(usual_widths, {}, [&](std::size_t width) { return contrast[width]; });
  // The chosen width needs this share of the best contrast. A multiple of the true width scores a little
  // higher where beams alternate, and half the true width scores far lower.
  constexpr double min_share = 0.7;
  if (contrast[best] < min_share * strongest)
    fail("{}: the points do not seem to have 3, 4 or 5 floats; {}", name, bin_floats_advice);
  return best;
}

std::size_t width_from_size(const std::string& name, std::size_t bytes) {
  const auto fits = [&](std::size_t width) { return bytes % (width * raw_float.bytes) == 0; };
  const auto fitting = std::ranges::count_if(usual_widths, fits);
  if (fitting == 0) {
    fail("{}: {} bytes are not whole points of 3, 4 or 5 floats; if the file is not truncated, {}", name,
         bytes, bin_floats_advice);
  }
  if (fitting > 1)
    fail("{}: neither the size nor the values show where one point ends; {}", name, bin_floats_advice);
  return *std::ranges::find_if(usual_widths, fits);
}

}  // namespace

PointCloud read_raw_floats(const std::string& name, std::string_view bytes, int floats) {
  std::size_t width = floats != 0 ? floats : width_from_values(name, bytes);
  const bool by_size_alone = width == 0;
  if (by_size_alone) width = width_from_size(name, bytes.size());
  const std::size_t stride = width * raw_float.bytes;
  if (bytes.size() % stride != 0) {
    fail("{}: {} bytes are not whole points of {} floats; if the file is not truncated, {}", name,
         bytes.size(), width, bin_floats_advice);
  }
  const std::size_t count = bytes.size() / stride;
  if (count > limits::points)
    fail("{}: {} points are more than the limit of {}", name, count, limits::points);
  const std::array<StoredField, 3> fields{{{raw_float, 0, stride},
                                           {raw_float, raw_float.bytes, stride},
                                           {raw_float, 2 * raw_float.bytes, stride}}};
  PointCloud cloud = load_points(bytes, count, fields, {}, std::endian::little);
  if (by_size_alone) {
    cloud.warnings.push_back(fmt::format(
        "Only the file's size suggests {} floats a point; if that is wrong, {}.", width, bin_floats_advice));
  }
  return cloud;
}

}  // namespace surefoot
