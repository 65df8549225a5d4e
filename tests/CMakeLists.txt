find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp support/*.cpp)
list(FILTER sources EXCLUDE REGEX "^native/")
add_executable(snapcheck_tests ${sources})
target_link_libraries(snapcheck_tests PRIVATE snapcheck_models snapcheck_internals GTest::gmock_main)
target_compile_definitions(snapcheck_tests PRIVATE SNAPCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                   SNAPCHECK_BINARY_DIR="${PROJECT_BINARY_DIR}")
# The time goes in the library. Optimizing the tests themselves only slows the build.
target_compile_options(snapcheck_tests PRIVATE -Og)
set_target_properties(snapcheck_tests PROPERTIES SNAPCHECK_DEBUG_MODEL ON)
snapcheck_units(snapcheck_tests ^harness/tasks/ "^harness/(explore|threads|weak)/"
                "^harness/(cli|input|report)/" ^harness/ ^support/ .)
target_precompile_headers(snapcheck_tests PRIVATE ${PROJECT_SOURCE_DIR}/harness/precompiled.hpp <gmock/gmock.h>)
set_source_files_properties(harness/isolation/members_test.cpp PROPERTIES COMPILE_OPTIONS -g SKIP_PRECOMPILE_HEADERS ON)
add_dependencies(snapcheck_tests snapcheck)
# A test with AtLength in its name is too slow for `./run test`, and is left to `./run test-extended`.
# So are those of the one mutant that needs a large scenario, and the longest cases of some others.
string(JOIN : slow *AtLength* */jayanti3_shared_b */Lasting.*/violation */Lasting.*/proof
       Prove/EveryMutant.*/afek_first_move Prove/EveryMutant.*/jayanti2_read_before_link
       */FirstFailure.*/jayanti2_own_value */FirstFailure.*/jayanti2_plain_store)
set(discovery snapcheck_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST)
gtest_discover_tests(${discovery} TEST_FILTER -${slow} PROPERTIES TIMEOUT 600)
gtest_discover_tests(${discovery} TEST_FILTER ${slow} PROPERTIES TIMEOUT 600 LABELS extended)

# The hooks for real code take over functions of the C library, so its tests are a program apart.
if(TARGET snapcheck_native)
  file(GLOB code CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} native/code/*.cpp)
  add_library(real_code_under_test OBJECT ${code})
  target_include_directories(real_code_under_test PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(real_code_under_test PUBLIC snapcheck::native)
  snapcheck_units(real_code_under_test .)
  # The benchmark runs it.
  add_executable(real_code_cases)
  add_dependencies(real_code_cases snapcheck)
  target_link_libraries(real_code_cases PRIVATE real_code_under_test snapcheck::main)

  add_executable(native_tests native/against_the_shim_test.cpp native/cases_test.cpp support/support.cpp
                              $<TARGET_OBJECTS:real_code_under_test>)
  target_link_libraries(native_tests PRIVATE $<LINK_ONLY:snapcheck_native> snapcheck_library snapcheck_internals GTest::gmock_main)
  target_compile_definitions(native_tests PRIVATE $<TARGET_PROPERTY:snapcheck_tests,COMPILE_DEFINITIONS>)
  target_compile_options(native_tests PRIVATE -Og)
  set_target_properties(native_tests PROPERTIES SNAPCHECK_DEBUG_MODEL ON)
  
  snapcheck_units(native_tests .)
  gtest_discover_tests(native_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST TEST_FILTER -*AtLength* PROPERTIES TIMEOUT 600)
  gtest_discover_tests(native_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST TEST_FILTER *AtLength* PROPERTIES TIMEOUT 600 LABELS extended)

  add_executable(real_code ${PROJECT_SOURCE_DIR}/docs/example/real_code.cpp)
  target_link_libraries(real_code PRIVATE snapcheck::main snapcheck::native)
  set_target_properties(real_code PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_test(NAME RealCode.GivesTheSameVerdictsHoweverItIsBuilt
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/native/builds_test.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(RealCode.GivesTheSameVerdictsHoweverItIsBuilt PROPERTIES LABELS extended TIMEOUT 1800 COST 2 RESOURCE_LOCK build)
endif()

# The manual's examples, so that they are compiled and linted with everything else.
foreach(example seqlock one_pass buckets)
  add_executable(${example} ${PROJECT_SOURCE_DIR}/docs/example/${example}.cpp)
  target_link_libraries(${example} PRIVATE snapcheck::main)
  set_target_properties(${example} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(snapcheck_tests ${example})
endforeach()
add_library(seqlock_test OBJECT ${PROJECT_SOURCE_DIR}/docs/example/seqlock_test.cpp)
target_link_libraries(seqlock_test PRIVATE snapcheck::snapcheck GTest::gtest)

add_library(compilers_models OBJECT compilers/models.cpp compilers/calls.cpp ${PROJECT_SOURCE_DIR}/docs/example/mutant.cpp)
target_link_libraries(compilers_models PRIVATE snapcheck::algorithms)

# Debian's Python, which is the one that has Debian's Selenium.
foreach(part Pages Games Lessons)
  string(TOLOWER ${part} file)
  set(${part} /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/browser/${file}_test.py $<TARGET_FILE:snapcheck>)
endforeach()
add_test(NAME Pages.WorkInChromium COMMAND ${Pages})
add_test(NAME Games.WorkInChromium COMMAND ${Games})
add_test(NAME Games.WorkInChromiumAtLength COMMAND ${Games} -k random_schedules -k same_diamonds -k out_of_reach)
add_test(NAME Pages.WorkInChromiumAtLength COMMAND ${Pages} -k screen -k bands -k projector -k red_means)
add_test(NAME Lessons.WorkInChromiumAtLength COMMAND ${Lessons})
# They are long, so they start first.
set_tests_properties(Pages.WorkInChromium Games.WorkInChromium PROPERTIES COST 100 SKIP_RETURN_CODE 77)
set_tests_properties(Pages.WorkInChromiumAtLength Games.WorkInChromiumAtLength Lessons.WorkInChromiumAtLength PROPERTIES
                     LABELS extended COST 1 SKIP_RETURN_CODE 77 ENVIRONMENT SNAPCHECK_AT_LENGTH=1)

# The searches again, under ThreadSanitizer. Model code runs on Relacy's fibers, which it cannot
# follow, and only while the workers wait; so that part is not instrumented.
# It takes whole units, so that the linker has no need of the library's own copies.
string(JOIN "|" pattern ${parallel_units})
set(raced_sources ${library_sources})
list(FILTER raced_sources INCLUDE REGEX "${pattern}")
list(TRANSFORM raced_sources PREPEND ${PROJECT_SOURCE_DIR}/)
add_library(raced_search OBJECT EXCLUDE_FROM_ALL ${raced_sources})
string(REPLACE ^ / patterns "${parallel_units}")
snapcheck_units(raced_search ${patterns})
target_compile_options(raced_search PRIVATE -fsanitize=thread -O1 -g1)
target_link_libraries(raced_search PRIVATE snapcheck_library snapcheck_internals)
add_executable(snapcheck_tsan EXCLUDE_FROM_ALL)
target_link_libraries(snapcheck_tsan PRIVATE raced_search snapcheck_models snapcheck_main)
target_link_options(snapcheck_tsan PRIVATE -fsanitize=thread)
set_target_properties(raced_search snapcheck_tsan PROPERTIES EXPORT_COMPILE_COMMANDS OFF
                                                           SNAPCHECK_DEBUG_MODEL ON)

add_test(NAME Jobs.BuildUnderThreadSanitizer COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target snapcheck_tsan)
add_test(NAME Jobs.AreCleanUnderThreadSanitizer
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/harness/explore/races_test.sh ${PROJECT_BINARY_DIR})
add_test(NAME Package.WorksOutsideTheCheckout
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/package_test.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
add_test(NAME Compilers.GiveTheSameVerdicts
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/compilers/compilers_test.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
set_tests_properties(Jobs.BuildUnderThreadSanitizer Jobs.AreCleanUnderThreadSanitizer
                     Package.WorksOutsideTheCheckout Compilers.GiveTheSameVerdicts
                     PROPERTIES LABELS extended TIMEOUT 1800)
set_tests_properties(Jobs.BuildUnderThreadSanitizer PROPERTIES FIXTURES_SETUP tsan COST 3)
set_tests_properties(Jobs.AreCleanUnderThreadSanitizer PROPERTIES FIXTURES_REQUIRED tsan)
set_tests_properties(Compilers.GiveTheSameVerdicts Package.WorksOutsideTheCheckout PROPERTIES COST 2)
# Both of these start a build in the same directory.
set_tests_properties(Jobs.BuildUnderThreadSanitizer Package.WorksOutsideTheCheckout PROPERTIES RESOURCE_LOCK build)
