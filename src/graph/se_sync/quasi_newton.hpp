#pragma once

#include "core/monitor.hpp"
#include "graph/se_sync/data_matrix.hpp"

namespace surefoot {

/// Descends towards a local minimum of the 3D chordal cost with one 6 x 6 factorisation, where Newton's
/// method needs several. It runs L-BFGS over the rotations, with the translations eliminated (variable
/// projection) and the Gauss-Newton Hessian at the start as the preconditioner. It may stop short of the
/// minimum, so follow it with the certificate or with minimize_chordal().
void descend_lbfgs(DataMatrix<Se3>& data, Monitor& monitor, Poses<Se3>& poses);

}  // namespace surefoot
