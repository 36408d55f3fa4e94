find_package(Catch2 REQUIRED)

add_library(catch_main OBJECT catch_main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
structpca_compile_options(catch_main)
target_compile_options(catch_main PRIVATE -O0)

# The Catch2 program test_<module>, built from tests/<module>/ and labelled `unit`.
function(structpca_unit_tests module)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${module}/*.cpp")
  if(NOT sources)
    return()
  endif()
  add_executable(test_${module} ${sources})
  target_link_libraries(test_${module} PRIVATE catch_main ${ARGN})
  target_include_directories(test_${module} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
  target_compile_definitions(test_${module} PRIVATE
    STRUCTPCA_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  structpca_compile_options(test_${module})
  # Catch2's macros are slow to optimise, and the time is spent in the library.
  target_compile_options(test_${module} PRIVATE $<IF:$<BOOL:${STRUCTPCA_SANITIZE}>,-O0,-O1>)
  add_test(NAME unit.${module} COMMAND test_${module})
  set_tests_properties(unit.${module} PROPERTIES LABELS unit ENVIRONMENT OMP_NUM_THREADS=1)
endfunction()

foreach(module IN LISTS core_modules)
  structpca_unit_tests(${module} structpca::core analysis_view theory_view)
endforeach()
if(STRUCTPCA_CORE_ONLY)
  return()
endif()
foreach(module support io job results parallel sweep records)
  structpca_unit_tests(${module} structpca::program)
endforeach()

# bench/<name>.cpp is the program bench_<name>. They are built on request.
add_custom_target(benchmarks)
file(GLOB benchmark_sources CONFIGURE_DEPENDS bench/*.cpp)
foreach(source IN LISTS benchmark_sources)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL "${source}")
  target_link_libraries(bench_${name} PRIVATE structpca::program)
  target_include_directories(bench_${name} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
  structpca_compile_options(bench_${name})
  add_dependencies(benchmarks bench_${name})
endforeach()

# Tests build these programs against the installed package; this target gives them to the linter.
file(GLOB example_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/*.cpp" e2e/*/*.cpp)
add_library(examples OBJECT EXCLUDE_FROM_ALL ${example_sources})
target_link_libraries(examples PRIVATE structpca::core)
structpca_compile_options(examples)
set_target_properties(examples PROPERTIES UNITY_BUILD OFF)

if(NOT STRUCTPCA_PYTHON)
  message(FATAL_ERROR
    "The tests need a python3 with pytest, h5py, xarray, h5netcdf and Matplotlib. "
    "Run ./quickstart test, or name one with -DSTRUCTPCA_PYTHON=PATH.")
endif()

# The matrix readers are tested on files that NumPy, SciPy, pandas and h5py write.
set(samples "${CMAKE_CURRENT_BINARY_DIR}/matrix-samples")
add_test(NAME setup.matrix_samples
         COMMAND "${STRUCTPCA_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/io/write_samples.py"
                 "${samples}")
set_tests_properties(setup.matrix_samples PROPERTIES FIXTURES_SETUP matrix_samples)
set_tests_properties(unit.io PROPERTIES FIXTURES_REQUIRED matrix_samples)
# A mutated header makes HDF5 ask for any amount of memory, and it handles a refusal.
set_property(TEST unit.io APPEND PROPERTY ENVIRONMENT
  "ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=64"
  "LSAN_OPTIONS=suppressions='${CMAKE_CURRENT_SOURCE_DIR}/io/leaks.supp'")
set(optional_readers "$<TARGET_PROPERTY:formats_objects,COMPILE_DEFINITIONS>")
target_compile_definitions(test_io PRIVATE STRUCTPCA_MATRIX_SAMPLES="${samples}"
  STRUCTPCA_READS_BCF=$<IN_LIST:STRUCTPCA_HAS_HTSLIB,${optional_readers}>
  STRUCTPCA_READS_XLSX=$<IN_LIST:STRUCTPCA_HAS_XLSX,${optional_readers}>)

# Each pytest file is one test. conftest.py lists why cases were skipped, and CTest counts them.
set(skipped "${CMAKE_CURRENT_BINARY_DIR}/skipped.txt")
file(WRITE "${PROJECT_BINARY_DIR}/CTestCustom.cmake" [[
set(CTEST_CUSTOM_PRE_TEST "truncate --size=0 tests/skipped.txt")
set(CTEST_CUSTOM_POST_TEST "sort -o tests/skipped.txt tests/skipped.txt" "uniq -c tests/skipped.txt")
]])
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     e2e/test_*.py python/test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "/test_(.*)\\.py" ".\\1" name "${script}")
  get_filename_component(folder "${script}" DIRECTORY)
  add_test(NAME ${name} COMMAND "${STRUCTPCA_PYTHON}" -B -m pytest "${script}"
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES LABELS ${folder} SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "STRUCTPCA=$<TARGET_FILE:structpca>;STRUCTPCA_SKIP_LIST=${skipped}")
endforeach()
