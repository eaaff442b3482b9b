find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  message(FATAL_ERROR "poissonity needs Python's headers, and pip cannot supply them. On Debian or Ubuntu: sudo apt-get install python3-dev")
endif()
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS core.cpp)
target_link_libraries(_core PRIVATE poissonity)
target_compile_options(_core PRIVATE -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${POISSONITY_WERROR}>:-Werror>)
# Nothing of the engine or of the CUDA runtime may meet another extension's copy.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS _core LIBRARY DESTINATION poissonity)
install(TARGETS poissonity_command RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
