# Settings of our own programs. A project that embeds Couplet never reads this file.

option(COUPLET_BUILD_EXAMPLES "Build the example drivers" ON)
option(COUPLET_BUILD_TESTS "Build the tests" ON)
option(COUPLET_NATIVE "Build our own programs with couplet::native" OFF)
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

add_library(couplet_development INTERFACE)
target_link_libraries(couplet_development
                      INTERFACE $<IF:$<BOOL:${COUPLET_NATIVE}>,couplet::native,couplet::couplet>)
target_include_directories(couplet_development INTERFACE "${PROJECT_SOURCE_DIR}/examples/drivers")
target_compile_options(couplet_development
                       INTERFACE -Wall -Wextra $<$<BOOL:${COUPLET_WERROR}>:-Werror>)

# Sets `result` to the names of the folders in the current source folder that hold a `pattern`.
function(couplet_folders_with result pattern)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "*/${pattern}")
  list(TRANSFORM files REPLACE "/.*" "")
  list(REMOVE_DUPLICATES files)
  set(${result} ${files} PARENT_SCOPE)
endfunction()
