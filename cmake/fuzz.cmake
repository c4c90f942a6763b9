# A libFuzzer program for each target in tests/fuzz. `make fuzz` gives the compiler and its flags.

# Clang leaves the sanitizers' symbols in a module for the program to define.
foreach(module proj gdal cbc memcached ceph)
  if(TARGET vicinity-${module})
    set_property(TARGET vicinity-${module} PROPERTY LINK_OPTIONS)
  endif()
endforeach()

add_library(vicinity_fuzz STATIC fuzz/target.cpp)
target_link_libraries(vicinity_fuzz PUBLIC vicinity_core)
target_compile_definitions(vicinity_fuzz PUBLIC VICINITY_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
add_library(vicinity_fuzz_loading STATIC fuzz/loading.cpp)
target_link_libraries(vicinity_fuzz_loading PUBLIC vicinity_fuzz vicinity_datasets)
add_library(vicinity_fuzz_runs STATIC fuzz/runs.cpp support/calls.cpp)
target_link_libraries(vicinity_fuzz_runs PUBLIC vicinity_fuzz vicinity_storage)
add_library(vicinity_fuzz_words OBJECT fuzz/libfuzzer/words.cpp)
target_link_libraries(vicinity_fuzz_words PRIVATE vicinity_core)
# Its own branches are nothing to explore.
target_compile_options(vicinity_fuzz_words PRIVATE -fno-sanitize=fuzzer-no-link)

# The arguments are what it links.
function(vicinity_fuzzer name)
  add_executable(fuzz-${name} fuzz/${name}_target.cpp fuzz/libfuzzer/entry.cpp)
  target_compile_definitions(fuzz-${name} PRIVATE VICINITY_FUZZ_TARGET=${name}_target)
  target_link_libraries(fuzz-${name} PRIVATE ${ARGN})
  target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
endfunction()

vicinity_fuzzer(sql vicinity_fuzz_words vicinity_fuzz_loading vicinity_sql)
vicinity_fuzzer(delimited vicinity_fuzz_words vicinity_fuzz_loading)
vicinity_fuzzer(graph vicinity_fuzz_words vicinity_fuzz_loading vicinity_index)
vicinity_fuzzer(run vicinity_fuzz_runs)
vicinity_fuzzer(partition vicinity_fuzz_runs)
vicinity_fuzzer(index vicinity_fuzz vicinity_index)
vicinity_fuzzer(scan vicinity_fuzz_runs)
