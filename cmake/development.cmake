# Settings of our own programs. A project that embeds Couplet never reads this file.

option(COUPLET_BUILD_EXAMPLES "Build the examples and the drivers" ON)
option(COUPLET_BUILD_TESTS "Build the tests" ON)
option(COUPLET_BUILD_COMPILED "Build and install couplet::compiled" ${COUPLET_BUILD_EXAMPLES})
option(COUPLET_WERROR "Treat warnings in our own programs as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A unit full of templates takes over a gigabyte, so start no more compilers than there are cores.
cmake_host_system_information(RESULT couplet_cores QUERY NUMBER_OF_LOGICAL_CORES)
set_property(GLOBAL APPEND PROPERTY JOB_POOLS compilers=${couplet_cores})
set(CMAKE_JOB_POOL_COMPILE compilers)

# g++ otherwise spends a tenth of its time collecting garbage.
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>")

add_library(couplet_warnings INTERFACE)
target_compile_options(couplet_warnings
                       INTERFACE -Wall -Wextra $<$<BOOL:${COUPLET_WERROR}>:-Werror>)

# For a unit that uses couplet::compiled. Its program links to that too.
add_library(couplet_development INTERFACE)
target_link_libraries(couplet_development INTERFACE couplet_compiled_flags couplet_warnings)

# For a unit that must do with the headers alone.
add_library(couplet_header_only INTERFACE)
target_link_libraries(
  couplet_header_only INTERFACE $<IF:$<BOOL:${COUPLET_NATIVE}>,couplet::native,couplet::couplet>
                                couplet_warnings)

# Makes the target `name`, whose precompiled header serves the units that link to `flags`. It holds
# the library's base, and the further headers given.
function(couplet_precompile name flags)
  # g++ forgets a precompiled header's pragmas, and with them those of core/vector.hpp that silence
  # its own AVX-512 header.
  target_compile_options(
    ${flags} INTERFACE "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized;-Wno-maybe-uninitialized>")
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  target_link_libraries(${name} PRIVATE ${flags})
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_precompile_headers(
    ${name} PRIVATE <couplet/core/pack.hpp> <couplet/coupled_system.hpp> <Eigen/LU>
    <Eigen/SparseCholesky> <boost/hana/find_if.hpp> <boost/hana/tuple.hpp> <chrono> <filesystem>
    <fstream> <functional> <iostream> <map> <ranges> <set> <thread> <variant> ${ARGN})
endfunction()

# Writes the unit `name.cpp`, with the `headers` and then each of the programs that follow. A program
# stands in the namespace `STEM_program`, after the includes of all.
function(couplet_join_programs name headers)
  set(bodies "")
  foreach(source IN LISTS ARGN)
    cmake_path(GET source STEM program)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
    file(STRINGS "${source}" includes REGEX "^#include ")
    list(JOIN includes "\n" includes)
    string(APPEND headers "${includes}\n")
    string(APPEND bodies "namespace ${program}_program {\n#include \"${source}\"\n}\n")
  endforeach()
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "// NOLINTBEGIN\n${headers}${bodies}// NOLINTEND\n")
endfunction()

# Sets `result` to the names of the folders in the current source folder that hold a `pattern`.
function(couplet_folders_with result pattern)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "*/${pattern}")
  list(TRANSFORM files REPLACE "/.*" "")
  list(REMOVE_DUPLICATES files)
  set(${result} ${files} PARENT_SCOPE)
endfunction()
