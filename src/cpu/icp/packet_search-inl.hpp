// Exact neighbour searches for a packet of nearby points, one in each vector lane. They walk the tree
// together, so each box and each candidate is loaded once for all of them, and no lane ever branches alone.
// Highway includes this once for each target, hence the guard.
#if defined(SUREFOOT_PACKET_SEARCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_PACKET_SEARCH_INL
#undef SUREFOOT_PACKET_SEARCH_INL
#else
#define SUREFOOT_PACKET_SEARCH_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <limits>

#include "cpu/icp/point_tree.hpp"
#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

static_assert(packet_lanes <= PointTree::max_lanes);

struct Lanes3 {
  Lanes x, y, z;
};

HWY_INLINE Lanes dot(const Lanes3& a, const Lanes3& b) {
  return hn::MulAdd(a.z, b.z, hn::MulAdd(a.y, b.y, hn::Mul(a.x, b.x)));
}

HWY_INLINE Lanes3 load_packet(const PointTree& tree, int first) {
  const FloatTag d;
  return {hn::LoadU(d, &tree.at[0][first]), hn::LoadU(d, &tree.at[1][first]),
          hn::LoadU(d, &tree.at[2][first])};
}

HWY_INLINE Lanes3 offset_to(const PointTree& tree, int point, const Lanes3& from) {
  return {hn::Sub(splat(tree.at[0][point]), from.x), hn::Sub(splat(tree.at[1][point]), from.y),
          hn::Sub(splat(tree.at[2][point]), from.z)};
}

HWY_INLINE Lanes squared_distance_to(const PointTree& tree, int point, const Lanes3& from) {
  const Lanes3 offset = offset_to(tree, point, from);
  return dot(offset, offset);
}

HWY_INLINE Lanes gap_to(float low, float high, Lanes from) {
  return hn::Sub(hn::Min(hn::Max(from, splat(low)), splat(high)), from);
}

HWY_INLINE Lanes squared_distance_to(const PointTree::Branch& box, const Lanes3& from) {
  const Lanes3 gap{gap_to(box.low[0], box.high[0], from.x), gap_to(box.low[1], box.high[1], from.y),
                   gap_to(box.low[2], box.high[2], from.z)};
  return dot(gap, gap);
}

HWY_INLINE bool any_within(Lanes distance, Lanes bound) {
  return !hn::AllFalse(FloatTag(), hn::Le(distance, bound));
}

/// Offers `search` every leaf that may hold a point within search.bound() of some lane, nearer sides first.
template <class Search>
void walk(const PointTree& tree, const PointTree::Branch* branch, Search& search) {
  while (branch->count == 0) {
    const PointTree::Node& node = tree.nodes[branch->first];
    const Lanes to_first = squared_distance_to(node[0], search.from);
    const Lanes to_second = squared_distance_to(node[1], search.from);
    const std::size_t want_first =
        hn::CountTrue(FloatTag(), hn::Le(to_first, hn::Min(to_second, search.bound())));
    const std::size_t want_second =
        hn::CountTrue(FloatTag(), hn::Le(to_second, hn::Min(to_first, search.bound())));
    if (want_first + want_second == 0) return;
    const int near = want_second > want_first ? 1 : 0;
    const Lanes to_side[] = {to_first, to_second};
    branch = &node[near];
    if (!any_within(to_side[1 - near], search.bound())) continue;
    walk(tree, branch, search);
    if (!any_within(to_side[1 - near], search.bound())) return;
    branch = &node[1 - near];
  }
  search.scan(tree, branch->first, branch->first + branch->count);
}

/// With `ByNormal`, a distance includes the cost of the angle between the two normals.
template <bool ByNormal>
struct NearestSearch {
  [[nodiscard]] HWY_INLINE Lanes bound() const { return squared_distance; }

  HWY_INLINE void scan(const PointTree& tree, int begin, int end) {
    const Lanes3 packet = from;
    Lanes smallest = squared_distance;
    IntLanes found = point;
    for (int candidate = begin; candidate < end; ++candidate) {
      Lanes distance = squared_distance_to(tree, candidate, packet);
      if constexpr (ByNormal) {
        const icp::Surface& n = tree.surfaces[candidate];
        const Lanes cosine = dot({splat(n.x), splat(n.y), splat(n.z)}, normal);
        distance = hn::MulAdd(hn::NegMulAdd(cosine, cosine, splat(1)), normal_weight, distance);
      }
      found = hn::IfThenElse(hn::RebindMask(IntTag(), hn::Lt(distance, smallest)),
                             hn::Set(IntTag(), candidate), found);
      smallest = hn::Min(smallest, distance);
    }
    squared_distance = smallest;
    point = found;
  }

  Lanes3 from;
  Lanes squared_distance;  ///< Starts at the gate.
  IntLanes point;
  Lanes3 normal;
  Lanes normal_weight;
};

/// The smallest squared distances that each lane has been offered, ascending. Distances order as their bits
/// do.
class NearestDistances {
 public:
  /// Sorting this many and merging them in takes under half the comparisons of inserting them one by one.
  static constexpr int batch = 8;

  HWY_INLINE static IntLanes unreached() {
    return hn::BitCast(IntTag(), splat(std::numeric_limits<float>::max()));
  }

  HWY_INLINE NearestDistances() {
    for (IntLanes& distance : held_) distance = unreached();
  }

  [[nodiscard]] HWY_INLINE Lanes furthest() const {
    return hn::BitCast(FloatTag(), held_[icp::neighbours - 1]);
  }

  HWY_INLINE void merge(IntLanes (&fresh)[batch]) {
    // Batcher's odd-even network.
    constexpr int pairs[][2] = {{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6},
                                {5, 7}, {1, 2}, {5, 6}, {0, 4}, {1, 5}, {2, 6}, {3, 7},
                                {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}};
    SUREFOOT_UNROLL
    for (const auto& pair : pairs) order(fresh[pair[0]], fresh[pair[1]]);
    // This leaves the smallest ones rising and then falling, which a bitonic merge sorts.
    SUREFOOT_UNROLL
    for (int k = 0; k < batch; ++k)
      held_[icp::neighbours - 1 - k] = hn::Min(held_[icp::neighbours - 1 - k], fresh[k]);
    sort_bitonic<icp::neighbours>(held_);
  }

 private:
  HWY_INLINE static void order(IntLanes& low, IntLanes& high) {
    const IntLanes smallest = hn::Min(low, high);
    high = hn::Xor(smallest, hn::Xor(low, high));  // More execution ports can do this than a maximum.
    low = smallest;
  }

  template <int Size>
  HWY_INLINE static void sort_bitonic(IntLanes* values) {
    if constexpr (Size > 1) {
      SUREFOOT_UNROLL
      for (int k = 0; k < Size / 2; ++k) order(values[k], values[k + Size / 2]);
      sort_bitonic<Size / 2>(values);
      sort_bitonic<Size / 2>(values + Size / 2);
    }
  }

  IntLanes held_[icp::neighbours];
};

/// Finds how far each of a tree's own points is from its furthest neighbour, and lists the candidates.
class NeighbourSearch {
 public:
  /// `candidates` has room for the whole tree. Points that are near in the tree's order give the first bound.
  HWY_INLINE NeighbourSearch(const PointTree& tree, int first, int* candidates)
      : from(load_packet(tree, first)),
        candidates_(candidates),
        seen_begin_(std::max(0, first - icp::neighbours / 2)),
        seen_end_(std::min(tree.size, first + packet_lanes + icp::neighbours / 2)) {
    sift(tree, seen_begin_, seen_end_);
    merge_until(tree, NearestDistances::batch);
    walk(tree, &tree.root, *this);
    merge_until(tree, 1);
  }

  [[nodiscard]] HWY_INLINE Lanes bound() const { return nearest_.furthest(); }
  [[nodiscard]] HWY_INLINE int candidate_count() const { return count_; }

  HWY_INLINE void scan(const PointTree& tree, int begin, int end) {
    sift(tree, begin, std::min(end, seen_begin_));
    sift(tree, std::max(begin, seen_end_), end);
    merge_until(tree, NearestDistances::batch);
  }

  Lanes3 from;

 private:
  // Whether a candidate is near enough cannot be predicted, so they are sifted without branches.
  HWY_INLINE void sift(const PointTree& tree, int begin, int end) {
    const Lanes3 packet = from;
    const Lanes limit = bound();
    int count = count_;
    for (int candidate = begin; candidate < end; ++candidate) {
      candidates_[count] = candidate;
      count += any_within(squared_distance_to(tree, candidate, packet), limit) ? 1 : 0;
    }
    count_ = count;
  }

  /// Merges batches until fewer than `waiting` candidates are left.
  HWY_INLINE void merge_until(const PointTree& tree, int waiting) {
    for (; count_ - merged_ >= waiting; merged_ += NearestDistances::batch) {
      IntLanes fresh[NearestDistances::batch];
      SUREFOOT_UNROLL
      for (int k = 0; k < NearestDistances::batch; ++k) {
        const bool real = waiting == NearestDistances::batch || merged_ + k < count_;
        fresh[k] = real ? hn::BitCast(IntTag(), squared_distance_to(tree, candidates_[merged_ + k], from))
                        : NearestDistances::unreached();
      }
      nearest_.merge(fresh);
    }
  }

  NearestDistances nearest_;
  int* candidates_;
  int count_ = 0;
  int merged_ = 0;
  int seen_begin_;
  int seen_end_;
};

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
