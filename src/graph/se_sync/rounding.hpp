#pragma once

#include "core/random.hpp"
#include "graph/se_sync/data_matrix.hpp"

namespace surefoot {

/// The subspace of Y's columns that a rounding keeps.
enum class Subspace { principal, random };

/// Projects Y onto a subspace of the lowest rank and each block onto the rotations, with the world at the
/// identity. Returns those rotations with their optimal translations.
Poses<Se2> round_to_poses(DataMatrix<Se2>& data, const Lifted<Se2>& y, Subspace subspace, Random& random);
Poses<Se3> round_to_poses(DataMatrix<Se3>& data, const Lifted<Se3>& y, Subspace subspace, Random& random);

}  // namespace surefoot
