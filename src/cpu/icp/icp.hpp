#pragma once

#include "backend/icp.hpp"

namespace surefoot::cpu {

std::unique_ptr<IcpPath> make_icp_path();

}  // namespace surefoot::cpu
