find_package(GTest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
# The first python3 on PATH may be another build, which does not see the system's packages.
find_program(VICINITY_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED
             DOC "The Python that has GeoPandas, for the client's tests")

add_library(vicinity_servers STATIC support/servers.cpp)
target_link_libraries(vicinity_servers PUBLIC vicinity_sql)
target_compile_definitions(vicinity_servers PRIVATE VICINITY_PROGRAM="${CMAKE_BINARY_DIR}/vicinity"
                           VICINITY_CEPH_SCRIPT="${PROJECT_SOURCE_DIR}/scripts/ceph-cluster.sh")

file(GLOB sources CONFIGURE_DEPENDS */*.cpp */*/*.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/(support/servers\\.cpp$|support/disk_faults/|fuzz/libfuzzer/)")
add_executable(vicinity-tests ${sources})
target_link_libraries(vicinity-tests PRIVATE vicinity_cli vicinity_servers GTest::gmock GTest::gtest_main)
target_compile_definitions(vicinity-tests PRIVATE VICINITY_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
add_dependencies(vicinity-tests vicinity)
vicinity_unity(vicinity-tests)

include(GoogleTest)
gtest_discover_tests(vicinity-tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)

add_library(vicinity-disk-faults MODULE support/disk_faults/preload.cpp)
set_target_properties(vicinity-disk-faults PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})

# These run the program itself, as its users do.
file(GLOB programs CONFIGURE_DEPENDS */test_*.py */*/test_*.py)
foreach(program ${programs})
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${program})
  set(python Python3::Interpreter)
  if(name MATCHES "^clients/")
    set(python ${VICINITY_SYSTEM_PYTHON})
  endif()
  add_test(NAME ${name} COMMAND ${python} -B ${program})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "OK \\(skipped" ENVIRONMENT
    "VICINITY=$<TARGET_FILE:vicinity>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
endforeach()

if(VICINITY_FUZZ)
  include(${PROJECT_SOURCE_DIR}/cmake/fuzz.cmake)
endif()
