cmake_minimum_required(VERSION 3.20)
project(structpca VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Bayes-optimal PCA in rotationally invariant noise")

option(STRUCTPCA_CORE_ONLY "Build structpca::core alone, without MPI or HDF5" OFF)
option(STRUCTPCA_TESTS "Build the tests; the target `benchmarks` then builds those" OFF)
option(STRUCTPCA_NATIVE "Tune for this machine's CPU; the binary may not run on others" OFF)
option(STRUCTPCA_WERROR "Treat warnings as errors" OFF)
option(STRUCTPCA_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Modules.cmake)
include(cmake/Dependencies.cmake)

structpca_module(core model estimators theory)
target_link_libraries(structpca_core
  PUBLIC Eigen3::Eigen OpenMP::OpenMP_CXX BLAS::BLAS fmt::fmt
  PRIVATE ${LAPACKE_LIBRARY} LAPACK::LAPACK)
target_include_directories(structpca_core SYSTEM PRIVATE
  ${Boost_INCLUDE_DIRS} ${LAPACKE_INCLUDE_DIR} ${RANDOM123_INCLUDE_DIR} ${SPECTRA_INCLUDE_DIR})
# Eigen's templates must be the same in the library and in the programs that use it.
target_compile_definitions(structpca_core PUBLIC EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
# Neither flag changes a result; without them, loops with a root or a comparison stay scalar.
target_compile_options(structpca_core PRIVATE -fno-math-errno -fno-trapping-math)

if(NOT STRUCTPCA_CORE_ONLY)
  structpca_module(io io)
  target_link_libraries(structpca_io
    PUBLIC HDF5::HDF5 MPI::MPI_CXX Eigen3::Eigen fmt::fmt PRIVATE ZLIB::ZLIB Boost::headers)
  target_compile_definitions(structpca_io PUBLIC EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
  target_link_libraries(structpca_io PUBLIC BLAS::BLAS PRIVATE hdf5::hdf5_hl)

  structpca_module(sweep sweep)
  structpca_add_version(structpca_sweep)
  target_link_libraries(structpca_sweep
    PUBLIC structpca::core structpca::io Threads::Threads PRIVATE Boost::headers ZLIB::ZLIB)

  structpca_module(cli cli)
  target_link_libraries(structpca_cli PUBLIC structpca::sweep PRIVATE Boost::program_options)

  add_executable(structpca src/main.cpp)
  target_link_libraries(structpca PRIVATE structpca::cli)
  structpca_compile_options(structpca)
endif()

include(cmake/Install.cmake)

if(STRUCTPCA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
