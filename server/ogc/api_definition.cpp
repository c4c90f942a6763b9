#include "server/ogc/api_definition.h"

#include <nlohmann/json.hpp>

#include "server/ogc/links.h"
#include "server/ogc/markup.h"
#include "server/ogc/parameters.h"

namespace vicinity::server::ogc {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view fixed_components = R"({
  "parameters": {
    "collectionId": {"name": "collectionId", "in": "path", "required": true,
      "description": "The name of a table or a view.", "schema": {"type": "string"}},
    "featureId": {"name": "featureId", "in": "path", "required": true,
      "description": "A feature's id.", "schema": {"type": "string"}},
    "f": {"name": "f", "in": "query", "required": false, "style": "form", "explode": false,
      "description": "Has no effect, since each resource has one format.",
      "schema": {"type": "string", "enum": ["json", "geojson"]}},
    "limit": {"name": "limit", "in": "query", "required": false, "style": "form", "explode": false,
      "description": "The most features on a page. More than the maximum counts as the maximum.",
      "schema": {"type": "integer", "minimum": 1}},
    "bbox": {"name": "bbox", "in": "query", "required": false, "style": "form", "explode": false,
      "description": "West, south, east and north, in degrees. Heights are ignored.",
      "schema": {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"},
                 "oneOf": [{"minItems": 4, "maxItems": 4}, {"minItems": 6, "maxItems": 6}]}},
    "datetime": {"name": "datetime", "in": "query", "required": false, "style": "form",
      "explode": false, "description": "A time, or START/END with .. for an open end.",
      "schema": {"type": "string"}},
    "after": {"name": "after", "in": "query", "required": false, "style": "form", "explode": false,
      "description": "The id that the page starts after. The link to the next page sets it.",
      "schema": {"type": "string"}}
  },
  "responses": {
    "Error": {"description": "The cause, under a stable code.",
      "content": {"application/json": {"schema": {
        "type": "object", "required": ["error"], "properties": {"error": {
          "type": "object", "required": ["code", "message"], "properties": {
            "code": {"type": "string"}, "message": {"type": "string"},
            "hint": {"type": "string", "nullable": true}}}}}}}}
  },
  "securitySchemes": {
    "token": {"type": "http", "scheme": "bearer", "description": "The server's token, or a key."}
  }
})";

struct Operation {
    std::string_view path;
    std::string_view summary;
    std::string_view media_type;
    std::string_view parameters;  ///< Names in `fixed_components`.
};

constexpr Operation items_operation{"/collections/{collectionId}/items", "A page of features.",
                                    geojson_type, "collectionId f limit bbox datetime after"};

constexpr std::array operations{
    Operation{"/", "The landing page.", plain_json_type, "f"},
    Operation{"/api", "This definition.", openapi_type, "f"},
    Operation{"/api.html", "This definition, as a web page.", html_type, "f"},
    Operation{"/conformance", "The conformance classes.", plain_json_type, "f"},
    Operation{"/collections", "Every collection.", plain_json_type, "f"},
    Operation{"/collections/{collectionId}", "A collection.", plain_json_type, "collectionId f"},
    Operation{"/collections/{collectionId}/schema.xsd", "The types of a collection's properties.",
              xml_type, "collectionId f"},
    items_operation,
    Operation{"/collections/{collectionId}/items/{featureId}", "A feature.", geojson_type,
              "collectionId featureId f"},
};

Json describe(const Operation& operation) {
    Json get;
    get["summary"] = operation.summary;
    for (const std::string& name : words_in(operation.parameters)) {
        get["parameters"].emplace_back()["$ref"] = "#/components/parameters/" + name;
    }
    Json& success = get["responses"]["200"];
    success["description"] = operation.summary;
    success["content"][std::string(operation.media_type)]["schema"]["type"] =
        operation.media_type.find("json") == std::string_view::npos ? "string" : "object";
    for (const std::string& status : words_in("400 401 403 404 413 422 500 503")) {
        get["responses"][status]["$ref"] = "#/components/responses/Error";
    }
    return get;
}

Json describe_items(const Collection& collection) {
    Json get = describe(items_operation);
    get["parameters"].erase(0);  // The collection's id is part of this path.
    for (const Column& property : collection.properties) {
        if (!is_filterable(property)) continue;
        Json& parameter = get["parameters"].emplace_back();
        parameter = {{"name", property.name}, {"in", "query"},    {"required", false},
                     {"style", "form"},       {"explode", false}, {"description", "Equals this."}};
        parameter["schema"]["type"] = property.type == ColumnType::text      ? "string"
                                      : property.type == ColumnType::integer ? "integer"
                                                                             : "number";
    }
    return get;
}

Json define(const Engine& engine, const std::string& root, bool needs_token) {
    Json document;
    document["openapi"] = "3.0.3";
    document["info"] = {{"title", "Vicinity: OGC API Features"}, {"version", VICINITY_VERSION}};
    document["servers"].emplace_back()["url"] = root;
    if (needs_token) document["security"].emplace_back()["token"] = Json::array();
    for (const Operation& operation : operations) {
        document["paths"][std::string(operation.path)]["get"] = describe(operation);
    }
    for (const auto& collection : list_collections(engine)) {
        document["paths"][collection_path(collection->name) + "/items"]["get"] =
            describe_items(*collection);
    }
    document["components"] = Json::parse(fixed_components);
    Json& limit = document["components"]["parameters"]["limit"]["schema"];
    limit["maximum"] = max_limit;
    limit["default"] = default_limit;
    return document;
}

}  // namespace

std::string api_definition(const Engine& engine, const std::string& root, bool needs_token) {
    return define(engine, root, needs_token).dump(-1, ' ', false, Json::error_handler_t::replace) +
           '\n';
}

std::string api_page(const Engine& engine, const std::string& root, bool needs_token) {
    const Json document = define(engine, root, needs_token);
    const auto text = [](const Json& value) { return escape_markup(value.get<std::string>()); };
    std::string page = fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{0}</title>\n"
        "<h1>{0}</h1>\n",
        text(document["info"]["title"]));
    for (const auto& path : document["paths"].items()) {
        const Json& get = path.value()["get"];
        page += fmt::format("<h2>GET {}</h2>\n<p>{}</p>\n<dl>\n", escape_markup(path.key()),
                            text(get["summary"]));
        for (const Json& given : get["parameters"]) {
            const Json& parameter =
                given.contains("$ref")
                    ? document[Json::json_pointer(given["$ref"].get<std::string>().substr(1))]
                    : given;
            page += fmt::format("<dt>{}</dt><dd>{}</dd>\n", text(parameter["name"]),
                                text(parameter["description"]));
        }
        page += "</dl>\n";
    }
    return page + "</html>\n";
}

}  // namespace vicinity::server::ogc
