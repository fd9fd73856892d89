# What private code compiles and links with.
add_library(surefoot_private INTERFACE)
target_include_directories(surefoot_private INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_include_directories(surefoot_private SYSTEM INTERFACE
  ${SPECTRA_INCLUDE_DIR} ${AMD_INCLUDE_DIR} ${LZF_INCLUDE_DIR} ${GEOGRAPHIC_INCLUDE_DIR} ${NANOFLANN_INCLUDE_DIR})
target_link_libraries(surefoot_private INTERFACE Eigen3::Eigen fmt::fmt hwy::hwy TBB::tbb ${AMD_LIBRARY}
  ${LZF_LIBRARY} ${GEOGRAPHIC_LIBRARY} nlohmann_json::nlohmann_json PNG::PNG JPEG::JPEG ${CMAKE_DL_LIBS})
# The vector code keeps vectors in arrays and classes, which SVE's and RISC-V's sizeless types forbid.
target_compile_definitions(surefoot_private INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# Makes the object library surefoot_NAME of the sources under src/NAME, and lists it in SUREFOOT_MODULES and
# SUREFOOT_OBJECTS. The USES list is read by tests/layers.
function(surefoot_module name)
  # These are built into shared objects of their own; see their folders.
  if(name MATCHES "^(kernels|cuda|vision)$")
    return()
  endif()
  set(target surefoot_${name})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${name}/*.cpp)
  add_library(${target} OBJECT ${sources})
  target_link_libraries(${target} PRIVATE surefoot_private)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  # Neither flag changes a finite result: they drop errno from sqrt, and the rescue of infinite complex products.
  target_compile_options(${target} PRIVATE -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
  # Highway includes a file named *kernels.cpp in itself, once for each vector target.
  list(FILTER sources INCLUDE REGEX "kernels\\.cpp$")
  if(sources)
    set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
  surefoot_compile_by_folder(${target})
  surefoot_warnings(${target})
  set(SUREFOOT_MODULES ${SUREFOOT_MODULES} ${name} PARENT_SCOPE)
  set(SUREFOOT_OBJECTS ${SUREFOOT_OBJECTS} $<TARGET_OBJECTS:${target}> PARENT_SCOPE)
endfunction()

function(surefoot_shared_library target)
  # Template instances stay local too: a caller's copies, built with other -march flags, must never replace ours.
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN)
  # A wheel cannot hold the links.
  if(NOT SKBUILD)
    set_target_properties(${target} PROPERTIES
      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  endif()
endfunction()
