# A user's project, written against the release in the folder RELEASE and built against an installed Surefoot.
cmake_minimum_required(VERSION 3.22)
project(released_consumer LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
enable_testing()

cmake_path(GET RELEASE FILENAME version)
find_package(surefoot ${version} REQUIRED COMPONENTS vision)

# Parsing Eigen is most of the cost of each file, so they share one precompiled header.
file(CONFIGURE OUTPUT eigen.cpp CONTENT "")
add_library(eigen OBJECT ${PROJECT_BINARY_DIR}/eigen.cpp)
target_link_libraries(eigen PRIVATE surefoot::surefoot)
target_precompile_headers(eigen PRIVATE <Eigen/Geometry>)

# Every name must come from <surefoot/surefoot.hpp>, and also from the header that declared it.
foreach(separate 0 1)
  add_library(api_${separate} OBJECT ${RELEASE}/api.cpp)
  target_compile_definitions(api_${separate} PRIVATE SEPARATE_HEADERS=${separate})
  target_compile_options(api_${separate} PRIVATE -Wno-invalid-offsetof)
  target_include_directories(api_${separate} PRIVATE .)
  target_link_libraries(api_${separate} PRIVATE surefoot::surefoot)
  target_precompile_headers(api_${separate} REUSE_FROM eigen)
endforeach()

file(GLOB sources ${RELEASE}/examples/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  file(STRINGS ${source} needs_vision REGEX "surefoot::vision")
  if(needs_vision)
    target_link_libraries(${name} PRIVATE surefoot::vision)
  else()
    target_link_libraries(${name} PRIVATE surefoot::surefoot)
  endif()
  target_precompile_headers(${name} REUSE_FROM eigen)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
