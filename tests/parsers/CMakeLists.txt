# The readers again with instrumentation, linked in front of the rest of the library.
add_library(surefoot_archive STATIC EXCLUDE_FROM_ALL ${SUREFOOT_OBJECTS})
target_link_libraries(surefoot_archive PUBLIC surefoot_private)

function(surefoot_instrumented_readers target)
  get_target_property(sources surefoot_io SOURCES)
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/src/)
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} PRIVATE ..)
  # Eigen would otherwise allocate differently under ASan than in the rest of the library.
  target_compile_definitions(${target} PRIVATE EIGEN_MALLOC_ALREADY_ALIGNED=1 _GLIBCXX_ASSERTIONS)
  target_compile_options(${target} PRIVATE -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all ${ARGN})
  target_link_options(${target} PRIVATE -fsanitize=address,undefined ${ARGN})
  target_link_libraries(${target} PRIVATE surefoot_archive)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

if(CMAKE_UNITY_BUILD)
  # The linter has read the readers already.
  add_library(fuzz_main OBJECT fuzz_main.cpp)
  target_include_directories(fuzz_main PRIVATE ..)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  add_executable(surefoot_fuzz EXCLUDE_FROM_ALL fuzz_main.cpp ../support/fuzz_targets.cpp)
  surefoot_instrumented_readers(surefoot_fuzz -fsanitize=fuzzer -O1)
else()
  add_executable(parser_tests)
  surefoot_instrumented_readers(parser_tests -O0)
  target_link_libraries(parser_tests PRIVATE
    io_tests_objects test_support surefoot_vision_objects GTest::gmock GTest::gtest_main rapidcheck)
  set(suites CloudFiles FuzzTargets ImageFiles KittiCalibration PcdAndPly PlacesFile PointTable RawFloats ReadPose
    ReadPoseGraph Sequences SpatialFiles TextFile)
  list(JOIN suites ".*:" filter)
  gtest_discover_tests(parser_tests DISCOVERY_MODE PRE_TEST TEST_PREFIX sanitized. TEST_FILTER "${filter}.*"
    PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
endif()
