# `cmake --install`, find_package(snapcheck), and the .deb that `cpack` makes.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/snapcheck)

install(TARGETS snapcheck)
install(TARGETS snapcheck_library snapcheck_main EXPORT targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT targets NAMESPACE snapcheck:: FILE snapcheckTargets.cmake DESTINATION ${config_dir})
foreach(root IN LISTS public_roots)
  install(DIRECTORY ${root}/snapcheck TYPE INCLUDE)
endforeach()
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

file(WRITE ${PROJECT_BINARY_DIR}/snapcheckConfig.cmake [[
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(absl)
find_dependency(fmt)
find_dependency(spdlog)
include(${CMAKE_CURRENT_LIST_DIR}/snapcheckTargets.cmake)
]])
write_basic_package_version_file(snapcheckConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/snapcheckConfig.cmake
              ${PROJECT_BINARY_DIR}/snapcheckConfigVersion.cmake DESTINATION ${config_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The snapcheck maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libabsl-dev, libfmt-dev, libspdlog-dev, libmd4c-dev, libmd4c-html0-dev")
include(CPack)
