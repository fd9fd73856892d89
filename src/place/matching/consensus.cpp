#include "place/matching/consensus.hpp"

#include <algorithm>
#include <ranges>

#include "core/random.hpp"
#include "math/rigid_fit.hpp"
#include "place/vector_kernels.hpp"

namespace surefoot::loop {
namespace {

using Members = std::vector<int>;

/// The cosine between two matches' normals may differ this much between the clouds. Larger tolerates noisier
/// normals, but prunes fewer wrong pairs.
constexpr float cosine_tolerance = 0.35F;
/// Triples sampled for each match. About one in four of those from a correct match is all correct; more take
/// longer.
constexpr int triples_each = 3;
/// Any 3 matches with consistent distances fit a rigid motion, so require 6.
constexpr int min_support = 6;

class MatchGraph {
 public:
  MatchGraph(const std::vector<PointMatch>& matches, float tolerance)
      : matches_(matches), tolerance_(tolerance) {
    for (const PointMatch& match : matches) {
      for (int k = 0; k < 3; ++k) {
        columns_[k].push_back(match.reference[k]);
        columns_[3 + k].push_back(match.reference_normal[k]);
        columns_[6 + k].push_back(match.source[k]);
        columns_[9 + k].push_back(match.source_normal[k]);
      }
    }
    for (std::vector<float>& column : columns_) column.resize(matches.size() + simd::place_overrun);
  }

  void find_companions(int first, Members& companions) const {
    simd::find_companions(columns_, first, tolerance_, cosine_tolerance, companions);
  }

  [[nodiscard]] bool are_consistent(int first, int second) const {
    const PointMatch& a = matches_[first];
    const PointMatch& b = matches_[second];
    const float distance = (a.reference - b.reference).norm();
    return distance > simd::min_match_separation * tolerance_ &&
           std::abs(distance - (a.source - b.source).norm()) < tolerance_ && normals_agree(a, b);
  }

  [[nodiscard]] Rigid motion_of(int first, int second, int third) const {
    const auto frame = [&](Vec3f PointMatch::* side) {
      const Vec3 a = (matches_[first].*side).cast<double>();
      const Vec3 b = (matches_[second].*side).cast<double>();
      const Vec3 c = (matches_[third].*side).cast<double>();
      const Vec3 x = (b - a).normalized();
      const Vec3 z = x.cross(c - a).normalized();
      Rigid axes{{}, (a + b + c) / 3};
      axes.rotation << x, z.cross(x), z;
      return axes;
    };
    return frame(&PointMatch::reference) * frame(&PointMatch::source).inverse();
  }

  /// Calls `visit` for each of the candidates that the motion explains.
  template <class Range, class Visitor>
  void for_each_inlier(const Rigid& motion, const Range& candidates, Visitor visit) const {
    const Eigen::Matrix3f rotation = motion.rotation.cast<float>();
    const Vec3f translation = motion.translation.cast<float>();
    for (const int k : candidates) {
      const PointMatch& match = matches_[k];
      if ((rotation * match.source + translation - match.reference).squaredNorm() >
          2 * tolerance_ * tolerance_)
        continue;
      // Within 45 degrees, or without normals.
      if (match.reference_normal.dot(rotation * match.source_normal) >=
          0.7F * match.source_normal.squaredNorm())
        visit(k);
    }
  }

 private:
  static bool normals_agree(const PointMatch& a, const PointMatch& b) {
    return std::abs(a.reference_normal.dot(b.reference_normal) - a.source_normal.dot(b.source_normal)) <
           cosine_tolerance;
  }

  const std::vector<PointMatch>& matches_;
  float tolerance_;
  simd::MatchColumns columns_;
};

/// The best of a few triples that include match `first`.
Consensus grow_from(const MatchGraph& graph, int first, const Members& companions, Random& random) {
  constexpr int max_third_attempts = 8;
  Consensus best{{}, 0};
  for (int triple = 0; triple < triples_each && std::ssize(companions) >= min_support - 1; ++triple) {
    const int second = companions[random.below(companions.size())];
    for (int attempt = 0; attempt < max_third_attempts; ++attempt) {
      const int third = companions[random.below(companions.size())];
      if (!graph.are_consistent(second, third)) continue;
      Consensus found{graph.motion_of(first, second, third), 1};
      graph.for_each_inlier(found.T_reference_source, companions, [&](int /*match*/) { ++found.support; });
      if (found.support > best.support) best = found;
      break;
    }
  }
  return best;
}

Members refit(const MatchGraph& graph, const std::vector<PointMatch>& matches, Consensus& consensus) {
  Members members;
  for (int round = 0; round < 3; ++round) {
    members.clear();
    std::vector<Vec3> from;
    std::vector<Vec3> to;
    graph.for_each_inlier(consensus.T_reference_source, std::views::iota(0, static_cast<int>(matches.size())),
                          [&](int k) {
                            members.push_back(k);
                            from.emplace_back(matches[k].source.cast<double>());
                            to.emplace_back(matches[k].reference.cast<double>());
                          });
    consensus.support = static_cast<int>(members.size());
    if (consensus.support < min_support) break;
    consensus.T_reference_source = best_alignment(from, to);
  }
  return members;
}

}  // namespace

std::vector<Consensus> find_consensus(const std::vector<PointMatch>& matches, double tolerance, int wanted,
                                      std::uint64_t seed) {
  const MatchGraph graph(matches, static_cast<float>(tolerance));
  Random random(seed);
  std::vector<std::pair<Consensus, int>> grown;
  Members companions;
  // Any of its inliers can lead to a motion, so stop once the starts should have included this many inliers
  // of the best one. More miss fewer weaker motions, and take longer.
  constexpr int expected_inlier_starts = 48;
  for (int k = 0, best = 0;
       k < std::ssize(matches) && k * best < expected_inlier_starts * std::ssize(matches); ++k) {
    // A prime step visits each match once, and the early ones are spread over the list.
    const auto first = static_cast<int>(k * std::size_t{104729} % matches.size());
    graph.find_companions(first, companions);
    const Consensus found = grow_from(graph, first, companions, random);
    if (found.support >= min_support - 1) grown.emplace_back(found, first);
    best = std::max(best, found.support);
  }
  std::ranges::stable_sort(grown, std::greater(), [](const auto& entry) { return entry.first.support; });

  std::vector<Consensus> distinct;
  std::vector<std::uint8_t> explained(matches.size());
  for (int refits = 0; auto& [consensus, first] : grown) {
    if (explained[first] != 0) continue;
    const Members members = refit(graph, matches, consensus);
    const auto known = std::ranges::count_if(members, [&](int k) { return explained[k] != 0; });
    for (const int k : members) explained[k] = 1;
    if (consensus.support >= min_support && known < 0.7 * consensus.support) distinct.push_back(consensus);
    if (std::ssize(distinct) == wanted || ++refits == 4 * wanted) break;
  }
  std::ranges::stable_sort(distinct, std::greater(), &Consensus::support);
  return distinct;
}

}  // namespace surefoot::loop
