find_package(CLI11 REQUIRED)

add_executable(surefoot_cli
  bench_command.cpp
  check_command.cpp
  console.cpp
  demo_command.cpp
  demos.cpp
  info_command.cpp
  localize_command.cpp
  main.cpp
  map_command.cpp
  odometry_command.cpp
  optimize_command.cpp
  register_command.cpp
  revisits_command.cpp
  workloads.cpp)
target_link_libraries(surefoot_cli PRIVATE surefoot::vision CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
# Nothing here is hot, and optimising CLI11 takes longer than building the rest of the program.
target_compile_options(surefoot_cli PRIVATE -O0)
set_target_properties(surefoot_cli PROPERTIES OUTPUT_NAME surefoot UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
surefoot_warnings(surefoot_cli)
