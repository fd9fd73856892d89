#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

// Validated views of a caller's points and pixels.

namespace surefoot {

/// A PointView without Eigen, for the backends.
struct RawVectors {
  const std::byte* data = nullptr;
  std::size_t count = 0;
  std::size_t stride = 0;
  bool is_double = false;
  bool on_device = false;

  [[nodiscard]] std::size_t vector_bytes() const { return 3 * (is_double ? sizeof(double) : sizeof(float)); }

  /// Host memory only. The data need not be aligned.
  [[nodiscard]] std::array<double, 3> operator[](std::size_t index) const {
    if (is_double) return load<double>(index);
    const std::array<float, 3> narrow = load<float>(index);
    return {narrow[0], narrow[1], narrow[2]};
  }

  [[nodiscard]] RawVectors every(std::size_t step) const {
    return {data, (count + step - 1) / step, stride * step, is_double, on_device};
  }

 private:
  template <class Scalar>
  [[nodiscard]] std::array<Scalar, 3> load(std::size_t index) const {
    std::array<Scalar, 3> vector;
    for (int k = 0; k < 3; ++k)
      std::memcpy(&vector[k], data + index * stride + k * sizeof(Scalar), sizeof(Scalar));
    return vector;
  }
};

/// At least one pixel, in host memory.
struct GreyView {
  const std::uint8_t* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;

  [[nodiscard]] const std::uint8_t* row(int y) const { return data + y * stride; }
};

}  // namespace surefoot
