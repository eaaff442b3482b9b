add_library(poissonity_cli OBJECT command_line.cpp)
poissonity_source_group(poissonity_cli commands
  command.cpp session.cpp completions_command.cpp critical_command.cpp data_commands.cpp list_command.cpp power_command.cpp
  sample_size_command.cpp simulate_command.cpp verify_command.cpp)
target_link_libraries(poissonity_cli PRIVATE poissonity_settings)
# Nothing here is hot, and optimising it would double its compile time.
target_compile_options(poissonity_cli PRIVATE -O0)

add_library(poissonity_main OBJECT main.cpp ../scheduler/launcher.cpp)
target_link_libraries(poissonity_main PRIVATE poissonity_settings)
if(POISSONITY_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX QUIET)
endif()
if(POISSONITY_MPI AND MPI_CXX_FOUND)
  target_sources(poissonity_main PRIVATE ../scheduler/cluster.cpp)
  target_compile_definitions(poissonity_main PRIVATE POISSONITY_WITH_MPI)
  target_link_libraries(poissonity_main PUBLIC MPI::MPI_CXX)
  set(POISSONITY_MPIEXEC ${MPIEXEC_EXECUTABLE} CACHE INTERNAL "")
  message(STATUS "poissonity: with MPI")
else()
  set(POISSONITY_MPIEXEC "" CACHE INTERNAL "")
endif()

# The linker keeps the first copy of each template that it meets, so the optimised objects must come first.
add_executable(poissonity_command $<FILTER:$<TARGET_OBJECTS:poissonity_core>,INCLUDE,unity>)
add_dependencies(poissonity_command poissonity_core)
target_link_libraries(poissonity_command PRIVATE poissonity_main poissonity_cli poissonity)
set_target_properties(poissonity_command PROPERTIES OUTPUT_NAME poissonity RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
