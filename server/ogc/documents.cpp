#include "server/ogc/documents.h"

#include "core/types/json.h"
#include "server/ogc/extent.h"
#include "server/ogc/links.h"
#include "server/ogc/markup.h"

namespace vicinity::server::ogc {
namespace {

constexpr std::string_view crs84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

std::string extent_member(const Extent& extent) {
    std::vector<std::string> members;
    if (const auto [low, high] = extent.box; !extent.box.empty()) {
        members.push_back(fmt::format(R"("spatial":{{"bbox":[[{},{},{},{}]],"crs":"{}"}})",
                                      format_number(low.x), format_number(low.y),
                                      format_number(high.x), format_number(high.y), crs84));
    }
    if (extent.interval) {
        members.push_back(fmt::format(R"("temporal":{{"interval":[["{}","{}"]]}})",
                                      format_instant(extent.interval->first),
                                      format_instant(extent.interval->second)));
    }
    return members.empty() ? "" : fmt::format(R"("extent":{{{}}},)", join(members, ","));
}

std::string collection_object(const Engine& engine, const Collection& collection,
                              const std::string& root) {
    const std::string url = root + collection_path(collection.name);
    // A relation's case does not matter (RFC 8288), except to GDAL 3.6.
    const std::array links{Link{url, "self", plain_json_type},
                           Link{url + "/items", "items", geojson_type},
                           Link{url + "/schema.xsd", "describedBy", xml_type}};
    std::string name;
    append_json_string(name, collection.name);
    const std::string system =
        collection.coordinates == Collection::Coordinates::unplaced
            ? R"("description":"The coordinates are in SRID 0, not longitude and latitude.")"
            : fmt::format(R"("crs":["{}"])", crs84);
    return fmt::format(R"({{"id":{0},"title":{0},"itemType":"feature",{1},{2}"links":{3}}})", name,
                       system, extent_member(extent_of(engine, collection)), to_json(links));
}

/// Empty if the property's values do not tell.
std::string_view xml_type_of(ColumnType type) {
    switch (type) {
        case ColumnType::integer: return "long";
        case ColumnType::real: return "double";
        case ColumnType::timestamp: return "dateTime";
        case ColumnType::text:
        case ColumnType::blob:
        case ColumnType::geometry:
        case ColumnType::planar_geometry: return "string";
        case ColumnType::any: break;
    }
    return "";
}

}  // namespace

std::string landing_page(const std::string& root) {
    const std::array links{Link{root, "self", plain_json_type},
                           Link{root + "/api", "service-desc", openapi_type},
                           Link{root + "/api.html", "service-doc", html_type},
                           Link{root + "/conformance", "conformance", plain_json_type},
                           Link{root + "/collections", "data", plain_json_type}};
    return fmt::format(R"({{"title":"Vicinity","description":"The tables and views that have a )"
                       R"(geometry, as OGC API Features.","links":{}}})"
                       "\n",
                       to_json(links));
}

std::string conformance_declaration() {
    std::vector<std::string> classes;
    for (const char* name : {"core", "geojson", "oas30"}) {
        classes.push_back(
            fmt::format("http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{}", name));
    }
    return fmt::format("{{\"conformsTo\":{}}}\n", to_json_array(classes));
}

std::string collections_document(const Engine& engine, const std::string& root) {
    std::vector<std::string> objects;
    for (const auto& collection : list_collections(engine)) {
        objects.push_back(collection_object(engine, *collection, root));
    }
    const std::array links{Link{root + "/collections", "self", plain_json_type}};
    return fmt::format("{{\"links\":{},\"collections\":[{}]}}\n", to_json(links),
                       join(objects, ",\n"));
}

std::string collection_document(const Engine& engine, const Collection& collection,
                                const std::string& root) {
    return collection_object(engine, collection, root) + '\n';
}

std::string xml_schema(const Collection& collection) {
    std::string elements;
    const auto add = [&elements](std::string_view name, std::string_view type) {
        elements += fmt::format("      <element name=\"{}\" type=\"{}\" minOccurs=\"0\"/>\n",
                                escape_markup(name), type);
    };
    add(collection.geometry.name, "gml:GeometryPropertyType");
    // GDAL itself makes a field `id` of ids that are texts, or of a first property of that name.
    const bool has_own_id = collection.properties.size() == 1 ||
                            (collection.id && collection.id->type == ColumnType::text);
    for (const Column& property : collection.properties) {
        const std::string_view type = xml_type_of(property.type);
        if (!type.empty() && !(has_own_id && property.name == "id")) add(property.name, type);
    }
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:gml="http://www.opengis.net/gml/3.2"
        xmlns:vicinity="urn:vicinity" targetNamespace="urn:vicinity" elementFormDefault="qualified">
  <import namespace="http://www.opengis.net/gml/3.2"/>
  <element name="Feature" type="vicinity:FeatureType" substitutionGroup="gml:AbstractFeature"/>
  <complexType name="FeatureType"><complexContent><extension base="gml:AbstractFeatureType">
    <sequence>
{}    </sequence>
  </extension></complexContent></complexType>
</schema>
)",
                       elements);
}

}  // namespace vicinity::server::ogc
