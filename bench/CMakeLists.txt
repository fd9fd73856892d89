find_package(CLI11 REQUIRED)

add_executable(surefoot_bench
  cloud_case.cpp
  graph_case.cpp
  main.cpp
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
