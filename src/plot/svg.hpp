#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace surefoot {

struct PlotPoint {
  double x = 0;
  double y = 0;
};

/// Things drawn in one style, with one entry in the legend. y is up.
struct PlotLayer {
  std::string label;
  std::string_view colour;
  double width = 1;  ///< Of a line or a dot, in pixels.
  double opacity = 1;
  std::vector<PlotPoint> segments;  ///< Two points each.
  std::vector<PlotPoint> dots;
};

struct PlotPanel {
  std::string title;
  std::vector<PlotLayer> layers;  ///< Bottom first.
  std::string_view unit = "m";
};

/// Panels side by side, each fitted to its contents with a scale bar and a legend, above a caption.
/// All text is escaped.
std::string render_svg(std::span<const PlotPanel> panels, std::string_view caption);

/// Colours that stay apart for colour-blind readers (Okabe and Ito's palette).
namespace colours {
inline constexpr std::string_view ink = "#222222";
inline constexpr std::string_view blue = "#0072b2";
inline constexpr std::string_view vermilion = "#d55e00";
inline constexpr std::string_view purple = "#cc79a7";
inline constexpr std::string_view green = "#009e73";
}  // namespace colours

}  // namespace surefoot
