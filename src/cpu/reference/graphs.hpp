#pragma once

#include "backend/graph.hpp"

namespace surefoot::reference {

void solve_graph(const AnyGraphJob& job, Monitor& monitor);

}  // namespace surefoot::reference
