# The warnings and the optional flags that every target of the project shares.
function(structpca_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion)
  if(STRUCTPCA_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(STRUCTPCA_NATIVE)
    # Public, because the flag changes how Eigen aligns what it allocates.
    target_compile_options(${target} PUBLIC -march=native)
  endif()
  if(STRUCTPCA_SANITIZE)
    set(flags -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    # No loop can be vectorised with these checks in it, and Clang warns of each `omp simd`.
    target_compile_options(${target} PRIVATE ${flags} $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
    target_link_options(${target} PUBLIC ${flags})
  endif()
  # With CMAKE_UNITY_BUILD, each folder is one translation unit.
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# Sets `result` to the C++ sources of the given folders, grouped by folder for unity builds.
function(structpca_sources result)
  set(all)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cpp")
    get_filename_component(group "${folder}" NAME)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    list(APPEND all ${sources})
  endforeach()
  set(${result} ${all} PARENT_SCOPE)
endfunction()

# The static library structpca::<name>, built from the given folders of src/.
function(structpca_module name)
  list(TRANSFORM ARGN PREPEND "${PROJECT_SOURCE_DIR}/src/")
  structpca_sources(sources ${ARGN})
  add_library(structpca_${name} STATIC ${sources})
  add_library(structpca::${name} ALIAS structpca_${name})
  set_target_properties(structpca_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(structpca_${name} PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  structpca_compile_options(structpca_${name})
endfunction()

# Adds the source file that holds the version and the commit.
function(structpca_add_version target)
  set(output "${PROJECT_BINARY_DIR}/version.cpp")
  add_custom_target(structpca_version
    COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
            "-DOUTPUT=${output}" -P "${PROJECT_SOURCE_DIR}/cmake/WriteVersion.cmake"
    BYPRODUCTS "${output}" COMMENT "Reading the commit" VERBATIM)
  target_sources(${target} PRIVATE "${output}")
  add_dependencies(${target} structpca_version)
endfunction()
