# What the library needs to compile a user's file at run time: its own headers, Highway's, and the compilers' flags.
# They are embedded, so that they always match the library, wherever it is copied or linked.

if(CMAKE_SCRIPT_MODE_FILE)
  # cmake -DSETTINGS=FILE -DOUTPUT=FILE -P Toolkit.cmake
  include(${SETTINGS})
  set(entries "")
  foreach(name path IN ZIP_LISTS names paths)
    file(READ ${path} contents)
    string(APPEND entries "{\"${name}\", R\"embedded(${contents})embedded\"},\n")
  endforeach()
  string(SHA256 digest "${entries}")
  file(WRITE ${OUTPUT} "${constants}constexpr const char* kHeadersDigest = \"${digest}\";\n"
                       "constexpr Named kHeaders[] = {\n${entries}};\n")
  return()
endif()

file(GLOB_RECURSE paths CONFIGURE_DEPENDS kernels/*.hpp kernels/*.cuh kernels/*.inc include/poissonity/*.hpp)
string(REPLACE "${PROJECT_SOURCE_DIR}/include/" "" names "${paths}")
string(REPLACE "${PROJECT_SOURCE_DIR}/" "" names "${names}")

set(highway_dir ${POISSONITY_INCLUDE_libhwy_dev})
set(highway_headers "")
set(vector_flags "{\"portable\", \"\"}")
foreach(build IN LISTS POISSONITY_VECTOR_BUILDS)
  poissonity_highway_target(${build} ${highway_dir} flags features)
  poissonity_ask_compiler(needed "#include <hwy/highway.h>\n#include <hwy/contrib/math/math-inl.h>" -M -I${highway_dir} ${flags})
  string(REGEX MATCHALL "/hwy/[A-Za-z0-9_/-]+\\.h" needed "${needed}")
  list(TRANSFORM needed REPLACE "^.*/hwy/" "hwy/")
  list(APPEND highway_headers ${needed})
  list(JOIN flags " " flags)
  string(APPEND vector_flags ", {\"${build}\", \"-DPOISSONITY_VECTOR -DPOISSONITY_ISA=${build} ${flags}\"}")
endforeach()
list(REMOVE_DUPLICATES highway_headers)
list(APPEND names ${highway_headers})
list(TRANSFORM highway_headers PREPEND ${highway_dir}/)
list(APPEND paths ${highway_headers})

list(JOIN POISSONITY_KERNEL_FLAGS " " kernel_flags)
list(JOIN POISSONITY_NVCC_FLAGS " " nvcc_flags)
set(POISSONITY_TOOLKIT_DIR ${PROJECT_BINARY_DIR}/toolkit)
file(CONFIGURE OUTPUT ${POISSONITY_TOOLKIT_DIR}/settings.cmake @ONLY CONTENT [==[
set(names [[@names@]])
set(paths [[@paths@]])
set(constants [[
constexpr const char* kProcessor = "@CMAKE_SYSTEM_PROCESSOR@";
constexpr const char* kKernelFlags = "@kernel_flags@";
constexpr const char* kNvccFlags = "@nvcc_flags@";
constexpr Named kInstructionSetFlags[] = {@vector_flags@};
]])
]==])
add_custom_command(OUTPUT ${POISSONITY_TOOLKIT_DIR}/toolkit.inc VERBATIM
  DEPENDS ${paths} ${POISSONITY_TOOLKIT_DIR}/settings.cmake ${CMAKE_CURRENT_LIST_FILE}
  COMMAND ${CMAKE_COMMAND} -DSETTINGS=${POISSONITY_TOOLKIT_DIR}/settings.cmake -DOUTPUT=${POISSONITY_TOOLKIT_DIR}/toolkit.inc
          -P ${CMAKE_CURRENT_LIST_FILE})
target_sources(poissonity_core PRIVATE host/loading/toolkit.cpp ${POISSONITY_TOOLKIT_DIR}/toolkit.inc)
set_source_files_properties(host/loading/toolkit.cpp PROPERTIES INCLUDE_DIRECTORIES ${POISSONITY_TOOLKIT_DIR})
