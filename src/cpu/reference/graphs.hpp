#pragma once

#include "backend/hot_paths.hpp"

namespace surefoot::reference {

void solve_graph(const GraphJob& job, Monitor& monitor);

}  // namespace surefoot::reference
