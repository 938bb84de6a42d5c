# NAME.cpp is a short program to copy. It needs nothing but the installed headers.

add_custom_target(examples)
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM program)
  add_executable(${program} "${source}")
  target_link_libraries(${program} PRIVATE couplet_development)
  target_compile_options(${program} PRIVATE -O1)
  add_dependencies(examples ${program})
endforeach()

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
add_subdirectory(drivers)
