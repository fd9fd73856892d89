# All that needs OpenCV, so that those who link only `surefoot` do without it.
add_library(surefoot_vision_objects OBJECT entry_points.cpp features.cpp)
set_target_properties(surefoot_vision_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(surefoot_vision_objects PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_link_libraries(surefoot_vision_objects PUBLIC Eigen3::Eigen surefoot_opencv)
surefoot_warnings(surefoot_vision_objects)

add_library(surefoot_vision SHARED)
add_library(surefoot::vision ALIAS surefoot_vision)
target_link_libraries(surefoot_vision PUBLIC surefoot PRIVATE surefoot_vision_objects)
surefoot_shared_library(surefoot_vision)
