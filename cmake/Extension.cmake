# The target `extension` writes Python's module structpca._core to the folder STRUCTPCA_EXTENSION.
# Without that folder, Python's headers or pybind11, it does nothing.
if(STRUCTPCA_EXTENSION AND STRUCTPCA_PYTHON)
  set(Python3_EXECUTABLE "${STRUCTPCA_PYTHON}")
  find_package(Python3 COMPONENTS Interpreter Development.Module)
  execute_process(COMMAND "${STRUCTPCA_PYTHON}" -c "import pybind11; print(pybind11.get_include())"
                  OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h HINTS "${pybind11_hint}")
endif()
if(NOT STRUCTPCA_EXTENSION OR NOT Python3_Development.Module_FOUND OR NOT PYBIND11_INCLUDE_DIR)
  if(STRUCTPCA_EXTENSION)
    message(WARNING "Without python3-dev and pybind11-dev, Python only loads and plots")
  endif()
  add_custom_target(extension)
  return()
endif()

structpca_module(python/bindings COLD USES tasks analysis LIBRARIES Python3::Module)
target_include_directories(bindings_objects SYSTEM PRIVATE "${PYBIND11_INCLUDE_DIR}")
set_target_properties(bindings_objects PROPERTIES CXX_VISIBILITY_PRESET hidden)

Python3_add_library(extension MODULE WITH_SOABI $<TARGET_OBJECTS:bindings_objects>
                    $<TARGET_OBJECTS:job_objects> $<TARGET_OBJECTS:tasks_objects>)
target_link_libraries(extension PRIVATE structpca::formats)
structpca_compile_options(extension)
# Another extension's Eigen must not take the place of ours.
target_link_options(extension PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(extension PROPERTIES
  OUTPUT_NAME _core LINKER_LANGUAGE CXX LIBRARY_OUTPUT_DIRECTORY "$<1:${STRUCTPCA_EXTENSION}>"
  INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
