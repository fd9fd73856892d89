find_package(CLI11 REQUIRED)

add_executable(surefoot_bench
  cloud_case.cpp
  graph_case.cpp
  main.cpp
  online_case.cpp
  patch_case.cpp
  place_case.cpp
  route_case.cpp
  scene_trials.cpp
  stereo_case.cpp)
target_include_directories(surefoot_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(surefoot_bench PRIVATE surefoot::vision CLI11::CLI11 fmt::fmt)
target_compile_options(surefoot_bench PRIVATE -O0)  # What it times is inside the library.
surefoot_compile_by_folder(surefoot_bench)
surefoot_warnings(surefoot_bench)

# This one links the library's objects to reach the hot paths. Its templates may replace theirs, so it is optimised.
add_executable(surefoot_bench_inside inside/batches.cpp inside/limits.cpp inside/main.cpp inside/roofline.cpp)
list(TRANSFORM SUREFOOT_MODULES PREPEND surefoot_ OUTPUT_VARIABLE modules)
target_link_libraries(surefoot_bench_inside PRIVATE ${modules} surefoot_private surefoot_vision_objects)
target_link_options(surefoot_bench_inside PRIVATE LINKER:--wrap=_ZN8surefoot16make_cpu_backendEv)
set_target_properties(surefoot_bench_inside PROPERTIES BUILD_RPATH ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
set_source_files_properties(inside/limits.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
surefoot_compile_by_folder(surefoot_bench_inside)
surefoot_warnings(surefoot_bench_inside)
