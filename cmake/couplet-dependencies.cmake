# Used by the source tree and by the installed package alike, so that the optional dependencies
# and the architecture are those of the machine that compiles the user's program.

option(COUPLET_USE_XSIMD "Vectorise Couplet's kernels with xsimd, if it is found" ON)
option(COUPLET_USE_OPENMP "Thread Couplet's kernels with OpenMP, if it is found" ON)
option(COUPLET_USE_MPI "Share grids between ranks with MPI and METIS, if they are found" OFF)
option(COUPLET_USE_CGNS "Read CGNS meshes with CGNS's library, if it is found" OFF)
set(COUPLET_ARCHITECTURE native CACHE STRING "The -march of couplet::native")

# Completes the interface target `library`. BUILD_INTERFACE keeps what is found here out of the
# exported targets.
function(couplet_add_dependencies library)
  find_package(Eigen3 3.4 REQUIRED NO_MODULE)
  find_package(Boost 1.74 REQUIRED NO_MODULE)
  set(dependencies Eigen3::Eigen Boost::headers)
  set(COUPLET_HAS_XSIMD OFF PARENT_SCOPE)
  set(COUPLET_HAS_OPENMP OFF PARENT_SCOPE)

  if(COUPLET_USE_XSIMD)
    find_package(xsimd QUIET)
    if(xsimd_FOUND AND xsimd_VERSION VERSION_GREATER_EQUAL 8.1)
      # Not its target: Debian's links to an "xtl" that need not exist.
      target_include_directories(${library} SYSTEM
                                 INTERFACE "$<BUILD_INTERFACE:${xsimd_INCLUDE_DIRS}>")
      target_compile_definitions(${library} INTERFACE $<BUILD_INTERFACE:COUPLET_HAS_XSIMD>)
      set(COUPLET_HAS_XSIMD ON PARENT_SCOPE)
    else()
      message(STATUS "Couplet: xsimd 8.1 or later not found; the kernels will be scalar")
    endif()
  endif()

  if(COUPLET_USE_OPENMP)
    find_package(OpenMP QUIET COMPONENTS CXX)
    if(OpenMP_CXX_FOUND)
      list(APPEND dependencies OpenMP::OpenMP_CXX)
      set(COUPLET_HAS_OPENMP ON PARENT_SCOPE)
    else()
      message(STATUS "Couplet: OpenMP not found; the kernels will use one thread")
    endif()
  endif()

  if(COUPLET_USE_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
    find_path(COUPLET_METIS_INCLUDE_DIR metis.h)
    find_library(COUPLET_METIS_LIBRARY metis)
    if(MPI_CXX_FOUND AND COUPLET_METIS_INCLUDE_DIR AND COUPLET_METIS_LIBRARY)
      list(APPEND dependencies MPI::MPI_CXX "${COUPLET_METIS_LIBRARY}")
      target_include_directories(${library} SYSTEM
                                 INTERFACE "$<BUILD_INTERFACE:${COUPLET_METIS_INCLUDE_DIR}>")
      target_compile_definitions(${library} INTERFACE $<BUILD_INTERFACE:COUPLET_HAS_MPI>)
      set(COUPLET_HAS_MPI ON PARENT_SCOPE)
    else()
      message(STATUS "Couplet: MPI or METIS not found; programs will run on one rank")
    endif()
  endif()

  set(COUPLET_HAS_CGNS OFF PARENT_SCOPE)
  if(COUPLET_USE_CGNS)
    find_path(COUPLET_CGNS_INCLUDE_DIR cgns_io.h)
    find_library(COUPLET_CGNS_LIBRARY cgns)
    if(COUPLET_CGNS_INCLUDE_DIR AND COUPLET_CGNS_LIBRARY)
      list(APPEND dependencies "${COUPLET_CGNS_LIBRARY}")
      target_include_directories(${library} SYSTEM
                                 INTERFACE "$<BUILD_INTERFACE:${COUPLET_CGNS_INCLUDE_DIR}>")
      target_compile_definitions(${library} INTERFACE $<BUILD_INTERFACE:COUPLET_HAS_CGNS>)
      set(COUPLET_HAS_CGNS ON PARENT_SCOPE)
    else()
      message(STATUS "Couplet: CGNS's library not found; CGNS meshes will be refused")
    endif()
  endif()

  foreach(dependency IN LISTS dependencies)
    target_link_libraries(${library} INTERFACE $<BUILD_INTERFACE:${dependency}>)
  endforeach()
endfunction()

# Without errno a square root is one instruction. Fast-math would break the checks for NaN and the
# compensated sums.
function(couplet_add_architecture native)
  foreach(flag -march=${COUPLET_ARCHITECTURE} -fno-math-errno)
    target_compile_options(
      ${native} INTERFACE $<BUILD_INTERFACE:$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang>:${flag}>>)
  endforeach()
endfunction()
