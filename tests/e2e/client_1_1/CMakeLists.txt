# Frozen: written against release 1.1.0. A later release must build and pass it unchanged.
cmake_minimum_required(VERSION 3.20)
project(client_1_1 LANGUAGES CXX)
find_package(structpca 1.1 REQUIRED)
add_executable(client client.cpp)
target_link_libraries(client PRIVATE structpca::core)
