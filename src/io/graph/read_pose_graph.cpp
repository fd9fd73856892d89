#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "io/graph/edge2_format.hpp"
#include "io/graph/graph_records.hpp"
#include "io/graph/spatial_records.hpp"
#include "math/information.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {
namespace {

/// Planar ones, then either, then 3D ones.
enum class Record {
  vertex,
  g2o_edge,
  edge2,
  odometry,
  prior,
  position_prior,
  fix,
  offset,
  vertex_3d,
  edge_3d,
  prior_3d,
  euler_3d
};

constexpr std::array<std::pair<std::string_view, Record>, 18> tags{{
    {"EDGE_SE2", Record::g2o_edge},
    {"VERTEX_SE2", Record::vertex},
    {"EDGE2", Record::edge2},
    {"VERTEX2", Record::vertex},
    {"EDGE", Record::edge2},
    {"VERTEX", Record::vertex},
    {"ODOMETRY", Record::odometry},
    {"EDGE_PRIOR_SE2", Record::prior},
    {"EDGE_PRIOR_SE2_XY", Record::position_prior},
    {"FIX", Record::fix},
    {"EDGE_SE3:QUAT", Record::edge_3d},
    {"EDGE_SE3_PRIOR", Record::prior_3d},
    {"PARAMS_SE3OFFSET", Record::offset},
    {"VERTEX_SE3:QUAT", Record::vertex_3d},
    {"EDGE_SE3", Record::euler_3d},
    {"VERTEX_SE3", Record::euler_3d},
    {"EDGE3", Record::euler_3d},
    {"VERTEX3", Record::euler_3d},
}};

class GraphReader {
 public:
  GraphReader(const std::filesystem::path& path, const ReadGraphOptions& options)
      : file_(path), options_(options) {}

  AnyPoseGraph read() {
    while (file_.next_line()) read_line();
    if (first_spatial_line_ == 0) {
      resolve_edge2();
      return finish(planar_);
    }
    resolve_offsets();
    if (repaired_ > 0) spatial_.graph.warnings.push_back(repair_warning(repaired_));
    return finish(spatial_);
  }

  template <class Graph>
  Graph read_only() {
    AnyPoseGraph graph = read();
    if (auto* wanted = std::get_if<Graph>(&graph)) return std::move(*wanted);
    file_.fail_at(first_spatial_line_ + first_planar_line_,
                  first_spatial_line_ != 0 ? "this is a 3D pose graph, not a planar one"
                                           : "this is a planar pose graph, not a 3D one");
  }

 private:
  template <class Graph>
  Graph finish(GraphRecords<Graph>& records) {
    Graph& graph = records.graph;
    if (graph.edges.empty() && graph.priors.empty() && (graph.vertices.empty() || !skipped_.empty())) {
      file_.fail_at(
          0,
          skipped_.empty()
              ? "the file holds no data, only blank lines and comments"
              : "this is not a pose graph in g2o, TORO or iSAM format: it has no edges between poses, only " +
                    describe_skipped());
    }
    if (first_untagged_line_ != 0) {
      file_.fail_at(first_untagged_line_,
                    "the line starts with a number instead of a tag; was a line broken in two?");
    }
    records.fix(file_, fixed_);
    if (!skipped_.empty())
      graph.warnings.push_back("Skipped lines with unknown tags: " + describe_skipped() + ".");
    return std::move(graph);
  }

  void read_line() {
    const std::string tag = file_.keyword(0);
    const auto* known = std::ranges::find(tags, tag, &std::pair<std::string_view, Record>::first);
    if (known == tags.end()) return skip(tag);
    note_dimension(known->second > Record::offset,
                   known->second == Record::fix || known->second == Record::offset);
    switch (known->second) {
      case Record::vertex:
        expect_numbers(file_, 4, "id, x, y, theta");
        return planar_.add_vertex(file_, {file_.whole_number(1), pose_at(2)});
      case Record::g2o_edge:
      case Record::edge2:
      case Record::odometry:
        return read_edge(known->second);
      case Record::prior:
      case Record::position_prior:
        return read_prior(known->second == Record::prior);
      case Record::fix:
        return read_fix();
      case Record::offset:
        expect_numbers(file_, 8, "id, x, y, z and a quaternion");
        offsets_[file_.whole_number(1)] = quaternion_pose_at(file_, 2);
        return;
      case Record::vertex_3d:
        expect_numbers(file_, 8, "id, x, y, z and a quaternion");
        return spatial_.add_vertex(file_, {file_.whole_number(1), quaternion_pose_at(file_, 2)});
      case Record::edge_3d:
      case Record::prior_3d:
        return read_spatial(known->second == Record::prior_3d);
      case Record::euler_3d:
        file_.fail(
            "{} lines hold Euler angles, whose order differs between tools; convert the file to "
            "EDGE_SE3:QUAT",
            tag);
    }
  }

  void read_spatial(bool is_prior) {
    if (file_.field_count() == 10)
      file_.fail("the edge has no information matrix; 21 more numbers should follow");
    expect_numbers(file_, 30, "two ids, x, y, z, a quaternion and 21 of the information matrix");
    const Edge3d edge{file_.whole_number(1), file_.whole_number(2), quaternion_pose_at(file_, 3),
                      information_at(file_, 10, options_.information_scale, repaired_)};
    if (!is_prior) return spatial_.add_edge(file_, edge);
    // A prior's second number names the offset of the sensor that it is about.
    spatial_.graph.add(Prior3d{edge.from, edge.T_from_to, edge.information});
    prior_offsets_.emplace_back(edge.to, file_.line_number());
  }

  void resolve_offsets() {
    for (std::size_t k = 0; k < prior_offsets_.size(); ++k) {
      const auto offset = offsets_.find(prior_offsets_[k].first);
      if (offset == offsets_.end() || offset->second.matrix().isIdentity(0)) continue;
      Prior3d& prior = spatial_.graph.priors[k];
      if (InformationRoot<6>(prior.information).rank < 6)
        file_.fail_at(prior_offsets_[k].second,
                      "a prior on some directions only cannot have a sensor offset");
      const Rigid back = Rigid::of(offset->second).inverse();
      prior.T_world_pose = prior.T_world_pose * back.isometry();
      prior.information = adjoint(back).transpose() * Mat6(prior.information) * adjoint(back);
    }
  }

  void skip(const std::string& tag) {
    const auto continues_tag = [&](const auto& known) { return known.first.starts_with(tag); };
    const bool begun = first_planar_line_ + first_spatial_line_ != 0;
    if (begun && file_.field_count() == 1 && std::ranges::any_of(tags, continues_tag)) {
      file_.fail("the line is cut off after '{}'", printable(tag));
    }
    const bool untagged = tag.empty() || file_.is_number(0);
    if (untagged && first_untagged_line_ == 0 && begun) first_untagged_line_ = file_.line_number();
    constexpr std::size_t max_tags = 12;
    const std::string name = untagged ? "numbers without a tag" : printable(tag);
    ++skipped_[skipped_.size() < max_tags || skipped_.contains(name) ? name : "others"];
  }

  void note_dimension(bool spatial, bool either) {
    if (either) return;
    const std::size_t other = spatial ? first_planar_line_ : first_spatial_line_;
    if (other != 0) {
      file_.fail("this line is {} but line {} is {}; a graph cannot mix the two", spatial ? "3D" : "2D",
                 other, spatial ? "2D" : "3D");
    }
    std::size_t& first = spatial ? first_spatial_line_ : first_planar_line_;
    if (first == 0) first = file_.line_number();
  }

  Pose2d pose_at(std::size_t first) {
    return {file_.number(first), file_.number(first + 1), file_.number(first + 2)};
  }

  Edge2Numbers six_at(std::size_t first) {
    Edge2Numbers numbers;
    for (double& number : numbers) number = file_.number(first++);
    return numbers;
  }

  Eigen::Matrix3d upper_triangle_at(std::size_t first) {
    const Edge2Numbers n = six_at(first);
    return Symmetric3{n[0], n[1], n[2], n[3], n[4], n[5]}.matrix();
  }

  void read_edge(Record record) {
    if (file_.field_count() == 6)
      file_.fail("the edge has no information matrix; six more numbers should follow");
    expect_numbers(file_, 11, "two ids, x, y, theta and six of the information matrix");
    Edge2d edge{file_.whole_number(1), file_.whole_number(2), pose_at(3)};
    if (record == Record::odometry && options_.edge2_format != Edge2Format::isam) {
      file_.fail(
          "ODOMETRY lines end in square-root information in iSAM's files but in a covariance in GTSAM's; "
          "for iSAM's, pass --edge2-format isam (ReadGraphOptions::edge2_format)");
    }
    if (record == Record::g2o_edge) {
      edge.information = upper_triangle_at(6);
    } else {
      if (edge2_edges_.empty()) first_edge2_line_ = file_.line_number();
      edge2_edges_.push_back(planar_.graph.edges.size());
      edge2_numbers_.push_back(six_at(6));
    }
    planar_.add_edge(file_, edge);
  }

  void read_prior(bool has_heading) {
    if (has_heading) {
      expect_numbers(file_, 10, "id, x, y, theta and six of the information matrix");
      return planar_.graph.priors.push_back({file_.whole_number(1), pose_at(2), upper_triangle_at(5)});
    }
    expect_numbers(file_, 6, "id, x, y and three of the information matrix");
    planar_.graph.priors.push_back(
        {file_.whole_number(1),
         {file_.number(2), file_.number(3), 0},
         Symmetric3{file_.number(4), file_.number(5), 0, file_.number(6), 0, 0}.matrix()});
  }

  void read_fix() {
    if (file_.field_count() == 1) file_.fail("FIX needs at least one id; is the line truncated?");
    for (std::size_t k = 1; k < file_.field_count(); ++k)
      fixed_.try_emplace(file_.whole_number(k), file_.line_number());
  }

  void resolve_edge2() {
    if (edge2_edges_.empty()) return;
    Edge2Format format = options_.edge2_format;
    if (format == Edge2Format::automatic)
      format = detect_edge2_format(edge2_numbers_, file_, first_edge2_line_);
    for (std::size_t k = 0; k < edge2_edges_.size(); ++k) {
      planar_.graph.edges[edge2_edges_[k]].information =
          edge2_information(edge2_numbers_[k], format).matrix();
    }
  }

  [[nodiscard]] std::string describe_skipped() const {
    std::vector<std::string> parts;
    parts.reserve(skipped_.size());
    for (const auto& [tag, count] : skipped_)
      parts.push_back(fmt::format("{} ({})", tag, counted(count, "line")));
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  TextFile file_;
  ReadGraphOptions options_;
  GraphRecords<PoseGraph2d> planar_;
  GraphRecords<PoseGraph3d> spatial_;
  std::map<std::uint64_t, Pose3d> offsets_;
  std::vector<std::pair<std::uint64_t, std::size_t>> prior_offsets_;  ///< With the prior's line.
  std::size_t repaired_ = 0;
  std::map<PoseId, std::size_t> fixed_;  ///< With the line that says so.
  std::map<std::string, std::size_t> skipped_;
  std::vector<std::size_t> edge2_edges_;
  std::vector<Edge2Numbers> edge2_numbers_;
  std::size_t first_edge2_line_ = 0;
  std::size_t first_planar_line_ = 0;
  std::size_t first_spatial_line_ = 0;
  std::size_t first_untagged_line_ = 0;
};

}  // namespace

AnyPoseGraph read_pose_graph(const std::filesystem::path& path, const ReadGraphOptions& options) {
  return GraphReader(path, options).read();
}

PoseGraph2d read_pose_graph_2d(const std::filesystem::path& path, const ReadGraphOptions& options) {
  return GraphReader(path, options).read_only<PoseGraph2d>();
}

PoseGraph3d read_pose_graph_3d(const std::filesystem::path& path, const ReadGraphOptions& options) {
  return GraphReader(path, options).read_only<PoseGraph3d>();
}

}  // namespace surefoot
