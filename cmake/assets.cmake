# Compiles the files that the server serves into it, as NAME=PATH.
set(assets openapi.json=${PROJECT_SOURCE_DIR}/server/openapi.json)

list(TRANSFORM assets REPLACE "^[^=]+=(.+)$" "\\1" OUTPUT_VARIABLE asset_files)
add_custom_command(
  OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp "-DASSETS=${assets}" -P ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
  DEPENDS ${asset_files} ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
  VERBATIM)
target_sources(vicinity_server PRIVATE ${PROJECT_BINARY_DIR}/assets.cpp)
