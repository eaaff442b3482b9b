# The library uses only the headers of these, so that what it builds needs no shared library of theirs.

set(POISSONITY_MISSING "")
function(poissonity_require_header header package)
  string(MAKE_C_IDENTIFIER "POISSONITY_INCLUDE_${package}" variable)
  find_path(${variable} ${header})
  if(${variable})
    target_include_directories(poissonity_settings SYSTEM INTERFACE ${${variable}})
  else()
    set(POISSONITY_MISSING "${POISSONITY_MISSING} ${package}" PARENT_SCOPE)
  endif()
endfunction()

poissonity_require_header(hwy/highway.h libhwy-dev)
poissonity_require_header(boost/math/special_functions/gamma.hpp libboost-dev)
poissonity_require_header(fmt/core.h libfmt-dev)
poissonity_require_header(toml++/toml.h libtomlplusplus-dev)
poissonity_require_header(nlohmann/json.hpp nlohmann-json3-dev)
if(POISSONITY_BUILD_COMMAND)
  poissonity_require_header(CLI/CLI.hpp libcli11-dev)
endif()
if(POISSONITY_MISSING)
  message(FATAL_ERROR "poissonity needs these header libraries to build, and pip cannot supply them:${POISSONITY_MISSING}\n"
                      "On Debian or Ubuntu: sudo apt-get install${POISSONITY_MISSING}")
endif()

set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
