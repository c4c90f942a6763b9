# Compiles the files that the server serves into it, as NAME=PATH.
find_path(LEAFLET_DIR leaflet.min.js PATHS /usr/share/javascript/leaflet REQUIRED)
file(GLOB console CONFIGURE_DEPENDS web/*.html web/*.css web/*.js web/*.svg)
list(APPEND console ${LEAFLET_DIR}/leaflet.min.js ${LEAFLET_DIR}/leaflet.css)
list(TRANSFORM console REPLACE "^(.+)/([^/]+)$" "console/\\2=\\1/\\2" OUTPUT_VARIABLE assets)
list(APPEND assets openapi.json=${PROJECT_SOURCE_DIR}/server/openapi.json)

list(TRANSFORM assets REPLACE "^[^=]+=(.+)$" "\\1" OUTPUT_VARIABLE asset_files)
add_custom_command(
  OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp "-DASSETS=${assets}" -P ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
  DEPENDS ${asset_files} ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
  VERBATIM)
target_sources(vicinity_server PRIVATE ${PROJECT_BINARY_DIR}/assets.cpp)
