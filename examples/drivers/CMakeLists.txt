# NAME.cpp is a command-line program, installed as couplet-NAME. The sources of a folder are compiled
# once, and linked into each program whose name starts with the folder's; those of support/ are
# linked into all.

find_package(CLI11 2.1 QUIET)
if(NOT CLI11_FOUND)
  message(WARNING "CLI11 (libcli11-dev) was not found: the drivers will not be built")
  return()
endif()

function(couplet_add_driver_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PUBLIC .)
  target_link_libraries(${name} PRIVATE example_flags)
  target_precompile_headers(${name} REUSE_FROM example_headers)
endfunction()

couplet_folders_with(folders *.cpp)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  couplet_add_driver_objects(driver_${folder} ${sources})
endforeach()
target_link_libraries(driver_support PRIVATE CLI11::CLI11)
# Optimising the option parser would only triple its compile time.
set_source_files_properties(support/options.cpp PROPERTIES COMPILE_OPTIONS -O0
                                                           SKIP_PRECOMPILE_HEADERS ON)

file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM program)
  couplet_add_driver_objects(${program}_main "${source}")
  add_executable(${program})
  add_dependencies(examples ${program})
  # The library's objects come first, so that the linker keeps their optimised copy of any inline
  # function.
  target_link_libraries(${program} PRIVATE couplet_compiled_plane)
  if(program MATCHES "^(piston|wing_)")
    target_link_libraries(${program} PRIVATE couplet_compiled_other)
  endif()
  foreach(folder IN LISTS folders)
    if(program MATCHES "^${folder}" OR (program STREQUAL "flutter_boundary" AND folder STREQUAL "airfoil"))
      target_link_libraries(${program} PRIVATE driver_${folder})
    endif()
  endforeach()
  target_link_libraries(${program} PRIVATE ${program}_main driver_support)
  if(COUPLET_INSTALL)
    install(PROGRAMS $<TARGET_FILE:${program}> TYPE BIN RENAME couplet-${program}
            COMPONENT programs OPTIONAL)
  endif()
endforeach()
# Its fluids are compiled with it.
set_source_files_properties(piston.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)

if(COUPLET_INSTALL)
  # Python follows the link, and so finds the package beside the script.
  set(scripts "${CMAKE_INSTALL_DATADIR}/couplet")
  install(PROGRAMS ../plot.py DESTINATION "${scripts}" COMPONENT programs)
  install(DIRECTORY ../plots DESTINATION "${scripts}" COMPONENT programs PATTERN __pycache__ EXCLUDE)
  file(RELATIVE_PATH script "${CMAKE_INSTALL_FULL_BINDIR}"
       "${CMAKE_INSTALL_FULL_DATADIR}/couplet/plot.py")
  file(CREATE_LINK "${script}" "${CMAKE_CURRENT_BINARY_DIR}/couplet-plot" SYMBOLIC)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/couplet-plot" TYPE BIN COMPONENT programs)
endif()
