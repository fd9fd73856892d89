# The GPU simulator: stand-ins for the CUDA libraries, for tests only. See docs/gpu-simulator.md.
include(CheckCXXSourceRuns)

set(gpusim_directory ${CMAKE_BINARY_DIR}/gpusim)
cmake_path(GET CMAKE_CURRENT_SOURCE_DIR PARENT_PATH gpusim_include_root)

add_library(gpusim_control INTERFACE)
target_include_directories(gpusim_control INTERFACE ${gpusim_include_root})
target_link_libraries(gpusim_control INTERFACE ${CMAKE_DL_LIBS})

# The simulator runs where it is built, and a warp's 32 lanes are much faster with vector instructions.
check_cxx_source_runs([[
  int main() { return !(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi2")); }]] GPUSIM_HOST_HAS_AVX2)

add_custom_target(gpusim)

function(gpusim_library target)
  add_library(${target} SHARED ${ARGN})
  add_dependencies(gpusim ${target})
  surefoot_warnings(${target})
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_link_libraries(${target} PRIVATE gpusim_control fmt::fmt)
  # Optimised in every build type, or the tests of the product would take too long. The interpreter must round
  # as the PTX says, so the compiler may not fuse a multiplication and an addition.
  target_compile_options(${target} PRIVATE
    -O3 -fwrapv -ffp-contract=off -fno-math-errno -fno-semantic-interposition
    "$<$<BOOL:${GPUSIM_HOST_HAS_AVX2}>:-mavx2;-mfma;-mbmi;-mbmi2>")
  # Never unloaded: queued work and the check at exit outlive a module that a program closes.
  target_link_options(${target} PRIVATE LINKER:-z,nodelete LINKER:--no-undefined)
  # The files are small and their headers large, so a unity build takes a fraction of the time.
  set_target_properties(${target} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${gpusim_directory}
    CXX_VISIBILITY_PRESET default
    UNITY_BUILD ON)
endfunction()

gpusim_library(gpusim_core
  core/memory.cpp core/process.cpp core/profile.cpp
  core/settings.cpp core/shadow.cpp core/simulator.cpp core/streams.cpp
  core/timeline.cpp)
set_target_properties(gpusim_core PROPERTIES OUTPUT_NAME gpusim)

# A library with the soname of NVIDIA's. Its symbols carry that name as their version, except in the driver.
function(gpusim_stand_in name major)
  set(target gpusim_${name})
  gpusim_library(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE gpusim_core)
  target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  set(version "")
  if(NOT name STREQUAL "cuda")
    set(version lib${name}.so.${major})
  endif()
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/${name}.map)
  configure_file(api/exports.map.in ${exports} @ONLY)
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} SOVERSION ${major} LINK_DEPENDS ${exports})
endfunction()

gpusim_stand_in(cuda 1 api/driver.cpp)
gpusim_stand_in(cusolver 12 api/cusolver.cpp)
gpusim_stand_in(cusparse 12 api/cusparse_objects.cpp api/cusparse_products.cpp api/cusparse_tridiagonal.cpp)
gpusim_stand_in(cudart 13
  api/runtime_devices.cpp api/runtime_errors.cpp api/runtime_kernels.cpp api/runtime_memory.cpp
  api/runtime_streams.cpp
  machine/access.cpp machine/address_space.cpp machine/bit_instructions.cpp machine/builder.cpp
  machine/collective_instructions.cpp machine/comparison_instructions.cpp machine/decoder.cpp
  machine/float_instructions.cpp machine/integer_instructions.cpp machine/joins.cpp machine/launch.cpp
  machine/memory_instructions.cpp machine/module.cpp machine/move_instructions.cpp machine/opcode.cpp
  machine/warp.cpp
  ptx/fat_binary.cpp ptx/parser.cpp ptx/tokens.cpp)
