#include "place/retrieval/vocabulary.hpp"

#include <deque>
#include <map>

#include "core/random.hpp"

namespace surefoot::loop {
namespace {

using Descriptors = std::vector<simd::Bits256>;

constexpr std::size_t branching = 10;
/// A word is split while it has this many descriptors, which leaves about one word for every ten.
constexpr std::size_t min_to_split = 4 * branching;
/// More give a finer vocabulary, and take longer to cluster.
constexpr std::size_t max_training_descriptors = 300'000;

simd::Bits256 majority_of(const Descriptors& members) {
  simd::Bits256 majority{};
  for (unsigned bit = 0; bit < 256; ++bit) {
    std::size_t ones = 0;
    for (const simd::Bits256& member : members) ones += member[bit / 64] >> bit % 64 & 1U;
    if (2 * ones > members.size()) majority[bit / 64] |= std::uint64_t{1} << bit % 64;
  }
  return majority;
}

/// k-means with bitwise majorities for means. Returns the members of each centre; none is empty.
std::vector<Descriptors> cluster(const Descriptors& descriptors, Descriptors& centres, Random& random) {
  constexpr int rounds = 4;
  centres.resize(branching);
  for (simd::Bits256& centre : centres) centre = descriptors[random.below(descriptors.size())];
  std::vector<Descriptors> members;
  for (int round = 0; round < rounds; ++round) {
    members.assign(centres.size(), {});
    for (std::size_t k = 0; const TwoNearest& nearest : simd::nearest_bits(descriptors, centres))
      members[nearest.index].push_back(descriptors[k++]);
    std::erase_if(members, std::mem_fn(&Descriptors::empty));
    centres.resize(members.size());
    std::ranges::transform(members, centres.begin(), majority_of);
  }
  return members;
}

}  // namespace

void PlaceIndex::learn(Descriptors descriptors, std::uint64_t seed) {
  Random random(seed);
  nodes_.resize(1);
  std::deque<Descriptors> waiting{std::move(descriptors)};
  for (std::size_t node = 0; !waiting.empty(); ++node, waiting.pop_front()) {
    if (waiting.front().size() < min_to_split) continue;
    Descriptors centres;
    std::vector<Descriptors> members = cluster(waiting.front(), centres, random);
    if (members.size() < 2) continue;
    nodes_[node] = {std::move(centres), static_cast<int>(nodes_.size())};
    nodes_.resize(nodes_.size() + members.size());
    std::ranges::move(members, std::back_inserter(waiting));
  }
}

int PlaceIndex::word_of(const simd::Bits256& descriptor) const {
  int node = 0;
  while (!nodes_[node].centres.empty())
    node =
        nodes_[node].first_child + simd::nearest_bits({&descriptor, 1}, nodes_[node].centres).front().index;
  return node;
}

PlaceIndex::PlaceIndex(const std::vector<Descriptors>& frames, std::uint64_t seed)
    : words_of_frame_(frames.size()) {
  std::size_t count = 0;
  for (const Descriptors& frame : frames) count += frame.size();
  Descriptors training;
  for (std::size_t seen = 0; const Descriptors& frame : frames) {
    for (const simd::Bits256& descriptor : frame) {
      if (seen++ % (count / max_training_descriptors + 1) == 0) training.push_back(descriptor);
    }
  }
  learn(std::move(training), seed);

  std::vector<int> frames_with(nodes_.size());
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    std::map<int, float> counts;
    for (const simd::Bits256& descriptor : frames[frame]) ++counts[word_of(descriptor)];
    for (const auto& [word, times] : counts) {
      words_of_frame_[frame].push_back({word, times});
      ++frames_with[word];
    }
  }
  frames_of_word_.resize(nodes_.size());
  for (int frame = 0; frame < std::ssize(frames); ++frame) {
    float sum = 0;
    for (auto& [word, weight] : words_of_frame_[frame])
      sum += weight *=
          std::log(static_cast<float>(frames.size() + 1) / static_cast<float>(frames_with[word]));
    for (auto& [word, weight] : words_of_frame_[frame])
      frames_of_word_[word].push_back({frame, weight /= sum});
  }
}

std::vector<double> PlaceIndex::votes(std::size_t frame) const {
  std::vector<double> votes(words_of_frame_.size());
  for (const auto& [word, own] : words_of_frame_[frame]) {
    for (const auto& [other, weight] : frames_of_word_[word]) votes[other] += std::min(own, weight);
  }
  return votes;
}

}  // namespace surefoot::loop
