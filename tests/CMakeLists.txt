# Nothing here is built by default; `make test` asks for the target poissonity_tests.
find_package(GTest CONFIG QUIET)
find_library(POISSONITY_RAPIDCHECK rapidcheck)
find_package(Python3 COMPONENTS Interpreter QUIET)
if(NOT TARGET GTest::gmock_main OR NOT POISSONITY_RAPIDCHECK OR NOT Python3_FOUND OR NOT POISSONITY_BUILD_COMMAND)
  message(STATUS "poissonity: no tests, which need the command, GoogleMock, RapidCheck and Python")
  return()
endif()
set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL ON)

add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE poissonity_settings GTest::gmock_main)
target_compile_definitions(test_settings INTERFACE POISSONITY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# The suite that every back end must pass. The programs of the shim link these same objects.
add_library(backend_suite OBJECT)
poissonity_source_group(backend_suite backends unit/support.cpp unit/backend_test.cpp unit/family_support.cpp
  unit/family_backend_test.cpp unit/row_support.cpp unit/row_backend_test.cpp)
target_link_libraries(backend_suite PUBLIC test_settings)
target_compile_options(backend_suite PRIVATE -O0)

# A user's statistic, compiled for every back end. Its CUDA runtime comes from the program that links it.
add_library(own_statistic STATIC)
poissonity_add_statistic(own_statistic unit/own_statistic.cpp)
set_target_properties(own_statistic PROPERTIES LINKER_LANGUAGE CXX INTERFACE_LINK_LIBRARIES "")

add_executable(unit_tests)
poissonity_source_group(unit_tests statistical unit/expected_test.cpp unit/inference_test.cpp unit/property_test.cpp unit/reduction_test.cpp
  unit/sampler_test.cpp)
poissonity_source_group(unit_tests studies unit/callback_test.cpp unit/family_test.cpp unit/mixed_null_test.cpp unit/row_test.cpp
  unit/study_test.cpp)
poissonity_source_group(unit_tests precise unit/adaptive_test.cpp unit/exact_sums_test.cpp unit/exact_test.cpp)
poissonity_source_group(unit_tests files unit/atomic_file_test.cpp unit/checkpoint_test.cpp unit/options_test.cpp unit/paper_test.cpp
  unit/report_test.cpp unit/spec_test.cpp)
poissonity_source_group(unit_tests reading unit/class_reading_test.cpp unit/doubt_test.cpp unit/events_test.cpp unit/layout_test.cpp unit/read_test.cpp
  unit/row_reading_test.cpp unit/verdict_test.cpp)
target_link_libraries(unit_tests PRIVATE backend_suite own_statistic poissonity ${POISSONITY_RAPIDCHECK})
target_compile_options(unit_tests PRIVATE -O0)
add_custom_target(poissonity_tests DEPENDS unit_tests poissonity_command)

foreach(suite backends samplers expected_power expected inference files)
  set(filter_backends "On/*")
  set(filter_samplers "Philox.*:ReproducibleFunctions.*:Samplers.*:Laws.*")
  set(filter_expected_power "Of/ExpectedPower.*")
  set(filter_expected "Expected.*")
  set(filter_files "PaperTable*:Read*:Report*:SavedResult*:Spec*:StudyFile*:Checkpoint*:AtomicFile*")
  # Whatever the others leave, so that no test can be missed.
  set(filter_inference "-${filter_backends}:${filter_samplers}:${filter_expected_power}:${filter_expected}:${filter_files}")
  set(without_gpu_backends "-*/cuda")
  add_test(NAME ${suite} COMMAND unit_tests --gtest_filter=${filter_${suite}}${without_gpu_${suite}})
  set_tests_properties(${suite} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=40")
endforeach()
if(POISSONITY_SANITIZER STREQUAL thread)
  add_test(NAME threads COMMAND unit_tests --gtest_filter=Library.*:Property.ACell*:PValues.*:Quantiles.AreExact*:Callbacks.*:Exact.APower*:Adaptive.ARow*:Studies.Samples*:Checkpoint*:AtomicFile*)
  set_tests_properties(threads PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=10")
endif()
add_test(NAME gpu COMMAND unit_tests --gtest_filter=*/cuda)
set_tests_properties(gpu PROPERTIES SKIP_REGULAR_EXPRESSION "skipped, as there is no GPU")

# Runs command/test_<suite>.py. Further arguments are variables for its environment.
function(add_command_test suite)
  add_test(NAME command_${suite} COMMAND Python3::Interpreter -m unittest -v test_${suite} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/command)
  set(variables POISSONITY=$<TARGET_FILE:poissonity_command> POISSONITY_MPIEXEC=${POISSONITY_MPIEXEC} PYTHONDONTWRITEBYTECODE=1
                POISSONITY_SANITIZER=${POISSONITY_SANITIZER} ${ARGN})
  set_tests_properties(command_${suite} PROPERTIES ENVIRONMENT "${variables}")
endfunction()
foreach(suite usage files inputs nulls rows paper statistics exact interruptions ranks launchers release)
  add_command_test(${suite})
endforeach()
if(POISSONITY_READS_WORKBOOKS)
  add_command_test(workbooks)
endif()

# These look at the build itself, which a sanitizer changes.
if(NOT POISSONITY_SANITIZER)
  add_command_test(build POISSONITY_CMAKE=${CMAKE_COMMAND} POISSONITY_BUILD=${PROJECT_BINARY_DIR} CXX=${CMAKE_CXX_COMPILER})
  add_command_test(layers CXX=${CMAKE_CXX_COMPILER})
  add_command_test(gpu_report)
  foreach(build IN LISTS POISSONITY_VECTOR_BUILDS)
    add_test(NAME isolated_${build} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_isolation.sh ${build} $<TARGET_OBJECTS:poissonity_${build}>)
  endforeach()
endif()

if(POISSONITY_HAS_NVCC)
  set_source_files_properties(${POISSONITY_WORKBOOK_OBJECT} PROPERTIES GENERATED ON)
  add_library(poissonity_without_gpu STATIC ${POISSONITY_CORE_OBJECTS})
  set_target_properties(poissonity_without_gpu PROPERTIES LINKER_LANGUAGE CXX)
  add_subdirectory(shim)
  add_subdirectory(ptx)
endif()
