# NAME.cpp is a program. The sources of a folder are compiled once, and linked into each program
# whose name starts with the folder's; those of support/ are linked into all.

find_package(CLI11 2.1 QUIET)
if(NOT CLI11_FOUND)
  message(WARNING "CLI11 (libcli11-dev) was not found: the examples will not be built")
  return()
endif()

couplet_folders_with(folders *.cpp)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  add_library(example_${folder} OBJECT ${sources})
  target_link_libraries(example_${folder} PUBLIC couplet_development)
endforeach()
target_link_libraries(example_support PRIVATE CLI11::CLI11)
# Optimising the option parser would only triple its compile time.
target_compile_options(example_support PRIVATE -O0)

file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM program)
  # The flow's kernels are in the folders. What is left compiles in half the time at -O1, and runs
  # about as fast, but for the two programs that have kernels of their own.
  add_library(${program}_main OBJECT "${source}")
  target_link_libraries(${program}_main PRIVATE couplet_development)
  set(level $<IF:$<IN_LIST:${program},piston$<SEMICOLON>wing_flutter>,-O2,-O1>)
  target_compile_options(${program}_main PRIVATE $<$<CONFIG:Release>:${level}>)
  add_executable(${program})
  add_dependencies(examples ${program})
  foreach(folder IN LISTS folders)
    if(program MATCHES "^${folder}")
      target_link_libraries(${program} PRIVATE example_${folder})
    endif()
  endforeach()
  if(program MATCHES "^(flutter_boundary|panel_flutter)$")
    target_link_libraries(${program} PRIVATE example_airfoil)
  endif()
  # Last, so that the linker keeps the optimised copy of any inline function.
  target_link_libraries(${program} PRIVATE ${program}_main example_support)
endforeach()
