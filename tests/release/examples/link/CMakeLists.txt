# cmake -S examples/link -B /tmp/link -DCMAKE_PREFIX_PATH=PREFIX && cmake --build /tmp/link && /tmp/link/link
cmake_minimum_required(VERSION 3.24)
project(link LANGUAGES CXX)

find_package(poissonity REQUIRED)
add_executable(link main.cpp)
target_link_libraries(link PRIVATE poissonity::poissonity)
