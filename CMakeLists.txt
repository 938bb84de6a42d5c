cmake_minimum_required(VERSION 3.22)
project(
  couplet
  VERSION 0.2.0
  DESCRIPTION "Header-only C++20 library for fluid-structure interaction"
  LANGUAGES CXX)

option(COUPLET_INSTALL "Add Couplet's install rules" ${PROJECT_IS_TOP_LEVEL})
option(COUPLET_NATIVE "Build couplet::compiled and our own programs with couplet::native" OFF)

add_library(couplet INTERFACE)
add_library(couplet::couplet ALIAS couplet)
target_compile_features(couplet INTERFACE cxx_std_20)
if(NOT PROJECT_IS_TOP_LEVEL)
  # A parent project's warning flags then pass over our headers.
  set(couplet_system SYSTEM)
endif()
target_include_directories(couplet ${couplet_system}
                           INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")

add_library(couplet_native INTERFACE)
add_library(couplet::native ALIAS couplet_native)
set_target_properties(couplet_native PROPERTIES EXPORT_NAME native)
target_link_libraries(couplet_native INTERFACE couplet)

include(cmake/couplet-dependencies.cmake)
couplet_add_dependencies(couplet)
couplet_add_architecture(couplet_native)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/development.cmake)
endif()
add_subdirectory(cmake/compiled)

if(COUPLET_INSTALL)
  include(cmake/install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  if(COUPLET_BUILD_EXAMPLES)
    add_subdirectory(examples)
  endif()
  if(COUPLET_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
  add_subdirectory(benchmarks)
  if(COUPLET_LINT)
    include(cmake/lint.cmake)
  endif()
endif()
