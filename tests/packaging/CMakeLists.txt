# The quick routes. `./dev test-packaging` takes them all.
set(routes native)
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS)
  list(APPEND routes deb)
endif()
foreach(route IN LISTS routes)
  add_test(NAME packaging.${route} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try.sh ${PROJECT_BINARY_DIR} ${route})
endforeach()
