list(TRANSFORM SUREFOOT_MODULES REPLACE "(.+)" "\\1=$<JOIN:$<TARGET_OBJECTS:surefoot_\\1>,:>" OUTPUT_VARIABLE objects)
set(check Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/check_layers.py)
add_test(NAME Layers.IncludesAndCallsKeepTheOrder COMMAND ${check} ${PROJECT_SOURCE_DIR} ${objects})
add_test(NAME Layers.TheCheckFindsPlantedFaults COMMAND Python3::Interpreter -B -m unittest -q planted_faults
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
