# The library's dependencies. `./dev` installs them on Debian and Ubuntu.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(TBB REQUIRED)
find_package(nlohmann_json REQUIRED)
# Not OpenCV's image reader, which prints, makes up the pixels of a damaged JPEG, and loads over a hundred libraries.
find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)

# These ones' CMake files differ between distributions, or are missing.
find_path(SPECTRA_INCLUDE_DIR Spectra/SymEigsSolver.h REQUIRED)
find_path(AMD_INCLUDE_DIR amd.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(AMD_LIBRARY amd REQUIRED)
find_path(LZF_INCLUDE_DIR lzf.h PATH_SUFFIXES liblzf REQUIRED)
find_library(LZF_LIBRARY lzf REQUIRED)
find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)

# Debian ships OpenCV's CMake files only with all of its modules, so the two that are used are found by hand.
set(SUREFOOT_WITH_VISION OFF)
if(SUREFOOT_BUILD_VISION)
  find_path(OPENCV_INCLUDE_DIR opencv2/features2d.hpp PATH_SUFFIXES opencv4)
  find_library(OPENCV_CORE_LIBRARY opencv_core)
  find_library(OPENCV_FEATURES_LIBRARY opencv_features2d)
  if(OPENCV_INCLUDE_DIR AND OPENCV_CORE_LIBRARY AND OPENCV_FEATURES_LIBRARY)
    add_library(surefoot_opencv INTERFACE IMPORTED)
    target_include_directories(surefoot_opencv INTERFACE ${OPENCV_INCLUDE_DIR})
    target_link_libraries(surefoot_opencv INTERFACE ${OPENCV_FEATURES_LIBRARY} ${OPENCV_CORE_LIBRARY})
    set(SUREFOOT_WITH_VISION ON)
  else()
    message(STATUS "No OpenCV: building without surefoot::vision")
  endif()
endif()
