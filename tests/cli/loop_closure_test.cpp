#include <fmt/core.h>

#include "support/json_lines.hpp"
#include "surefoot/point_cloud_io.hpp"
#include "surefoot/simulate_places.hpp"

namespace surefoot::test {
namespace {

nlohmann::json matrix_json(const Pose3d& pose) {
  nlohmann::json rows;
  for (int k = 0; k < 4; ++k) rows.push_back({pose(k, 0), pose(k, 1), pose(k, 2), pose(k, 3)});
  return rows;
}

TEST(LocalizeCommand, ReportsTheContractsKeysAndItsVerdictAsTheExitStatus) {
  const Scratch scratch;
  const SimulatedPlaces passes = simulate_places({.places = 1});
  const auto view = [&](const Keyframe& keyframe, const std::string& name) -> nlohmann::json {
    write_point_cloud(scratch / (name + ".ply"), keyframe.cloud);
    write_image(scratch / (name + ".png"), keyframe.image);
    return {{"cloud", name + ".ply"},
            {"image", name + ".png"},
            {"T_world_sensor", matrix_json(keyframe.state.T_world_sensor)}};
  };
  const auto& [fx, fy, cx, cy] = passes.rig.camera;
  nlohmann::json file = {{"camera", {{"fx", fx}, {"fy", fy}, {"cx", cx}, {"cy", cy}}},
                         {"T_camera_sensor", matrix_json(passes.rig.T_camera_sensor)}};
  file["places"].push_back({{"reference", view(passes.places[0].reference(), "a")},
                            {"source", view(passes.places[0].source(), "b")}});
  std::ignore = scratch.write("places.json", file.dump());

  const ProgramRun run = run_program(scratch, "localize places.json --json --plot out.svg");
  ASSERT_EQ(run.status, 0) << run.err;
  const nlohmann::json report = json_lines(run).at(0);
  EXPECT_EQ(report["verdict"], "accepted");
  EXPECT_NEAR(report["T_reference_source"][0][3].get<double>(), passes.truth[0](0, 3), 0.02);
  EXPECT_GT(report["covariance"][5][5].get<double>(), 0);
  EXPECT_EQ(report["places"][0]["verdict"], "accepted");
  EXPECT_THAT(report["places"][0]["reason"].get<std::string>(), testing::HasSubstr("patches"));
  EXPECT_THAT(contents(scratch / "out.svg"), testing::HasSubstr("Accepted"));

  const ProgramRun unsure = run_program(scratch, "localize places.json --json --min-places 2");
  EXPECT_EQ(unsure.status, 1);
  EXPECT_EQ(json_lines(unsure).at(0)["verdict"], "undecided");
  EXPECT_EQ(run_program(scratch, "localize a.ply").status, 2);
}

TEST(RevisitsCommand, FindsAClosureWithOrWithoutPosesAndSkipsABrokenFrame) {
  SKIP_WITHOUT_DATA();
  const Scratch scratch;
  for (const char* ending : {"color.jpg", "depth.png", "pose.txt"}) {
    for (const int frame : {270, 280, 290, 500, 510}) {
      const std::string name = fmt::format("frame-{:06}.{}", frame, ending);
      std::filesystem::create_symlink(std::filesystem::absolute(data_folder() / "places/redkitchen" / name),
                                      scratch / name);
    }
    if (ending[0] == 'c') continue;
    const bool has_poses = ending[0] == 'p';
    std::filesystem::remove(scratch / "frame-000290.color.jpg");
    std::ignore = scratch.write("frame-000290.color.jpg", "broken");
    const ProgramRun run = run_program(scratch, "revisits . --json --plot out.svg");
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.err, testing::HasSubstr("Skipped frame 290"));
    const nlohmann::json closure = json_lines(run).at(0)["loop_closures"].at(0);
    EXPECT_LT(closure["reference"], 290);
    EXPECT_EQ(closure["source"], 500);
    EXPECT_EQ(closure["T_reference_source"].size(), 4);
    EXPECT_EQ(contents(scratch / "out.svg").find("Route") != std::string::npos, has_poses);
  }
}

}  // namespace
}  // namespace surefoot::test
