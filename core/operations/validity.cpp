#include "core/operations/validity.h"

#include "core/operations/parts.h"
#include "core/spatial/antimeridian.h"
#include "core/spatial/geos.h"

namespace vicinity {

std::optional<std::string> why_invalid(const Geometry& geometry) {
    const Geos geos;
    std::string reason = geos.text(GEOSisValidReason_r(geos.context(), geos.build(geometry).get()));
    return reason == "Valid Geometry" ? std::nullopt : std::optional(std::move(reason));
}

bool is_simple(const Geometry& geometry) {
    const Geos geos;
    const Geos::Handle shape = geos.build(
        has_arcs(geometry) ? cut_lines_at_antimeridian(geos.flattened(geometry)) : geometry);
    return geos.truth(GEOSisSimple_r(geos.context(), shape.get()));
}

Geometry valid_by_linework(const Geometry& geometry) {
    if (!why_invalid(geometry)) return geometry;
    const Geos geos;
    const Geos::Handle valid =
        geos.own(GEOSMakeValid_r(geos.context(), geos.build(geometry).get()));
    Geometry result = geos.convert_back(valid.get(), geometry.space);
    return geometry.type > GeometryType::polygon ? as_multi(std::move(result)) : result;
}

}  // namespace vicinity
