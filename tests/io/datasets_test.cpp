#include "io/datasets/kitti_calibration.hpp"
#include "support/files.hpp"
#include "support/images.hpp"
#include "surefoot/loop_closure_io.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

class PlacesFile : public testing::Test {
 protected:
  PlacesFile() {
    std::filesystem::create_directory(scratch / "in");
    write_image(scratch / "in/a.png", wall_image(8, 8));
    const std::array<std::uint16_t, 4> depths{0, 1000, 65535, 2000};
    write_image(scratch / "d.png", {depths.data(), 2, 2, 0, PixelFormat::grey16});
    std::ignore = scratch.write("a.xyz", "1 2 3\n4 5 6\n");
    std::ignore = scratch.write("route.txt", "10 0 0 0 0 0 0 1\n10 9 9 9 0 0 0 1\n12 4 0 0 0 0 0 1\n");
  }

  [[nodiscard]] Places read(const std::string& text) const {
    return read_places(scratch.write("places.json", text));
  }
  [[nodiscard]] std::string error_with(const std::string& from, const std::string& to) const {
    return error_from(
        [&] { read(std::string(clean).replace(clean.find(from), from.size(), to)).places[0].source(); });
  }

  Scratch scratch;
  std::string clean = R"({"camera": {"fx": 500, "fy": 501, "cx": 3, "cy": 4, "distortion": [0.1, 0, 0, 0]},
    "depth_camera": {"fx": 2, "fy": 2, "cx": 0, "cy": 0, "metres_per_unit": 0.001},
    "T_camera_sensor": [[0, -1, 0, 0.06], [0, 0, -1, -0.08], [1, 0, 0, -0.27], [0, 0, 0, 1]],
    "trajectory": "route.txt", "uncertainty": {"time": 0.02},
    "places": [{"reference": {"cloud": "a.xyz", "image": "in/a.png", "time": 11.5, "image_time": 11.75},
                "source": {"depth": "d.png", "image": "in/a.png", "T_world_sensor": [1,0,0,9, 0,1,0,0, 0,0,1,0]}}]})";
};

TEST_F(PlacesFile, GivesTheRigAndBothKindsOfKeyframe) {
  const Places places = read(clean);
  EXPECT_EQ(places.rig.camera.fy, 501);
  EXPECT_EQ(places.rig.distortion[0], 0.1);
  EXPECT_EQ(places.rig.time_deviation, 0.02);
  EXPECT_NEAR(places.rig.T_camera_sensor(1, 2), -1, 1e-12);
  EXPECT_TRUE(places.warnings.empty());
  const Keyframe reference = places.places.at(0).reference();
  EXPECT_EQ(reference.cloud.points.size(), 2);
  EXPECT_EQ(reference.state.T_world_sensor(0, 3), 3);
  EXPECT_EQ(reference.state.velocity[0], 2);
  EXPECT_EQ(reference.state.image_delay, 0.25);
  const Keyframe source = places.places[0].source();
  EXPECT_THAT(source.cloud.points,
              testing::ElementsAre(Eigen::Vector3d(0.5, 0, 1), Eigen::Vector3d(1, 1, 2)));
  EXPECT_EQ(source.state.T_world_sensor(0, 3), 9);
}

TEST_F(PlacesFile, IsReadAsPeopleAndWindowsWriteIt) {
  std::string text = "# A comment, with \"a quote\r\n" + clean + "\r\n// Another\r\n";
  text.replace(text.find("in/a.png"), 8, R"(in\\a.png)")
      .replace(text.find("\"fx\""), 4, "\"FX\"")
      .replace(text.find("0.001}"), 6, "0.001, }");
  std::string wide = "\xff\xfe";
  for (const char c : text) wide += {c, '\0'};
  for (const std::string& bytes : {"\xef\xbb\xbf" + text, wide}) {
    const Places places = read(bytes);
    EXPECT_EQ(places.rig.camera.fx, 500);
    EXPECT_EQ(places.places.at(0).reference().image.width, 8);
  }
  EXPECT_THAT(read(clean.replace(clean.find("uncertainty"), 2, "in")).warnings,
              testing::ElementsAre(HasSubstr("unknown key incertainty")));
}

TEST_F(PlacesFile, NamesWhatIsWrong) {
  EXPECT_THAT(error_with("0.06]", "0.06 oops]"), HasSubstr("places.json:3: this is not valid JSON"));
  EXPECT_THAT(error_with("\"fy\": 501", "\"fx\": 501"), HasSubstr("'fx' occurs twice"));
  EXPECT_THAT(error_with("501", "\"501\""), HasSubstr("camera.fy should be a finite number"));
  EXPECT_THAT(error_with("501", "0"), HasSubstr("focal lengths"));
  EXPECT_THAT(error_with("0.06]", "0,06]"), HasSubstr("not valid JSON"));
  EXPECT_THAT(error_with("0.06]", "0,6]"), HasSubstr("T_camera_sensor[0] should be a row of 4"));
  EXPECT_THAT(error_with("[0, -1, 0,", "[0, 1, 0,"), HasSubstr("T_camera_sensor is not a rigid motion"));
  EXPECT_THAT(error_with("a.xyz", "b.xyz"), HasSubstr("places[0].reference.cloud names"));
  EXPECT_THAT(error_with("11.5", "20"), HasSubstr("outside the trajectory"));
  EXPECT_THAT(error_with("depth_camera", "depth_cam"), HasSubstr("has no \"depth_camera\""));
  EXPECT_THAT(error_with("d.png", "in/a.png"), HasSubstr("a.png: the depth image must have 16-bit"));
  EXPECT_THAT(error_from([&] { std::ignore = read(std::string(100000, '[')); }), HasSubstr("nest"));
}

TEST(KittiCalibration, IsReadWithOrWithoutLabels) {
  const std::string left = "700 0 600 0 0 710 180 0 0 0 1 0\n";
  const std::string right = "700 0 600 -350 0 710 180 0 0 0 1 0\n";
  const std::string labelled = "P0: " + left + "P1: " + right + "Tr: broken\n";
  for (const std::string& text : {left + right, labelled, "calib_time: 09-Jan-2012 13:57:47\np1 " + right}) {
    const CalibrationFile::Projection projection =
        CalibrationFile(TextFile("calib.txt", text)).projection("P1");
    EXPECT_EQ(projection.camera.fy, 710);
    EXPECT_EQ(projection.offset, Vec3(-0.5, 0, 0));
  }
  const auto error_in = [](const std::string& text) {
    return error_from([&] { std::ignore = CalibrationFile(TextFile("calib.txt", text)).projection("P1"); });
  };
  EXPECT_THAT(error_in("P0: " + left), HasSubstr("has no row P1"));
  EXPECT_THAT(error_in(left + "700 0 600\n"), HasSubstr("calib.txt:2: P1 has 3 numbers"));
  EXPECT_THAT(error_in("P1: " + left + "P1: " + right), HasSubstr("twice"));
  EXPECT_THAT(error_in("7OO" + left.substr(3) + right + right), HasSubstr("calib.txt:1"));
}

TEST(Sequences, KittiRawHasThePublishedCalibrationAndPoses) {
  SKIP_WITHOUT_DATA();
  const Sequence drive = read_sequence(data_folder() / "places/kitti/2011_09_26/2011_09_26_drive_0013_sync/");
  ASSERT_EQ(drive.frames.size(), 16);
  Eigen::Matrix<double, 3, 4> expected;
  expected << 0.000235, -0.999944, -0.010563, 0.057052, 0.010449, 0.010565, -0.999890, -0.075467, 0.999945,
      0.000124, 0.010451, -0.269387;
  EXPECT_LT((drive.rig.T_camera_sensor.affine() - expected).norm(), 1e-5);
  expected << 0.999990, -0.001670, 0.004073, 2.231348, 0.001690, 0.999987, -0.004875, -0.006243, -0.004065,
      0.004881, 0.999980, 0.029298;
  EXPECT_LT(((drive.frames[0].T_world_sensor.inverse() * drive.frames[1].T_world_sensor).affine() - expected)
                .norm(),
            2e-4);
  const SensorState state = drive.frames[0].load().state;
  EXPECT_NEAR(state.image_delay, 0.010, 0.003);
  EXPECT_NEAR(state.velocity[0], 11, 1.5);
  EXPECT_FALSE(
      read_sequence(data_folder() / "places/kitti/2011_09_26/2011_09_26_drive_0005_sync").has_odometry);
}

TEST(Sequences, SevenScenesHasTheUsualColourCalibration) {
  SKIP_WITHOUT_DATA();
  const Sequence kitchen = read_sequence(data_folder() / "places/redkitchen");
  EXPECT_EQ(kitchen.frames.size(), 101);
  Eigen::Matrix<double, 3, 4> expected;
  expected << 0.999965, 0.002678, -0.007901, -0.025560, -0.002742, 0.999963, -0.008149, 0.000100, 0.007879,
      0.008171, 0.999936, 0.002030;
  EXPECT_LT((kitchen.rig.T_camera_sensor.affine() - expected).norm(), 2e-5);
}

TEST(Sequences, TumPairsEachImageWithTheNearestDepth) {
  const Scratch scratch;
  write_image(scratch / "rgb.png", wall_image(4, 4));
  const std::uint16_t two_metres = 10000;
  write_image(scratch / "depth.png", {&two_metres, 1, 1, 0, PixelFormat::grey16});
  std::ignore = scratch.write("rgb.txt", "# color images\n100.00 rgb.png\n100.50 rgb.png\n101.00 rgb.png\n");
  std::ignore = scratch.write("depth.txt", "100.01 depth.png\n100.99 depth.png\n101.015 missing.png\n");
  EXPECT_FALSE(read_sequence(scratch / "").has_odometry);
  std::ignore = scratch.write("groundtruth.txt",
                              "# timestamp tx ty tz qx qy qz qw\n100 0 0 0 0 0 0 1\n102 2 0 0 0 0 0 1\n");
  const Sequence sequence = read_sequence(scratch / "");
  ASSERT_EQ(sequence.frames.size(), 2);
  EXPECT_THAT(sequence.warnings, testing::ElementsAre(HasSubstr("Skipped 1 frame")));
  EXPECT_EQ(sequence.frames[1].number, 2);
  const Keyframe last = sequence.frames[1].load();
  EXPECT_NEAR(last.state.T_world_sensor(0, 3), 0.99, 1e-9);
  EXPECT_NEAR(last.state.image_delay, 0.01, 1e-9);
  EXPECT_NEAR(last.cloud.points.at(0).z(), 2, 1e-9);
  EXPECT_THAT(error_from([&] { read_sequence(scratch / "rgb.txt"); }), HasSubstr("not a folder"));
}

}  // namespace
}  // namespace surefoot::test
