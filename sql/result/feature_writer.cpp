#include "sql/result/feature_writer.h"

#include <cmath>

#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
#include "core/types/json.h"
#include "sql/result/geojson_export.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// RFC 7946 allows a string or a number.
bool is_a_feature_id(const Value& value) {
    const auto* real = std::get_if<double>(&value);
    return real != nullptr ? std::isfinite(*real)
                           : !is_null(value) && !std::holds_alternative<Blob>(value);
}

}  // namespace

ObjectWriter::ObjectWriter(std::span<const Column> columns) {
    std::vector<Column> distinct(columns.begin(), columns.end());
    storage::make_names_distinct(distinct);
    for (const Column& column : distinct) {
        append_json_string(keys_.emplace_back(","), column.name);
        keys_.back() += ':';
    }
}

void ObjectWriter::write(JsonWriter& json, const Row& row,
                         std::optional<std::size_t> left_out) const {
    json.raw("{");
    bool is_first = true;
    for (std::size_t i = 0; i < keys_.size(); ++i) {
        if (i == left_out) continue;
        json.raw(std::string_view(keys_[i]).substr(std::exchange(is_first, false) ? 1 : 0));
        json.value(row[i]);
    }
    json.raw("}");
}

bool FeatureWriter::write_geometry(JsonWriter& json, const Value& value) {
    const auto* blob = std::get_if<Blob>(&value);
    if (blob == nullptr) return false;
    // The commonest geometry needs no Geometry, and nothing done to it for export.
    if (const auto point = decode_point(blob->bytes, Space::sphere)) {
        json.raw(R"({"type":"Point","coordinates":[)");
        json.number(point->x);
        json.raw(",");
        json.number(point->y);
        json.raw("]}");
        return true;
    }
    auto geometry = decode_geometry(blob->bytes);
    if (!geometry) return false;
    append_geojson(json.flush(), for_export(std::move(*geometry), reprojector_));
    return true;
}

void FeatureWriter::append(std::string& out, const Row& row, std::string_view foreign_members) {
    JsonWriter json(out);
    json.raw(R"({"type":"Feature",)");
    if (parts_.id && is_a_feature_id(row[*parts_.id])) {
        json.raw(R"("id":)");
        json.value(row[*parts_.id]);
        json.raw(",");
    }
    json.raw(R"("geometry":)");
    std::optional<std::size_t> geometry = parts_.geometry;
    if (!geometry || !write_geometry(json, row[*geometry])) {
        json.raw("null");
        // Any other value in that column is kept, as a property.
        if (geometry && !is_null(row[*geometry])) geometry.reset();
    }
    json.raw(R"(,"properties":)");
    properties_.write(json, row, geometry);
    json.raw(foreign_members);
    json.raw("}");
    json.flush();
}

}  // namespace vicinity::sql
