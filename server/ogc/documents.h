// The documents that describe the service and its collections. `root` is the URL of /ogc.
#pragma once

#include "server/ogc/collection.h"

namespace vicinity::server::ogc {

std::string landing_page(const std::string& root);
std::string conformance_declaration();
std::string collections_document(const Engine& engine, const std::string& root);
std::string collection_document(const Engine& engine, const Collection& collection,
                                const std::string& root);

/// The types of the properties, as a GML application schema. Without a schema, GDAL guesses them
/// from the first page. It reads JSON Schema too, but then takes every integer to have 32 bits.
std::string xml_schema(const Collection& collection);

}  // namespace vicinity::server::ogc
