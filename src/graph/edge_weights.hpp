#pragma once

#include "graph/problem.hpp"

// The weights of a problem's edges. These are the steps in which the two groups differ.

namespace surefoot {

/// Sets the information and the rank of an edge that has its measurement, from a caller's symmetric matrix.
/// Returns true if that was indefinite and had to be repaired.
bool set_information(const Mat3& information, Edge<Se2>& edge);
bool set_information(const Mat6& information, Edge<Se3>& edge);

/// Sets every edge's chordal weights, and the problem's typical ones.
void set_chordal_weights(Problem<Se2>& problem);
void set_chordal_weights(Problem<Se3>& problem);

}  // namespace surefoot
