#pragma once

#include <memory>

#include "backend/graph.hpp"

namespace surefoot::cpu {

std::unique_ptr<GraphPath> make_graph_path();

}  // namespace surefoot::cpu
