// The coarse searches of patch refinement: a block takes a patch, and its threads the candidates.

#include "kernels/common/launch.cuh"
#include "kernels/patch/sampling.cuh"

namespace surefoot::cuda {
namespace {

/// A block's patch, on the smallest level.
struct Searched {
  __device__ explicit Searched(const PatchArrays& arrays)
      : task(arrays.tasks[blockIdx.x]),
        level(arrays.plan.levels - 1),
        reference(arrays.levels + task.reference * arrays.plan.levels),
        source(arrays.levels + task.source * arrays.plan.levels),
        xs(task.u, level, search_radius(arrays.plan, arrays.plan.radius_x), source[level].size.width),
        ys(task.v, level, search_radius(arrays.plan, arrays.plan.radius_y), source[level].size.height) {}

  [[nodiscard]] __device__ bool can_start() const {
    return patch::can_start(task, reference->size, source->size);
  }

  /// Fills `values` with sample(column, row), less their mean.
  template <class Sample>
  __device__ static void centred(float* values, Sample sample) {
    float sum = 0;
    for (int k = threadIdx.x; k < patch::pixels; k += block_threads)
      sum += values[k] = sample(k % patch::side - patch::half, k / patch::side - patch::half);
    const float mean = block_sum(sum) / patch::pixels;
    for (int k = threadIdx.x; k < patch::pixels; k += block_threads) values[k] -= mean;
    __syncthreads();
  }

  __device__ void cut(float* values) const {
    centred(values,
            [&](int column, int row) { return template_at(reference[level], task, level, column, row); });
  }

  /// Writes the candidate with the best score(x, y); the first in reading order if several have it.
  template <class Score>
  __device__ void choose(Score score, patch::Outcome& outcome) const {
    const int count = xs.count * ys.count;
    float best = -HUGE_VALF;
    int found = 0;
    for (int k = threadIdx.x; k < count; k += block_threads) {
      const float value = score(xs.first + k % xs.count, ys.first + k / xs.count);
      found = value > best ? k : found;
      best = fmaxf(best, value);
    }
    found = block_reduce(block_max(best) == best ? found : count, [](int a, int b) { return min(a, b); });
    if (threadIdx.x != 0) return;
    outcome = {patch::from_level(static_cast<float>(xs.first + found % xs.count), level),
               patch::from_level(static_cast<float>(ys.first + found / xs.count), level), 0,
               patch::State::ok};
  }

  const patch::Task& task;
  int level;
  const ImageLevel* reference;
  const ImageLevel* source;
  patch::Span xs, ys;
};

__device__ void transform(patch::Complex* values, patch::Complex* rows, const patch::Complex* roots) {
  __syncthreads();
  for (int k = threadIdx.x; k < patch::pixels; k += block_threads)
    rows[k] = patch::transform_rows(values, roots, k);
  __syncthreads();
  for (int k = threadIdx.x; k < patch::pixels; k += block_threads)
    values[k] = patch::transform_rows(rows, roots, k);
  __syncthreads();
}

}  // namespace

__global__ void patch_correlate(PatchArrays arrays) {
  constexpr int max_region_side = 2 * patch::max_radius + patch::side;
  __shared__ float weights[patch::pixels];
  __shared__ std::int8_t region[max_region_side * max_region_side];
  const Searched searched(arrays);
  if (!searched.can_start()) return;
  const int pitch = searched.xs.count + patch::side - 1;
  const ImageLevel image = searched.source[searched.level];
  for (int k = threadIdx.x; k < pitch * (searched.ys.count + patch::side - 1); k += block_threads) {
    region[k] = static_cast<std::int8_t>(pixel_at(image, searched.xs.first - patch::half + k % pitch,
                                                  searched.ys.first - patch::half + k / pitch) -
                                         128);
  }
  searched.cut(weights);
  const auto correlation = [&](int x, int y) {
    const std::int8_t* pixels = region + (y - searched.ys.first) * pitch + x - searched.xs.first;
    float product = 0;
    float sum = 0;
    float square = 0;
#pragma unroll 1
    for (int row = 0; row < patch::side; ++row, pixels += pitch) {
#pragma unroll
      for (int column = 0; column < patch::side; ++column) {
        const auto s = static_cast<float>(pixels[column]);
        product += weights[row * patch::side + column] * s;
        sum += s;
        square += s * s;
      }
    }
    return product / sqrtf(fmaxf(square - sum / patch::pixels * sum, 0) + patch::blank_energy);
  };
  searched.choose(correlation, arrays.outcomes[blockIdx.x]);
}

__global__ void patch_phase(PatchArrays arrays) {
  __shared__ float values[2][patch::pixels];
  __shared__ patch::Complex spectra[3][patch::pixels];
  __shared__ patch::Complex roots[patch::side];
  const Searched searched(arrays);
  if (!searched.can_start()) return;
  if (threadIdx.x < patch::side) {
    patch::Complex& root = roots[threadIdx.x];
    sincospif(-2 * static_cast<float>(threadIdx.x) / patch::side, &root.im, &root.re);
  }
  searched.cut(values[0]);
  Searched::centred(values[1], [&](int column, int row) {
    return static_cast<float>(
        pixel_at(searched.source[searched.level], searched.xs.centre + column, searched.ys.centre + row));
  });
  for (int which = 0; which < 2; ++which) {
    for (int k = threadIdx.x; k < patch::pixels; k += block_threads)
      spectra[which][k] = {patch::taper(roots, k) * values[which][k], 0};
    transform(spectra[which], spectra[2], roots);
  }
  for (int k = threadIdx.x; k < patch::pixels; k += block_threads)
    spectra[0][k] = patch::whitened(spectra[0][k], spectra[1][k]);
  transform(spectra[0], spectra[2], roots);
  searched.choose(
      [&](int x, int y) {
        return spectra[0][patch::shift_index(x - searched.xs.centre, y - searched.ys.centre)].re;
      },
      arrays.outcomes[blockIdx.x]);
}

cudaError_t launch_patch_search(const PatchArrays& arrays, cudaStream_t stream) {
  return launch(arrays.plan.search == patch::Search::phase ? patch_phase : patch_correlate, arrays.count,
                stream, arrays);
}

}  // namespace surefoot::cuda
