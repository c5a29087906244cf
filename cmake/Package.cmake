# cmake --install, and cpack -G DEB.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/catrsm)

install(DIRECTORY include/catrsm TYPE INCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples/tutorial DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples PATTERN CMakeLists.txt EXCLUDE)
install(TARGETS catrsm EXPORT catrsmTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT catrsmTargets NAMESPACE catrsm:: DESTINATION ${config_dir})
foreach(program IN ITEMS catrsm_program catrsm_scalapack)
  if(TARGET ${program})
    install(TARGETS ${program} OPTIONAL)
  endif()
endforeach()

configure_package_config_file(cmake/catrsmConfig.cmake.in package/catrsmConfig.cmake
  INSTALL_DESTINATION ${config_dir} PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR
  NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
# Every release keeps the interface of those before it.
write_basic_package_version_file(package/catrsmConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/BoostMpiMismatch.cmake cmake/Compiled.cmake cmake/Components.cmake cmake/Eigen.cmake
  ${PROJECT_BINARY_DIR}/package/catrsmConfig.cmake ${PROJECT_BINARY_DIR}/package/catrsmConfigVersion.cmake DESTINATION ${config_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_PACKAGE_VENDOR catrsm)
  set(CPACK_PACKAGE_CONTACT "The catrsm developers")
  set(CPACK_PACKAGE_DESCRIPTION
    "Header-only distributed triangular solves, products, Cholesky, LU and QR, on MPI or on simulated ranks.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
  # These also bring what the program and the drop-in library load. The headers need none of them.
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS ${catrsm_mpi_PACKAGES} ${catrsm_blas_PACKAGES})
  include(CPack)
endif()
