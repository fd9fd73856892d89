#include "io/graph/edge2_format.hpp"

#include <algorithm>

#include "math/information.hpp"

namespace surefoot {

Symmetric3 edge2_information(const Edge2Numbers& n, Edge2Format format) {
  if (format == Edge2Format::toro) return {n[0], n[1], n[4], n[2], n[5], n[3]};
  Eigen::Matrix3d root;
  root << n[0], n[1], n[2], 0, n[3], n[4], 0, 0, n[5];
  return Symmetric3::of(root.transpose() * root);
}

Edge2Format detect_edge2_format(std::span<const Edge2Numbers> lines, const TextFile& file,
                                std::size_t first_line) {
  const auto toro = std::ranges::count_if(lines, [](const Edge2Numbers& n) {
    return classify_information(edge2_information(n, Edge2Format::toro)) == Definiteness::definite;
  });
  // R'R is semidefinite for any triangular R, so test for the positive diagonal of a Cholesky factor instead.
  const auto isam =
      std::ranges::count_if(lines, [](const Edge2Numbers& n) { return n[0] > 0 && n[3] > 0 && n[5] > 0; });

  // A few partial or damaged matrices must not decide, so a reading has to be valid on clearly more lines.
  constexpr double clearly_fewer = 0.8;
  if (static_cast<double>(isam) < clearly_fewer * static_cast<double>(toro)) return Edge2Format::toro;
  if (static_cast<double>(toro) < clearly_fewer * static_cast<double>(isam)) return Edge2Format::isam;
  file.fail_at(
      first_line,
      fmt::format("the EDGE2 matrices are positive definite {}; say which the file uses with "
                  "--edge2-format toro|isam (ReadGraphOptions::edge2_format)",
                  toro > 0 ? "both in TORO's order and in iSAM's" : "neither in TORO's order nor in iSAM's"));
}

}  // namespace surefoot
