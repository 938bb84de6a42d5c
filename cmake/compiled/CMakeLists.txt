# `couplet::compiled`: the code that is slowest to compile, built once. Each source here is a unit of
# it; `couplet/core/detail/compiled.hpp` says how a header leaves its code to one.

add_library(couplet_compiled_flags INTERFACE)
target_link_libraries(couplet_compiled_flags
                      INTERFACE $<IF:$<BOOL:${COUPLET_NATIVE}>,couplet::native,couplet::couplet>)
target_compile_definitions(couplet_compiled_flags INTERFACE COUPLET_COMPILED)

# A program that needs only plane flow can link the first group, and not wait for the second.
file(GLOB plane CONFIGURE_DEPENDS *.cpp)
file(GLOB other CONFIGURE_DEPENDS *_[13]d.cpp)
list(REMOVE_ITEM plane ${other})
foreach(group plane other)
  add_library(couplet_compiled_${group} OBJECT EXCLUDE_FROM_ALL ${${group}})
  target_link_libraries(couplet_compiled_${group} PRIVATE couplet_compiled_flags)
  target_compile_definitions(couplet_compiled_${group} PRIVATE COUPLET_COMPILING)
  if(PROJECT_IS_TOP_LEVEL)
    target_link_libraries(couplet_compiled_${group} PRIVATE couplet_warnings)
  else()
    set_target_properties(couplet_compiled_${group} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
endforeach()

add_library(couplet_compiled STATIC $<TARGET_OBJECTS:couplet_compiled_plane>
                                    $<TARGET_OBJECTS:couplet_compiled_other>)
add_library(couplet::compiled ALIAS couplet_compiled)
target_link_libraries(couplet_compiled PUBLIC couplet_compiled_flags)
if(NOT COUPLET_BUILD_COMPILED)
  set_target_properties(couplet_compiled PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
