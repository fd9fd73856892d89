#pragma once

#include <cstdint>

#include "place/surfels.hpp"

namespace surefoot::loop {

/// Two points that may be the same. The normals are zero if they are not to be compared.
struct PointMatch {
  Vec3f reference;
  Vec3f source;
  Vec3f reference_normal = Vec3f::Zero();
  Vec3f source_normal = Vec3f::Zero();
};

struct Consensus {
  Rigid T_reference_source;
  int support;
};

/// Distinct rigid motions that many of the matches agree on to within `tolerance`, best supported first.
/// It works with a few right matches in a hundred, because it only samples triples whose distances are the
/// same in both clouds.
std::vector<Consensus> find_consensus(const std::vector<PointMatch>& matches, double tolerance, int wanted,
                                      std::uint64_t seed);

}  // namespace surefoot::loop
