find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(snapcheck_tests ${sources})
target_link_libraries(snapcheck_tests PRIVATE snapcheck_models snapcheck_internals GTest::gmock_main)
target_compile_definitions(snapcheck_tests PRIVATE SNAPCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                   SNAPCHECK_BINARY_DIR="${PROJECT_BINARY_DIR}")
# The time goes in the library. Optimizing the tests themselves only slows the build.
target_compile_options(snapcheck_tests PRIVATE -O1)
set_target_properties(snapcheck_tests PROPERTIES SNAPCHECK_DEBUG_MODEL ON)
add_dependencies(snapcheck_tests snapcheck)
gtest_discover_tests(snapcheck_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)

# The guide's example, so that it is compiled and linted with everything else.
add_executable(seqlock ${PROJECT_SOURCE_DIR}/docs/example/seqlock.cpp)
target_link_libraries(seqlock PRIVATE snapcheck::main)
set_target_properties(seqlock PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(snapcheck_tests seqlock)
add_executable(one_pass ${PROJECT_SOURCE_DIR}/docs/example/one_pass.cpp)
target_link_libraries(one_pass PRIVATE snapcheck::main)
set_target_properties(one_pass PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(snapcheck_tests one_pass)
add_library(seqlock_test OBJECT ${PROJECT_SOURCE_DIR}/docs/example/seqlock_test.cpp)
target_link_libraries(seqlock_test PRIVATE snapcheck::snapcheck GTest::gtest)

add_library(compilers_models OBJECT compilers/models.cpp ${PROJECT_SOURCE_DIR}/docs/example/mutant.cpp)
target_link_libraries(compilers_models PRIVATE snapcheck::algorithms)

# Debian's Python, which is the one that has Debian's Selenium.
foreach(part Pages Games Lessons)
  string(TOLOWER ${part} file)
  add_test(NAME ${part}.WorkInChromium
           COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/browser/${file}_test.py $<TARGET_FILE:snapcheck>)
  # They are long, so they start first.
  set_tests_properties(${part}.WorkInChromium PROPERTIES COST 100)
endforeach()

# The searches again, under ThreadSanitizer. Model code runs on Relacy's fibers, which it cannot
# follow, and only while the workers wait; so that part is not instrumented.
file(GLOB_RECURSE raced_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/harness/explore/*.cpp
     ${PROJECT_SOURCE_DIR}/harness/machine/*.cpp ${PROJECT_SOURCE_DIR}/harness/monitors/*.cpp ${PROJECT_SOURCE_DIR}/harness/threads/*.cpp)
add_library(raced_search OBJECT EXCLUDE_FROM_ALL ${raced_sources})
target_compile_options(raced_search PRIVATE -fsanitize=thread -O1 -g1)
target_link_libraries(raced_search PRIVATE snapcheck_library snapcheck_internals)
add_executable(snapcheck_tsan EXCLUDE_FROM_ALL)
target_link_libraries(snapcheck_tsan PRIVATE raced_search snapcheck_models snapcheck_main)
target_link_options(snapcheck_tsan PRIVATE -fsanitize=thread)
set_target_properties(raced_search snapcheck_tsan PROPERTIES EXPORT_COMPILE_COMMANDS OFF
                                                           SNAPCHECK_DEBUG_MODEL ON)

add_test(NAME Jobs.AreCleanUnderThreadSanitizer
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/harness/explore/races_test.sh ${PROJECT_BINARY_DIR})
add_test(NAME Package.WorksOutsideTheCheckout
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/package_test.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
add_test(NAME Compilers.GiveTheSameVerdicts
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/compilers/compilers_test.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
set_tests_properties(Jobs.AreCleanUnderThreadSanitizer Package.WorksOutsideTheCheckout
                     Compilers.GiveTheSameVerdicts
                     PROPERTIES LABELS extended TIMEOUT 1800)
