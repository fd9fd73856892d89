// libcudart: the entry points that nvcc's generated code calls to register and launch kernels.
#include <algorithm>
#include <cstring>
#include <list>
#include <map>
#include <vector>

#include "gpusim/api/runtime.hpp"
#include "gpusim/machine/launch.hpp"
#include "gpusim/machine/module.hpp"

using namespace gpusim;

namespace {

struct RegisteredKernel {
  Module* module;
  std::string name;
  std::map<int, std::size_t> dynamic_shared_limits;  // By device, where the program has set one.

  std::shared_ptr<const Kernel> decoded() const { return module->kernel(name); }

  std::size_t dynamic_shared_limit() const {
    const auto set = dynamic_shared_limits.find(Simulator::current_device());
    return set != dynamic_shared_limits.end() ? set->second
                                              : limits::shared_per_block - decoded()->shared_bytes;
  }
};

struct Registry {
  std::list<Module> modules;
  std::map<const void*, RegisteredKernel> kernels;  // By the address of the host function.
};

Registry& registry() {
  // Never destroyed: modules unregister while the process exits.
  static auto* const only = new Registry;
  return *only;
}

RegisteredKernel& find_kernel(const void* host_function) {
  const auto found = registry().kernels.find(host_function);
  require(found != registry().kernels.end(), "the function must be a kernel");
  return found->second;
}

/// What `<<<...>>>` gave. A stack, because the arguments of a launch may launch kernels themselves.
struct Configuration {
  dim3 grid;
  dim3 block;
  std::size_t shared_bytes;
  cudaStream_t stream;
};
thread_local std::vector<Configuration> configurations;

void check_limit(const Launch& launch, const char* what, std::size_t value, std::size_t least,
                 std::size_t most) {
  if (value >= least && value <= most) return;
  fail(FaultKind::launch_limit, "kernel {}: {} is {}, outside {} to {}", launch.kernel->name, what, value,
       least, most);
}

void check_limits(const Launch& launch, const RegisteredKernel& registered) {
  for (std::size_t axis = 0; axis < launch.grid_size.size(); ++axis) {
    check_limit(launch, "a dimension of the grid", launch.grid_size[axis], 1, limits::grid_size[axis]);
    check_limit(launch, "a dimension of the block", launch.block_size[axis], 1, limits::block_size[axis]);
  }
  check_limit(launch, "the number of threads in a block", launch.threads_per_block(), 1,
              launch.kernel->max_threads.value_or(limits::threads_per_block));
  check_limit(launch, "static shared memory", launch.kernel->shared_bytes, 0, limits::shared_per_block);
  check_limit(launch, "dynamic shared memory", launch.dynamic_shared_bytes, 0,
              registered.dynamic_shared_limit());
}

std::vector<std::byte> pack_arguments(const Kernel& kernel, void** arguments) {
  require(arguments || kernel.parameters.empty(), "the kernel's arguments must be given");
  std::vector<std::byte> packed(kernel.parameter_bytes);
  for (const Kernel::Parameter& parameter : kernel.parameters) {
    std::memcpy(packed.data() + parameter.offset, *arguments++, parameter.size);
  }
  return packed;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's names follow another style.

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared_bytes, cudaStream_t stream) {
  return runtime_call({__func__, Call::launch, &Counters::launches}, [&] {
    const RegisteredKernel& registered = find_kernel(function);
    const std::shared_ptr<const Kernel> kernel = registered.decoded();
    const Launch launch{kernel,       {grid.x, grid.y, grid.z},           {block.x, block.y, block.z},
                        shared_bytes, pack_arguments(*kernel, arguments), Simulator::current_device()};
    check_limits(launch, registered);
    simulator().enqueue(stream, "kernel " + kernel->name,
                        [launch](const DeviceView&) { execute(launch, simulator()); });
  });
}

// Thrust launches this way once it is built for sm_90 too. Its attribute allows an early start, and demands
// none.
cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* function, void** arguments) {
  const auto is_a_permission = [](const cudaLaunchAttribute& attribute) {
    return attribute.id == cudaLaunchAttributeProgrammaticStreamSerialization;
  };
  if (config == nullptr || !std::all_of(config->attrs, config->attrs + config->numAttrs, is_a_permission)) {
    return runtime_call({__func__}, [&] {
      require(config != nullptr, "the configuration must be given");
      support_only(false, "the launch attribute for programmatic stream serialisation");
    });
  }
  return cudaLaunchKernel(function, config->gridDim, config->blockDim, arguments, config->dynamicSmemBytes,
                          config->stream);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return runtime_call({__func__}, [&] {
    const RegisteredKernel& registered = find_kernel(function);
    const std::shared_ptr<const Kernel> kernel = registered.decoded();
    // Registers and spills are decided by ptxas, so numRegs and localSizeBytes stay 0.
    output(attributes) = {};
    attributes->ptxVersion = kernel->architecture;
    attributes->binaryVersion = limits::architecture;
    attributes->maxThreadsPerBlock = kernel->max_threads.value_or(limits::threads_per_block);
    attributes->sharedSizeBytes = kernel->shared_bytes;
    attributes->maxDynamicSharedSizeBytes = registered.dynamic_shared_limit();
  });
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute attribute, int value) {
  return runtime_call({__func__}, [&] {
    RegisteredKernel& registered = find_kernel(function);
    if (attribute == cudaFuncAttributePreferredSharedMemoryCarveout) return cudaSuccess;
    support_only(attribute == cudaFuncAttributeMaxDynamicSharedMemorySize, "the shared-memory attributes");
    if (value < 0 || value + registered.decoded()->shared_bytes > limits::shared_per_block_opt_in) {
      return cudaErrorInvalidValue;
    }
    registered.dynamic_shared_limits[Simulator::current_device()] = value;
    return cudaSuccess;
  });
}

// Counts threads and shared memory, but not registers.
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* function,
                                                                   int threads, std::size_t shared_bytes,
                                                                   unsigned /*flags*/) {
  return runtime_call({__func__}, [&] {
    require(threads > 0, "a block must have threads");
    const std::size_t shared = shared_bytes + find_kernel(function).decoded()->shared_bytes;
    output(blocks) = std::min<std::size_t>(
        {limits::blocks_per_multiprocessor, limits::threads_per_multiprocessor / threads,
         limits::shared_per_multiprocessor / std::max<std::size_t>(shared, 1)});
  });
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// The headers that declare the rest are for nvcc alone.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {

void** __cudaRegisterFatBinary(void* fat_binary) {
  const auto held = simulator().lock();
  return reinterpret_cast<void**>(&registry().modules.emplace_back(fat_binary, simulator().memory));
}

void __cudaRegisterFunction(void** handle, const char* host_function, char* /*device_function*/,
                            const char* name, int /*thread_limit*/, uint3* /*thread*/, uint3* /*block*/,
                            dim3* /*block_size*/, dim3* /*grid_size*/, int* /*warp_size*/) {
  const auto held = simulator().lock();
  // Several files may instantiate one template kernel, and then any of them serves.
  registry().kernels.try_emplace(host_function,
                                 RegisteredKernel{reinterpret_cast<Module*>(handle), name, {}});
}

// Variables get their storage when a kernel first names them, and nothing is left to do at the end.
void __cudaRegisterVar(void** /*handle*/, char* /*host_variable*/, char* /*device_address*/,
                       const char* /*name*/, int /*is_extern*/, std::size_t /*size*/, int /*is_constant*/,
                       int /*is_global*/) {}
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
char __cudaInitModule(void** /*handle*/) { return 1; }

void __cudaUnregisterFatBinary(void** handle) {
  const auto held = simulator().lock();
  const auto* module = reinterpret_cast<Module*>(handle);
  std::erase_if(registry().kernels, [&](const auto& entry) { return entry.second.module == module; });
  registry().modules.remove_if([&](const Module& each) { return &each == module; });
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared_bytes, cudaStream_t stream) {
  configurations.push_back({grid, block, shared_bytes, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared_bytes, void* stream) {
  if (configurations.empty()) return cudaErrorInvalidConfiguration;
  const Configuration given = configurations.back();
  configurations.pop_back();
  *grid = given.grid;
  *block = given.block;
  *shared_bytes = given.shared_bytes;
  *static_cast<cudaStream_t*>(stream) = given.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* host_function) {
  *kernel = static_cast<cudaKernel_t>(const_cast<void*>(host_function));
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments,
                               std::size_t shared_bytes, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared_bytes, stream);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
