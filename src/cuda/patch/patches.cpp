#include "cuda/patch/patches.hpp"

#include <algorithm>
#include <cstring>
#include <map>

#include "kernels/patch/kernels.hpp"

namespace surefoot::cuda {
namespace {

/// Fills the largest GPU many times over, and keeps a thread's number inside an int.
constexpr std::size_t max_patches_in_launch = 1 << 20;

/// Some of a batch's tasks, with the images that they use numbered afresh.
struct PatchPart {
  std::vector<GreyView> images;
  std::vector<patch::Task> tasks;
};

/// The arrays that go up lie together at the start. `levels` gets each image's place.
PatchArrays carve_patches(Carver& carver, const PatchPart& part, const patch::Plan& plan,
                          std::vector<ImageLevel>& levels, std::size_t& upload_bytes) {
  levels.resize(part.images.size() * plan.levels);
  PatchArrays arrays{carver.take<ImageLevel>(levels.size()), carver.take<patch::Task>(part.tasks.size()),
                     nullptr, static_cast<int>(part.tasks.size()), plan};
  for (int level = 0; level < plan.levels; ++level) {
    for (std::size_t k = 0, at = level; k < part.images.size(); ++k, at += plan.levels) {
      const patch::Extent size = level == 0 ? patch::Extent{part.images[k].width, part.images[k].height}
                                            : patch::halved(levels[at - 1].size);
      levels[at] = {carver.take<std::uint8_t>(static_cast<std::size_t>(row_pitch(size.width)) * size.height),
                    size};
    }
    if (level == 0) upload_bytes = carver.used();
  }
  arrays.outcomes = carver.take<patch::Outcome>(part.tasks.size());
  return arrays;
}

void refine_part(Gpu& gpu, const PatchPart& part, const patch::Plan& plan, patch::Outcome* outcomes) {
  std::vector<ImageLevel> levels;
  std::size_t upload_bytes = 0;
  Carver sizes;
  carve_patches(sizes, part, plan, levels, upload_bytes);
  std::byte* const device = gpu.arena.reserve(sizes.used());
  Carver arena(device);
  const PatchArrays arrays = carve_patches(arena, part, plan, levels, upload_bytes);

  const std::size_t outcome_bytes = part.tasks.size() * sizeof(patch::Outcome);
  std::byte* const host = gpu.staging.reserve(upload_bytes + outcome_bytes);
  const auto staged = [&](const void* place) {
    return host + (static_cast<const std::byte*>(place) - device);
  };
  std::memcpy(staged(arrays.levels), levels.data(), levels.size() * sizeof(ImageLevel));
  std::memcpy(staged(arrays.tasks), part.tasks.data(), part.tasks.size() * sizeof(patch::Task));
  int max_pixels = 1;
  for (std::size_t k = 0; const GreyView& image : part.images) {
    std::byte* row = staged(levels[plan.levels * k++].pixels);
    for (int y = 0; y < image.height; ++y, row += row_pitch(image.width))
      std::memcpy(row, image.row(y), image.width);
    max_pixels = std::max(max_pixels, image.width * image.height);
  }

  gpu.upload(device, host, upload_bytes);
  for (int level = 1; level < plan.levels; ++level) {
    check(launch_patch_halve(arrays.levels, plan.levels, static_cast<int>(part.images.size()), level,
                             (max_pixels >> 2 * level) + 1, gpu.stream()),
          "building pyramids");
  }
  if (plan.search != patch::Search::none)
    check(launch_patch_search(arrays, gpu.stream()), "searching for patches");
  check(launch_patch_align(arrays, gpu.stream()), "aligning patches");
  gpu.download(host + upload_bytes, arrays.outcomes, outcome_bytes);
  gpu.wait();
  std::memcpy(outcomes, host + upload_bytes, outcome_bytes);
}

/// A pyramid is under twice its image, even a single row. The rest is alignment.
std::size_t device_bytes(const GreyView& image) {
  return 2 * static_cast<std::size_t>(row_pitch(image.width)) * image.height + 512 * patch::max_levels;
}

}  // namespace

std::vector<patch::Outcome> refine_patches(Gpu& gpu, const PatchBatch& batch, Monitor& monitor) {
  constexpr std::size_t task_bytes = sizeof(patch::Task) + sizeof(patch::Outcome);
  std::size_t wanted = batch.tasks.size() * task_bytes;
  std::size_t largest = 0;
  for (const GreyView& image : batch.images) {
    wanted += device_bytes(image);
    largest = std::max(largest, device_bytes(image));
  }
  const std::size_t room = Gpu::room_for(gpu.arena, wanted);

  std::vector<patch::Outcome> outcomes(batch.tasks.size());
  for (std::size_t next = 0; next < outcomes.size();) {
    monitor.poll();
    PatchPart part;
    std::map<int, int> numbers;
    std::size_t bytes = 0;
    const auto number_of = [&](int image) {
      const auto [entry, fresh] = numbers.try_emplace(image, static_cast<int>(numbers.size()));
      if (fresh) bytes += device_bytes(part.images.emplace_back(batch.images[image]));
      return entry->second;
    };
    const auto has_room = [&](const patch::Task& task) {
      const std::size_t fresh = 2 - numbers.count(task.reference) - numbers.count(task.source);
      return room >= wanted || fresh == 0 || bytes + fresh * largest <= room;
    };
    const std::size_t first = next;
    do {
      patch::Task& task = part.tasks.emplace_back(batch.tasks[next++]);
      task.reference = number_of(task.reference);
      task.source = number_of(task.source);
      bytes += task_bytes;
    } while (next < outcomes.size() && next - first < max_patches_in_launch && has_room(batch.tasks[next]));
    refine_part(gpu, part, batch.plan, &outcomes[first]);
  }
  return outcomes;
}

}  // namespace surefoot::cuda
