# `couplet::compiled`: the code that is slowest to compile, built once. Each source here is a unit of
# it; `couplet/core/detail/compiled.hpp` says how a header leaves its code to one.

add_library(couplet_compiled_flags INTERFACE)
target_link_libraries(couplet_compiled_flags
                      INTERFACE $<IF:$<BOOL:${COUPLET_NATIVE}>,couplet::native,couplet::couplet>)
target_compile_definitions(couplet_compiled_flags INTERFACE COUPLET_COMPILED)

# A program that needs only plane flow can link the first group, and not wait for the second.
# The flow comes first, so that the linker keeps its optimised copy of any inline function.
file(GLOB flows CONFIGURE_DEPENDS *_flow.cpp)
file(GLOB units CONFIGURE_DEPENDS *.cpp)
list(PREPEND units ${flows})
list(REMOVE_DUPLICATES units)
set(plane ${units})
set(other ${units})
list(FILTER plane EXCLUDE REGEX "/line_and_solid_[a-z_]+[.]cpp$")
list(FILTER other INCLUDE REGEX "/line_and_solid_[a-z_]+[.]cpp$")
foreach(group plane other)
  add_library(couplet_compiled_${group} OBJECT EXCLUDE_FROM_ALL ${${group}})
  target_link_libraries(couplet_compiled_${group} PRIVATE couplet_compiled_flags)
  target_compile_definitions(couplet_compiled_${group} PRIVATE COUPLET_COMPILING)
  # Clang emits an inline constructor under only one of its two symbols, and a program calls the other.
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    target_compile_options(couplet_compiled_${group} PRIVATE "SHELL:-Xclang -mno-constructor-aliases")
  endif()
  if(PROJECT_IS_TOP_LEVEL)
    target_link_libraries(couplet_compiled_${group} PRIVATE couplet_warnings)
  else()
    set_target_properties(couplet_compiled_${group} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
endforeach()

# Only the flow's kernels repay the compile time of -O3, and the choices only pass calls on.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  foreach(source IN LISTS units)
    if(NOT source IN_LIST flows)
      set(level -O2)
      if(source MATCHES "_choices[.]cpp$")
        set(level -O1)
      endif()
      set_property(SOURCE "${source}" PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:${level}>)
    endif()
  endforeach()
endif()

add_library(couplet_compiled STATIC $<TARGET_OBJECTS:couplet_compiled_plane>
                                    $<TARGET_OBJECTS:couplet_compiled_other>)
add_library(couplet::compiled ALIAS couplet_compiled)
target_link_libraries(couplet_compiled PUBLIC couplet_compiled_flags)
if(NOT COUPLET_BUILD_COMPILED)
  set_target_properties(couplet_compiled PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
