// A batch for each solver: its time, its memory, and how much of the time is inside the hot paths.

#include <fmt/core.h>

#include <map>

#include "backend/graph.hpp"
#include "backend/paths.hpp"
#include "bench/inside/inside.hpp"
#include "bench/peak_memory.hpp"
#include "sim/textured_scenes.hpp"
#include "surefoot/surefoot.hpp"

namespace surefoot::bench {
namespace {

thread_local double hot_seconds = 0;

template <class Work>
auto timed(Work work) {
  decltype(work()) result;
  hot_seconds += fastest_of(1, [&] { result = work(); });
  return result;
}

/// Passes each call on to the cpu backend, and adds its time to `hot_seconds`.
class TimedPaths final : public GncPath,
                         public GraphPath,
                         public IcpPath,
                         public PatchPath,
                         public ShapePath,
                         public StereoPath {
 public:
  explicit TimedPaths(BackendPaths inner) : inner_(std::move(inner)) {}

  std::vector<GncSolution> solve(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    return timed([&] { return inner_.gnc->solve(batch, schedule, monitor); });
  }
  void solve(std::span<const AnyGraphJob> jobs, Monitor& monitor) override {
    hot_seconds += fastest_of(1, [&] { inner_.graph->solve(jobs, monitor); });
  }
  std::vector<patch::Outcome> refine(const PatchBatch& batch, Monitor& monitor) override {
    return timed([&] { return inner_.patch->refine(batch, monitor); });
  }
  std::vector<Split> split(const SplitBatch& batch, Monitor& monitor) override {
    return timed([&] { return inner_.stereo->split(batch, monitor); });
  }
  std::vector<stereo::Fit> fit(std::span<const FitJob> jobs, Monitor& monitor) override {
    return timed([&] { return inner_.stereo->fit(jobs, monitor); });
  }
  std::vector<Searched> search(std::span<const SearchJob> jobs, Monitor& monitor) override {
    return timed([&] { return inner_.stereo->search(jobs, monitor); });
  }
  std::vector<ShapeHistograms> describe(std::span<const ShapeCloud> clouds, float radius) override {
    return timed([&] { return inner_.shape->describe(clouds, radius); });
  }
  std::vector<TwoNearest> nearest(const VectorSearch& search) override {
    return timed([&] { return inner_.shape->nearest(search); });
  }
  std::size_t group_points(std::size_t total) override { return inner_.icp->group_points(total); }
  [[nodiscard]] bool holds(const BackendCloud& cloud) const override { return inner_.icp->holds(cloud); }
  BackendClouds prepare(std::span<const CloudRequest> requests, Monitor& monitor) override {
    return timed([&] { return inner_.icp->prepare(requests, monitor); });
  }
  std::vector<PairSums> linearize(std::span<const PairQuery> queries) override {
    return timed([&] { return inner_.icp->linearize(queries); });
  }

 private:
  BackendPaths inner_;
};

using Batch = std::function<void(Context&)>;

PoseGraph2d town(int scale, std::uint64_t seed) {
  auto [graph, truth] = simulate_graph_2d({.poses = 2000 * scale, .seed = seed});
  add_outliers(graph, truth, {.seed = seed});
  return graph;
}

PoseGraph3d town_in_space(int scale, std::uint64_t seed) {
  PoseGraph3d graph;
  for (const Edge2d& edge : town(scale, seed).edges) {
    const auto [x, y, theta] = edge.T_from_to;
    Vector6d weights = Vector6d::Constant(edge.information(0, 0));
    weights.tail<3>().setConstant(edge.information(2, 2));
    graph.add(Edge3d{edge.from, edge.to,
                     Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(theta, Eigen::Vector3d::UnitZ()),
                     weights.asDiagonal()});
  }
  return graph;
}

template <class Make>
auto problems_of(int count, Make make) {
  std::vector<decltype(make(1))> problems(count);
  for (int k = 0; k < count; ++k) problems[k] = make(k + 1);
  return problems;
}

Batch scans_batch(int scale, int count) {
  return [scenes = problems_of(count, [&](std::uint64_t seed) {
            return simulate_scans({.model = ScanModel::lidar, .points = 20'000 * scale, .seed = seed});
          })](Context& context) {
    std::vector<RegistrationPair> pairs(scenes.size());
    for (std::size_t k = 0; k < pairs.size(); ++k) pairs[k] = {scenes[k].target, scenes[k].source};
    align(context, pairs);
  };
}

Batch places_batch(int count) {
  const auto passes = [](std::uint64_t seed) { return simulate_places({.places = 1, .seed = seed}); };
  return [rig = passes(1).rig, pairs = problems_of(count, [&](std::uint64_t seed) {
                                 const Place place = passes(seed).places[0];
                                 return std::pair{place.reference(), place.source()};
                               })](Context& context) {
    for (const auto& [reference, source] : pairs) LoopVerifier(context, rig).add(reference, source);
  };
}

Batch images_batch(int count) {
  Random random(1);
  const Surfaces street = lay_out_textured(TexturedScene::street, random);
  const Mat3 forward = exp_so3(Vec3(-1, 1, -1).normalized() * 2 * std::numbers::pi / 3);
  const StereoRig rig{SimulatedCamera().camera, 0.4};
  return [rig, pairs = problems_of(count, [&](int frame) {
                 const auto view = [&](double y) {
                   return render(street, {}, {}, {forward, {0.3 * frame, y, 1.5}}, random);
                 };
                 return std::pair{view(0), view(-rig.baseline)};
               })](Context& context) {
    StereoOdometry odometry(context, rig);
    for (const auto& [left, right] : pairs) odometry.add(left, right);
  };
}

Batch batch_of(const std::string& solver, int scale, int count) {
  const auto graphs = [&](auto make) -> Batch {
    return [all = problems_of(count, [&](int seed) { return make(scale, seed); })](Context& context) {
      optimize(context, all);
    };
  };
  if (solver == "planar") return graphs(town);
  if (solver == "spatial") return graphs(town_in_space);
  if (solver == "icp") return scans_batch(scale, count);
  if (solver == "place") return places_batch(count);
  if (solver == "images") return images_batch(count);
  if (solver != "motion") throw Error("there is no solver " + solver);
  return
      [rig = simulate_matches().rig, frames = problems_of(count, [&](std::uint64_t seed) {
                                       return simulate_matches({.matches = 2000 * scale, .seed = seed}).frame;
                                     })](Context& context) { estimate_motion(context, rig, frames); };
}

}  // namespace

void print_batch(const std::string& solver, int scale, int count, int threads, bool on_gpu) {
  const Batch batch = batch_of(solver, scale, count);
  Context context({.backend = on_gpu ? Backend::cuda : Backend::cpu, .threads = threads});
  // That is for the simulator's counts.
  if (on_gpu) return batch(context);
  double all_seconds = 0;
  const double seconds = fastest_of(3, [&] { all_seconds += fastest_of(1, [&] { batch(context); }); });
  fmt::print("{{\"seconds\": {}, \"hot_share\": {}, \"megabytes\": {}}}\n", seconds / count,
             hot_seconds / all_seconds, peak_megabytes());
}

// The linker's --wrap sends the library's call of make_cpu_backend() here.
BackendPaths real_backend() asm("__real__ZN8surefoot16make_cpu_backendEv");
BackendPaths timed_backend() asm("__wrap__ZN8surefoot16make_cpu_backendEv");
BackendPaths timed_backend() {
  const auto paths = std::make_shared<TimedPaths>(real_backend());
  return {paths, paths, paths, paths, paths, paths};
}

}  // namespace surefoot::bench
