find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind 3 CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS NOMINSIZE
  src/arrays.cpp
  src/graphs.cpp
  src/loop_closure.cpp
  src/measurements.cpp
  src/module.cpp
  src/online.cpp
  src/records.cpp
  src/registration.cpp
  src/session.cpp
  src/simulators.cpp
  src/stereo.cpp
  src/views.cpp)
# Little here is hot, and optimising it fully takes minutes.
target_compile_options(_core PRIVATE -Og)
set(package ${PROJECT_BINARY_DIR}/python/surefoot)
set_target_properties(_core PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN)
surefoot_warnings(_core)

set(libraries surefoot)
if(SUREFOOT_WITH_VISION)
  list(APPEND libraries surefoot_vision)
  target_compile_definitions(_core PRIVATE SUREFOOT_WITH_VISION)
endif()
target_link_libraries(_core PRIVATE ${libraries})
if(SUREFOOT_WITH_CUDA)
  list(APPEND libraries surefoot_cuda)
endif()

if(SKBUILD)
  install(TARGETS _core ${libraries} LIBRARY DESTINATION surefoot)
  return()
endif()

# With PYTHONPATH=build/python, the build tree holds the package.
file(MAKE_DIRECTORY ${package})
foreach(file __init__.py _arguments.py _core.pyi _records.py cluster.py py.typed)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/surefoot/${file} ${package}/${file} SYMBOLIC)
endforeach()
if(SUREFOOT_BUILD_TESTS)
  add_test(NAME python COMMAND Python::Interpreter -m pytest -q ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(python PROPERTIES
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;SUREFOOT_BUILD=${PROJECT_BINARY_DIR}")
endif()
