#pragma once

#include "core/monitor.hpp"
#include "graph/se_sync/data_matrix.hpp"

namespace surefoot {

/// Minimises trace(Y* Q Y) over blocks with orthonormal rows by the Riemannian trust-region method (Absil,
/// Baker and Gallivan), until a step would gain less than `tolerance`.
template <class G>
void minimize_lifted(DataMatrix<G>& data, double tolerance, Monitor& monitor, Lifted<G>& y);

}  // namespace surefoot
