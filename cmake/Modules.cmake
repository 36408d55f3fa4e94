# The warnings and the optional flags that every target of the project shares.
function(structpca_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # The analyses behind the warnings slow an optimised build, so only a developer's has them.
  if(STRUCTPCA_TESTS OR STRUCTPCA_WERROR)
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion)
  endif()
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
  # With CMAKE_UNITY_BUILD, a target is one translation unit.
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    # On so long a unit, this one pass takes longer than all the rest.
    target_compile_options(${target} PRIVATE
      "$<$<CONFIG:Release>:SHELL:-mllvm -openmp-opt-disable>")
  endif()
endfunction()

# Sets `result` to the files of `folder` with this ending, less those of a module inside it.
function(structpca_module_files result folder ending)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
       "${PROJECT_SOURCE_DIR}/src/${folder}/*.${ending}")
  get_property(taken GLOBAL PROPERTY structpca_files)
  list(REMOVE_ITEM files ${taken} "")
  set_property(GLOBAL APPEND PROPERTY structpca_files ${files})
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Fills `view` with one forwarding header for each of these, under the name that sources include.
function(structpca_forward_headers view)
  file(GLOB_RECURSE stale "${view}/*")
  foreach(header IN LISTS ARGN)
    string(REGEX MATCH "/.*" name "${header}")
    get_filename_component(folder "${view}${name}" DIRECTORY)
    file(MAKE_DIRECTORY "${folder}")
    file(REAL_PATH "${folder}" folder)
    file(REAL_PATH "${PROJECT_SOURCE_DIR}/${header}" header)
    file(RELATIVE_PATH path "${folder}" "${header}")
    file(CONFIGURE OUTPUT "${view}${name}" CONTENT "#include \"@path@\"\n" @ONLY)
    list(REMOVE_ITEM stale "${view}${name}")
  endforeach()
  if(stale)
    file(REMOVE ${stale})
  endif()
endfunction()

# structpca_module(FOLDER [USES module...] [LIBRARIES target...] [INSTALLS header...] [COLD])
#
# Compiles src/FOLDER as <name>_objects, after the folder's last part. Neither src/ nor include/ is
# on its include path: it sees its own headers and those of the modules that it USES, so any other
# include fails to build. <name>_view passes these, and the LIBRARIES, on to its users.
#
# It owns the headers of include/structpca/FOLDER, less `structpca_headers_elsewhere`, and those
# that it INSTALLS from other folders. COLD code is optimised lightly, which shortens the build.
function(structpca_module folder)
  cmake_parse_arguments(PARSE_ARGV 1 module COLD "" "USES;LIBRARIES;INSTALLS")
  get_filename_component(name "${folder}" NAME)
  structpca_module_files(sources ${folder} cpp)
  structpca_module_files(headers ${folder} hpp)
  file(GLOB_RECURSE public CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/include/structpca"
       "${PROJECT_SOURCE_DIR}/include/structpca/${folder}/*.hpp")
  list(REMOVE_ITEM public ${structpca_headers_elsewhere})
  list(APPEND public ${module_INSTALLS})
  list(TRANSFORM public PREPEND include/structpca/)
  set(view "${PROJECT_BINARY_DIR}/views/${name}")
  structpca_forward_headers("${view}" ${headers} ${public})

  add_library(${name}_view INTERFACE)
  target_include_directories(${name}_view INTERFACE "${view}")
  list(TRANSFORM module_USES APPEND _view)
  target_link_libraries(${name}_view INTERFACE ${module_USES} ${module_LIBRARIES})

  add_library(${name}_objects OBJECT ${sources})
  target_link_libraries(${name}_objects PRIVATE ${name}_view)
  structpca_compile_options(${name}_objects)
  if(module_COLD AND STRUCTPCA_SANITIZE)
    target_compile_options(${name}_objects PRIVATE -O0)
  elseif(module_COLD)
    target_compile_options(${name}_objects PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

# The static library structpca::<name>, made of these modules.
function(structpca_library name)
  add_library(structpca_${name} STATIC)
  add_library(structpca::${name} ALIAS structpca_${name})
  set_target_properties(structpca_${name} PROPERTIES EXPORT_NAME ${name} LINKER_LANGUAGE CXX)
  structpca_compile_options(structpca_${name})
  if(STRUCTPCA_LIBRARIES_FROM AND name MATCHES "^(core|formats)$")
    file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/empty.cpp" CONTENT "")
    target_sources(structpca_${name} PRIVATE "${PROJECT_BINARY_DIR}/empty.cpp")
    target_link_libraries(structpca_${name}
      PUBLIC "${STRUCTPCA_LIBRARIES_FROM}/libstructpca_${name}.a")
    return()
  endif()
  foreach(module IN LISTS ARGN)
    target_sources(structpca_${name} PRIVATE $<TARGET_OBJECTS:${module}_objects>)
  endforeach()
endfunction()

# Adds the source file that holds the version and the commit.
function(structpca_add_version target)
  set(output "${PROJECT_BINARY_DIR}/version.cpp")
  add_custom_target(structpca_version
    COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
            "-DOUTPUT=${output}" -P "${PROJECT_SOURCE_DIR}/cmake/WriteVersion.cmake"
    BYPRODUCTS "${output}" COMMENT "Reading the commit" VERBATIM)
  target_sources(${target} PRIVATE "${output}")
  set_source_files_properties("${output}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  add_dependencies(${target} structpca_version)
endfunction()

# The program carries the Python that serves an estimator, so that it needs no package of ours.
function(structpca_embed_worker target)
  set(folder "${PROJECT_SOURCE_DIR}/src/python/structpca/compute")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
               "${folder}/problem.py" "${folder}/worker.py")
  file(READ "${folder}/problem.py" problem)
  file(READ "${folder}/worker.py" worker)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/embedded/python_worker_source.hpp" @ONLY CONTENT
       "#pragma once\ninline const char* const python_worker_source = R\"py(@problem@@worker@)py\";\n")
  target_include_directories(${target} SYSTEM PRIVATE "${PROJECT_BINARY_DIR}/embedded")
endfunction()
