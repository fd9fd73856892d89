// Each hot path's inner loop against the machine's limit. Operations and bytes are the useful ones, counted
// from the source; a multiply-add is two.

#include <fmt/core.h>

#include "backend/icp.hpp"
#include "bench/inside/inside.hpp"
#include "cloud/views.hpp"
#include "cpu/cpu_backend.hpp"
#include "cpu/gnc/pcg.hpp"
#include "cpu/reference/reference_backend.hpp"
#include "image/grey.hpp"
#include "runtime/call.hpp"
#include "sim/gnc_scene.hpp"
#include "stereo/methods.hpp"
#include "surefoot/surefoot.hpp"

namespace surefoot::bench {
namespace {

/// Sets up on a backend, and returns what is timed.
using Prepare = std::function<std::function<void()>(const BackendPaths&)>;

double speed_up(const Prepare& prepare, double& seconds) {
  const BackendPaths tuned = make_cpu_backend();
  const BackendPaths plain = make_reference_backend();
  seconds = fastest_of(20, prepare(tuned));
  return fastest_of(2, prepare(plain)) / seconds;
}

void print_kernel(const char* name, const char* limit, double rate, double over_reference) {
  fmt::print("{{\"kernel\": \"{}\", \"limit\": \"{}\", \"rate\": {}, \"speed_up\": {}}}\n", name, limit, rate,
             over_reference);
}

void print_arithmetic(const char* name, double operations, const Prepare& prepare) {
  double seconds = 0;
  const double ratio = speed_up(prepare, seconds);
  print_kernel(name, "arithmetic", operations / seconds, ratio);
}

void measure_gnc(Monitor& monitor) {
  constexpr int nodes = 4'000'000;
  constexpr int iterations = 20;
  std::vector<Link> links(nodes);
  for (int k = 0; k < nodes; ++k) links[k] = {k, k + 1};
  for (int k = 0; k + 1000 < nodes; k += 4) links.push_back({k, k + 1000});
  const std::vector<double> ones(links.size(), 1);
  const auto seconds_for = [&](int count) {
    return fastest_of(2, [&] {
      std::vector<double> x(nodes + 1);
      cpu::solve_pcg({nodes, 1, links, ones, std::span(ones).first(nodes + 1), count}, 0, 0, x);
    });
  };
  // An iteration reads or writes 22 doubles for a node, and 8 for a closure.
  const double bytes = 8.0 * (22.0 * nodes + 8.0 * (static_cast<double>(links.size()) - nodes)) * iterations;
  const GncProblem problem = gnc_scene(2000, 2, 600, 250, 1).problem;
  double unused = 0;
  const double ratio = speed_up(
      [&](const BackendPaths& paths) { return [&] { paths.gnc->solve(std::array{&problem}, {}, monitor); }; },
      unused);
  print_kernel("GNC: conjugate gradients", "memory", bytes / (seconds_for(iterations) - seconds_for(0)),
               ratio);
}

void measure_icp(Monitor& monitor) {
  const SimulatedScans scans = simulate_scans({.points = 100'000});
  CloudRequest request = checked_request(scans.target, "cloud");
  request.grid = {{0, 0, 0}, 10};
  const int points = make_cpu_backend().icp->prepare({&request, 1}, monitor)[0]->sizes[0];
  // 82 sums, and the four Jacobians and the weights that go into them.
  print_arithmetic(
      "ICP: neighbour search and normal equations", 300.0 * points, [&](const BackendPaths& paths) {
        return [&paths, cloud = paths.icp->prepare({&request, 1}, monitor)[0]] {
          paths.icp->linearize(std::array{PairQuery{
              cloud.get(), cloud.get(), 0, {{1, 0, 0, 0, 1, 0, 0, 0, 1}, {0.2, 0.1, 0.1}, 1, 2, 1, 1}}});
        };
      });
}

void measure_patches(Monitor& monitor) {
  const Image image = simulate_places({.places = 1}).places[0].reference().image;
  const std::array views{GreyImage(image, "image").view()};
  const std::vector<patch::Task> tasks(100, {0, 0, 300, 300, 305, 297, {1, 0, 0, 1}});
  print_arithmetic("Patches: search over 16 px, and alignment", 2.0 * 33 * 33 * patch::pixels * 100,
                   [&](const BackendPaths& paths) {
                     return [&] {
                       paths.patch->refine({views, tasks, {1, patch::Search::correlation, 16, 16, 20}},
                                           monitor);
                     };
                   });
}

void measure_stereo(Monitor& monitor) {
  const SimulatedMatches scene = simulate_matches();
  const stereo::MatchTable table(scene.rig, scene.frame.matches);
  const std::vector<float> views = table.views();
  const std::array splits{SplitJob{views.data(), table.count()}};
  // The Gram matrix takes 72 for a match, the projection 168, and the rest 64 or, in APG, 112.
  print_arithmetic("RD-CR: Gram matrices and projections", 20.0 * (304 + 352) * table.count(),
                   [&](const BackendPaths& paths) {
                     return [&] { paths.stereo->split({splits, stereo::plan_of({}, scene.rig)}, monitor); };
                   });
  const std::vector<float> weights = table.shares();
  std::vector<float> residuals = weights;
  constexpr int steps = 40;
  const std::array fits{FitJob{table.points(),
                               weights.data(),
                               table.count(),
                               stereo::motion_of({}, 1),
                               {0.1F, 0.1F, 0, steps},
                               residuals.data()}};
  print_arithmetic("Stereo: reweighted normal equations", 265.0 * steps * table.count(),
                   [&](const BackendPaths& paths) { return [&] { paths.stereo->fit(fits, monitor); }; });
}

}  // namespace

void print_roofline() {
  fmt::print("{{\"arithmetic\": {}, \"memory\": {}}}\n", peak_float_operations_per_second(),
             peak_bytes_per_second());
  Context context({.threads = 1});
  Call call(context, {});
  call.run([&] {
    for (const auto measure : {measure_gnc, measure_icp, measure_patches, measure_stereo})
      measure(call.monitor());
  });
}

}  // namespace surefoot::bench
