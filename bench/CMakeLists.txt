find_package(benchmark CONFIG QUIET)
if(NOT benchmark_FOUND OR NOT TARGET poissonity_command)
  return()
endif()

add_executable(sweeps EXCLUDE_FROM_ALL sweeps.cpp)
target_link_libraries(sweeps PRIVATE poissonity poissonity_settings benchmark::benchmark)

# The yardstick, compiled as its own header says.
add_executable(plain EXCLUDE_FROM_ALL plain.cpp)
target_compile_options(plain PRIVATE -O3 -march=native)

add_custom_target(benchmarks DEPENDS sweeps plain poissonity_command)
