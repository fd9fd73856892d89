#include "runtime/cuda_loader.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <string>

namespace surefoot {
namespace {

constexpr const char* module_name = "libsurefoot_cuda-" SUREFOOT_VERSION ".so";

/// Loading cuSOLVER and cuSPARSE takes hundreds of megabytes, so first ask the driver if it has any GPU.
void probe_driver() {
  void* driver = ::dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
  if (driver == nullptr) throw NoDevice("no NVIDIA driver is installed (libcuda.so.1 was not found)");
  const auto initialize = reinterpret_cast<int (*)(unsigned)>(::dlsym(driver, "cuInit"));
  const auto count_devices = reinterpret_cast<int (*)(int*)>(::dlsym(driver, "cuDeviceGetCount"));
  if (initialize == nullptr || count_devices == nullptr)
    throw NoDevice("libcuda.so.1 is not an NVIDIA driver");
  if (const int error = initialize(0); error != 0) {
    throw NoDevice("the NVIDIA driver has no usable GPU (cuInit gave error " + std::to_string(error) + ")");
  }
  int count = 0;
  if (count_devices(&count) != 0 || count == 0) throw NoDevice("the NVIDIA driver has no GPU");
}

/// The module's path in this library's folder if it is there; otherwise its name, for the dynamic linker to
/// find.
std::filesystem::path module_path() {
  Dl_info self{};
  if (::dladdr(reinterpret_cast<void*>(&probe_driver), &self) == 0) return module_name;
  const std::filesystem::path beside = std::filesystem::path(self.dli_fname).replace_filename(module_name);
  std::error_code missing;
  return std::filesystem::exists(beside, missing) ? beside : module_name;
}

}  // namespace

const DeviceModule& load_cuda_module() {
  probe_driver();
  // Never closed: the CUDA runtime cannot be unloaded safely.
  void* module = ::dlopen(module_path().c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = module != nullptr ? ::dlsym(module, "surefoot_cuda_module") : nullptr;
  if (entry == nullptr) {
    const char* cause = ::dlerror();
    throw NoDevice(std::string("Surefoot's CUDA module, which is built only with nvcc, did not load: ") +
                   (cause != nullptr ? cause : "unknown cause"));
  }
  return *reinterpret_cast<decltype(&surefoot_cuda_module)>(entry)();
}

DeviceList list_devices() {
  try {
    return {load_cuda_module().list_devices(), {}};
  } catch (const NoDevice& absence) {
    return {{}, absence.what()};
  }
}

}  // namespace surefoot
