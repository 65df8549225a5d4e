# snapcheck::native, the front end for real C++, and the flags for whatever links it. It needs
# x86-64, Zydis and libdw, and is left out without them.
find_library(ZYDIS_LIBRARY Zydis)
find_path(LIBDW_INCLUDE_DIR elfutils/libdw.h)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" OR NOT ZYDIS_LIBRARY OR NOT LIBDW_INCLUDE_DIR)
  message(STATUS "Real C++ cannot be checked: that needs x86-64, libzydis-dev and libdw-dev")
  return()
endif()

file(GLOB_RECURSE native_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} harness/native/*.cpp)
add_library(snapcheck_native STATIC ${native_sources})
# The hooks run on a thread's own stack, so their frames are wiped as a model's are.
target_compile_options(snapcheck_native PRIVATE -O2 $<IF:$<CXX_COMPILER_ID:GNU>,-fprofile,-pg> -mfentry)
# Always one unit, so that the linker takes every hook, even one that only a shared library calls.
set_target_properties(snapcheck_native PROPERTIES EXPORT_NAME native UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                                                  SNAPCHECK_DEBUG_MODEL ON)
target_link_libraries(snapcheck_native PUBLIC snapcheck_library PRIVATE Zydis $<BUILD_INTERFACE:snapcheck_internals>)
add_library(snapcheck::native ALIAS snapcheck_native)

# By way of -Wp the sanitizer's flag reaches the compiler and not the linker, which would add the
# sanitizer's own runtime. GCC warns that the sanitizer knows no fences, and snapcheck does.
# An optimizer drops reads and loops that only a race would make matter, so there is none.
set(native_flags -O0 -Wp,-fsanitize=thread -fno-builtin -U_FORTIFY_SOURCE -Wno-unknown-warning-option -Wno-tsan)
set(native_prelude "-include snapcheck/native_prelude.h")
# The table by which the program calls a library is then not among the pages that are closed.
set(native_link_flags -Wl,-z,now)
list(TRANSFORM native_flags REPLACE "^-Wp,(.*)" "\\1" OUTPUT_VARIABLE flags)
# CMake keeps only the first of two equal flags, so the models' -O2 cannot come after the -O0.
target_compile_options(snapcheck_native INTERFACE -O2 ${flags} "SHELL:${native_prelude}" -g -UNDEBUG)
target_link_options(snapcheck_native INTERFACE ${native_link_flags})
