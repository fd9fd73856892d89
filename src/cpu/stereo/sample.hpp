#pragma once

#include "backend/stereo.hpp"

namespace surefoot::cpu {

Searched search_motion(const SearchJob& job);

}  // namespace surefoot::cpu
