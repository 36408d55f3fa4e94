find_package(Catch2 2.13 REQUIRED)

add_library(catch_main OBJECT catch_main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
structpca_compile_options(catch_main)

# The Catch2 program test_<module>, built from tests/<module>/ and labelled `unit`.
function(structpca_unit_tests module library)
  structpca_sources(sources "${CMAKE_CURRENT_SOURCE_DIR}/${module}")
  if(NOT sources)
    return()
  endif()
  add_executable(test_${module} ${sources})
  target_link_libraries(test_${module} PRIVATE catch_main structpca::${library})
  target_include_directories(test_${module} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
  target_compile_definitions(test_${module} PRIVATE
    STRUCTPCA_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  structpca_compile_options(test_${module})
  # Catch2's macros are slow to optimise, and the time is spent in the library.
  target_compile_options(test_${module} PRIVATE -O1)
  add_test(NAME unit.${module} COMMAND test_${module})
  set_tests_properties(unit.${module} PROPERTIES LABELS unit ENVIRONMENT OMP_NUM_THREADS=1)
endfunction()

structpca_unit_tests(model core)
structpca_unit_tests(estimators core)
structpca_unit_tests(theory core)
if(NOT STRUCTPCA_CORE_ONLY)
  structpca_unit_tests(io io)
  structpca_unit_tests(sweep sweep)
endif()
