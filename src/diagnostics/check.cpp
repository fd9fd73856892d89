#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backend/device_errors.hpp"
#include "diagnostics/check_graphs.hpp"
#include "diagnostics/check_icp.hpp"
#include "diagnostics/check_patches.hpp"
#include "diagnostics/check_shapes.hpp"
#include "diagnostics/check_stereo.hpp"
#include "runtime/call.hpp"
#include "sim/gnc_scene.hpp"
#include "surefoot/diagnostics.hpp"

namespace surefoot {
namespace {

/// A three-hundredth of the scenes' noise, and far above where conjugate gradients stop.
constexpr double gnc_tolerance = 1e-3;

double gnc_error(const GncSolution& solution, const GncSolution& expected) {
  if (solution.kept != expected.kept || solution.converged != expected.converged) return HUGE_VAL;
  double largest = 0;
  for (std::size_t k = 0; k < expected.values.size(); ++k) {
    const double error = std::abs(solution.values[k] - expected.values[k]);
    largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
  }
  return largest;
}

void check_gnc(Call& call, const BackendPaths& reference, std::vector<KernelCheck>& checks) {
  const std::array problems{gnc_scene(40, 3, 15, 8, 1).problem, gnc_scene(500, 2, 150, 80, 2).problem,
                            gnc_scene(120, 1, 60, 30, 3).problem};
  const std::array batch{&problems[0], &problems[1], &problems[2]};
  const GncSchedule usual{.continuation = 2};
  const std::vector<GncSolution> expected = reference.gnc->solve(batch, usual, call.monitor());
  const std::array<std::pair<const char*, GncSchedule>, 3> routes{
      {{"gnc", usual},
       {"gnc_large_graph", {.continuation = 2, .max_block_unknowns = 0}},
       {"gnc_direct", {.continuation = 2, .max_pcg_iterations = 0}}}};
  for (const auto& [name, schedule] : routes) {
    const std::vector<GncSolution> solutions = call.solve_gnc(batch, schedule);
    double error = 0;
    for (std::size_t k = 0; k < batch.size(); ++k)
      error = std::max(error, gnc_error(solutions[k], expected[k]));
    checks.push_back({name, error, gnc_tolerance, error <= gnc_tolerance});
  }
}

void check_other_paths(Call& call, const BackendPaths& reference, std::vector<KernelCheck>& checks) {
  const auto check = [&](const char* name, double tolerance, auto error_of, auto... arguments) {
    double error = 0;
    call.dispatch(0,
                  [&](const BackendPaths& backend) { error = error_of(backend, reference, arguments...); });
    checks.push_back({name, error, tolerance, error <= tolerance});
  };
  check("planar_graph", graph_tolerance, check_planar_graph);
  check("spatial_graph", graph_tolerance, check_spatial_graph);
  check("icp", icp_tolerance,
        [](const BackendPaths& a, const BackendPaths& b) { return check_icp(*a.icp, *b.icp); });
  check("patches", patch_tolerance, check_patches, patch::Plan{2, patch::Search::correlation, 4, 3, 20});
  check("patches_phase", patch_tolerance, check_patches, patch::Plan{1, patch::Search::phase, 8, 8, 20});
  check("shapes", shape_tolerance, check_shapes, 400);
  check("rd_cr", stereo_tolerance, check_rd_cr);
  check("stereo_reweighting", stereo_tolerance, check_reweighting);
}

}  // namespace

CheckResult check_backend(Context& context) {
  Call call(context, {});
  call.prefer_device();
  CheckResult result;
  try {
    call.run([&] {
      const BackendPaths reference = Runtime::reference_paths();
      check_gnc(call, reference, result.kernels);
      check_other_paths(call, reference, result.kernels);
    });
    call.sign(result);
  } catch (const DeviceError& error) {
    result.backend = Backend::cuda;
    result.warnings.push_back(fmt::format("The GPU failed: {}.", error.what()));
  }
  const auto passed = std::ranges::count_if(result.kernels, &KernelCheck::passed);
  // A GPU that failed and handed its work to the CPU has not passed.
  result.status =
      passed == std::ssize(result.kernels) && result.warnings.empty() ? Status::ok : Status::failed;
  result.message =
      fmt::format("{} of {} checks match the reference on the {} backend{}.", passed, result.kernels.size(),
                  to_string(result.backend), result.warnings.empty() ? "" : ", but the GPU failed");
  return result;
}

}  // namespace surefoot
