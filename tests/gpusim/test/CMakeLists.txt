# These link against NVIDIA's libraries, as the product does, and meet the simulator only at run time.
function(gpusim_cuda_target target architectures)
  surefoot_warnings(${target})
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:--no-compress>")
  set_target_properties(${target} PROPERTIES
    CUDA_ARCHITECTURES "${architectures}"
    CUDA_RUNTIME_LIBRARY Shared
    CUDA_STANDARD 17)
endfunction()

# Built like a release: machine code for several architectures, and PTX.
add_library(gpusim_test_module MODULE module.cu)
gpusim_cuda_target(gpusim_test_module "75-real;86-real;90")
target_compile_options(gpusim_test_module PRIVATE -lineinfo)
set_target_properties(gpusim_test_module PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(gpusim_tests
  arithmetic_test.cu conjugate_gradient_test.cu planted_bugs_test.cu threads_test.cu thrust_test.cu
  control_test.cpp libraries_test.cpp process_test.cpp profile_test.cpp ../core/profile.cpp runtime_test.cpp)
gpusim_cuda_target(gpusim_tests 75-virtual)
set_target_properties(gpusim_tests PROPERTIES UNITY_BUILD ON)
target_compile_definitions(gpusim_tests PRIVATE GPUSIM_TEST_MODULE="$<TARGET_FILE:gpusim_test_module>")
target_link_libraries(gpusim_tests PRIVATE
  gpusim_control CUDA::cudart CUDA::cusolver CUDA::cusparse GTest::gtest_main fmt::fmt)
add_dependencies(gpusim_tests gpusim gpusim_test_module)

gtest_discover_tests(gpusim_tests
  TEST_PREFIX gpusim.
  DISCOVERY_MODE PRE_TEST
  DISCOVERY_TIMEOUT 60
  PROPERTIES
    LABELS gpusim
    TIMEOUT 60
    ENVIRONMENT_MODIFICATION LD_LIBRARY_PATH=path_list_prepend:${PROJECT_BINARY_DIR}/gpusim)
