#include "plot/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

namespace surefoot {
namespace {

/// The layout, in pixels.
constexpr int panel_size = 520;
constexpr int margin = 20;
constexpr int title_height = 40;
constexpr int line_height = 18;
constexpr int character_width = 7;

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'') {
      safe += fmt::format("&#{};", static_cast<int>(c));
    } else {
      safe += c >= ' ' && c <= '~' ? c : '?';
    }
  }
  return safe;
}

/// Maps metres to a panel's pixels.
class Viewport {
 public:
  explicit Viewport(const PlotPanel& panel) {
    constexpr double huge = std::numeric_limits<double>::max();
    PlotPoint low{huge, huge};
    PlotPoint high{-huge, -huge};
    for (const PlotLayer& layer : panel.layers) {
      for (const auto* points : {&layer.segments, &layer.dots}) {
        for (const PlotPoint& point : *points) {
          low = {std::min(low.x, point.x), std::min(low.y, point.y)};
          high = {std::max(high.x, point.x), std::max(high.y, point.y)};
        }
      }
    }
    if (low.x > high.x) return;
    centre_ = {(low.x + high.x) / 2, (low.y + high.y) / 2};
    const double extent = std::max(high.x - low.x, high.y - low.y);
    if (extent > 0) pixels_per_metre_ = (panel_size - 3 * margin) / extent;
  }

  [[nodiscard]] std::string operator()(PlotPoint point) const {
    return fmt::format("{:.1f} {:.1f}", panel_size / 2.0 + (point.x - centre_.x) * pixels_per_metre_,
                       (panel_size - margin) / 2.0 - (point.y - centre_.y) * pixels_per_metre_);
  }

  [[nodiscard]] std::string scale_bar(std::string_view unit) const {
    const double metres = std::pow(10, std::floor(std::log10(panel_size / 3.0 / pixels_per_metre_)));
    const double length = metres * pixels_per_metre_;
    return fmt::format(
        R"(<path d="M12 {}h{:.1f}" stroke="#222" stroke-width="2"/><text x="{:.1f}" y="{}">{:g} {}</text>)",
        panel_size - 14, length, length + 18, panel_size - 10, metres, unit);
  }

 private:
  PlotPoint centre_;
  double pixels_per_metre_ = 1;
};

std::string layer_path(const PlotLayer& layer, const Viewport& viewport) {
  std::string path;
  std::string pen;
  for (std::size_t k = 0; k + 1 < layer.segments.size(); k += 2) {
    if (const std::string start = viewport(layer.segments[k]); start != pen) path.append("M").append(start);
    pen = viewport(layer.segments[k + 1]);
    path.append("L").append(pen);
  }
  for (const PlotPoint& dot : layer.dots) path += fmt::format("M{}h0", viewport(dot));
  return fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}" opacity="{}" fill="none"/>)", path,
                     layer.colour, layer.width, layer.opacity);
}

std::string render_panel(const PlotPanel& panel, int left) {
  const Viewport viewport(panel);
  std::string text =
      fmt::format(R"svg(<g transform="translate({} {})"><text y="-12" font-size="16">{}</text>)svg"
                  R"(<rect width="{}" height="{}" fill="none" stroke="#ccc"/>)",
                  left, title_height, escaped(panel.title), panel_size, panel_size);
  std::size_t legend_left = 0;
  for (const PlotLayer& layer : panel.layers) {
    if (layer.segments.empty() && layer.dots.empty()) continue;
    fmt::format_to(std::back_inserter(text),
                   "\n{}"
                   R"(<text x="{}" y="{}" fill="{}">{}</text>)",
                   layer_path(layer, viewport), legend_left, panel_size + line_height, layer.colour,
                   escaped(layer.label));
    legend_left += character_width * (layer.label.size() + 2);
  }
  return text + viewport.scale_bar(panel.unit) + "</g>\n";
}

std::vector<std::string_view> wrap_lines(std::string_view text, std::size_t columns) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t length =
        text.size() <= columns ? text.size() : std::min(text.rfind(' ', columns), columns);
    lines.push_back(text.substr(0, length));
    text.remove_prefix(length);
    if (text.starts_with(' ')) text.remove_prefix(1);
  }
  return lines;
}

}  // namespace

std::string render_svg(std::span<const PlotPanel> panels, std::string_view caption) {
  const int width = margin + static_cast<int>(panels.size()) * (panel_size + margin);
  std::string body;
  int left = margin;
  for (const PlotPanel& panel : panels) {
    body += render_panel(panel, left);
    left += panel_size + margin;
  }
  int bottom = title_height + panel_size + 2 * line_height;
  for (const std::string_view line : wrap_lines(caption, (width - 2 * margin) / character_width)) {
    bottom += line_height;
    body += fmt::format(R"(<text x="{}" y="{}">{}</text>)"
                        "\n",
                        margin, bottom, escaped(line));
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(font-family="sans-serif" font-size="13" stroke-linecap="round" stroke-linejoin="round">)"
      R"(<rect width="{0}" height="{1}" fill="white"/>)"
      "\n{2}</svg>\n",
      width, bottom + margin, body);
}

}  // namespace surefoot
