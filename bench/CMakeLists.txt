pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)

file(GLOB sources CONFIGURE_DEPENDS *.cpp applications/*.cpp origins/*.cpp roads/*.cpp search/*.cpp)
add_executable(vicinity-bench ${sources})
target_link_libraries(vicinity-bench PRIVATE vicinity_server vicinity_servers CLI11::CLI11 PkgConfig::libpq
                      PkgConfig::cbc ZLIB::ZLIB)
target_compile_definitions(vicinity-bench PRIVATE VICINITY_BENCH_DIR="${CMAKE_CURRENT_SOURCE_DIR}"
                           VICINITY_PROGRAM="$<TARGET_FILE:vicinity>")
add_dependencies(vicinity-bench vicinity)
vicinity_unity(vicinity-bench)
# libosmium declares a Segment too, which clang-tidy would take for a slip in one unit with ours.
set_source_files_properties(roads/map_writer.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
