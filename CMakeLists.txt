cmake_minimum_required(VERSION 3.24)
project(poissonity VERSION 0.1.0 DESCRIPTION "Tests of the Poisson law and their power, on GPUs and vector lanes" LANGUAGES CXX)

option(POISSONITY_CUDA "Build the CUDA back end if nvcc is found" ON)
option(POISSONITY_MPI "Let the command use MPI if it is found" ${PROJECT_IS_TOP_LEVEL})
option(POISSONITY_BUILD_COMMAND "Build the poissonity command" ${PROJECT_IS_TOP_LEVEL})
option(POISSONITY_BUILD_TESTS "Offer the tests, examples and benchmarks as targets" ${PROJECT_IS_TOP_LEVEL})
option(POISSONITY_WERROR "Treat warnings as errors" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# -O3 compiles more slowly here, and runs no faster.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

include(cmake/Grouping.cmake)
include(cmake/Kernels.cmake)
set(POISSONITY_KERNEL_INCLUDE_DIRS ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include CACHE INTERNAL "")
if(POISSONITY_CUDA)
  poissonity_enable_cuda()
endif()

add_library(poissonity_settings INTERFACE)
include(cmake/Dependencies.cmake)
target_include_directories(poissonity_settings INTERFACE ${POISSONITY_KERNEL_INCLUDE_DIRS})
target_compile_definitions(poissonity_settings INTERFACE ${POISSONITY_VECTOR_DEFINITION})
target_compile_options(poissonity_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wconversion;-Wno-missing-field-initializers;-fno-semantic-interposition;${POISSONITY_KERNEL_FLAGS}>"
  "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${POISSONITY_WERROR}>>:-Werror>"
  # A project that adds this one with no build type still gets a fast engine.
  "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CONFIG:>>:-O2>"
  "$<$<COMPILE_LANGUAGE:CUDA>:${POISSONITY_NVCC_FLAGS}>"
  "$<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${POISSONITY_WERROR}>>:--Werror=all-warnings>")

# The CUDA back end is apart from the core, so that the tests can swap it for the same source on the CPU shim.
set(POISSONITY_CUDA_HOST_SOURCES ${PROJECT_SOURCE_DIR}/host/backends/cuda_processor.cpp ${PROJECT_SOURCE_DIR}/host/backends/cuda_survey.cpp)
set(POISSONITY_CUDA_KERNEL_SOURCES ${PROJECT_SOURCE_DIR}/kernels/cuda/statistics.cu ${PROJECT_SOURCE_DIR}/kernels/cuda/sieve.cu
  ${PROJECT_SOURCE_DIR}/kernels/cuda/ordinary.cu ${PROJECT_SOURCE_DIR}/kernels/cuda/draw.cu)
if(POISSONITY_HAS_NVCC)
  find_package(CUDAToolkit REQUIRED)
  add_library(poissonity_gpu OBJECT ${POISSONITY_CUDA_KERNEL_SOURCES} ${POISSONITY_CUDA_HOST_SOURCES})
  target_include_directories(poissonity_gpu SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  set_target_properties(poissonity_gpu PROPERTIES CUDA_STANDARD 20)
  message(STATUS "poissonity: CUDA ${CUDAToolkit_VERSION} for ${CMAKE_CUDA_ARCHITECTURES}")
else()
  add_library(poissonity_gpu OBJECT host/backends/no_cuda.cpp)
  message(STATUS "poissonity: no CUDA back end")
endif()
target_link_libraries(poissonity_gpu PRIVATE poissonity_settings)

add_library(poissonity_core OBJECT kernels/simd/engine.cpp kernels/simd/sparse_path.cpp)
add_subdirectory(host)
target_link_libraries(poissonity_core PRIVATE poissonity_settings)
set(POISSONITY_CORE_OBJECTS $<TARGET_OBJECTS:poissonity_core>)
foreach(build IN LISTS POISSONITY_VECTOR_BUILDS)
  poissonity_vector_build(poissonity_${build} kernels/simd/engine.cpp ${build})
  target_link_libraries(poissonity_${build} PRIVATE poissonity_settings)
  list(APPEND POISSONITY_CORE_OBJECTS $<TARGET_OBJECTS:poissonity_${build}>)
endforeach()

add_library(poissonity STATIC $<TARGET_OBJECTS:poissonity_gpu> ${POISSONITY_CORE_OBJECTS})
add_library(poissonity::poissonity ALIAS poissonity)
set_target_properties(poissonity PROPERTIES LINKER_LANGUAGE CXX)
target_compile_features(poissonity PUBLIC cxx_std_20)
target_include_directories(poissonity PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(poissonity PUBLIC Threads::Threads)
if(POISSONITY_HAS_NVCC)
  get_target_property(POISSONITY_CUDART CUDA::cudart_static IMPORTED_LOCATION)
  target_link_libraries(poissonity INTERFACE $<BUILD_INTERFACE:${POISSONITY_CUDART}>)
endif()

if(POISSONITY_BUILD_COMMAND)
  add_subdirectory(host/cli)
endif()
if(SKBUILD)
  add_subdirectory(bindings/python)
elseif(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
if(POISSONITY_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
  add_subdirectory(examples)
endif()
