#pragma once

#include "backend/gnc.hpp"

namespace surefoot::reference {

GncSolution solve_gnc(const GncProblem& problem, const GncSchedule& schedule, Monitor& monitor);

}  // namespace surefoot::reference
