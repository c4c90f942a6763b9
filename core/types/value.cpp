#include "core/types/value.h"

#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "core/types/wkt.h"

namespace vicinity {

std::string_view name_of(ColumnType type) {
    switch (type) {
        case ColumnType::integer: return "integer";
        case ColumnType::real: return "real";
        case ColumnType::text: return "text";
        case ColumnType::blob: return "blob";
        case ColumnType::timestamp: return "timestamp";
        case ColumnType::geometry:
        case ColumnType::planar_geometry: return "geometry";
        case ColumnType::any: break;
    }
    return "any";
}

ColumnType type_of(const Value& value) {
    if (std::holds_alternative<std::int64_t>(value)) return ColumnType::integer;
    if (std::holds_alternative<double>(value)) return ColumnType::real;
    if (std::holds_alternative<std::string>(value)) return ColumnType::text;
    const auto* blob = std::get_if<Blob>(&value);
    if (blob == nullptr) return ColumnType::any;
    const auto geometry = decode_geometry(blob->bytes);
    if (!geometry) return ColumnType::blob;
    return geometry_type_in(geometry->space);
}

std::string to_text(const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) return std::to_string(*integer);
    if (const auto* real = std::get_if<double>(&value)) return format_number(*real);
    if (const auto* text = std::get_if<std::string>(&value)) return *text;
    const auto* blob = std::get_if<Blob>(&value);
    if (blob == nullptr) return {};
    if (const auto geometry = decode_geometry(blob->bytes)) {
        return geometry->plane_srid == 0 ? to_wkt(*geometry) : to_ewkt(*geometry);
    }
    return "\\x" + to_hex(blob->bytes);
}

double to_number(const Value& value, std::string_view what) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        return static_cast<double>(*integer);
    }
    if (const auto* real = std::get_if<double>(&value); real != nullptr && std::isfinite(*real)) {
        return *real;
    }
    if (const auto* text = std::get_if<std::string>(&value)) {
        if (const auto number = parse_number(trim(*text))) return *number;
    }
    throw Error(ErrorCode::invalid_argument, "{} must be a finite number, not {}", what,
                is_null(value) ? "NULL" : excerpt(to_text(value)));
}

}  // namespace vicinity
