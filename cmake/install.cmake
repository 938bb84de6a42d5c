include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(couplet_config_dir "${CMAKE_INSTALL_DATADIR}/cmake/couplet")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/couplet-config-version.cmake"
                                 COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME headers)
install(DIRECTORY include/couplet TYPE INCLUDE)
install(TARGETS couplet couplet_native EXPORT couplet-targets
        INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT couplet-targets NAMESPACE couplet:: DESTINATION "${couplet_config_dir}")
install(FILES cmake/couplet-config.cmake cmake/couplet-dependencies.cmake
              "${PROJECT_BINARY_DIR}/couplet-config-version.cmake"
        DESTINATION "${couplet_config_dir}")

if(COUPLET_BUILD_COMPILED)
  set(library "${CMAKE_STATIC_LIBRARY_PREFIX}couplet_compiled${CMAKE_STATIC_LIBRARY_SUFFIX}")
  file(RELATIVE_PATH couplet_library_from_config "${CMAKE_INSTALL_FULL_DATADIR}/cmake/couplet"
       "${CMAKE_INSTALL_FULL_LIBDIR}/${library}")
  configure_file(cmake/couplet-compiled.cmake.in couplet-compiled.cmake @ONLY)
  # Installing before a build gives the headers alone.
  install(TARGETS couplet_compiled ARCHIVE COMPONENT compiled OPTIONAL)
  install(FILES "${PROJECT_BINARY_DIR}/couplet-compiled.cmake" DESTINATION "${couplet_config_dir}"
          COMPONENT compiled)
endif()

if(PROJECT_IS_TOP_LEVEL)
  # The packages serve every machine, so they hold nothing compiled.
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};${PROJECT_NAME};headers;/")
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The Couplet developers")
  set(CPACK_PACKAGE_FILE_NAME "couplet-${PROJECT_VERSION}")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_NAME libcouplet-dev)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libboost-dev (>= 1.74)")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libxsimd-dev (>= 8.1)")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/[.]git/" "/build/" "/__pycache__/" "/[.]mypy_cache/")
  include(CPack)
endif()
