# The install rules. No installed file names the prefix, so an install can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/fracheat)

# Before 1.0, each minor version may change the binary interface.
set_target_properties(fracheat PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS fracheat EXPORT fracheat INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
foreach(layer IN LISTS fracheat_layers)
  install(DIRECTORY ${layer}/include/fracheat TYPE INCLUDE)
endforeach()
install(EXPORT fracheat NAMESPACE fracheat:: FILE fracheat-targets.cmake DESTINATION ${package_dir})

configure_file(cmake/fracheat-config.cmake.in package/fracheat-config.cmake @ONLY)
write_basic_package_version_file(package/fracheat-config-version.cmake
                                 COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/fracheat-config.cmake
              ${PROJECT_BINARY_DIR}/package/fracheat-config-version.cmake
              cmake/FracheatKokkos.cmake
        DESTINATION ${package_dir})

if(TARGET fracheat_command)
  install(TARGETS fracheat_command)
  file(RELATIVE_PATH to_modules ${CMAKE_INSTALL_FULL_BINDIR}
       ${CMAKE_INSTALL_FULL_DATADIR}/fracheat)
  fracheat_write_plot_launcher(${PROJECT_BINARY_DIR}/package/fracheat-plot ${to_modules})
  install(PROGRAMS ${PROJECT_BINARY_DIR}/package/fracheat-plot TYPE BIN)
  install(DIRECTORY python/fracheat_plot DESTINATION ${CMAKE_INSTALL_DATADIR}/fracheat
          PATTERN __pycache__ EXCLUDE)
  if(BUILD_SHARED_LIBS)
    file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
    set(origin $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>)
    set_property(TARGET fracheat_command APPEND PROPERTY INSTALL_RPATH ${origin}/${to_library})
  endif()
endif()

# Not CMAKE_INSTALL_DOCDIR, which inside a host is the host's.
set(manual_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/fracheat)
install(FILES README.md DESTINATION ${manual_dir})
install(DIRECTORY docs examples DESTINATION ${manual_dir} PATTERN __pycache__ EXCLUDE)
