# The CUDA source on the CPU: plain, under ASan and UBSan, and under TSan.
find_library(POISSONITY_BOOST_CONTEXT boost_context)
if(NOT POISSONITY_BOOST_CONTEXT)
  message(STATUS "poissonity: no CPU shim, which needs Boost.Context")
  return()
endif()
list(TRANSFORM CUDAToolkit_INCLUDE_DIRS APPEND /cccl OUTPUT_VARIABLE thrust_dirs)

function(add_shim_variant variant marker)
  set(flags ${ARGN})
  set(name shim_${variant})
  add_library(${name}_kernels OBJECT kernels.cpp)
  target_compile_definitions(${name}_kernels PRIVATE POISSONITY_CUDA_SHIM POISSONITY_ISA=cuda_threads THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
  # The runtime is never instrumented for TSan; see fibers.cpp.
  add_library(${name}_runtime OBJECT fibers.cpp runtime.cpp)
  add_library(${name}_host OBJECT)
  poissonity_source_group(${name}_host cuda ${POISSONITY_CUDA_HOST_SOURCES})
  add_executable(${name} ../unit/own_statistic.cpp)
  poissonity_source_group(${name} tests reducer_test.cpp shim_test.cpp)
  target_compile_definitions(${name} PRIVATE POISSONITY_WITH_CUDA)
  target_compile_options(${name} PRIVATE -O0 -UPOISSONITY_WITH_X86 -UPOISSONITY_WITH_NEON)
  foreach(target ${name} ${name}_kernels ${name}_runtime ${name}_host)
    target_link_libraries(${target} PRIVATE test_settings)
    target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS} ${thrust_dirs})
    target_compile_definitions(${target} PRIVATE ${marker} POISSONITY_MACHINE_CODE=75,80,90)
  endforeach()
  target_compile_options(${name}_kernels PRIVATE -O1 -fno-strict-aliasing ${flags})
  target_compile_options(${name}_host PRIVATE -O1 ${flags})
  # Instrumented objects come first, so that the linker takes them before the library's own.
  target_link_libraries(${name} PRIVATE ${name}_kernels ${name}_runtime ${name}_host backend_suite poissonity_without_gpu ${POISSONITY_BOOST_CONTEXT})
  target_link_options(${name} PRIVATE ${flags})
  add_dependencies(poissonity_tests ${name})
  add_test(NAME ${name} COMMAND ${name} --gtest_filter=Shim.*:CudaPlan.*:*/CudaReducer.*:*/cuda)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "TSAN_OPTIONS=halt_on_error=1" FAIL_REGULAR_EXPRESSION "skipped, as there is no GPU")
endfunction()

add_shim_variant(plain SHIM_PLAIN)
target_sources(shim_plain PRIVATE plan_test.cpp)
add_shim_variant(address SHIM_ADDRESS_SANITIZER -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize=null -fno-sanitize-recover=all)
add_shim_variant(thread SHIM_THREAD_SANITIZER -g1 -fsanitize=thread)
poissonity_source_group(shim_thread_host scheduler
  ${PROJECT_SOURCE_DIR}/host/scheduler/checkpoint.cpp ${PROJECT_SOURCE_DIR}/host/scheduler/scheduler.cpp
  ${PROJECT_SOURCE_DIR}/host/scheduler/task_queue.cpp ${PROJECT_SOURCE_DIR}/host/scheduler/task.cpp
  ${PROJECT_SOURCE_DIR}/host/scheduler/job_record.cpp)

# The whole command with the shim as its GPU, for trying `--backend cuda` without one.
add_executable(poissonity_shim)
target_link_libraries(poissonity_shim PRIVATE poissonity_main poissonity_cli shim_plain_kernels shim_plain_runtime shim_plain_host
                      poissonity_without_gpu Threads::Threads ${POISSONITY_BOOST_CONTEXT})
add_dependencies(poissonity_tests poissonity_shim)
add_test(NAME shim_verify COMMAND poissonity_shim verify --backend cuda --devices 0,1 --samples 8 --quiet)

# The same with a GPU that takes no time, for `make gpu-model`.
add_executable(poissonity_stand_in stand_in.cpp $<FILTER:$<TARGET_OBJECTS:poissonity_gpu>,INCLUDE,unity>
               $<FILTER:$<TARGET_OBJECTS:poissonity_core>,INCLUDE,unity>)
target_compile_definitions(poissonity_stand_in PRIVATE POISSONITY_CUDA_SHIM POISSONITY_ISA=cuda_threads THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(poissonity_stand_in PRIVATE -fno-strict-aliasing)
target_include_directories(poissonity_stand_in SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS} ${thrust_dirs})
target_link_libraries(poissonity_stand_in PRIVATE poissonity_settings poissonity_main poissonity_cli shim_plain_runtime poissonity_without_gpu
                      Threads::Threads ${POISSONITY_BOOST_CONTEXT})
add_dependencies(poissonity_tests poissonity_stand_in)
add_command_test(shim POISSONITY_SHIM=$<TARGET_FILE:poissonity_shim> POISSONITY_STAND_IN=$<TARGET_FILE:poissonity_stand_in>)
