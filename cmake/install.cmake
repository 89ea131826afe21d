# What `cmake --install` and the Debian packages hold. Each component is one package.
include(CMakePackageConfigHelpers)

set(package_files ${PROJECT_SOURCE_DIR}/tools/package)

# The program.
add_custom_command(
  OUTPUT archipel.1
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:archipel_command> -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${PROJECT_BINARY_DIR}/archipel.1 -P ${package_files}/manual.cmake
  DEPENDS archipel_command ${package_files}/manual.cmake ${package_files}/archipel.1.in)
add_custom_target(archipel_manual ALL DEPENDS archipel.1)
install(TARGETS archipel_command COMPONENT program)
install(FILES ${PROJECT_BINARY_DIR}/archipel.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT program)
install(FILES ${package_files}/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME archipel COMPONENT program)
install(DIRECTORY scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/archipel COMPONENT program PATTERN *.h5* EXCLUDE)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT program)

if(TARGET archipel_mpi)
  install(TARGETS archipel_mpi COMPONENT mpi)
  file(CONFIGURE OUTPUT archipel-mpi.1 CONTENT ".so man1/archipel.1\n")
  install(FILES ${PROJECT_BINARY_DIR}/archipel-mpi.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT mpi)
endif()

# The framework. Its libraries are static, so a project that uses them finds the same dependencies again.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/archipel)
get_property(layers GLOBAL PROPERTY ARCHIPEL_LAYERS)
install(TARGETS archipel archipel_figures archipel_report ${layers} EXPORT archipel-targets COMPONENT framework
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY framework/include/archipel tools/figures/include/archipel tools/report/include/archipel
        TYPE INCLUDE COMPONENT framework)
install(EXPORT archipel-targets NAMESPACE archipel:: DESTINATION ${config_folder} COMPONENT framework)
archipel_ask_llvm(llvm_programs --bindir)
configure_file(cmake/archipel-config.cmake.in archipel-config.cmake @ONLY)
write_basic_package_version_file(archipel-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/archipel-config.cmake ${PROJECT_BINARY_DIR}/archipel-config-version.cmake
              cmake/dependencies.cmake DESTINATION ${config_folder} COMPONENT framework)
