cmake_minimum_required(VERSION 3.22)
project(snapcheck VERSION 1.3.0 LANGUAGES CXX
        DESCRIPTION "A model checker for concurrent snapshot algorithms")

option(SNAPCHECK_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SNAPCHECK_WERROR "Treat compiler warnings as errors" OFF)
option(SNAPCHECK_UNITY "Compile many files as one unit, which is quicker from scratch" ON)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
include(GNUInstallDirs)

find_package(Threads REQUIRED)
find_package(absl REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_path(RELACY_INCLUDE_DIR relacy/relacy.hpp REQUIRED)
find_path(DTL_INCLUDE_DIR dtl/dtl.hpp REQUIRED)
find_library(MD4C_HTML_LIBRARY md4c-html REQUIRED)

# A const member function of dtl 1.20 assigns to a member, which GCC 14 refuses even if nothing
# calls it. The build uses a copy with the mend that dtl 1.21 has.
set(mended_dtl ${PROJECT_BINARY_DIR}/mended)
file(COPY ${DTL_INCLUDE_DIR}/dtl DESTINATION ${mended_dtl} NO_SOURCE_PERMISSIONS PATTERN Diff.hpp EXCLUDE)
file(READ ${DTL_INCLUDE_DIR}/dtl/Diff.hpp text)
string(REPLACE "void enableTrivial () const" "void enableTrivial ()" text "${text}")
file(GENERATE OUTPUT ${mended_dtl}/dtl/Diff.hpp CONTENT "${text}")

# Reports name source files by their path from the root, the same on every machine.
add_compile_options(-pipe -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${SNAPCHECK_WERROR}>:-Werror>
                    -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 sees an overlap in every "text" + std::string.
  add_compile_options(-Wno-restrict)
endif()

# Builds the files that match the patterns into a target, as strings.
function(snapcheck_embed target is_library)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${ARGN})
  string(JOIN "," list ${files})
  set(output ${PROJECT_BINARY_DIR}/${target}_resources.cpp)
  set(script ${PROJECT_SOURCE_DIR}/harness/report/sources/embed.cmake)
  add_custom_command(
    OUTPUT ${output} DEPENDS ${files} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFILES=${list} -DOUTPUT=${output}
            -DLIBRARY=${is_library} -P ${script})
  target_sources(${target} PRIVATE ${output})
endfunction()

# Compiles a target in a few large units, one for each pattern, since most of the time goes in
# templates that every unit instantiates again. A file goes with the first pattern that it matches.
function(snapcheck_units target)
  get_target_property(sources ${target} SOURCES)
  set(unit 0)
  foreach(pattern IN LISTS ARGN)
    set(matching ${sources})
    list(FILTER matching INCLUDE REGEX "${pattern}")
    list(FILTER sources EXCLUDE REGEX "${pattern}")
    math(EXPR unit "${unit} + 1")
    set_source_files_properties(${matching} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SNAPCHECK_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# What the project's own code, tests included, compiles against.
add_library(snapcheck_internals INTERFACE)
target_include_directories(snapcheck_internals INTERFACE ${PROJECT_SOURCE_DIR})
target_include_directories(snapcheck_internals SYSTEM INTERFACE ${mended_dtl} ${RELACY_INCLUDE_DIR})
target_compile_definitions(snapcheck_internals INTERFACE SNAPCHECK_VERSION="${PROJECT_VERSION}")
set(linked_libraries Threads::Threads ${CMAKE_DL_LIBS} absl::flat_hash_map absl::flat_hash_set absl::node_hash_map
                     absl::strings absl::time fmt::fmt spdlog::spdlog md4c-html)
target_link_libraries(snapcheck_internals INTERFACE ${linked_libraries} CLI11::CLI11
                                                    nlohmann_json::nlohmann_json)

# snapcheck::snapcheck, the checker with no models. Its public headers are in the include/ folders.
set(public_roots checks/include harness/include)
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} checks/*.cpp harness/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/(main|mpi_calls)\\.cpp$|^harness/native/")
include(harness/mpi.cmake)
# The searches spend no time in these folders, so they are optimized less, which is quicker.
set(cold_sources ${library_sources})
set(cold_folders "^harness/(cli|report|tasks)/")
list(FILTER cold_sources INCLUDE REGEX "${cold_folders}")
list(FILTER library_sources EXCLUDE REGEX "${cold_folders}")
add_library(snapcheck_cold OBJECT ${cold_sources})
target_link_libraries(snapcheck_cold PRIVATE snapcheck_internals)
add_library(snapcheck_library STATIC ${library_sources} $<TARGET_OBJECTS:snapcheck_cold> $<TARGET_OBJECTS:snapcheck_mpi_bytes>)
# In another project's Debug build, it is the model that is being debugged.
if(NOT PROJECT_IS_TOP_LEVEL OR CMAKE_BUILD_TYPE STREQUAL Release)
  target_compile_options(snapcheck_cold PRIVATE -O1)
  target_compile_options(snapcheck_library PRIVATE -O2)
endif()
snapcheck_units(snapcheck_cold ^harness/cli/ ^harness/tasks/ ^harness/report/)
set(parallel_units "^harness/(explore|monitors|threads|weak)/" "^harness/(input/history|machine)/")
snapcheck_units(snapcheck_library ${parallel_units} ^harness/ ^checks/)
target_precompile_headers(snapcheck_cold PRIVATE harness/precompiled.hpp)
target_precompile_headers(snapcheck_library PRIVATE harness/precompiled.hpp)
# Each of these defines macros or symbols that must not meet other code.
set_source_files_properties(harness/relacy/binding.cpp harness/isolation/hooks.cpp harness/isolation/context.cpp
                            harness/isolation/system_hooks.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
snapcheck_embed(snapcheck_library ON harness/report/pages/assets/* docs/course/*.md docs/properties.md
                docs/glossary.md docs/teaching.md models/*.hpp)
target_compile_features(snapcheck_library PUBLIC cxx_std_20)
target_link_libraries(snapcheck_library PRIVATE $<BUILD_INTERFACE:snapcheck_internals> ${linked_libraries})
foreach(root IN LISTS public_roots)
  target_include_directories(snapcheck_internals INTERFACE ${PROJECT_SOURCE_DIR}/${root})
  target_include_directories(snapcheck_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${root}>)
endforeach()
set_target_properties(snapcheck_library PROPERTIES OUTPUT_NAME snapcheck EXPORT_NAME snapcheck)
include(harness/model_flags.cmake)
add_library(snapcheck::snapcheck ALIAS snapcheck_library)

include(harness/native.cmake)

# snapcheck::main, which turns a file of models into a program.
add_library(snapcheck_main STATIC harness/cli/main.cpp)
target_link_libraries(snapcheck_main PUBLIC snapcheck_library)
set_target_properties(snapcheck_main PROPERTIES EXPORT_NAME main)
add_library(snapcheck::main ALIAS snapcheck_main)

# The built-in algorithms, for a user's mutants. A program gets those that it refers to.
file(GLOB algorithm_sources CONFIGURE_DEPENDS models/*.cpp models/others/*.cpp models/objects/*.cpp)
add_library(snapcheck_algorithms STATIC ${algorithm_sources})
target_include_directories(snapcheck_algorithms PRIVATE ${PROJECT_SOURCE_DIR}
                           INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/snapcheck)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/models ${PROJECT_BINARY_DIR}/include/snapcheck/models SYMBOLIC)
target_link_libraries(snapcheck_algorithms PUBLIC snapcheck_library)
target_precompile_headers(snapcheck_algorithms PRIVATE <snapcheck/object.hpp>)
target_link_libraries(snapcheck_main PUBLIC snapcheck_algorithms)
set_target_properties(snapcheck_algorithms PROPERTIES EXPORT_NAME algorithms)
add_library(snapcheck::algorithms ALIAS snapcheck_algorithms)

if(PROJECT_IS_TOP_LEVEL)
  # Objects and not an archive: nothing refers to a model, so a linker would drop it.
  file(GLOB_RECURSE model_sources CONFIGURE_DEPENDS models/broken/*.cpp)
  add_library(snapcheck_models OBJECT ${model_sources})
  # CMake counts the precompiled header among the objects.
  target_link_libraries(snapcheck_models INTERFACE "$<FILTER:$<TARGET_OBJECTS:snapcheck_algorithms>,INCLUDE,[.]o$>"
                                                   snapcheck_algorithms)
  snapcheck_embed(snapcheck_models OFF models/*.cpp)
  target_include_directories(snapcheck_models PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(snapcheck_models PUBLIC snapcheck_library)
  # The mutants use the same private names, so in a unit each file gets a namespace of its own.
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS models/*.hpp)
  list(TRANSFORM headers REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" opening ${headers} "#define models models::THIS_FILE")
  snapcheck_units(snapcheck_models /models/broken/)
  set_target_properties(snapcheck_models PROPERTIES UNITY_BUILD_UNIQUE_ID THIS_FILE
                        UNITY_BUILD_CODE_BEFORE_INCLUDE "${opening}" UNITY_BUILD_CODE_AFTER_INCLUDE "#undef models")

  add_executable(snapcheck)
  # `./run` builds this target, and then installs everything.
  if(TARGET snapcheck_native)
    add_dependencies(snapcheck snapcheck_native)
  endif()
  target_link_libraries(snapcheck PRIVATE snapcheck_models snapcheck_main)
  include(harness/package.cmake)
endif()

if(SNAPCHECK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
