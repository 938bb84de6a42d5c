# A user's project, which `.ci/full packaging` builds in each of the three ways to get Couplet.
cmake_minimum_required(VERSION 3.22)
project(flutter LANGUAGES CXX)
set(TARGET_NAME couplet CACHE STRING "couplet, native for this machine's instructions, or compiled")
set(SOURCE flutter.cpp CACHE STRING "The source of the program")

if(SUBDIRECTORY)
  add_subdirectory("${SUBDIRECTORY}" couplet)
elseif(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(couplet GIT_REPOSITORY "${REPOSITORY}" GIT_TAG "${COMMIT}")
  FetchContent_MakeAvailable(couplet)
else()
  find_package(couplet 0.1 REQUIRED)
endif()

add_executable(flutter "${SOURCE}")
target_link_libraries(flutter PRIVATE couplet::${TARGET_NAME})
