#include "support/fuzz_targets.hpp"

#include <fstream>

#include "io/image/codecs.hpp"
#include "surefoot/surefoot.hpp"

namespace surefoot::test {
namespace {

using FilePath = std::filesystem::path;
using namespace std::string_literals;

void put_file(const FilePath& path, std::string_view bytes) {
  std::filesystem::create_directories(path.parent_path());
  std::filesystem::remove(path);
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string bytes_of_floats(const std::vector<float>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float)};
}

std::vector<FuzzTarget> cloud_targets() {
  const std::string point = bytes_of_floats({1.5F, -2.25F, 3});
  const std::string pcd =
      "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 1\nHEIGHT 1\n"
      "VIEWPOINT 0 0 0 1 0 0 0\nPOINTS 1\nDATA ";
  const std::string ply =
      " 1.0\nelement face 1\nproperty list uchar uchar vertex_indices\nelement vertex 1\n"
      "property float x\nproperty float y\nproperty float z\nend_header\n";
  const auto read = [](const FilePath& file) {
    is_point_cloud_file(file);
    read_point_cloud(file);
  };
  return {
      {"pcd",
       "a.pcd",
       {pcd + "ascii\n1 2 nan\n", pcd + "binary\n" + point,
        pcd + "binary_compressed\n\x0d\0\0\0\x0c\0\0\0\x0b"s + point},
       read},
      {"ply",
       "a.ply",
       {"ply\nformat ascii" + ply + "1 0\n1 2 3\n", "ply\nformat binary_big_endian" + ply + "\1\0"s + point},
       read},
      {"table",
       "a.csv",
       {"\xef\xbb\xbfScan\r\n\"Z\";x;y;nx;ny;nz\r\n1,5;2;3;0;0;1\r\n", "2\n1 2 3 9\n4 5 6e-1 9\n",
        "\xff\xfe"
        "1\0 \0"
        "2\0 \0"
        "3\0\n\0"s},
       read},
      {"raw_floats", "a.bin", {bytes_of_floats({1.5F, -2.25F, 3, 0.5F})}, read}};
}

std::vector<FuzzTarget> dataset_targets() {
  const std::string left = " 700 0 600 0 0 700 180 0 0 0 1 0\n";
  const std::string right = " 700 0 600 -380 0 700 180 0 0 0 1 0\n";
  const std::string mounting = "R: 1 0 0 0 1 0 0 0 1\nT: 0 0 0.3\n";
  const std::string stamps = "2011-09-26 13:10:51.158069617\n2011-09-26 13:10:51.258069617\n";
  const std::string record = "49.01 8.42 112.8 0.02 0.01 -1.2\n";
  const std::string route = "0 0 0 0 0 0 0 1\n1 1 0 0 0 0 0 1\n";
  const std::vector<std::pair<std::string, std::string>> drive{
      {"calib_cam_to_cam.txt", "R_rect_00: 1 0 0 0 1 0 0 0 1\nP_rect_02:" + left},
      {"calib_velo_to_cam.txt", mounting},
      {"calib_imu_to_velo.txt", mounting},
      {"image_02/data/0.png", ""},
      {"image_02/timestamps.txt", stamps},
      {"velodyne_points/data/0.bin", ""},
      {"velodyne_points/timestamps.txt", stamps},
      {"oxts/timestamps.txt", stamps},
      {"oxts/data/0.txt", record},
      {"oxts/data/1.txt", record}};
  const std::vector<std::pair<std::string, std::string>> rgbd{
      {"rgb.txt", "0.5 a.png\n"}, {"depth.txt", "0.51 b.png\n"}, {"groundtruth.txt", route}};
  const auto sequence = [](int depth) {
    return [depth](FilePath folder) {
      for (int k = 0; k < depth; ++k) folder = folder.parent_path();
      read_sequence(folder);
    };
  };
  const std::string places =
      R"({"camera": {"fx": 500, "fy": 500, "cx": 320, "cy": 240, "distortion": [0, 0, 0, 0]},
    "T_camera_sensor": [[1,0,0,0], [0,1,0,0], [0,0,1,0], [0,0,0,1]], "trajectory": "t", "uncertainty": {"pixel": 1},
    "depth_camera": {"fx": 585, "fy": 585, "cx": 320, "cy": 240, "metres_per_unit": 0.001}, "bin_floats": 4, "places": [
    {"reference": {"cloud": "a", "image": "a", "time": 0.5, "image_time": 0.6}, "source": {"depth": "a", "image": "a"}}]})";
  return {{"calibration",
           "calib.txt",
           {"P0:" + left + "P1:" + right, left + right, "P_rect_00:" + left + "P_rect_01:" + right},
           [](const FilePath& file) { read_stereo_sequence(file.parent_path()); },
           {{"image_0/0.png", ""}, {"image_1/0.png", ""}}},
          {"time_stamps", "oxts/timestamps.txt", {stamps}, sequence(2), drive},
          {"oxts", "oxts/data/1.txt", {record}, sequence(3), drive},
          {"file_list", "rgb.txt", {"# colour\n0.5 rgb/a.png\n"}, sequence(1), rgbd},
          {"intrinsics", "camera-intrinsics.txt", {"585 0 320\n0 585 240\n0 0 1\n"}, sequence(1), rgbd},
          {"places", "places.json", {places}, read_places, {{"a", ""}, {"t", route}}}};
}

}  // namespace

void FuzzTarget::prepare(const FilePath& folder) const {
  for (const auto& [path, bytes] : neighbours) put_file(folder / path, bytes);
}

bool FuzzTarget::reads(const FilePath& folder, std::string_view bytes) const {
  put_file(folder / file, bytes);
  try {
    read(folder / file);
  } catch (const Error&) {
    return false;
  }
  return true;
}

std::vector<FuzzTarget> fuzz_targets() {
  const std::string information = " 1 0 0 0 0 0 1 0 0 0 0 1 0 0 0 1 0 0 1 0 1\n";
  std::vector<FuzzTarget> targets{
      {"pose_graph",
       "a.g2o",
       {"VERTEX_SE2 0 0 0 0\nFIX 0\nEDGE_SE2 0 1 1 0 0.5 4 0 0 4 0 9\nEDGE_PRIOR_SE2 1 1 0 0 1 0 0 1 0 1\n",
        "VERTEX2 0 0 0 0\nEDGE2 0 1 1 0 0 4 0 4 9 0 0\nEQUIV 0 1\n",
        "PARAMS_SE3OFFSET 0 0 0 0 0 0 0 1\nVERTEX_SE3:QUAT 0 0 0 0 0 0 0 1\nEDGE_SE3:QUAT 0 1 1 0 0 0 0 0 1" +
            information + "EDGE_SE3_PRIOR 0 0 0 0 0 0 0 0 1" + information},
       [](const FilePath& file) { read_pose_graph(file); }},
      {"pose",
       "a.txt",
       {"1 0 0 1\n0 1 0 2\n0 0 1 3\n0 0 0 1\n", "[[1, 0, 0, 1], [0, 1, 0, 2], [0, 0, 1, 3]]"},
       read_pose},
      {"trajectory",
       "a.txt",
       {"1 0 0 1 0 1 0 2 0 0 1 3\n", "t x y z qx qy qz qw\n0.5 1 2 3 0 0 0 1\n"},
       read_trajectory},
      {"image",
       "a.png",
       {"P5\n# grey\n2 1\n65535\nabcd", "P6 1 1 255\nabc",
        encode_png({"abcdef", 2, 1, 6, PixelFormat::rgb8})},
       read_image}};
  for (const std::vector<FuzzTarget>& more : {cloud_targets(), dataset_targets()})
    targets.insert(targets.end(), more.begin(), more.end());
  return targets;
}

}  // namespace surefoot::test
