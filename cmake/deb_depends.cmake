# Read by CPack. The package depends on what the core library needs, and only recommends OpenCV. CPack's own
# search would demand that and the CUDA libraries too.
function(packages_for library result)
  set(folder ${CPACK_SUREFOOT_BUILD}/_CPack_Packages/depends)
  file(WRITE ${folder}/debian/control "")
  execute_process(COMMAND dpkg-shlibdeps -O --ignore-missing-info ${CPACK_SUREFOOT_BUILD}/lib/${library}
    WORKING_DIRECTORY ${folder} OUTPUT_VARIABLE line OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET
    COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "shlibs:Depends=" "" line "${line}")
  set(${result} "${line}" PARENT_SCOPE)
endfunction()

packages_for(libsurefoot.so CPACK_DEBIAN_PACKAGE_DEPENDS)
string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libeigen3-dev (>= 3.4)")
if(EXISTS ${CPACK_SUREFOOT_BUILD}/lib/libsurefoot_vision.so)
  packages_for(libsurefoot_vision.so CPACK_DEBIAN_PACKAGE_RECOMMENDS)
endif()
