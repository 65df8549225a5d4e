# `cmake --install`, find_package(snapcheck), pkg-config, and the .deb that `cpack` makes.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/snapcheck)

install(TARGETS snapcheck)
install(TARGETS snapcheck_library snapcheck_main snapcheck_algorithms EXPORT targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT targets NAMESPACE snapcheck:: FILE snapcheckTargets.cmake DESTINATION ${config_dir})
foreach(root IN LISTS public_roots)
  install(DIRECTORY ${root}/snapcheck TYPE INCLUDE)
endforeach()
install(DIRECTORY models DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/snapcheck
        FILES_MATCHING PATTERN *.hpp PATTERN broken EXCLUDE)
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

list(JOIN model_flags " " pkg_flags)
set(pkg_requires "absl_flat_hash_map absl_flat_hash_set absl_node_hash_map absl_strings absl_time fmt spdlog md4c-html")
set(pkg_libraries "-lsnapcheck_main -lsnapcheck_algorithms -lsnapcheck -pthread")
set(pkg_dir ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH up /prefix/${pkg_dir} /prefix)
file(WRITE ${PROJECT_BINARY_DIR}/snapcheck.pc "\
prefix=\${pcfiledir}/${up}
Name: snapcheck
Description: ${PROJECT_DESCRIPTION}
Version: ${PROJECT_VERSION}
Requires: ${pkg_requires}
Cflags: -I\${prefix}/${CMAKE_INSTALL_INCLUDEDIR} -std=c++20 ${pkg_flags}
Libs: -L\${prefix}/${CMAKE_INSTALL_LIBDIR} ${pkg_libraries}
")
install(FILES ${PROJECT_BINARY_DIR}/snapcheck.pc DESTINATION ${pkg_dir})

if(TARGET snapcheck_native)
  install(TARGETS snapcheck_native EXPORT targets)
  string(JOIN " " real_flags ${native_flags} ${native_prelude})
  # The hooks come first, or the linker would take the C library's functions in their place.
  file(WRITE ${PROJECT_BINARY_DIR}/snapcheck-native.pc "\
prefix=\${pcfiledir}/${up}
c_flags=-I\${prefix}/${CMAKE_INSTALL_INCLUDEDIR} -g -UNDEBUG ${real_flags}
Name: snapcheck-native
Description: snapcheck, for real C and C++
Version: ${PROJECT_VERSION}
Requires: ${pkg_requires}
Cflags: -I\${prefix}/${CMAKE_INSTALL_INCLUDEDIR} -std=c++20 ${pkg_flags} ${real_flags}
Libs: -L\${prefix}/${CMAKE_INSTALL_LIBDIR} -lsnapcheck_native ${pkg_libraries} -lZydis ${native_link_flags}
")
  install(FILES ${PROJECT_BINARY_DIR}/snapcheck-native.pc DESTINATION ${pkg_dir})
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The snapcheck maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libabsl-dev, libfmt-dev, libspdlog-dev, libmd4c-dev, libmd4c-html0-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libedit2, libdw1, libzydis-dev")
include(CPack)
