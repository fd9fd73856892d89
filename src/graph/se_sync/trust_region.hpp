#pragma once

#include "core/monitor.hpp"
#include "graph/se_sync/data_matrix.hpp"

namespace surefoot {

/// Each row scaled to unit length.
Lifted normalize_rows(Lifted y);

/// Minimises trace(Y* Q Y) over unit rows by the Riemannian trust-region method (Absil, Baker and Gallivan),
/// until a step would gain less than `tolerance`.
void minimize_lifted(DataMatrix& data, double tolerance, Monitor& monitor, Lifted& y);

}  // namespace surefoot
