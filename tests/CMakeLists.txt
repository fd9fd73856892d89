find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python3 3.10 REQUIRED)
include(GoogleTest)

# Makes an object library of the sources in a folder.
function(surefoot_test_objects target folder)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  add_library(${target} OBJECT ${sources})
  target_include_directories(${target} PRIVATE .)
  target_link_libraries(${target} PRIVATE surefoot_private GTest::gmock rapidcheck)
  target_compile_definitions(${target} PRIVATE SUREFOOT_PROGRAM="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/surefoot")
  # The tests' own code is not hot, and most of its build time is parsing GoogleTest and Eigen.
  target_compile_options(${target} PRIVATE -O0)
  surefoot_compile_by_folder(${target})
  surefoot_warnings(${target})
endfunction()

surefoot_test_objects(test_support support)
target_precompile_headers(test_support PRIVATE <Eigen/Geometry> <filesystem> <gmock/gmock.h> <random>)

# Makes the program MODULE_tests of tests/MODULE. Its tests have the label MODULE.
function(surefoot_tests module)
  cmake_parse_arguments(PARSE_ARGV 1 test "RUNS_PROGRAM;ON_GPU" "" "")
  set(target ${module}_tests)
  surefoot_test_objects(${target}_objects ${module})
  target_precompile_headers(${target}_objects REUSE_FROM test_support)
  # The library first: the linker keeps the first copy of a template, and the tests' copies are not optimised.
  add_executable(${target} ${SUREFOOT_OBJECTS} $<TARGET_OBJECTS:surefoot_vision_objects>)
  target_link_libraries(${target} PRIVATE
    ${target}_objects test_support surefoot_private surefoot_opencv GTest::gmock GTest::gtest_main rapidcheck)
  set_target_properties(${target} PROPERTIES BUILD_RPATH ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
  if(test_RUNS_PROGRAM)
    add_dependencies(${target} surefoot_cli)
  endif()
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES TEST_FILTER "-Device*"
    PROPERTIES LABELS ${module} ENVIRONMENT "RC_PARAMS=seed=1")
  if(test_ON_GPU AND SUREFOOT_WITH_CUDA)
    # The cuda cases above run on a real GPU or skip. Here they run again on the simulator, with the suites named
    # Device*, which need it.
    gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
      TEST_PREFIX simulated. TEST_FILTER "*/cuda:Device*"
      PROPERTIES
        LABELS cuda
        ENVIRONMENT SUREFOOT_TEST_NEEDS_GPU=1
        ENVIRONMENT_MODIFICATION LD_LIBRARY_PATH=path_list_prepend:${PROJECT_BINARY_DIR}/gpusim)
  endif()
endfunction()

surefoot_tests(math)
surefoot_tests(sparse)
surefoot_tests(factors)
surefoot_tests(backend ON_GPU)
surefoot_tests(cuda ON_GPU RUNS_PROGRAM)
surefoot_tests(runtime)
surefoot_tests(graph)
surefoot_tests(registration)
surefoot_tests(place)
surefoot_tests(mapping RUNS_PROGRAM)
surefoot_tests(stereo RUNS_PROGRAM)
surefoot_tests(io)
surefoot_tests(sim)
surefoot_tests(cli RUNS_PROGRAM)

add_subdirectory(layers)
add_subdirectory(parsers)
add_subdirectory(packaging)
add_subdirectory(released)

if(SUREFOOT_WITH_CUDA)
  add_subdirectory(gpusim/test)
  add_subdirectory(kernels)
  add_dependencies(cuda_tests gpusim surefoot_cuda backend_tests)
endif()
