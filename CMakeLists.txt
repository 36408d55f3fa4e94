cmake_minimum_required(VERSION 3.20)
project(structpca VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Bayes-optimal PCA in rotationally invariant noise")

option(STRUCTPCA_CORE_ONLY "Build structpca::core alone, without MPI or HDF5" OFF)
option(STRUCTPCA_TESTS "Build the tests; the target `benchmarks` then builds those" OFF)
option(STRUCTPCA_HTSLIB "Read BCF files, if htslib is found" ON)
option(STRUCTPCA_XLSX "Read Excel workbooks, if libzip and Expat are found" ON)
option(STRUCTPCA_NATIVE "Tune for this machine's CPU; the binary may not run on others" OFF)
set(STRUCTPCA_LIBRARIES_FROM "" CACHE PATH "Another build, whose libraries without MPI are reused")
option(STRUCTPCA_WERROR "Treat warnings as errors" OFF)
option(STRUCTPCA_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
set(STRUCTPCA_EXTENSION "" CACHE PATH "The folder for Python's extension; none is built without it")
set(STRUCTPCA_PYTHON "" CACHE FILEPATH "The Python of the extension and the tests")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Modules.cmake)
include(cmake/Dependencies.cmake)

# A released header keeps its path, even where that names another module than its own.
set(numerics_headers model/chebyshev.hpp model/linear_algebra.hpp model/random.hpp analysis/team.hpp)
set(evolution_headers estimators/method.hpp)
set(spectrum_headers estimators/detection.hpp)
set(structpca_headers_elsewhere ${numerics_headers} ${evolution_headers} ${spectrum_headers})

# Eigen's templates must be the same in the library and in the programs that use it.
set(core_definitions EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
set(core_libraries Eigen3::Eigen OpenMP::OpenMP_CXX BLAS::BLAS fmt::fmt)
set(core_modules numerics table spectrum model priors evolution estimators theory analysis)

structpca_module(numerics INSTALLS ${numerics_headers} LIBRARIES ${core_libraries})
target_compile_definitions(numerics_view INTERFACE ${core_definitions})
target_include_directories(numerics_view SYSTEM INTERFACE
  ${Boost_INCLUDE_DIRS} ${LAPACKE_INCLUDE_DIR} ${CBLAS_INCLUDE_DIR})
# Neither flag changes a result; without them, loops with a root or a comparison stay scalar.
target_compile_options(numerics_view INTERFACE -fno-math-errno -fno-trapping-math)
structpca_module(table USES numerics)
structpca_module(spectrum USES numerics INSTALLS ${spectrum_headers})
structpca_module(model USES numerics)
structpca_module(priors USES model)
structpca_module(evolution USES model INSTALLS ${evolution_headers})
structpca_module(estimators USES evolution spectrum priors)
structpca_module(theory USES evolution)
structpca_module(analysis USES estimators table)

structpca_library(core ${core_modules})
target_link_libraries(structpca_core
  PUBLIC ${core_libraries} PRIVATE ${LAPACKE_LIBRARY} LAPACK::LAPACK)
target_compile_definitions(structpca_core PUBLIC ${core_definitions})
target_include_directories(structpca_core PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

# From a job or a file to numbers, with neither HDF5 nor MPI: what the program and Python share.
if(NOT STRUCTPCA_CORE_ONLY OR STRUCTPCA_EXTENSION)
  find_package(ZLIB REQUIRED)
  find_package(Iconv REQUIRED)
  structpca_module(support COLD LIBRARIES Boost::headers fmt::fmt OpenMP::OpenMP_CXX Iconv::Iconv)
  structpca_add_version(support_objects)
  structpca_module(io/formats USES support numerics LIBRARIES ZLIB::ZLIB)
  if(STRUCTPCA_HTSLIB)
    find_path(HTSLIB_INCLUDE_DIR htslib/vcf.h)
    find_library(HTSLIB_LIBRARY hts)
  endif()
  if(STRUCTPCA_HTSLIB AND HTSLIB_INCLUDE_DIR AND HTSLIB_LIBRARY)
    target_include_directories(formats_objects SYSTEM PRIVATE "${HTSLIB_INCLUDE_DIR}")
    target_compile_definitions(formats_objects PRIVATE STRUCTPCA_HAS_HTSLIB)
    target_link_libraries(formats_view INTERFACE "${HTSLIB_LIBRARY}")
  else()
    message(STATUS "Without htslib (libhts-dev), BCF files are refused")
  endif()
  if(STRUCTPCA_XLSX)
    # Debian's CMake package of libzip fails without libzip's command-line tools.
    find_path(LIBZIP_INCLUDE_DIR zip.h)
    find_library(LIBZIP_LIBRARY zip)
    find_package(EXPAT QUIET)
  endif()
  if(STRUCTPCA_XLSX AND LIBZIP_INCLUDE_DIR AND LIBZIP_LIBRARY AND EXPAT_FOUND)
    target_include_directories(formats_objects SYSTEM PRIVATE "${LIBZIP_INCLUDE_DIR}")
    target_compile_definitions(formats_objects PRIVATE STRUCTPCA_HAS_XLSX)
    target_link_libraries(formats_view INTERFACE "${LIBZIP_LIBRARY}" EXPAT::EXPAT)
  else()
    message(STATUS "Without libzip and Expat (libzip-dev, libexpat1-dev), .xlsx files are refused")
  endif()
  structpca_module(job COLD USES formats evolution)
  structpca_module(sweep/tasks COLD USES job estimators theory)
  structpca_library(formats support formats)
  target_link_libraries(structpca_formats PUBLIC formats_view structpca::core)
endif()

if(NOT STRUCTPCA_CORE_ONLY)
  structpca_module(io COLD USES formats LIBRARIES HDF5::HDF5 hdf5::hdf5_hl MPI::MPI_CXX)
  structpca_module(results COLD USES job io)
  structpca_module(parallel COLD USES support LIBRARIES MPI::MPI_CXX Threads::Threads)
  structpca_module(sweep COLD USES tasks results parallel)
  structpca_embed_worker(sweep_objects)
  structpca_module(records COLD USES analysis io)
  structpca_module(cli COLD USES sweep records LIBRARIES Boost::program_options)

  structpca_library(program io job results parallel tasks sweep records cli)
  target_link_libraries(structpca_program PUBLIC cli_view structpca::formats)

  add_executable(structpca src/main.cpp)
  target_link_libraries(structpca PRIVATE structpca::program)
  structpca_compile_options(structpca)
  target_compile_options(structpca PRIVATE $<$<CONFIG:Release>:-O1>)
endif()

# The first python3 on the path is not always the one that has the packages.
if(NOT STRUCTPCA_PYTHON AND (STRUCTPCA_EXTENSION OR STRUCTPCA_TESTS))
  if(STRUCTPCA_TESTS)
    set(test_modules pytest)
  endif()
  execute_process(COMMAND "${PROJECT_SOURCE_DIR}/cmake/find-python" ${test_modules}
                  OUTPUT_VARIABLE python OUTPUT_STRIP_TRAILING_WHITESPACE)
  set_property(CACHE STRUCTPCA_PYTHON PROPERTY VALUE "${python}")
endif()

include(cmake/Extension.cmake)
include(cmake/Install.cmake)

if(STRUCTPCA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
