cmake_minimum_required(VERSION 3.20)
project(structpca_examples LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(structpca 1.0 REQUIRED)

add_executable(own_estimator own_estimator.cpp)
target_link_libraries(own_estimator PRIVATE structpca::core)
