# Someone else's project, which builds three of the examples. With GIT_URL it fetches Surefoot instead of finding it.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(surefoot GIT_REPOSITORY ${GIT_URL} GIT_TAG ${GIT_TAG})
  FetchContent_MakeAvailable(surefoot)
else()
  find_package(surefoot 0.1 REQUIRED COMPONENTS vision)
endif()

add_executable(pose_graph pose_graph.cpp)
target_link_libraries(pose_graph PRIVATE surefoot::surefoot)
add_executable(partial_factor partial_factor.cpp)
target_link_libraries(partial_factor PRIVATE surefoot::surefoot)
add_executable(loop_closure loop_closure.cpp)
target_link_libraries(loop_closure PRIVATE surefoot::vision)
