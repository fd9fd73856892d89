# Loaded at run time, so that the library itself needs neither a driver nor any CUDA library.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.cu ${PROJECT_SOURCE_DIR}/kernels/*.cu)
add_library(surefoot_cuda MODULE ${sources}
  # The library hides these, so the module has its own copies.
  ../backend/contracted_gnc.cpp
  ../backend/gnc_tethers.cpp
  ../backend/stereo.cpp
  ../core/monitor.cpp
  ../core/parallel.cpp
  ../sparse/block_storage.cpp)
target_include_directories(surefoot_cuda PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_link_libraries(surefoot_cuda PRIVATE CUDA::cudart CUDA::cusolver CUDA::cusparse Eigen3::Eigen fmt::fmt-header-only TBB::tbb)
# Uncompressed PTX is what the GPU simulator runs and the kernel report reads.
target_compile_options(surefoot_cuda PRIVATE
  "$<$<COMPILE_LANGUAGE:CUDA>:--no-compress;-Xptxas=--warn-on-spills>")
# With a RUNPATH, unlike an RPATH, LD_LIBRARY_PATH can choose another CUDA installation.
target_link_options(surefoot_cuda PRIVATE LINKER:--as-needed LINKER:--enable-new-dtags LINKER:--no-undefined
  LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/cuda_exports.map)
set_target_properties(surefoot_cuda PROPERTIES
  OUTPUT_NAME surefoot_cuda-${PROJECT_VERSION}
  INSTALL_RPATH_USE_LINK_PATH ON
  CUDA_RUNTIME_LIBRARY Shared
  CXX_VISIBILITY_PRESET hidden
  CUDA_VISIBILITY_PRESET hidden
  UNITY_BUILD ON
  UNITY_BUILD_BATCH_SIZE 0)
surefoot_warnings(surefoot_cuda)
