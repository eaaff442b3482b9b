# A project of its own, since libFuzzer needs clang. tests/fuzz/run builds and runs it.
cmake_minimum_required(VERSION 3.24)
project(fuzz LANGUAGES CXX)
get_filename_component(root ${PROJECT_SOURCE_DIR}/../.. ABSOLUTE)
include(${root}/cmake/Grouping.cmake)

file(GLOB reading ${root}/host/reading/*.cpp)
list(FILTER reading EXCLUDE REGEX no_zip_archive)
set(rest catalogue/arithmetic catalogue/class_tests catalogue/hypothesis catalogue/laws catalogue/pmf catalogue/row_model catalogue/row_tests catalogue/spec
         catalogue/test_catalogue catalogue/tests options/lists options/settings options/table
         backends/no_cuda scheduler/checkpoint support/atomic_file support/classes support/count_rows support/distributions support/names support/sample)
list(TRANSFORM rest REPLACE ".+" "${root}/host/\\0.cpp")

add_executable(fuzzer ${root}/host/options/study_file.cpp ${root}/host/support/text.cpp)
poissonity_source_group(fuzzer reading ${reading})
poissonity_source_group(fuzzer rest ${rest} targets.cpp)
target_link_libraries(fuzzer PRIVATE minizip expat)
target_compile_features(fuzzer PRIVATE cxx_std_20)
target_include_directories(fuzzer PRIVATE ${root} ${root}/include)
target_compile_definitions(fuzzer PRIVATE POISSONITY_VERSION="fuzz" _GLIBCXX_ASSERTIONS)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzzer PRIVATE -O1 -g1 ${sanitizers})
target_link_options(fuzzer PRIVATE ${sanitizers})
