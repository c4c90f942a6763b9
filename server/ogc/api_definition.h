#pragma once

#include "server/ogc/collection.h"

namespace vicinity::server::ogc {

/// /ogc in OpenAPI 3.0. The items of each collection have a path of their own, with the properties
/// that they can be filtered by: that is how GDAL learns what it can leave to the server.
std::string api_definition(const Engine& engine, const std::string& root, bool needs_token);

/// The same as a web page, which the standard requires too.
std::string api_page(const Engine& engine, const std::string& root, bool needs_token);

}  // namespace vicinity::server::ogc
