cmake_minimum_required(VERSION 3.21)
project(test_package CXX)

find_package(simd_quickheap 0.1 REQUIRED)
add_executable(test_package main.cpp)
target_link_libraries(test_package PRIVATE simd_quickheap::simd_quickheap)
target_compile_features(test_package PRIVATE cxx_std_20)
