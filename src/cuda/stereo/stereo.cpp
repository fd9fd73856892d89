#include "cuda/stereo/stereo.hpp"

#include <algorithm>

#include "kernels/stereo/kernels.hpp"

namespace surefoot::cuda {
namespace {

int matches_of(const auto& job) { return job.count; }
int matches_of(const SearchJob& job) { return job.whole.count; }

/// Calls run(part, first, columns) on runs of jobs that fit the device, with `rows` floats for each column.
template <class Job, class Run>
void in_parts(Gpu& gpu, std::span<const Job> jobs, int rows, Monitor& monitor, Run run) {
  // A frame's task and result, with room to align every array.
  constexpr std::size_t frame_bytes = 4096;
  std::vector<std::size_t> bytes(jobs.size());
  std::ranges::transform(jobs, bytes.begin(), [rows](const Job& job) {
    return frame_bytes + sizeof(float) * rows * stereo::pitch_of(matches_of(job));
  });
  gpu.in_parts(bytes, [&](std::size_t first, std::size_t count) {
    monitor.poll();
    std::size_t columns = 0;
    for (const Job& job : jobs.subspan(first, count)) columns += stereo::pitch_of(matches_of(job));
    run(jobs.subspan(first, count), first, columns);
  });
}

/// What goes up, then what comes back, at the same offsets on the device and in the staging buffer.
template <class Task, class Result>
struct FrameBlock {
  FrameBlock(std::byte* base, std::size_t frames, std::size_t inputs_size, std::size_t outputs_size) {
    Carver carver(base);
    tasks = carver.take<Task>(frames);
    inputs = carver.take<float>(inputs_size);
    upload_bytes = carver.used();
    results = carver.take<Result>(frames);
    outputs = carver.take<float>(outputs_size);
    bytes = carver.used();
  }

  Task* tasks;
  float* inputs;
  Result* results;
  float* outputs;
  std::size_t upload_bytes;
  std::size_t bytes;
};

void split_part(Gpu& gpu, const SplitBatch& batch, std::size_t columns, Split* splits) {
  using Block = FrameBlock<stereo::SplitArrays, stereo::SplitSums>;
  const std::size_t frames = batch.jobs.size();
  const auto block_at = [&](std::byte* base, int rows) {
    return Block(base, frames, stereo::view_rows * columns, rows * columns);
  };
  const int work_rows = batch.rows() + stereo::split_work_rows;
  const Block device = block_at(gpu.arena.reserve(block_at(nullptr, work_rows).bytes), work_rows);
  const Block host = block_at(gpu.staging.reserve(block_at(nullptr, batch.rows()).bytes), batch.rows());
  float* const work = device.outputs + batch.rows() * columns;
  for (std::size_t k = 0, at = 0; k < frames; ++k) {
    const int pitch = stereo::pitch_of(batch.jobs[k].count);
    std::copy_n(batch.jobs[k].w, stereo::view_rows * pitch, host.inputs + stereo::view_rows * at);
    host.tasks[k] = {device.inputs + stereo::view_rows * at,
                     work + stereo::split_work_rows * at,
                     device.outputs + batch.rows() * at,
                     batch.rows(),
                     batch.jobs[k].count,
                     pitch};
    at += pitch;
  }
  gpu.upload(device.tasks, host.tasks, host.upload_bytes);
  check(launch_stereo_split(device.tasks, static_cast<int>(frames), batch.plan, device.results, gpu.stream()),
        "running RD-CR");
  gpu.download(host.results, device.results, frames * sizeof(stereo::SplitSums));
  gpu.download(host.outputs, device.outputs, batch.rows() * columns * sizeof(float));
  gpu.wait();
  const float* rows = host.outputs;
  for (std::size_t k = 0; k < frames; ++k) {
    const float* end = rows + batch.rows() * stereo::pitch_of(batch.jobs[k].count);
    splits[k] = {{rows, end}, static_cast<float>(host.results[k].threshold), gamma_of(host.results[k])};
    rows = end;
  }
}

constexpr int fit_input_rows = stereo::point_rows + 1;

void stage_matches(const FitJob& job, float* rows) {
  const int pitch = stereo::pitch_of(job.count);
  std::copy_n(job.weights, pitch, std::copy_n(job.points, stereo::point_rows * pitch, rows));
}

void fit_part(Gpu& gpu, std::span<const FitJob> jobs, std::size_t columns, stereo::Fit* fits) {
  using Block = FrameBlock<FitTask, stereo::Fit>;
  const auto block_at = [&](std::byte* base) {
    return Block(base, jobs.size(), fit_input_rows * columns, columns);
  };
  const std::size_t bytes = block_at(nullptr).bytes;
  const Block device = block_at(gpu.arena.reserve(bytes));
  const Block host = block_at(gpu.staging.reserve(bytes));
  for (std::size_t k = 0, at = 0; k < jobs.size(); ++k) {
    const FitJob& job = jobs[k];
    const int pitch = stereo::pitch_of(job.count);
    stage_matches(job, host.inputs + fit_input_rows * at);
    const float* points = device.inputs + fit_input_rows * at;
    host.tasks[k] = {
        {points, points + stereo::point_rows * pitch, device.outputs + at, pitch}, job.start, job.schedule};
    at += pitch;
  }
  gpu.upload(device.tasks, host.tasks, host.upload_bytes);
  check(launch_stereo_fit(device.tasks, static_cast<int>(jobs.size()), device.results, gpu.stream()),
        "reweighting matches");
  gpu.download(host.results, device.results, jobs.size() * sizeof(stereo::Fit));
  gpu.download(host.outputs, device.outputs, columns * sizeof(float));
  gpu.wait();
  std::copy_n(host.results, jobs.size(), fits);
  for (const float* residuals = host.outputs; const FitJob& job : jobs) {
    std::copy_n(residuals, job.count, job.residuals);
    residuals += stereo::pitch_of(job.count);
  }
}

/// The last row holds the drawn columns.
constexpr int search_device_rows = search_output_rows + search_work_rows + 1;

int sample_room(const SearchJob& job) {
  return stereo::pitch_of(std::min(job.whole.count, job.sampling.max_count));
}

void search_part(Gpu& gpu, std::span<const SearchJob> jobs, std::size_t columns, Searched* found) {
  using Block = FrameBlock<SearchTask, SearchEnd>;
  std::size_t room = 0;
  for (const SearchJob& job : jobs) room += sample_room(job);
  const auto block_at = [&](std::byte* base, int rows) {
    return Block(base, jobs.size(), fit_input_rows * columns, rows * room);
  };
  const Block device =
      block_at(gpu.arena.reserve(block_at(nullptr, search_device_rows).bytes), search_device_rows);
  const Block host =
      block_at(gpu.staging.reserve(block_at(nullptr, search_output_rows).bytes), search_output_rows);
  float* const work = device.outputs + search_output_rows * room;
  int* const drawn = reinterpret_cast<int*>(work + search_work_rows * room);
  for (std::size_t k = 0, at = 0, out = 0; k < jobs.size(); ++k) {
    const FitJob& whole = jobs[k].whole;
    const int pitch = stereo::pitch_of(whole.count);
    stage_matches(whole, host.inputs + fit_input_rows * at);
    const float* points = device.inputs + fit_input_rows * at;
    host.tasks[k] = {points,
                     points + stereo::point_rows * pitch,
                     drawn + out,
                     work + search_work_rows * out,
                     device.outputs + search_output_rows * out,
                     pitch,
                     jobs[k].sampling,
                     whole.start,
                     whole.schedule};
    at += pitch;
    out += sample_room(jobs[k]);
  }
  gpu.upload(device.tasks, host.tasks, host.upload_bytes);
  check(launch_stereo_search(device.tasks, static_cast<int>(jobs.size()), device.results, gpu.stream()),
        "searching for motions");
  gpu.download(host.results, device.results, jobs.size() * sizeof(SearchEnd));
  gpu.download(host.outputs, device.outputs, search_output_rows * room * sizeof(float));
  gpu.wait();
  const float* rows = host.outputs;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    const auto& [fit, count] = host.results[k];
    const int pitch = stereo::pitch_of(count);
    if (count >= jobs[k].sampling.min_count)
      found[k] = {fit, {rows, rows + pitch}, {rows + pitch, rows + 2 * pitch}};
    rows += search_output_rows * sample_room(jobs[k]);
  }
}

}  // namespace

std::vector<Split> split_matches(Gpu& gpu, const SplitBatch& batch, Monitor& monitor) {
  std::vector<Split> splits(batch.jobs.size());
  in_parts(gpu, batch.jobs, stereo::view_rows + batch.rows() + stereo::split_work_rows, monitor,
           [&](std::span<const SplitJob> part, std::size_t first, std::size_t columns) {
             split_part(gpu, {part, batch.plan, batch.keep_parts}, columns, &splits[first]);
           });
  return splits;
}

std::vector<stereo::Fit> fit_motions(Gpu& gpu, std::span<const FitJob> jobs, Monitor& monitor) {
  std::vector<stereo::Fit> fits(jobs.size());
  in_parts(gpu, jobs, fit_input_rows + 1, monitor,
           [&](std::span<const FitJob> part, std::size_t first, std::size_t columns) {
             fit_part(gpu, part, columns, &fits[first]);
           });
  return fits;
}

std::vector<Searched> search_motions(Gpu& gpu, std::span<const SearchJob> jobs, Monitor& monitor) {
  std::vector<Searched> found(jobs.size());
  in_parts(gpu, jobs, fit_input_rows + search_device_rows, monitor,
           [&](std::span<const SearchJob> part, std::size_t first, std::size_t columns) {
             search_part(gpu, part, columns, &found[first]);
           });
  return found;
}

}  // namespace surefoot::cuda
