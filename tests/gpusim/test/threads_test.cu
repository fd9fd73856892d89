// Correct kernels that use threads, memory spaces and calls: right answers, and no false alarm.
#include <algorithm>
#include <set>

#include "gpusim/test/support.hpp"

namespace gpusim::test {
namespace {

using Threads = SimulatorTest;

template <class Expected>
void expect_each(const Ints& results, Expected expected) {
  const std::vector<int> actual = results.download();
  for (int i = 0; i < int(actual.size()); ++i) ASSERT_EQ(actual[i], expected(i)) << "element " << i;
}

__global__ void number_threads(int* out) {
  const int block = (blockIdx.z * gridDim.y + blockIdx.y) * gridDim.x + blockIdx.x;
  const int index =
      ((block * blockDim.z + threadIdx.z) * blockDim.y + threadIdx.y) * blockDim.x + threadIdx.x;
  out[index] = index;
}

TEST_F(Threads, EveryThreadOfAThreeDimensionalGridRuns) {
  const auto out = Ints::unwritten(24 * 105);
  number_threads<<<dim3(2, 3, 4), dim3(7, 5, 3)>>>(out.data());
  expect_each(out, [](int i) { return i; });
}

TEST_F(Threads, ALaunchWithAttributesRunsOrNamesWhatIsMissing) {
  const auto out = Ints::unwritten(80);
  cudaLaunchAttribute attribute{};
  attribute.id = cudaLaunchAttributeProgrammaticStreamSerialization;
  attribute.val.programmaticStreamSerializationAllowed = 1;
  const cudaLaunchConfig_t config{dim3(2), dim3(40), 0, nullptr, &attribute, 1};
  EXPECT_EQ(cudaLaunchKernelEx(&config, number_threads, out.data()), cudaSuccess);
  expect_each(out, [](int i) { return i; });

  attribute.id = cudaLaunchAttributeCooperative;
  EXPECT_NE(cudaLaunchKernelEx(&config, number_threads, out.data()), cudaSuccess);
  expect_fault(FaultKind::unsupported, "launch attribute");
}

__host__ __device__ int collatz_steps(int n) {
  int steps = 0;
  for (; n > 1; ++steps) n = n % 2 ? 3 * n + 1 : n / 2;
  return steps;
}

__global__ void diverge_and_rejoin(int* steps, int* active) {
  if (threadIdx.x >= 40) return;
  steps[threadIdx.x] = collatz_steps(threadIdx.x);
  active[threadIdx.x] = __popc(__activemask());
}

TEST_F(Threads, LanesRejoinAfterADivergentLoop) {
  const auto steps = Ints::unwritten(40);
  const auto active = Ints::unwritten(40);
  diverge_and_rejoin<<<1, 64>>>(steps.data(), active.data());
  expect_each(steps, collatz_steps);
  expect_each(active, [](int i) { return i < 32 ? 32 : 8; });
}

__global__ void use_jump_table(int* out) {
  asm("{ targets: .branchtargets zero, one, two; brx.idx %1, targets;"
      "zero: mov.u32 %0, 10; bra done; one: mov.u32 %0, 20; bra done; two: mov.u32 %0, 30; done: }"
      : "=r"(out[threadIdx.x])
      : "r"(threadIdx.x % 3));
}

TEST_F(Threads, JumpTable) {
  const auto out = Ints::unwritten(32);
  use_jump_table<<<1, 32>>>(out.data());
  expect_each(out, [](int i) { return 10 * (i % 3 + 1); });
}

struct Padded {
  double weights[3];
  char tag;
};

__constant__ int primes[4] = {2, 3, 5, 7};

__device__ __noinline__ Padded add_at(Padded value, const int* amount, int index) {
  value.weights[index] += *amount;
  ++value.tag;
  return value;
}

// One pointer parameter meets local, shared and global memory.
__global__ void call_with_structs(Padded given, int* out) {
  __shared__ int shared[32];
  const int i = threadIdx.x;
  int local[8];
  for (int k = 0; k < 8; ++k) local[k] = k * primes[i % 4];
  shared[i] = 100;
  out[i] = 1000;
  const int* amounts[] = {&local[i % 8], &shared[i], &out[i]};
  const Padded result = add_at(add_at(given, amounts[i % 3], i % 3), &shared[i], i % 3);
  out[i] = result.weights[i % 3] + result.tag + given.weights[i % 2];
}

TEST_F(Threads, CallsStructsAndGenericPointers) {
  const auto out = Ints::unwritten(32);
  call_with_structs<<<1, 32>>>({{1, 2, 3}, 5}, out.data());
  expect_each(out, [](int i) {
    const int prime[] = {2, 3, 5, 7};
    const int amounts[] = {i % 8 * prime[i % 4], 100, 1000};
    return (i % 3 + 1) + amounts[i % 3] + 100 + 7 + (i % 2 + 1);
  });
}

__global__ void fill_fields(Padded* out) {
  for (double& weight : out[threadIdx.x].weights) weight = threadIdx.x;
  out[threadIdx.x].tag = 'x';
}

__global__ void copy_structs(const Padded* in, Padded* out) { out[threadIdx.x] = in[threadIdx.x]; }

TEST_F(Threads, UnwrittenPaddingIsNoFault) {
  const auto first = DeviceArray<Padded>::unwritten(4);
  const auto second = DeviceArray<Padded>::unwritten(4);
  fill_fields<<<1, 4>>>(first.data());
  copy_structs<<<1, 4>>>(first.data(), second.data());
  EXPECT_EQ(first.download()[3].weights[2], 3);
  EXPECT_EQ(second.download()[3].tag, 'x');
}

// Neighbouring threads write neighbouring bytes, which are then read sixteen at a time.
__global__ void bytes_to_vectors(int* out) {
  extern __shared__ int4 vectors[];
  reinterpret_cast<unsigned char*>(vectors)[threadIdx.x] = threadIdx.x / 4;
  __syncthreads();
  if (threadIdx.x < blockDim.x / 16) reinterpret_cast<int4*>(out)[threadIdx.x] = vectors[threadIdx.x];
}

TEST_F(Threads, DynamicSharedMemoryAtMixedWidths) {
  const auto out = Ints::unwritten(32);
  bytes_to_vectors<<<1, 128, 128>>>(out.data());
  expect_each(out, [](int i) { return i * 0x01010101; });
}

TEST_F(Threads, LargeSharedMemoryAfterOptingIn) {
  const auto out = Ints::unwritten(4);
  const auto attribute = cudaFuncAttributeMaxDynamicSharedMemorySize;
  EXPECT_EQ(cudaFuncSetAttribute(bytes_to_vectors, attribute, 100 * 1024), cudaErrorInvalidValue);
  EXPECT_EQ(cudaFuncSetAttribute(bytes_to_vectors, attribute, 99 * 1024), cudaSuccess);
  bytes_to_vectors<<<1, 16, 99 * 1024>>>(out.data());
  EXPECT_EQ(out.download()[1], 0x01010101);
}

__global__ void exchange_in_warp(int* out) {
  const int lane = threadIdx.x;
  const unsigned half = lane < 16 ? 0x0000ffff : 0xffff0000;
  const int values[] = {__shfl_sync(whole_warp, lane, 3, 8),
                        __shfl_up_sync(whole_warp, lane, 2),
                        int(__shfl_down_sync(half, double(lane), 5, 16)),
                        __shfl_xor_sync(whole_warp, lane, 9),
                        int(__ballot_sync(half, lane % 2)),
                        __any_sync(half, lane == 20),
                        __all_sync(half, lane != 20),
                        int(__match_any_sync(whole_warp, lane / 4))};
  for (int k = 0; k < 8; ++k) out[32 * k + lane] = values[k];
}

TEST_F(Threads, ShufflesAndVotes) {
  const auto out = Ints::unwritten(8 * 32);
  exchange_in_warp<<<1, 32>>>(out.data());
  expect_each(out, [](int i) {
    const int lane = i % 32;
    const int values[] = {lane / 8 * 8 + 3, lane < 2 ? lane : lane - 2,  lane % 16 < 11 ? lane + 5 : lane,
                          lane ^ 9,         int(0xaaaaU << (lane & 16)), lane >= 16,
                          lane < 16,        int(0xfU << (lane / 4 * 4))};
    return values[i / 32];
  });
}

__global__ void vote_in_block(int* out) {
  const int i = threadIdx.x;
  out[i] = 1000 * __syncthreads_count(i % 10 == 0) + 100 * __syncthreads_or(i == 69) +
           10 * __syncthreads_and(i != 69) + __syncthreads_and(i < 70);
}

TEST_F(Threads, BarrierVotesInAPartialWarp) {
  const auto out = Ints::unwritten(70);
  vote_in_block<<<1, 70>>>(out.data());
  expect_each(out, [](int) { return 7101; });
}

__global__ void swap_through_shared(int* out) {
  __shared__ int values[32];
  values[threadIdx.x] = threadIdx.x;
  __syncwarp(threadIdx.x < 16 ? 0x0000ffff : 0xffff0000);
  const int neighbour = values[threadIdx.x ^ 1];
  __syncwarp();
  values[threadIdx.x ^ 16] = neighbour;
  __syncwarp();
  out[threadIdx.x] = values[threadIdx.x];
}

TEST_F(Threads, SyncwarpOrdersItsLanes) {
  const auto out = Ints::unwritten(32);
  swap_through_shared<<<1, 32>>>(out.data());
  expect_each(out, [](int i) { return i ^ 17; });
}

__global__ void apply_atomics(int* out) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  atomicAdd(&out[0], i);
  atomicMin(&out[1], 5 - i);
  atomicMax(&out[2], i - 5);
  atomicOr(&out[3], 1 << i % 4);
  atomicXor(&out[4], i + 1);
  atomicInc(reinterpret_cast<unsigned*>(&out[5]), 6);
  atomicExch(&out[6], 9);
  for (int seen = 0, expected = -1; seen != expected;) {
    expected = seen;
    seen = atomicCAS(&out[7], expected, expected + 2);
  }
}

TEST_F(Threads, IntegerAtomics) {
  const auto out = Ints::zeros(8);
  apply_atomics<<<2, 50>>>(out.data());
  EXPECT_EQ(out.download(), (std::vector<int>{4950, -94, 94, 15, 100, 100 % 7, 9, 200}));
}

__global__ void sum_in_last_block(int* parts, int* finished, int* sum) {
  parts[blockIdx.x] = blockIdx.x;
  __threadfence();
  if (atomicAdd(finished, 1) != gridDim.x - 1) return;
  for (unsigned block = 0; block < gridDim.x; ++block) *sum += parts[block];
}

TEST_F(Threads, AFenceAndAnAtomicOrderBlocks) {
  const auto cells = Ints::zeros(12);
  sum_in_last_block<<<10, 1>>>(cells.data() + 2, cells.data() + 1, cells.data());
  EXPECT_EQ(cells.download()[0], 45);
}

__global__ void record_arrivals(int* order, int* next) {
  order[atomicAdd(next, 1)] = blockIdx.x * blockDim.x + threadIdx.x;
}

std::vector<int> arrival_order(int blocks, int threads, std::uint64_t seed) {
  control()->set_seed(seed);
  const auto order = Ints::unwritten(blocks * threads);
  const auto next = Ints::zeros(1);
  record_arrivals<<<blocks, threads>>>(order.data(), next.data());
  return order.download();
}

TEST_F(Threads, TheSeedDecidesTheOrderOfBlocksWarpsAndLanes) {
  EXPECT_EQ(arrival_order(8, 128, 3), arrival_order(8, 128, 3));
  std::set<int> first_blocks, first_warps, first_lanes;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    const int first = arrival_order(8, 128, seed)[0];
    first_blocks.insert(first / 128);
    first_warps.insert(first % 128 / 32);
    first_lanes.insert(first % 32);
  }
  EXPECT_GT(std::min({first_blocks.size(), first_warps.size(), first_lanes.size()}), 1U);
}

TEST_F(Threads, LaunchesAndInstructionsAreCounted) {
  const auto out = Ints::unwritten(100);
  number_threads<<<1, 1>>>(out.data());
  cudaDeviceSynchronize();
  const std::uint64_t per_thread = control()->counters().thread_instructions;
  EXPECT_GT(per_thread, 10U);

  int* pointer = out.data();
  void* arguments[] = {&pointer};
  EXPECT_EQ(cudaLaunchKernel(number_threads, 2, 50, arguments), cudaSuccess);
  cudaDeviceSynchronize();
  EXPECT_EQ(control()->counters().thread_instructions, 101 * per_thread);
  EXPECT_EQ(control()->counters().launches, 2U);
}

TEST_F(Threads, ALaunchWithAnInjectedFailureDoesNotRun) {
  const auto out = Ints::zeros(3);
  control()->inject_failure(Call::launch, 2);
  number_threads<<<1, 2>>>(out.data());
  EXPECT_EQ(cudaGetLastError(), cudaSuccess);
  number_threads<<<1, 3>>>(out.data());
  EXPECT_EQ(cudaGetLastError(), cudaErrorLaunchFailure);
  EXPECT_EQ(out.download(), (std::vector<int>{0, 1, 0}));
}

}  // namespace
}  // namespace gpusim::test
