#include <Eigen/Cholesky>
#include <fstream>
#include <sstream>

#include "core/random.hpp"
#include "graph/se_sync/chordal_newton.hpp"
#include "graph/se_sync/dual_bound.hpp"
#include "graph/se_sync/staircase.hpp"
#include "graph/start/linear_poses.hpp"
#include "support/graphs.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

TEST(SeSync, RefusesALocalMinimumAndClimbsOutOfIt) {
  // A robot turns on the spot by 0.01 in all and claims to be back: the optimum shares that error equally.
  constexpr int count = 12;
  PoseGraph2d ring;
  for (PoseId id = 0; id < count; ++id) ring.edges.push_back({id, (id + 1) % count, {0, 0, 0.01 / count}});
  const double optimum = count * 4 * (1 - std::cos(0.01 / count));
  const Problem<Se2> problem(ring);
  const Subgraph<Se2> graph(problem);

  Poses<Se2> twisted(problem.nodes());
  for (int node = 1; node <= count; ++node) twisted[node] = Rigid2::at(0, 0, two_pi * (node - 1) / count);
  Monitor monitor;
  const Descent<Se2> local = minimize_chordal(graph, monitor, twisted);
  ASSERT_TRUE(local.converged);
  ASSERT_GT(local.cost, 6);

  DataMatrix<Se2> data(graph);
  const DualBound<Se2> bound = dual_bound(data, lift(twisted), certificate_gap(graph, twisted, local.cost));
  EXPECT_FALSE(bound.tight);
  EXPECT_LE(bound.value, optimum);

  const SeSyncSolution<Se2> solution = solve_se_sync(graph, twisted, monitor);
  EXPECT_TRUE(solution.left_start);
  EXPECT_TRUE(solution.certificate.certified);
  EXPECT_NEAR(solution.certificate.chordal_cost / optimum, 1, 1e-5);
}

PoseGraph2d nonsense_graph(Random& random) {
  PoseGraph2d graph;
  for (PoseId from = 0; from < 7; ++from) {
    for (PoseId to = from + 1; to < 7; ++to) {
      graph.edges.push_back({from, to, {random.normal(), random.normal(), random.uniform(-M_PI, M_PI)}});
    }
  }
  return graph;
}

TEST(SeSync, NoLocalSearchBeatsItsBoundOrACertifiedCost) {
  Random random(2);
  Monitor monitor;
  int uncertified = 0;
  constexpr int trials = 30;
  for (int trial = 0; trial < trials; ++trial) {
    const PoseGraph2d nonsense = nonsense_graph(random);
    const OptimizeResult2d result = solve(nonsense, OptimizeMethod::se_sync);
    const Certificate certificate = result.certificate.value_or(Certificate{});
    const Problem<Se2> problem(nonsense);
    const Subgraph<Se2> graph(problem);
    double lowest = HUGE_VAL;
    for (int start = 0; start < 100; ++start) {
      Headings headings(problem.nodes());
      for (int node = 2; node < problem.nodes(); ++node) headings[node] = random.uniform(-M_PI, M_PI);
      Poses<Se2> poses = best_positions(graph, headings);
      lowest = std::min(lowest, minimize_chordal(graph, monitor, poses).cost);
    }
    EXPECT_LE(certificate.lower_bound, lowest);
    EXPECT_GT(certificate.lower_bound, 0.9 * lowest);
    EXPECT_TRUE(!certificate.certified || certificate.chordal_cost <= lowest * (1 + 3e-5));
    EXPECT_THAT(result.message,
                testing::HasSubstr(certificate.certified ? "the choice of edges is not" : "lies between"));
    uncertified += certificate.certified ? 0 : 1;
  }
  EXPECT_GT(uncertified, 0);
  EXPECT_LT(uncertified, trials);
}

TEST(SeSync, RobustReportsTheChordalOptimumOfTheEdgesThatItKept) {
  auto [graph, truth] = simulate_graph_2d({.poses = 500});
  add_outliers(graph, truth);
  const OptimizeResult2d robust = solve(graph);
  const OptimizeResult2d chordal = solve(solved_graph(graph, robust), OptimizeMethod::se_sync);
  EXPECT_NEAR(robust.certificate.value_or(Certificate{}).chordal_cost /
                  chordal.certificate.value_or(Certificate{}).chordal_cost,
              1, 1e-6);

  Context context;
  OptimizeOptions options;
  options.certify = false;
  EXPECT_FALSE(optimize(context, graph, options).certificate);
}

OptimizeResult3d se_sync_3d(const PoseGraph3d& graph) {
  Context context;
  return optimize(context, graph, with_method(OptimizeMethod::se_sync));
}

Certificate certificate_of(const OptimizeResult3d& result) {
  return result.certificate.value_or(Certificate{});
}

/// With SE-Sync's weights, which it takes from the two diagonal blocks of the file's information, unscaled
/// and unrepaired.
PoseGraph3d with_published_weights(const std::string& name) {
  const auto path = data_folder() / "graphs" / (name + ".g2o");
  PoseGraph3d graph = read_pose_graph_3d(path);
  std::ifstream file(path);
  std::size_t index = 0;
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with("EDGE_SE3:QUAT")) continue;
    std::istringstream words(line);
    std::string skipped;
    for (int word = 0; word < 10; ++word) words >> skipped;
    Mat6 information;
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) {
        words >> information(row, column);
        information(column, row) = information(row, column);
      }
    }
    const auto weight = [&](int first) {
      return 3 / Mat3(information.block<3, 3>(first, first)).inverse().trace();
    };
    graph.edges.at(index++).information = Se3::diagonal(weight(0), weight(3));
  }
  return graph;
}

TEST(SeSync3d, ReachesAndCertifiesThePublishedOptima) {
  SKIP_WITHOUT_DATA();
  for (const auto& [name, optimum] : {std::pair{"sphere2500", 1687.0},
                                      {"parking-garage", 1.263},
                                      {"torus3D", 2.423e4},
                                      {"cubicle", 717.1}}) {
    SCOPED_TRACE(name);
    const OptimizeResult3d result = se_sync_3d(with_published_weights(name));
    const Certificate certificate = certificate_of(result);
    EXPECT_EQ(result.status, Status::ok);
    EXPECT_TRUE(certificate.certified);
    EXPECT_NEAR(certificate.chordal_cost / optimum, 1, 5e-4);
    EXPECT_LE(certificate.lower_bound, certificate.chordal_cost);
    EXPECT_NEAR(certificate.lower_bound / certificate.chordal_cost, 1, 1e-4);
  }
}

/// Q from the definition of the cost: a row for each residual, and the translations eliminated with pose 0
/// held.
Eigen::MatrixXd dense_data_matrix(const PoseGraph3d& graph, int poses) {
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(4 * std::ssize(graph.edges), 4 * poses);
  int row = 0;
  for (const Edge3d& edge : graph.edges) {
    const Mat6 covariance = edge.information.llt().solve(Mat6::Identity());
    const double root_tau = std::sqrt(3 / covariance.topLeftCorner<3, 3>().trace());
    const double root_kappa = std::sqrt(1.5 / covariance.bottomRightCorner<3, 3>().trace());
    const auto from = static_cast<int>(edge.from);
    const auto to = static_cast<int>(edge.to);
    rows(row, to) = root_tau;
    rows(row, from) = -root_tau;
    rows.block<1, 3>(row, poses + 3 * from) = -root_tau * edge.T_from_to.translation().transpose();
    rows.block<3, 3>(row + 1, poses + 3 * to) = root_kappa * Mat3::Identity();
    rows.block<3, 3>(row + 1, poses + 3 * from) = -root_kappa * edge.T_from_to.linear().transpose();
    row += 4;
  }
  Eigen::MatrixXd joint = rows.transpose().lazyProduct(rows);
  for (int k = 1; k < poses; ++k) joint -= (joint.col(k).lazyProduct(joint.row(k)) / joint(k, k)).eval();
  return joint.bottomRightCorner(3 * poses, 3 * poses);
}

TEST(SeSync3d, AgreesWithADenseComputation) {
  constexpr int poses = 25;
  PoseGraph3d graph = helix_scene(poses, 0.2).graph;
  for (Edge3d& edge : graph.edges) {
    edge.information(0, 0) *= 3;
    edge.information(1, 5) = edge.information(5, 1) = 40;
  }
  const OptimizeResult3d result = se_sync_3d(graph);
  const Certificate certificate = certificate_of(result);
  ASSERT_TRUE(certificate.certified);

  Eigen::MatrixXd y(3 * poses, 3);
  for (int k = 0; k < poses; ++k)
    y.middleRows<3>(3 * k) = result.vertices[k].T_world_pose.linear().transpose();
  Eigen::MatrixXd slack = dense_data_matrix(graph, poses);
  const Eigen::MatrixXd product = slack.lazyProduct(y);
  double cost = 0;
  for (int k = 0; k < poses; ++k) {
    const Mat3 multiplier = Mat3(product.middleRows<3>(3 * k)) * result.vertices[k].T_world_pose.linear();
    slack.block<3, 3>(3 * k, 3 * k) -= (multiplier + multiplier.transpose()) / 2;
    cost += multiplier.trace();
  }
  EXPECT_NEAR(certificate.chordal_cost / cost, 1, 1e-5);
  slack.diagonal().array() += (certificate.chordal_cost - certificate.lower_bound) / (3 * poses);
  EXPECT_EQ(slack.llt().info(), Eigen::Success);
}

TEST(SeSync3d, RefusesATwistedRingAndClimbsOutOfIt) {
  constexpr int count = 12;
  const Vec3 axis = Vec3(1, 2, 2) / 3;
  PoseGraph3d ring;
  for (PoseId id = 0; id < count; ++id)
    ring.add(Edge3d{id, (id + 1) % count, Rigid{exp_so3(0.01 / count * axis)}.isometry()});
  const double optimum = count * 2 * (1 - std::cos(0.01 / count));
  const Problem<Se3> problem(ring);
  const Subgraph<Se3> graph(problem);
  Poses<Se3> twisted(problem.nodes());
  for (int node = 1; node <= count; ++node)
    twisted[node].rotation = exp_so3(two_pi * (node - 1) / count * axis);

  Monitor monitor;
  const SeSyncSolution<Se3> capped = solve_se_sync(graph, twisted, monitor, 0);
  EXPECT_GT(capped.certificate.chordal_cost, 3);
  EXPECT_FALSE(capped.certificate.certified);
  EXPECT_FALSE(capped.left_start);
  EXPECT_LE(capped.certificate.lower_bound, optimum);

  const SeSyncSolution<Se3> solution = solve_se_sync(graph, twisted, monitor);
  EXPECT_TRUE(solution.left_start);
  EXPECT_TRUE(solution.certificate.certified);
  EXPECT_NEAR(solution.certificate.chordal_cost / optimum, 1, 1e-5);
}

Rigid random_rigid(Random& random, double angle) {
  const auto vector = [&] { return Vec3{random.normal(), random.normal(), random.normal()}; };
  return {exp_so3(angle * vector()), vector()};
}

TEST(SeSync3d, NoLocalSearchBeatsItsBoundOrACertifiedCost) {
  Random random(3);
  Monitor monitor;
  int uncertified = 0;
  constexpr int trials = 20;
  for (int trial = 0; trial < trials; ++trial) {
    PoseGraph3d nonsense;
    for (PoseId from = 0; from < 6; ++from) {
      for (PoseId to = from + 1; to < 6; ++to)
        nonsense.add(Edge3d{from, to, random_rigid(random, 0.1 * trial).isometry()});
    }
    const Certificate certificate = certificate_of(se_sync_3d(nonsense));
    const Problem<Se3> problem(nonsense);
    const Subgraph<Se3> graph(problem);
    double lowest = HUGE_VAL;
    double highest_capped_bound = 0;
    for (int start = 0; start < 50; ++start) {
      Poses<Se3> poses(problem.nodes());
      for (int node = 2; node < problem.nodes(); ++node) poses[node] = random_rigid(random, 2);
      const Certificate capped = solve_se_sync(graph, poses, monitor, 0).certificate;
      lowest = std::min(lowest, capped.chordal_cost);
      highest_capped_bound = std::max(highest_capped_bound, capped.lower_bound);
    }
    EXPECT_LE(highest_capped_bound, lowest);
    EXPECT_LE(certificate.lower_bound, lowest);
    EXPECT_GT(certificate.lower_bound, 0.7 * lowest);
    EXPECT_TRUE(!certificate.certified || certificate.chordal_cost <= lowest * (1 + 3e-5));
    uncertified += certificate.certified ? 0 : 1;
  }
  EXPECT_GT(uncertified, 0);
  EXPECT_LT(uncertified, trials);
}

Poses<Se3> maximum_likelihood_poses(const PoseGraph3d& graph, const Problem<Se3>& problem) {
  Context context;
  const OptimizeResult3d result = optimize(context, graph, with_method(OptimizeMethod::least_squares));
  Poses<Se3> poses(1);
  for (const Vertex3d& vertex : result.vertices) poses.push_back(problem.centred(vertex.T_world_pose));
  return poses;
}

TEST(SeSync3d, CertifiesMaximumLikelihoodPosesWithoutADescentUnderIsotropicInformation) {
  const PoseGraph3d helix = helix_scene(200, 0.02).graph;
  const Problem<Se3> problem(helix);
  const Poses<Se3> poses = maximum_likelihood_poses(helix, problem);
  const Subgraph<Se3> graph(problem);
  Monitor monitor;
  const Certificate certificate = solve_se_sync(graph, poses, monitor, 0).certificate;
  EXPECT_TRUE(certificate.certified);
  EXPECT_EQ(certificate.chordal_cost, chordal_cost(graph, poses));
  EXPECT_NEAR(certificate.chordal_cost / certificate_of(se_sync_3d(helix)).chordal_cost, 1, 2e-5);
}

TEST(SeSync3d, CertifiesRealMaximumLikelihoodPosesWithoutClimbing) {
  SKIP_WITHOUT_DATA();
  Monitor monitor;
  for (const std::string name : {"sphere2500", "parking-garage", "cubicle"}) {
    const PoseGraph3d real = read_pose_graph_3d(data_folder() / "graphs" / (name + ".g2o"));
    const Problem<Se3> problem(real);
    const Poses<Se3> poses = maximum_likelihood_poses(real, problem);
    EXPECT_TRUE(solve_se_sync(Subgraph<Se3>(problem), poses, monitor, 0).certificate.certified) << name;
  }
}

TEST(SeSync3d, FollowsFixedVerticesAndPriors) {
  auto [helix, truth] = helix_scene(60, 0.002);
  for (Vertex3d& vertex : truth)
    vertex.T_world_pose = pose_of({5e5, 4e6, 30}, {20, -30, 140}) * vertex.T_world_pose;
  PoseGraph3d fixed = helix;
  PoseGraph3d priors = helix;
  PoseGraph3d positions = helix;
  PoseGraph3d depths = helix;
  depths.vertices = {truth[0]};
  for (const PoseId id : {3, 30, 55}) {
    const Pose3d& pose = truth[id].T_world_pose;
    fixed.vertices.push_back({id, pose, true});
    priors.add(Prior3d{id, pose, Se3::diagonal(1e4, 1e4)});
    positions.add(Prior3d{id, pose, Se3::diagonal(1e4, 0)});
    depths.add(zpr_prior(id, pose, 0.01, 0.01));
  }
  for (const PoseGraph3d* graph : {&fixed, &priors, &positions, &depths}) {
    const OptimizeResult3d result = se_sync_3d(*graph);
    EXPECT_EQ(result.status, Status::ok) << result.message;
    EXPECT_TRUE(certificate_of(result).certified) << result.message;
    EXPECT_EQ(result.warnings.size(), graph == &positions || graph == &depths ? 1 : 0);
    expect_same_poses(result.vertices, truth, 0.05);
  }
}

}  // namespace
}  // namespace surefoot::test
