#include "sql/connection/geometry_input.h"

#include "core/spatial/antimeridian.h"
#include "core/types/geometry_blob.h"

namespace vicinity::sql {

Geometry GeometryInput::read(const Value& value, Space text_space) const {
    Geometry geometry = to_geometry(value, text_space);
    if (!std::holds_alternative<Blob>(value)) check(geometry);
    return geometry;
}

std::optional<Geometry> GeometryInput::read_origin(const Value& value, Space space,
                                                   Srid plane_srid) const {
    if (is_null(value)) return std::nullopt;
    Geometry geometry = read(value, space);
    common_srid(geometry.srid(), space == Space::sphere ? sphere_srid : plane_srid);
    return geometry.empty() ? std::nullopt : std::optional(std::move(geometry));
}

bool GeometryInput::check(const Geometry& geometry) const {
    if (!has_polygon_the_long_way_round(geometry)) return false;
    warn();
    return true;
}

void GeometryInput::warn() const {
    warnings_->add(long_way_round_warning);
}

void GeometryInput::check(const Value& value) const {
    const auto* blob = std::get_if<Blob>(&value);
    if (const auto geometry = blob != nullptr ? decode_geometry(blob->bytes) : std::nullopt) {
        check(*geometry);
    }
}

}  // namespace vicinity::sql
