cmake_minimum_required(VERSION 3.25)
project(vicinity VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_DEBUG "-g -D_GLIBCXX_ASSERTIONS")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

option(VICINITY_WERROR "Treat compiler warnings as errors" OFF)
option(VICINITY_TESTS "Build the tests and the benchmark" ON)

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env
      CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
      CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# Fused multiply-adds would let two methods round one score differently, and so break a tie
# differently.
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers -ffp-contract=off -fno-math-errno)
# A switch that forgets an enumerator, such as a new kind of FIND, never compiles.
add_compile_options(-Werror=switch)
# __FILE__ is then the same in every checkout, so they all share the compiler's cache.
add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # g++ 12 reports these inside std::string and std::variant, wrongly.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(VICINITY_WERROR)
  add_compile_options(-Werror)
endif()

find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(fmt REQUIRED)
find_package(GDAL 3.6 REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(LibArchive REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(SQLite3 3.40 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(edit REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(geos REQUIRED IMPORTED_TARGET geos>=3.11)
pkg_check_modules(proj REQUIRED IMPORTED_TARGET proj>=9.1)
pkg_check_modules(cbc REQUIRED IMPORTED_TARGET cbc)
pkg_check_modules(codecs REQUIRED IMPORTED_TARGET liblz4 liblzma libzstd)
pkg_check_modules(md REQUIRED IMPORTED_TARGET libmd)
find_library(STEMMER_LIBRARY stemmer REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# Without one of these, only what needs it is missing.
find_library(RADOS_LIBRARY rados)
find_path(RADOS_HEADERS rados/librados.hpp)
find_path(OBJECT_CLASS_HEADERS rados/objclass.h)
pkg_check_modules(fuse IMPORTED_TARGET fuse3>=3.12)
pkg_check_modules(memcached IMPORTED_TARGET libmemcached)

include(cmake/unity.cmake)

# One library per folder; the arguments are what it links.
function(vicinity_library folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(main|allocator)\\.cpp$")
  add_library(vicinity_${folder} STATIC ${sources})
  target_include_directories(vicinity_${folder} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(vicinity_${folder} PUBLIC ${ARGN})
  vicinity_unity(vicinity_${folder})
endfunction()

vicinity_library(core fmt::fmt ICU::uc ICU::i18n nlohmann_json::nlohmann_json PkgConfig::geos
                 ${STEMMER_LIBRARY} Boost::headers Threads::Threads ${CMAKE_DL_LIBS})
vicinity_library(storage vicinity_core SQLite::SQLite3 PkgConfig::codecs PkgConfig::xxhash)
target_compile_definitions(vicinity_storage PRIVATE SQLITE_ENABLE_PREUPDATE_HOOK)
vicinity_library(datasets vicinity_storage EXPAT::EXPAT LibArchive::LibArchive ZLIB::ZLIB)
vicinity_library(index vicinity_datasets)
vicinity_library(search vicinity_index)
vicinity_library(planner vicinity_search)
vicinity_library(sql vicinity_planner PkgConfig::md)
# From an archive it would be left out wherever a library before it, such as a sanitizer's, has `new`.
add_library(vicinity_allocator OBJECT core/base/allocator.cpp)
target_link_libraries(vicinity_allocator PRIVATE vicinity_core)
target_link_libraries(vicinity_sql INTERFACE $<TARGET_OBJECTS:vicinity_allocator>)
vicinity_library(server vicinity_sql)
vicinity_library(fsbridge vicinity_server)
if(fuse_FOUND)
  target_link_libraries(vicinity_fsbridge PUBLIC PkgConfig::fuse)
  target_compile_definitions(vicinity_fsbridge PRIVATE VICINITY_HAS_FUSE)
endif()
vicinity_library(cli vicinity_fsbridge CLI11::CLI11 PkgConfig::edit)
target_compile_definitions(vicinity_server PUBLIC VICINITY_VERSION="${PROJECT_VERSION}")
include(cmake/assets.cmake)

# Loaded on first use; see core/system/module.h. The sources are in FOLDER/modules/NAME.
function(vicinity_module folder name)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/modules/${name}/*.cpp)
  add_library(vicinity-${name} MODULE ${sources})
  set_target_properties(vicinity-${name} PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden)
  target_include_directories(vicinity-${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(vicinity-${name} PRIVATE fmt::fmt ${ARGN})
  target_link_options(vicinity-${name} PRIVATE -Wl,--no-undefined)
  vicinity_unity(vicinity-${name})
  add_dependencies(vicinity_${folder} vicinity-${name})
  install(TARGETS vicinity-${name} DESTINATION lib/vicinity)
endfunction()

vicinity_module(core proj PkgConfig::proj)
vicinity_module(datasets gdal GDAL::GDAL)
vicinity_module(planner cbc PkgConfig::cbc)
if(memcached_FOUND)
  vicinity_module(storage memcached PkgConfig::memcached)
endif()
if(RADOS_LIBRARY AND RADOS_HEADERS)
  vicinity_module(storage ceph ${RADOS_LIBRARY})
endif()

# The object class takes the scan code into Ceph's OSDs, which define what it leaves undefined.
set_target_properties(vicinity_core vicinity_storage PROPERTIES
                      POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
# In one unit with the tokenizer, this would make every OSD need the stemmer's library.
set_source_files_properties(core/language/spelling.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Boost.Geometry is slow to compile, so an edit of its neighbours should not compile it again.
set_source_files_properties(core/spatial/great_circle.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(OBJECT_CLASS_HEADERS)
  add_library(cls_vicinity MODULE storage/modules/osd/object_class.cpp)
  set_target_properties(cls_vicinity PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_link_libraries(cls_vicinity PRIVATE vicinity_storage)
  target_link_options(cls_vicinity PRIVATE -Wl,--exclude-libs,ALL -Wl,--as-needed)
  install(TARGETS cls_vicinity DESTINATION lib/vicinity)
endif()

add_executable(vicinity cli/main.cpp)
target_link_libraries(vicinity PRIVATE vicinity_cli)

if(TARGET cls_vicinity)
  add_dependencies(vicinity cls_vicinity)
endif()

add_executable(vicinity-town datasets/town/main.cpp)
target_link_libraries(vicinity-town PRIVATE vicinity_datasets)

include(cmake/package.cmake)

if(VICINITY_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()

include(cmake/precompiled.cmake)
