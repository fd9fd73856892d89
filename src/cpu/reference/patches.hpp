#pragma once

#include "backend/patch.hpp"

namespace surefoot::reference {

std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor);

}  // namespace surefoot::reference
