#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/fail.hpp"
#include "core/options.hpp"
#include "core/text.hpp"
#include "io/graph/planar_lines.hpp"
#include "io/graph/spatial_lines.hpp"

namespace surefoot {
namespace {

/// A last line that holds only the start of one of these was cut off.
constexpr std::array<std::string_view, 12> common_tags{
    "EDGE_SE2_XY",       "VERTEX_SE2", "EDGE2",         "VERTEX2",        "ODOMETRY",
    "EDGE_PRIOR_SE2_XY", "FIX",        "EDGE_SE3:QUAT", "EDGE_SE3_PRIOR", "PARAMS_SE3OFFSET",
    "VERTEX_SE3:QUAT",   "VERTEX_XY"};

class GraphReader {
 public:
  GraphReader(const std::filesystem::path& path, const ReadGraphOptions& options)
      : file_(path), planar_(file_, options), spatial_(file_, options) {
    for (const double sigma : options.default_sigma.value_or(std::array{1.0, 1.0}))
      require_positive("ReadGraphOptions::default_sigma", sigma);
  }

  AnyPoseGraph read() {
    while (file_.next_line()) read_line();
    if (first_spatial_line_ == 0) return finish(planar_);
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
  template <class Lines>
  decltype(Lines::graph) finish(Lines& lines) {
    auto& graph = lines.graph;
    if (graph.edges.empty() && graph.priors.empty() && graph.sightings.empty() &&
        (graph.vertices.empty() || !skipped_.empty())) {
      file_.fail_at(
          0,
          skipped_.empty() && graph.landmarks.empty()
              ? "the file holds no data, only blank lines and comments"
              : "this is not a pose graph in g2o, TORO or iSAM format: it has no edges between poses, only " +
                    (skipped_.empty() ? "landmarks" : describe_skipped()));
    }
    if (first_untagged_line_ != 0) {
      file_.fail_at(first_untagged_line_,
                    "the line starts with a number instead of a tag; was a line broken in two?");
    }
    lines.finish(fixed_);
    graph.origin = origin_;
    graph.unknown_lines = std::move(unknown_lines_);
    if (!skipped_.empty())
      graph.warnings.push_back("Skipped lines with unknown tags: " + describe_skipped() + ".");
    return std::move(graph);
  }

  void read_line() {
    const std::string tag = file_.keyword(0);
    // Some writers define an offset of either dimension in every file.
    const bool either = tag.starts_with("PARAMS_");
    if (planar_.read(tag)) return note_dimension(false, either);
    if (spatial_.read(tag)) return note_dimension(true, either);
    if (tag == "FIX") return read_fix();
    if (tag == "SUREFOOT_ORIGIN") return read_origin();
    // The robust method takes the place of Vertigo's switches.
    if (tag != "VERTEX_SWITCH" && tag != "EDGE_SWITCH_PRIOR") skip(tag);
  }

  void read_origin() {
    expect_numbers(file_, 3, "latitude, longitude and height");
    origin_ = {file_.number(1), file_.number(2), file_.number(3)};
    if (std::abs(origin_->latitude) > 90) file_.fail("the latitude is beyond 90 degrees");
  }

  void skip(const std::string& tag) {
    const auto continues_tag = [&](std::string_view known) { return known.starts_with(tag); };
    const bool begun = first_planar_line_ + first_spatial_line_ != 0;
    if (begun && file_.field_count() == 1 && std::ranges::any_of(common_tags, continues_tag)) {
      file_.fail("the line is cut off after '{}'", printable(tag));
    }
    const bool untagged = tag.empty() || file_.is_number(0);
    if (untagged && first_untagged_line_ == 0 && begun) first_untagged_line_ = file_.line_number();
    if (!untagged && file_.field_count() > 1 && file_.is_number(1))
      unknown_lines_.emplace_back(file_.raw_line());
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

  void read_fix() {
    if (file_.field_count() == 1) file_.fail("FIX needs at least one id; is the line truncated?");
    for (std::size_t k = 1; k < file_.field_count(); ++k)
      fixed_.try_emplace(file_.whole_number(k), file_.line_number());
  }

  [[nodiscard]] std::string describe_skipped() const {
    std::vector<std::string> parts;
    parts.reserve(skipped_.size());
    for (const auto& [tag, count] : skipped_)
      parts.push_back(fmt::format("{} ({})", tag, counted(count, "line")));
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  TextFile file_;
  PlanarLines planar_;
  SpatialLines spatial_;
  FixedIds fixed_;
  std::optional<Geodetic> origin_;
  std::map<std::string, std::size_t> skipped_;
  std::vector<std::string> unknown_lines_;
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
