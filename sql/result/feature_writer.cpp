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
        append_json_string(keys_.emplace_back(), column.name);
        keys_.back() += ':';
    }
}

void ObjectWriter::append(std::string& out, std::span<const Value> row,
                          std::optional<std::size_t> left_out) const {
    out += '{';
    for (std::size_t i = 0; i < keys_.size(); ++i) {
        if (i == left_out) continue;
        if (out.back() != '{') out += ',';
        out += keys_[i];
        append_json(out, row[i]);
    }
    out += '}';
}

bool FeatureWriter::append_geometry(std::string& out, const Value& value) {
    const auto* blob = std::get_if<Blob>(&value);
    if (blob == nullptr) return false;
    if (const auto point = decode_point(blob->bytes, Space::sphere)) {
        point_.points.front() = *point;
        append_geojson(out, point_);
        return true;
    }
    auto geometry = decode_geometry(blob->bytes);
    if (!geometry) return false;
    append_geojson(out, for_export(std::move(*geometry), reprojector_));
    return true;
}

void FeatureWriter::append(std::string& out, const Row& row, std::string_view foreign_members) {
    out += R"({"type":"Feature",)";
    if (parts_.id && is_a_feature_id(row[*parts_.id])) {
        out += R"("id":)";
        append_json(out, row[*parts_.id]);
        out += ',';
    }
    out += R"("geometry":)";
    std::optional<std::size_t> geometry = parts_.geometry;
    if (!geometry || !append_geometry(out, row[*geometry])) {
        out += "null";
        // Any other value in that column is kept, as a property.
        if (geometry && !is_null(row[*geometry])) geometry.reset();
    }
    out += R"(,"properties":)";
    properties_.append(out, row, geometry);
    out += foreign_members;
    out += '}';
}

}  // namespace vicinity::sql
