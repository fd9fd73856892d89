set(kernel_report Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/kernel_report.py)
set(ptxas ${CUDAToolkit_BIN_DIR}/ptxas)

add_test(NAME KernelReport.NoKernelSpillsOrTraps COMMAND ${kernel_report} $<TARGET_FILE:surefoot_cuda> ${ptxas})

add_library(faulty_kernels OBJECT faulty_kernels.cu)
gpusim_cuda_target(faulty_kernels 75-virtual)
foreach(fault "traps_in_a_call can reach a trap" "holds_too_much spills on sm_86")
  string(MAKE_C_IDENTIFIER "${fault}" name)
  add_test(NAME KernelReport.Finds_${name} COMMAND ${kernel_report} $<TARGET_OBJECTS:faulty_kernels> ${ptxas})
  set_tests_properties(KernelReport.Finds_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${fault}")
endforeach()
