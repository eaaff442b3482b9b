# cmake -S examples/custom_statistic -B /tmp/own -DCMAKE_PREFIX_PATH=PREFIX && cmake --build /tmp/own && /tmp/own/custom_statistic
cmake_minimum_required(VERSION 3.24)
project(custom_statistic LANGUAGES CXX)

find_package(poissonity REQUIRED)
poissonity_enable_cuda()  # does nothing without nvcc

add_executable(custom_statistic main.cpp)
target_link_libraries(custom_statistic PRIVATE poissonity::poissonity)
poissonity_add_statistic(custom_statistic statistics.cpp)
