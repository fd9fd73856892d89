// The limits on a graph file's size, at the values that docs/graph-files.md states.

#include "io/graph/graph_lines.hpp"
#include "support/files.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

/// Counts `earlier` items that it does not hold, since fifty million edges would take 6 GB.
template <class T>
struct LongList : std::vector<T> {
  [[nodiscard]] std::size_t size() const { return earlier + std::vector<T>::size(); }
  std::size_t earlier = 0;
};

struct LongGraph {
  LongList<Vertex2d> vertices;
  LongList<Edge2d> edges;
  std::vector<Sighting2d> sightings;
};

struct LongLines : GraphLines<LongGraph> {
  using GraphLines::add_edge;
  using GraphLines::add_vertex;
  using GraphLines::GraphLines;
};

TEST(GraphLimits, TheLastPoseAndEdgeAreTakenAndOneMoreIsRefused) {
  const Scratch scratch;
  TextFile file(scratch.write("g.g2o", "line\n"));
  const ReadGraphOptions options;
  LongLines records(file, options);
  records.graph.vertices.earlier = 19'999'999;
  records.graph.edges.earlier = 49'999'999;
  const Edge2d edge{0, 1, {}};
  records.add_vertex({0, {}});
  records.add_edge(edge);
  EXPECT_THAT(error_from([&] { records.add_vertex({1, {}}); }), HasSubstr("more than 20000000 poses"));
  EXPECT_THAT(error_from([&] { records.add_edge(edge); }), HasSubstr("more than 50000000 edges"));
}

TEST(GraphLimits, AFileOverEightGibibytesIsRefused) {
  const Scratch scratch;
  const std::filesystem::path path = scratch.write("g.g2o", "VERTEX_SE2 0 0 0 0\n");
  std::filesystem::resize_file(path, (std::uintmax_t{8} << 30U) + 1);  // A hole, which takes no disk space.
  EXPECT_THAT(error_from([&] { read_pose_graph(path); }),
              testing::AllOf(HasSubstr("g.g2o"), HasSubstr("limit of 8589934592 bytes")));
}

}  // namespace
}  // namespace surefoot::test
