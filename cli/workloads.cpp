#include "workloads.hpp"

#include "surefoot/gnc.hpp"
#include "surefoot/optimize.hpp"
#include "surefoot/patches.hpp"
#include "surefoot/registration.hpp"
#include "surefoot/simulate_graph.hpp"
#include "surefoot/simulate_matches.hpp"
#include "surefoot/simulate_places.hpp"
#include "surefoot/simulate_scans.hpp"

namespace surefoot::cli {
namespace {

/// The translations of a simulated graph, given its true headings.
GncProblem translation_problem(std::uint64_t seed) {
  constexpr double chi2_99_in_the_plane = 9.21;
  auto [graph, truth] = simulate_graph_2d({.poses = 2000, .seed = seed});
  add_outliers(graph, truth, {.rate = 0.3, .seed = seed});
  GncProblem problem{static_cast<int>(truth.size()), 2, chi2_99_in_the_plane, {}};
  for (const Edge2d& edge : graph.edges) {
    const Pose2d step = Pose2d{0, 0, truth[edge.from].T_world_pose.theta} * edge.T_from_to;
    problem.edges.push_back({static_cast<int>(edge.from),
                             static_cast<int>(edge.to),
                             {step.x, step.y},
                             edge.information(0, 0),
                             edge.to == edge.from + 1});
  }
  return problem;
}

Workload gnc_workload(int batch) {
  Workload workload;
  std::vector<GncProblem> problems;
  for (int k = 0; k < batch; ++k) {
    problems.push_back(translation_problem(k + 1));
    workload.size += problems.back().edges.size();
  }
  workload.run = [problems = std::move(problems)](Context& context) { solve_gnc(context, problems); };
  return workload;
}

Workload graph_workload(int batch) {
  Workload workload;
  std::vector<PoseGraph2d> graphs;
  for (int k = 0; k < batch; ++k) {
    graphs.push_back(simulate_graph_2d({.seed = k + 1U}).graph);
    workload.size += graphs.back().edges.size();
  }
  workload.run = [graphs = std::move(graphs)](Context& context) {
    OptimizeOptions options;
    options.method = OptimizeMethod::least_squares;
    optimize(context, graphs, options);
  };
  return workload;
}

Workload icp_workload(int batch) {
  Workload workload;
  std::vector<SimulatedScans> scenes;
  for (int k = 0; k < batch; ++k) {
    scenes.push_back(simulate_scans({.model = ScanModel::lidar, .seed = k + 1U}));
    workload.size += scenes.back().target.points.size() + scenes.back().source.points.size();
  }
  workload.run = [scenes = std::move(scenes)](Context& context) {
    std::vector<RegistrationPair> pairs;
    pairs.reserve(scenes.size());
    for (const SimulatedScans& scans : scenes) pairs.push_back({scans.target, scans.source});
    align(context, pairs);
  };
  return workload;
}

Workload patch_workload(int batch) {
  constexpr int spacing = 20;
  Image image = simulate_places({.places = 1}).places[0].reference().image;
  std::vector<Patch> patches;
  for (int pair = 0; pair < batch; ++pair) {
    for (int y = spacing; y < image.height; y += spacing) {
      for (int x = spacing; x < image.width; x += spacing)
        patches.push_back({{x + 0.25, y + 0.5}, {x + 7.0, y - 5.0}, {1, 0, 0, 1}, 2 * pair, 2 * pair + 1});
    }
  }
  // Each of a patch's 21 rows counts as a point.
  const std::size_t size = 21 * patches.size();
  return {size, [batch, image = std::move(image), patches = std::move(patches)](Context& context) {
            refine_patches(context, std::vector<ImageView>(2 * batch, image), patches);
          }};
}

template <bool Decompose>
Workload stereo_workload(int batch) {
  StereoRig rig;
  std::vector<StereoMatches> frames(batch);
  for (int k = 0; k < batch; ++k) {
    SimulatedMatches scene = simulate_matches({.seed = k + 1U});
    rig = scene.rig;
    frames[k] = std::move(scene.frame);
  }
  const std::size_t size = batch * frames[0].matches.size();
  return {size, [rig, frames = std::move(frames)](Context& context) {
            if constexpr (Decompose) {
              decompose(context, rig, frames);
            } else {
              estimate_motion(context, rig, frames);
            }
          }};
}

}  // namespace

std::vector<HotPath> hot_paths() {
  return {
      {"gnc", "graphs of 2,000 poses with 30% outliers", gnc_workload},
      {"graphs", "the same without outliers, by least squares", graph_workload},
      {"icp", "pairs of scans with 20,000 points, from raw points to the pose", icp_workload},
      {"patches", "pairs of images with 589 patches, searched for over 16 pixels each way", patch_workload},
      {"rd-cr", "frames of 2,000 matches with 30% outliers, as published", stereo_workload<true>},
      {"stereo", "the same frames, from matches to the motion", stereo_workload<false>}};
}

}  // namespace surefoot::cli
