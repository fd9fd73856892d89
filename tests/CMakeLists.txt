find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

add_library(test_objects OBJECT
  backend/context_test.cpp
  backend/endurance_test.cpp
  backend/gnc_routes_test.cpp
  backend/gnc_test.cpp
  backend/graphs_test.cpp
  backend/icp_test.cpp
  backend/patches_test.cpp
  backend/shapes_test.cpp
  backend/stereo_test.cpp
  cli/cli_test.cpp
  cli/loop_closure_test.cpp
  cli/register_test.cpp
  core/lockstep_test.cpp
  core/se3_test.cpp
  cuda/choice_test.cpp
  cuda/failure_test.cpp
  cuda/icp_device_test.cpp
  cuda/traffic_test.cpp
  io/cloud_files_test.cpp
  io/datasets_test.cpp
  io/fuzz_targets_test.cpp
  io/image_files_test.cpp
  io/limits_test.cpp
  io/pcd_ply_test.cpp
  io/point_table_test.cpp
  io/raw_floats_test.cpp
  io/read_pose_graph_test.cpp
  io/read_pose_test.cpp
  io/spatial_files_test.cpp
  io/text_file_test.cpp
  io/write_test.cpp
  loop_closure/real_places_test.cpp
  loop_closure/terms_test.cpp
  loop_closure/verifier_test.cpp
  mapping/mapper_test.cpp
  pose_graph/conventions_test.cpp
  pose_graph/edge_checker_test.cpp
  pose_graph/input_forms_test.cpp
  pose_graph/published_test.cpp
  pose_graph/robust_real_test.cpp
  pose_graph/robust_test.cpp
  pose_graph/rpg_opt_test.cpp
  pose_graph/se_sync_test.cpp
  pose_graph/spatial/factors_test.cpp
  pose_graph/spatial/real_graphs_test.cpp
  pose_graph/spatial/solver_test.cpp
  registration/cloud_input_test.cpp
  registration/degeneracy_test.cpp
  registration/real_pairs_test.cpp
  sim/simulate_graph_test.cpp
  sim/simulate_scans_test.cpp
  sim/surfaces_test.cpp
  sparse/cholesky_test.cpp
  stereo/motion_test.cpp
  stereo/odometry_test.cpp
  support/clouds.cpp
  support/files.cpp
  support/fuzz_targets.cpp
  support/gnc_problems.cpp
  support/graphs.cpp
  support/images.cpp
  support/spatial_graphs.cpp)
target_include_directories(test_objects PRIVATE .)
target_link_libraries(test_objects PRIVATE surefoot_objects GTest::gmock rapidcheck)
target_compile_definitions(test_objects PRIVATE SUREFOOT_PROGRAM="$<TARGET_FILE:surefoot_cli>")
# The tests' own code is not hot, and most of its build time is parsing GoogleTest and Eigen.
target_compile_options(test_objects PRIVATE -O0)
target_precompile_headers(test_objects PRIVATE <Eigen/Geometry> <filesystem> <gmock/gmock.h> <random>)
surefoot_compile_by_folder(test_objects)
surefoot_warnings(test_objects)

add_executable(surefoot_tests)
# The library first: the linker keeps the first copy of a template, and the tests' copies are not optimised.
target_link_libraries(surefoot_tests PRIVATE
  surefoot_objects surefoot_vision_objects test_objects GTest::gmock GTest::gtest_main rapidcheck)
add_dependencies(surefoot_tests surefoot_cli)
gtest_discover_tests(surefoot_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES TEST_FILTER "-Device*"
  PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")

add_subdirectory(parsers)
add_subdirectory(packaging)

if(SUREFOOT_WITH_CUDA)
  add_subdirectory(gpusim/test)
  add_subdirectory(kernels)
  add_dependencies(surefoot_tests gpusim surefoot_cuda)
  set_target_properties(surefoot_tests PROPERTIES BUILD_RPATH ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
  # The cuda cases above run on a real GPU or skip. Here they run again on the simulator, with the suites named
  # Device*, which need it.
  gtest_discover_tests(surefoot_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    TEST_PREFIX simulated. TEST_FILTER "*/cuda:Device*"
    PROPERTIES
      LABELS cuda
      ENVIRONMENT SUREFOOT_TEST_NEEDS_GPU=1
      ENVIRONMENT_MODIFICATION LD_LIBRARY_PATH=path_list_prepend:${PROJECT_BINARY_DIR}/gpusim)
endif()
