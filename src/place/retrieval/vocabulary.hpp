#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "image/pixel_kernels.hpp"

namespace surefoot::loop {

/// Place recognition by bag-of-words voting, with a vocabulary tree that is learned from the frames
/// themselves.
class PlaceIndex {
 public:
  PlaceIndex(const std::vector<std::vector<simd::Bits256>>& frames, std::uint64_t seed);

  /// Each frame's similarity to `frame`, from 0 to 1.
  [[nodiscard]] std::vector<double> votes(std::size_t frame) const;

 private:
  struct Node {
    std::vector<simd::Bits256> centres;  ///< Empty for a word.
    int first_child = 0;
  };
  /// A frame's share of one word, by term frequency and inverse document frequency.
  struct Share {
    int index;
    float weight;
  };

  void learn(std::vector<simd::Bits256> descriptors, std::uint64_t seed);
  [[nodiscard]] int word_of(const simd::Bits256& descriptor) const;

  std::vector<Node> nodes_;
  std::vector<std::vector<Share>> words_of_frame_;
  std::vector<std::vector<Share>> frames_of_word_;
};

}  // namespace surefoot::loop
