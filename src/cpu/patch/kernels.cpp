#include "cpu/patch/kernels.hpp"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/patch/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/patch/search-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

void halve_row(const std::uint8_t* HWY_RESTRICT upper, const std::uint8_t* HWY_RESTRICT lower, int width,
               std::uint8_t* HWY_RESTRICT to) {
  for (int x = 0; x < width; ++x)
    to[x] =
        static_cast<std::uint16_t>(upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >>
        2;
}

void fill_pyramid(const GreyView& image, int levels, PaddedPyramid& pyramid) {
  constexpr int border = PaddedPyramid::border;
  const auto stride_of = [](patch::Extent size) { return std::ptrdiff_t{size.width} + 2 * border; };
  std::size_t bytes = PaddedPyramid::overrun;
  patch::Extent size{image.width, image.height};
  for (int level = 0; level < levels; ++level, size = patch::halved(size))
    bytes += stride_of(size) * (size.height + 2 * border);
  pyramid.storage.resize(std::max(pyramid.storage.size(), bytes));

  std::uint8_t* next = pyramid.storage.data();
  size = {image.width, image.height};
  for (int level = 0; level < levels; ++level, size = patch::halved(size)) {
    const std::ptrdiff_t stride = stride_of(size);
    std::uint8_t* const origin = next + border * stride + border;
    for (int y = 0; y < size.height; ++y) {
      std::uint8_t* const row = origin + y * stride;
      if (level == 0) {
        std::memcpy(row, image.row(y), size.width);
      } else {
        const GreyView& fine = pyramid.levels[level - 1];
        halve_row(fine.row(2 * y), fine.row(2 * y + 1), size.width, row);
      }
      std::memset(row - border, row[0], border);
      std::memset(row + size.width, row[size.width - 1], border);
    }
    std::uint8_t* const last = origin + (size.height - 1) * stride;
    for (int k = 1; k <= border; ++k) {
      std::memcpy(origin - border - k * stride, origin - border, stride);
      std::memcpy(last - border + k * stride, last - border, stride);
    }
    pyramid.levels[level] = {origin, size.width, size.height, stride};
    next += stride * (size.height + 2 * border);
  }
}

struct NoSearch {
  explicit NoSearch(const patch::Plan& /*plan*/) {}
};

template <class Searcher>
void refine_with(const PaddedPyramid* pyramids, std::span<const patch::Task> tasks, const patch::Plan& plan,
                 patch::Outcome* outcomes) {
  Window window;
  [[maybe_unused]] Searcher searcher(plan);
  for (const patch::Task& task : tasks) {
    window.start(pyramids, task);
    const GreyView& reference = pyramids[task.reference].levels[0];
    if (!patch::can_start(task, {reference.width, reference.height}, window.source_size(0))) {
      *outcomes++ = {task.u, task.v, 0, patch::State::outside};
      continue;
    }
    float u = task.u;
    float v = task.v;
    if constexpr (!std::is_same_v<Searcher, NoSearch>) {
      const int level = plan.levels - 1;
      const GreyView& image = window.source(level);
      const float mean = window.cut(level).t / patch::pixels;
      const Peak peak =
          searcher.search(window, mean, image, {u, level, search_radius(plan, plan.radius_x), image.width},
                          {v, level, search_radius(plan, plan.radius_y), image.height});
      u = patch::from_level(static_cast<float>(peak.x), level);
      v = patch::from_level(static_cast<float>(peak.y), level);
    }
    *outcomes++ = patch::align_patch(window, task, plan, u, v);
  }
}

void refine_span(const PaddedPyramid* pyramids, std::span<const patch::Task> tasks, const patch::Plan& plan,
                 patch::Outcome* outcomes) {
  if (plan.search == patch::Search::correlation) refine_with<Correlator>(pyramids, tasks, plan, outcomes);
  if (plan.search == patch::Search::phase) refine_with<PhaseCorrelator>(pyramids, tasks, plan, outcomes);
  if (plan.search == patch::Search::none) refine_with<NoSearch>(pyramids, tasks, plan, outcomes);
}

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {

HWY_EXPORT(fill_pyramid);
HWY_EXPORT(refine_span);

void build_pyramid(const GreyView& image, int levels, PaddedPyramid& pyramid) {
  HWY_DYNAMIC_DISPATCH(fill_pyramid)(image, levels, pyramid);
}

void refine_tasks(const PaddedPyramid* pyramids, std::span<const patch::Task> tasks, const patch::Plan& plan,
                  patch::Outcome* outcomes) {
  HWY_DYNAMIC_DISPATCH(refine_span)(pyramids, tasks, plan, outcomes);
}

}  // namespace surefoot::cpu
#endif
