// What a long-running pipeline needs of all five solvers.

#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <future>

#include "support/files.hpp"
#include "support/images.hpp"
#include "support/json_lines.hpp"
#include "surefoot/surefoot.hpp"

namespace surefoot::test {
namespace {

/// ASan has its own allocator, and reserves terabytes of addresses.
#if defined(__SANITIZE_ADDRESS__)
constexpr bool under_asan = true;
#elif defined(__has_feature)
constexpr bool under_asan = __has_feature(address_sanitizer);
#else
constexpr bool under_asan = false;
#endif

struct EverySolver {
  EverySolver(int poses, int points)
      : planar(simulate_graph_2d({.poses = poses})),
        scans(simulate_scans({.points = points})),
        stereo(simulate_matches({.matches = points / 2, .rate = 0.5})) {
    add_outliers(planar.graph, planar.truth);
    for (const Edge2d& edge : planar.graph.edges) {
      const auto [x, y, theta] = edge.T_from_to;
      spatial.add(Edge3d{edge.from, edge.to,
                         Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(theta, Eigen::Vector3d::UnitZ()),
                         2500 * Matrix6d::Identity()});
    }
  }

  std::vector<double> solve(Context& context) const {
    return {optimize(context, planar.graph).chi2, optimize(context, spatial).chi2,
            align(context, scans.target, scans.source).T_target_source(0, 3),
            estimate_motion(context, stereo.rig, stereo.frame).T_previous_current(0, 3),
            refine_patches(context, {image, image}, {{{24, 24}, {25.3, 23}}}).matches[0].position.x};
  }

  SimulatedGraph2d planar;
  PoseGraph3d spatial;
  SimulatedScans scans;
  SimulatedMatches stereo;
  Image image = wall_image(48, 48);
};

TEST(Endurance, FourThreadsWithAContextEachGiveTheBitsOfOne) {
  const EverySolver problems(300, 5000);
  const SimulatedPlaces passes = simulate_places({.places = 1});
  const Keyframe reference = passes.places[0].reference();
  const Keyframe source = passes.places[0].source();
  const auto solve = [&](int threads) {
    Context context({.threads = threads});
    std::vector<double> numbers = problems.solve(context);
    numbers.push_back(LoopVerifier(context, passes.rig).add(reference, source).T_reference_source(0, 3));
    return numbers;
  };
  const std::vector<double> alone = solve(1);
  std::array<std::future<std::vector<double>>, 4> runs;
  for (auto& run : runs) run = std::async(std::launch::async, solve, 0);
  for (auto& run : runs) EXPECT_EQ(run.get(), alone);
}

TEST(Endurance, MemoryIsFlatOverTenThousandSolves) {
  if (under_asan) GTEST_SKIP() << "LeakSanitizer checks this instead";
  const EverySolver problems(12, 100);
  Context context({.threads = 1});
  const auto bytes_after = [&](int rounds) {
    for (int round = 0; round < rounds; ++round) problems.solve(context);
    const struct mallinfo2 heap = ::mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  const double warm = bytes_after(100);
  // The smallest allocation is 32 bytes, so one leak in each round would be ten times this.
  EXPECT_LT(bytes_after(10'000) - warm, 32'000);
}

TEST(Endurance, AHeaderThatClaimsBillionsIsRefusedInASecondAndAGigabyte) {
  if (under_asan) GTEST_SKIP() << "ASan cannot start under a memory limit";
  const Scratch scratch;
  for (const std::string count : {"400000000", "4000000000", "18446744073709551615"}) {
    const std::string pcd = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH " + count + "\nHEIGHT 1\nDATA ";
    const std::string ply = " 1.0\nelement vertex " + count +
                            "\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    for (const std::string& header :
         {pcd + "ascii\n", pcd + "binary\n", pcd + "binary_compressed\n", "ply\nformat ascii" + ply,
          "ply\nformat binary_little_endian" + ply, count + "\n"}) {
      std::ignore = scratch.write("a.pts", header + "1 2 3\n1 2 3\n");
      const ProgramRun run = run_program(scratch, "info a.pts", "ulimit -v 1048576; ulimit -t 1;");
      EXPECT_EQ(run.status, 2) << header;
      EXPECT_THAT(run.err, testing::HasSubstr("a.pts")) << header;
    }
  }
}

TEST(Endurance, AKillOrAFullDiskDuringOutputLeavesTheOldFileWhole) {
  const Scratch scratch;
  write_pose_graph(scratch / "in.g2o", simulate_graph_2d({.poses = 300}).graph);
  std::ignore = scratch.write("out.g2o", "old");
  EXPECT_EQ(run_program(scratch, "optimize in.g2o -o out.g2o", "ulimit -f 4;").status, 2);
  EXPECT_THAT(run_program(scratch, "optimize in.g2o -o /dev/full").err, testing::HasSubstr("No space left"));
  const PoseGraph2d graph = read_pose_graph_2d(scratch / "in.g2o");
  const pid_t child = ::fork();
  if (child == 0) {
    // The limit's signal arrives in the middle of the write, and becomes a kill.
    std::signal(SIGXFSZ, [](int) { std::raise(SIGKILL); });
    const rlimit limit{1000, 1000};
    ::setrlimit(RLIMIT_FSIZE, &limit);
    write_pose_graph(scratch / "out.g2o", graph);
    ::_exit(0);
  }
  int status = 0;
  ::waitpid(child, &status, 0);
  EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
  EXPECT_EQ(contents(scratch / "out.g2o"), "old");
}

TEST(Endurance, AnyFileNameGivesValidJson) {
  const ProgramRun run = run_program(Scratch(), "info 'a\"<\\\n\xff.ply' --json");
  EXPECT_THAT(json_lines(run).at(0)["message"].get<std::string>(), testing::HasSubstr("a\"<\\"));
}

}  // namespace
}  // namespace surefoot::test
