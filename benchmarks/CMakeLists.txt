# NAME.cpp is a Google Benchmark program. The target `benchmarks` builds them all.

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  message(STATUS "Google Benchmark (libbenchmark-dev) was not found: no benchmarks")
  return()
endif()

add_custom_target(benchmarks)
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  # A driver may have the same name.
  add_executable(benchmark_${name} EXCLUDE_FROM_ALL "${source}")
  set_target_properties(benchmark_${name} PROPERTIES OUTPUT_NAME ${name})
  target_include_directories(benchmark_${name} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_link_libraries(benchmark_${name} PRIVATE couplet_development couplet::compiled
                                                  benchmark::benchmark_main)
  add_dependencies(benchmarks benchmark_${name})
endforeach()
