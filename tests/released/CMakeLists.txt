# Each numbered folder pins one release. README.md says how to add one.
file(GLOB releases CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [0-9]*)
foreach(release IN LISTS releases)
  # A sanitized library links only with the same compiler and flags.
  add_test(NAME released.${release}.cpp
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/run.sh
      ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/${release} -G ${CMAKE_GENERATOR}
      -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}")
  # CTest already runs one test on each core.
  set_tests_properties(released.${release}.cpp PROPERTIES ENVIRONMENT CMAKE_BUILD_PARALLEL_LEVEL=1)
endforeach()

if(TARGET _core)
  if(NOT Python_EXECUTABLE)
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter)
  endif()
  foreach(part command_line python stored)
    add_test(NAME released.${part}
      COMMAND ${Python_EXECUTABLE} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/test_${part}.py)
    set_tests_properties(released.${part} PROPERTIES
      ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;SUREFOOT_BUILD=${PROJECT_BINARY_DIR}")
  endforeach()
endif()
