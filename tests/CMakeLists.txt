find_package(GTest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
add_executable(vicinity-tests ${sources})
target_link_libraries(vicinity-tests PRIVATE vicinity_cli GTest::gmock GTest::gtest_main)
target_compile_definitions(vicinity-tests PRIVATE VICINITY_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

include(GoogleTest)
gtest_discover_tests(vicinity-tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)

add_library(vicinity-disk-faults MODULE support/disk_faults/preload.cpp)
set_target_properties(vicinity-disk-faults PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})

# These run the program itself, as its users do.
file(GLOB programs CONFIGURE_DEPENDS */test_*.py)
foreach(program ${programs})
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${program})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${program})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "VICINITY=$<TARGET_FILE:vicinity>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
endforeach()
