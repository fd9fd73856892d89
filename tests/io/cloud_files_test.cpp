#include "support/cloud_files.hpp"

#include <regex>
#include <sstream>

#include "core/random.hpp"

namespace surefoot::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

PointCloud scattered_cloud(const Eigen::Vector3d& centre) {
  Random random(1);
  PointCloud cloud;
  for (int k = 0; k < 1000; ++k) {
    const Eigen::Vector3d offset{random.normal(10), random.normal(10), random.normal(1)};
    cloud.points.emplace_back(centre + offset);
    cloud.normals.push_back(offset.normalized());
  }
  return cloud;
}

// The figures in the data's own table come from another reader.
TEST(CloudFiles, RealFilesHaveTheirListedCountsAndCentroids) {
  SKIP_WITHOUT_DATA();
  const std::regex row(R"(^\| `([^`]+)` \|[^|]+\| (\d+)[^|]*\| (\d+) \| (\S+) (\S+) (\S+) \|)");
  std::istringstream table(contents(data_folder() / "clouds/SOURCES.md"));
  int files = 0;
  for (std::string line; std::getline(table, line);) {
    std::smatch cells;
    if (!std::regex_search(line, cells, row)) continue;
    ++files;
    const std::filesystem::path path = data_folder() / "clouds" / cells.str(1);
    SCOPED_TRACE(path);
    EXPECT_TRUE(is_point_cloud_file(path));
    PointCloud cloud = read_point_cloud(path);
    EXPECT_THAT(cloud.warnings, testing::IsEmpty());
    EXPECT_EQ(cloud.points.size(), std::stoul(cells[2]));
    std::erase_if(cloud.points,
                  [](const Eigen::Vector3d& p) { return !std::isfinite(p.x() + p.y() + p.z()); });
    EXPECT_EQ(cloud.points.size(), std::stoul(cells[3]));
    for (int axis = 0; axis < 3; ++axis) {
      double sum = 0;
      for (const Eigen::Vector3d& point : cloud.points) sum += point[axis];
      EXPECT_NEAR(sum / cloud.points.size(), std::stod(cells[4 + axis]), 1e-6);
    }
  }
  EXPECT_GE(files, 38);
}

TEST(CloudFiles, RealNormalsHaveUnitLength) {
  SKIP_WITHOUT_DATA();
  for (const char* name : {"formats/bun0.pcd", "formats/colored_cloud.pcd", "formats/cube_blender_uv.ply",
                           "pair_car/car_cloud400.csv"}) {
    const PointCloud cloud = read_point_cloud(data_folder() / "clouds" / name);
    ASSERT_EQ(cloud.normals.size(), cloud.points.size()) << name;
    EXPECT_NEAR(cloud.normals.back().norm(), 1, 1e-4) << name;
  }
}

TEST(CloudFiles, OtherKindsOfFileAreNamed) {
  EXPECT_THAT(cloud_error("a.txt", "VERTEX_SE2 0 0 0 0\n"), HasSubstr("a.txt: this is a pose graph"));
  EXPECT_THAT(cloud_error("a.bin", "\x89PNG\r\n\x1a\n\0\0\0\0"s), HasSubstr("a PNG image"));
  EXPECT_THAT(cloud_error("a.las", "LASF\0\0\0\0"s), HasSubstr("a LAS or LAZ file"));
  EXPECT_THAT(cloud_error("a.pcd", "\x1f\x8b\x08\0\0"s), HasSubstr("unpack it"));
  EXPECT_THAT(cloud_error("a.ply", "\1\2\0\0\3"s), HasSubstr("without a PCD or PLY header"));
  EXPECT_THAT(cloud_error("a.ply", "<html>\n"), HasSubstr("should start with the line 'ply'"));
  EXPECT_THAT(cloud_error("a.pcd", ""), HasSubstr("empty"));
  const Scratch scratch;
  EXPECT_THAT(error_from([&] { read_point_cloud(scratch / ""); }), HasSubstr("a folder"));
}

TEST(CloudFiles, ContentTellsACloudFromAGraph) {
  const Scratch scratch;
  EXPECT_TRUE(is_point_cloud_file(scratch.write("a.txt", "Edge of the roof\n1 2 3\n")));
  EXPECT_TRUE(is_point_cloud_file(scratch.write("a.g2o", "ply\nformat ascii 1.0\n")));
  EXPECT_TRUE(is_point_cloud_file(scratch.write("a.las", "LASF")));
  EXPECT_TRUE(is_point_cloud_file(scratch.write("a.Bin", packed(1.F, 2.F, 3.F))));
  EXPECT_TRUE(is_point_cloud_file(scratch / "missing.pcd"));
  EXPECT_FALSE(is_point_cloud_file(scratch.write("a.csv", "FIX 0\nedge_se2,0,1,1,0,0,1,0,0,1,0,1\n")));
  EXPECT_FALSE(is_point_cloud_file(scratch.write("b.txt", "")));
  EXPECT_FALSE(is_point_cloud_file(scratch / "missing.g2o"));
}

TEST(WritePointCloud, ACloudNearTheOriginIsWrittenAsFloats) {
  const Scratch scratch;
  const PointCloud cloud = scattered_cloud({5, 0, 0});
  for (const auto& [name, declaration] :
       {std::pair{"a.pcd", "SIZE 4 4 4 4 4 4\n"}, {"a.PLY", "property float nx\n"}}) {
    write_point_cloud(scratch / name, cloud);
    EXPECT_THAT(contents(scratch / name), HasSubstr(declaration));
    const PointCloud back = read_point_cloud(scratch / name);
    ASSERT_EQ(back.normals.size(), cloud.points.size());
    for (std::size_t k = 0; k < cloud.points.size(); ++k) {
      EXPECT_TRUE(back.points[k].isApprox(cloud.points[k], 1e-7) &&
                  back.normals[k].isApprox(cloud.normals[k], 1e-7))
          << k;
    }
  }
}

TEST(WritePointCloud, ADistantCloudKeepsItsBitsEvenAmongMissingReturns) {
  const Scratch scratch;
  PointCloud cloud{scattered_cloud({5e5, 9.9e6, 100}).points, {}, {}};
  cloud.points.resize(2000, Eigen::Vector3d::Zero());
  cloud.points.emplace_back(HUGE_VAL, 0, 0);
  for (const char* name : {"a.pcd", "a.ply"}) {
    write_point_cloud(scratch / name, cloud);
    EXPECT_EQ(read_point_cloud(scratch / name).points, cloud.points);
    write_point_cloud(scratch / name, {});
    EXPECT_THAT(read_point_cloud(scratch / name).points, testing::IsEmpty());
  }
}

TEST(WritePointCloud, RefusesOtherExtensionsAndOddNormals) {
  const Scratch scratch;
  EXPECT_THAT(error_from([&] { write_point_cloud(scratch / "a.xyz", {}); }), HasSubstr(".pcd or .ply"));
  EXPECT_THAT(error_from([&] { write_point_cloud(scratch / "a.ply", {two_points, {{0, 0, 1}}, {}}); }),
              HasSubstr("normals"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch / ""));
}

TEST(CloudFiles, TheLocaleHasNoEffect) {
  const Scratch scratch;
  PointCloud cloud;
  with_decimal_commas([&] {
    cloud = cloud_in("a.xyz", "1.5 -2 3\n4 5.25 -6\n");
    write_point_cloud(scratch / "a.ply", scattered_cloud({0, 0, 0}));
  });
  EXPECT_EQ(cloud.points, two_points);
  EXPECT_THAT(contents(scratch / "a.ply"), HasSubstr("element vertex 1000\n"));
}

}  // namespace
}  // namespace surefoot::test
