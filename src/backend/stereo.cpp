#include "backend/stereo.hpp"

#include "kernels/stereo/math.hpp"

namespace surefoot {

Gamma gamma_of(const stereo::SplitSums& sums) {
  constexpr int size = stereo::gamma_size;
  constexpr int last = size - 1;
  // The unknown in row `row` of [R t] that multiplies coordinate `k` of (X, Y, Z, 1).
  const auto unknown = [](int row, int k) { return k < 3 ? 3 * row + k : 9 + row; };
  const auto moment = [&](int weight, int a, int b) {
    return sums.moments[weight][stereo::packed_index(a, b, 4)];
  };
  Gamma gamma{};
  for (int i = 0; i < 3; ++i) {
    for (int a = 0; a < 4; ++a) {
      for (int j = 0; j < 3; ++j) {
        for (int b = 0; b < 4; ++b)
          gamma[unknown(i, a) * size + unknown(j, b)] = moment(stereo::packed_index(i, j, 3), a, b);
      }
      gamma[unknown(i, a) * size + last] = gamma[last * size + unknown(i, a)] = -moment(6 + i, a, 3);
    }
  }
  gamma.back() = moment(6, 3, 3);
  return gamma;
}

}  // namespace surefoot
