#include <fmt/core.h>

#include <fstream>
#include <map>
#include <numbers>

#include "sim/textured_scenes.hpp"
#include "support/json_lines.hpp"
#include "surefoot/pose_graph_io.hpp"
#include "surefoot/stereo_odometry.hpp"
#include "surefoot/trajectory_error.hpp"

namespace surefoot::test {
namespace {

class StereoDrive : public testing::Test {
 protected:
  static constexpr SimulatedCamera lens{{300, 300, 239.5, 119.5}, 480, 240};

  /// It speeds up and weaves along a street.
  static Rigid truth(int frame) {
    Mat3 world_from_camera;
    world_from_camera << 0, 0, 1, -1, 0, 0, 0, -1, 0;
    return {exp_so3({0, 0, 0.04 * std::sin(frame)}) * world_from_camera,
            {0.3 * frame + 0.02 * frame * frame, 0, 1.5}};
  }
  static double miss(const OdometryResult& step, int frame) {
    return log_se3(truth(0).to(truth(frame)).to(Rigid::of(step.T_world_camera))).norm();
  }
  std::pair<Image, Image> pair_at(int frame) {
    return {render(street_, {}, lens, truth(frame), random_),
            render(street_, {}, lens, truth(frame) * Rigid{Mat3::Identity(), {rig.baseline, 0, 0}}, random_)};
  }

  StereoRig rig{lens.camera, 0.4};
  Image black{lens.width, lens.height, PixelFormat::grey8,
              std::vector<std::uint8_t>(lens.width* lens.height)};

 private:
  Random random_{1};
  Surfaces street_ = lay_out_textured(TexturedScene::street, random_);
};

TEST_F(StereoDrive, ABlackOrLostFrameIsFlaggedAndBridgedAndAnErrorChangesNothing) {
  Context context;
  StereoOdometry odometry(context, rig);
  for (int frame = 0; frame < 8; ++frame) {
    const auto& images = pair_at(frame);
    if (frame == 0) {
      EXPECT_THAT(error_from([&] { odometry.add(images.second, images.first); }),
                  testing::HasSubstr("swapped"));
    }
    EXPECT_THAT(error_from([&] { odometry.add(images.first, {black.bytes.data(), 100, 100}); }),
                testing::HasSubstr("unequal size"));
    const OdometryResult step = frame == 3   ? odometry.add(black, black)
                                : frame == 5 ? odometry.add({}, {})
                                             : odometry.add(images.first, images.second);
    const bool bridged = frame == 3 || frame == 5;
    EXPECT_EQ(step.status, bridged ? Status::failed : Status::ok) << frame << step.message;
    EXPECT_LT(miss(step, frame), bridged ? 0.15 : 0.04) << frame;
  }
}

TEST_F(StereoDrive, AFrameFromElsewhereOrSwappedCostsOnlyItselfAndACutOneFrame) {
  Context context;
  StereoOdometry odometry(context, rig);
  const auto upside_down = [](std::pair<Image, Image> images) {
    for (Image* image : {&images.first, &images.second}) std::ranges::reverse(image->bytes);
    return std::pair{images.second, images.first};
  };
  for (int frame = 0; frame < 9; ++frame) {
    auto images = frame == 2 || frame >= 7 ? upside_down(pair_at(frame)) : pair_at(frame);
    if (frame == 4) std::swap(images.first, images.second);
    const OdometryResult step = odometry.add(images.first, images.second);
    EXPECT_EQ(step.usable(), frame != 2 && frame != 4 && frame != 7) << frame << step.message;
    EXPECT_TRUE(frame != 6 || miss(step, frame) < 0.04);
  }
}

TEST_F(StereoDrive, AStationaryRigStaysPutAndOrthonormal) {
  Context context;
  StereoOdometry odometry(context, rig, {.motion = {}, .features = 100});
  const auto [left, right] = pair_at(0);
  OdometryResult step;
  for (int frame = 0; frame < 2000; ++frame) step = odometry.add(left, right);
  EXPECT_EQ(step.status, Status::ok);
  EXPECT_LT(miss(step, 0), 0.01);
  EXPECT_TRUE(step.T_world_camera.linear().isUnitary(1e-12));
}

TEST_F(StereoDrive, TheCommandReadsBothLayoutsAndGoesOnAfterABrokenImage) {
  const Scratch scratch;
  for (const char* folder :
       {"odo/image_0", "odo/image_1", "day/drive/image_02/data", "day/drive/image_03/data"})
    std::filesystem::create_directories(scratch / folder);
  std::vector<Vertex3d> poses;
  for (int frame = 0; frame < 5; ++frame) {
    const auto [left, right] = pair_at(frame);
    for (const int side : {0, 1}) {
      write_image(scratch / fmt::format("odo/image_{}/{:06}.png", side, frame), side == 0 ? left : right);
      write_image(scratch / fmt::format("day/drive/image_0{}/data/{:010}.png", 2 + side, frame),
                  side == 0 ? left : right);
    }
    poses.push_back({poses.size(), truth(frame).isometry()});
  }
  write_trajectory(scratch / "truth.txt", poses, TrajectoryFormat::kitti);
  const auto row = [](int shift) { return fmt::format(" 300 0 239.5 {} 0 300 119.5 0 0 0 1 0\r\n", shift); };
  std::ignore = scratch.write("bare.txt", row(0) + row(-120));
  std::ignore = scratch.write("turned.txt", "P0:" + row(-120) + "P1:" + row(0));
  std::ignore =
      scratch.write("day/calib_cam_to_cam.txt",
                    "calib_time: 09-Jan-2012 13:57:47\nP_rect_02:" + row(30) + "P_rect_03:" + row(-90));
  std::ignore = scratch.write("odo/image_1/000002.png", "cut short");

  for (const auto& [arguments, failed] : {std::pair{"odo --calib bare.txt", 1}, {"day/drive", 0}}) {
    const ProgramRun run = run_program(
        scratch, fmt::format("odometry {} -o poses.txt --truth truth.txt --plot out.svg --json", arguments));
    ASSERT_EQ(run.status, 0) << run.err;
    const nlohmann::json report = json_lines(run).at(0);
    EXPECT_EQ(report["frames"], 5);
    EXPECT_EQ(report["failed_frames"], failed);
    EXPECT_LT(report["drift"].get<double>(), 0.02);
    EXPECT_NEAR(read_trajectory(scratch / "poses.txt").at(4)(2, 3), 1.52, 0.03);
    EXPECT_THAT(contents(scratch / "out.svg"), testing::HasSubstr("truth"));
  }
  for (const auto& [arguments, cause] :
       {std::pair{"odo", "--calib"}, {"odo --calib turned.txt", "baseline"}, {"day", "no stereo pair"}}) {
    const ProgramRun run = run_program(scratch, fmt::format("odometry {}", arguments));
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, testing::HasSubstr(cause));
  }
}

nlohmann::json kitti_odometry(const std::string& name) {
  const std::string folder = (data_folder() / "stereo").string();
  return json_lines(run_program(Scratch(),
                                fmt::format("odometry '{0}/sequences/{1}' --truth '{0}/poses/{1}.txt' --json",
                                            folder, name)))
      .at(0);
}

TEST(RealStereo, SequencesFromImages) {
  SKIP_WITHOUT_DATA();
  const nlohmann::json street = kitti_odometry("06");
  EXPECT_LE(street["motion_error"].get<double>(), 0.012);
  EXPECT_LE(street["drift"].get<double>(), 0.012);
  const nlohmann::json ramp = kitti_odometry("01");
  EXPECT_EQ(ramp["failed_frames"], 0);
  EXPECT_LT(ramp["rotation_error"].get<double>(), 0.05 * std::numbers::pi / 180);
}

TEST(RealStereo, FramesTooFarApartOrABonnetGiveNoConfidentWrongStep) {
  SKIP_WITHOUT_DATA();
  const StereoSequence sequence = read_stereo_sequence(data_folder() / "stereo/sequences/06");
  const std::vector<Pose3d> truth = read_trajectory(data_folder() / "stereo/poses/06.txt");
  Context context;
  for (const std::vector<int>& frames :
       std::vector<std::vector<int>>{{12, 18}, {4, 14}, {0, 1, 2, 3, 4, 5}}) {
    StereoOdometry odometry(context, sequence.rig);
    const Image bonnet = read_image(sequence.frames[40].left);
    for (int before = frames[0]; const int frame : frames) {
      std::array images{read_image(sequence.frames[frame].left), read_image(sequence.frames[frame].right)};
      const int covered = frames.size() > 2 ? bonnet.width * (bonnet.height / 6) : 0;
      for (const int side : {0, 1})
        std::copy_n(bonnet.bytes.begin() + covered + 100 * side, covered, images[side].bytes.end() - covered);
      const OdometryResult step = odometry.add(images[0], images[1]);
      const Pose3d error =
          truth[frame].inverse() * truth[std::exchange(before, frame)] * step.T_previous_current;
      EXPECT_TRUE(step.status != Status::ok || error.translation().norm() < 0.3) << frame << step.message;
    }
  }
}

TEST(RealStereo, TheTracksOfSequence00) {
  SKIP_WITHOUT_DATA();
  StereoRig rig;
  double unused = 0;
  std::ifstream(data_folder() / "stereo/tracks/00/VO_calibration00s.txt") >> rig.camera.fx >> rig.camera.fy >>
      unused >> rig.camera.cx >> rig.camera.cy >> rig.baseline;
  std::map<int, std::map<int, std::pair<Pixel, Pixel>>> sightings;
  std::ifstream file(data_folder() / "stereo/tracks/00/VO_stereo_factors00s.txt");
  int frame = 0;
  int landmark = 0;
  for (double left = 0, right = 0, row = 0;
       file >> frame >> landmark >> left >> right >> row >> unused >> unused >> unused;)
    sightings[frame][landmark] = {{left, row}, {right, row}};
  // Before this frame, the ground truth is interpolated.
  constexpr int first = 14;
  std::vector<StereoMatches> frames(sightings.size() - 1 - first);
  for (int k = 0; k < std::ssize(frames); ++k) {
    for (const auto& [id, before] : sightings[first + k]) {
      const auto after = sightings[first + k + 1].find(id);
      if (after != sightings[first + k + 1].end())
        frames[k].matches.push_back({before.first, before.second, after->second.first, after->second.second});
    }
  }
  Context context;
  std::vector<Pose3d> poses{Pose3d::Identity()};
  for (const MotionResult& result : estimate_motion(context, rig, frames)) {
    EXPECT_EQ(result.status, Status::ok) << result.message;
    poses.emplace_back(poses.back() * result.T_previous_current);
  }
  const std::vector<Pose3d> truth = read_trajectory(data_folder() / "stereo/poses/00.txt");
  const OdometryError error =
      odometry_error(poses, {truth.begin() + first, truth.begin() + std::ssize(sightings)});
  RecordProperty("motion_error", std::to_string(error.motion));
  EXPECT_LE(error.motion, 0.018);
  EXPECT_LE(error.drift, 0.018);
}

}  // namespace
}  // namespace surefoot::test
