# Asked for 3.4, Eigen 5 declares itself incompatible.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "structpca needs Eigen 3.4 or later, and ${Eigen3_DIR} has ${Eigen3_VERSION}.")
endif()
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
# Debian's alternatives favour OpenBLAS's pthread build, whose threads would compete with ours.
find_library(BLAS_openblas_LIBRARY openblas
             HINTS "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp")
find_package(BLAS REQUIRED)
find_package(LAPACK REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas REQUIRED)
find_path(CBLAS_INCLUDE_DIR cblas.h HINTS "${LAPACKE_INCLUDE_DIR}" PATH_SUFFIXES openblas REQUIRED)
# An OpenBLAS built from source holds LAPACKE itself.
find_library(LAPACKE_LIBRARY NAMES lapacke openblas REQUIRED)

if(STRUCTPCA_CORE_ONLY)
  find_package(Boost 1.74 REQUIRED)
  return()
endif()

find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Threads REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
# HDF5_PREFER_PARALLEL chooses only within one folder, so a serial HDF5 earlier on the path, such
# as conda's, would win.
set(HDF5_PREFER_PARALLEL ON)
if(NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT} AND NOT HDF5_DIR)
  find_program(HDF5_C_COMPILER_EXECUTABLE h5pcc)
  if(HDF5_C_COMPILER_EXECUTABLE)
    set(HDF5_NO_FIND_PACKAGE_CONFIG_FILE ON)
    # The wrapper fails CMake's probe in a build folder whose path has a space. CMake then searches
    # by itself, and needs to be told the wrapper's folders.
    execute_process(COMMAND "${HDF5_C_COMPILER_EXECUTABLE}" -show OUTPUT_VARIABLE shown)
    string(REGEX MATCHALL " -[IL][^ \n]+" folders "${shown}")
    list(TRANSFORM folders REPLACE "^ -." "")
    list(APPEND CMAKE_INCLUDE_PATH ${folders})
    list(APPEND CMAKE_LIBRARY_PATH ${folders})
  endif()
endif()
find_package(HDF5 COMPONENTS C HL)
set(remedy "Install libhdf5-openmpi-dev, or load such a module and set HDF5_ROOT, then delete the "
           "build folder.")
# CMake's HDF5_IS_PARALLEL misses HDF5 2, whose wrapper and package file use other words for it.
set(parallel_hdf5)
foreach(folder IN LISTS HDF5_INCLUDE_DIRS)
  file(GLOB settings "${folder}/H5pubconf*.h")
  foreach(header IN LISTS settings)
    file(STRINGS "${header}" found REGEX "^#define H5_HAVE_PARALLEL( |$)")
    list(APPEND parallel_hdf5 ${found})
  endforeach()
endforeach()
if(HDF5_VERSION AND NOT HDF5_IS_PARALLEL AND NOT parallel_hdf5)
  message(FATAL_ERROR
    "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial, and structpca needs the parallel one. " ${remedy})
elseif(NOT HDF5_FOUND)
  message(FATAL_ERROR "structpca needs parallel HDF5 with its high-level library. " ${remedy})
endif()
