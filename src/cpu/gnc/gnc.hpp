#pragma once

#include "backend/gnc.hpp"

namespace surefoot::cpu {

GncSolution solve_gnc(const GncProblem& problem, const GncSchedule& schedule, Monitor& monitor);

}  // namespace surefoot::cpu
