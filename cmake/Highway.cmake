# The vector builds: one object for each instruction set, each with Highway's static dispatch.
#
# Highway's dynamic dispatch needs its shared library, and HWY_ATTR on every lambda, those in users' statistics too.
# For static dispatch its documentation says to deduce the compiler's flags from HWY_TARGET_STR. So the installed
# Highway is asked for that list, and both the flags and the run-time check of the CPU are made from its answer.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(POISSONITY_VECTOR_BUILDS avx2 avx512 CACHE INTERNAL "")
  set(POISSONITY_VECTOR_DEFINITION POISSONITY_WITH_X86 CACHE INTERNAL "")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(POISSONITY_VECTOR_BUILDS neon CACHE INTERNAL "")
  set(POISSONITY_VECTOR_DEFINITION POISSONITY_WITH_NEON CACHE INTERNAL "")
else()
  set(POISSONITY_VECTOR_BUILDS "" CACHE INTERNAL "")
  set(POISSONITY_VECTOR_DEFINITION "" CACHE INTERNAL "")
endif()

# Runs the C++ compiler on a few lines. `output` gets what it prints, or NOTFOUND if it fails.
function(poissonity_ask_compiler output source)
  set(file ${CMAKE_BINARY_DIR}/CMakeFiles/poissonity_question.cpp)
  file(WRITE ${file} "${source}\n")
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
  if(CMAKE_CXX_COMPILER_TARGET AND CMAKE_CXX_COMPILE_OPTIONS_TARGET)
    list(APPEND flags ${CMAKE_CXX_COMPILE_OPTIONS_TARGET}${CMAKE_CXX_COMPILER_TARGET})
  endif()
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${flags} ${ARGN} -o - ${file} RESULT_VARIABLE failed OUTPUT_VARIABLE printed ERROR_QUIET)
  if(failed)
    set(printed NOTFOUND)
  endif()
  set(${output} "${printed}" PARENT_SCOPE)
endfunction()

# Sets `flags` to the compiler's flags for a vector build, and `features` to the CPU features that they assume.
function(poissonity_highway_target build include_dir flags features)
  set(target_avx2 HWY_AVX2)
  set(target_avx512 HWY_AVX3)
  set(target_neon HWY_NEON)
  set(chosen -DHWY_COMPILE_ONLY_STATIC -DHWY_BASELINE_TARGETS=${target_${build}} -DHWY_DISABLE_PCLMUL_AES)
  set(search "")
  if(NOT include_dir IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    set(search -I${include_dir})
  endif()
  poissonity_ask_compiler(expanded "#include <hwy/highway.h>\npoissonity_features HWY_TARGET_STR" -E -P ${search} ${chosen})
  if(NOT expanded MATCHES "poissonity_features[ \n]+(\"[^\n]*)")
    message(FATAL_ERROR "The Highway in ${include_dir} does not offer ${target_${build}} with ${CMAKE_CXX_COMPILER}. Use GCC 12 or Clang 14, or later.")
  endif()
  string(REGEX MATCHALL "[a-z][a-z0-9._-]*" names "${CMAKE_MATCH_1}")
  if(build STREQUAL neon)
    # Highway marks all its NEON functions as needing AES. We call none that does, so this runs on every 64-bit ARM.
    list(JOIN names + extensions)
    list(APPEND chosen -march=armv8-a+${extensions})
  else()
    list(TRANSFORM names PREPEND -m OUTPUT_VARIABLE switches)
    set(tuning_avx2 skylake)
    set(tuning_avx512 skylake-avx512)
    list(APPEND chosen ${switches} -mtune=${tuning_${build}})
  endif()
  set(${flags} ${chosen} PARENT_SCOPE)
  set(${features} ${names} PARENT_SCOPE)
endfunction()

# Sets `condition` to a C++ expression that is true on an x86 CPU with these features.
function(poissonity_cpu_condition condition)
  set(tests "")
  # Clang 14 and its tools cannot ask for f16c. Every CPU with AVX2 has it.
  list(REMOVE_ITEM ARGN f16c)
  foreach(feature IN LISTS ARGN)
    # Some switches, such as evex512, are no feature of a CPU. Clang 19 then compiles a constant, and asks no CPU.
    poissonity_ask_compiler(known "int has() { return __builtin_cpu_supports(\"${feature}\"); }" -S)
    if(known MATCHES "__cpu_")
      list(APPEND tests "__builtin_cpu_supports(\"${feature}\")")
    endif()
  endforeach()
  list(JOIN tests "&&" joined)
  set(${condition} "(${joined})" PARENT_SCOPE)
endfunction()

# Compiles a source once more for one instruction set, as the object library `name`. The build is chosen at run time,
# so its flags never reach code that every machine runs. The caller's `features` gets the CPU features that it needs.
function(poissonity_vector_build name source build highway_dir)
  poissonity_highway_target(${build} ${highway_dir} flags needed)
  set(features ${needed} PARENT_SCOPE)
  add_library(${name} OBJECT ${source})
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_compile_definitions(${name} PRIVATE POISSONITY_VECTOR POISSONITY_ISA=${build})
  target_include_directories(${name} SYSTEM PRIVATE ${highway_dir})
  # Always optimised: a function of the standard library that is left out of line could be shared with other builds.
  target_compile_options(${name} PRIVATE -O2 ${POISSONITY_KERNEL_FLAGS} ${flags})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${highway_dir}/hwy/ops/set_macros-inl.h)
endfunction()
