#include "sql/functions/geometry_arguments.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "core/types/quantity.h"

namespace vicinity::sql {

Value labelled(std::optional<Geometry> geometry, Srid srid) {
    if (!geometry) return {};
    geometry->set_srid(srid);
    require_well_formed(*geometry);
    return encode_geometry(*geometry);
}

bool names_its_space(const Value& value) {
    const auto* text = std::get_if<std::string>(&value);
    return text == nullptr || equal_ignoring_case(trim(*text).substr(0, 4), "SRID");
}

GeometryPair read_pair(GeometryInput input, Arguments in) {
    GeometryPair pair;
    if (names_its_space(in[0])) {
        pair.first = input.read(in[0]);
        pair.second = input.read(in[1], pair.first.space);
    } else {
        pair.second = input.read(in[1]);
        pair.first = input.read(in[0], pair.second.space);
    }
    pair.srid = common_srid(pair.first.srid(), pair.second.srid());
    return pair;
}

Geometry read_collection(GeometryInput input, Arguments values) {
    const auto guide = std::ranges::find_if(values, names_its_space);
    const Space space = guide == values.begin() || guide == values.end()
                            ? Space::sphere
                            : to_geometry(*guide).space;
    Geometry all{GeometryType::collection, space};
    Srid srid = 0;
    for (const Value& value : values) {
        const Geometry& part = all.parts.emplace_back(input.read(value, all.space));
        srid = all.parts.size() == 1 ? part.srid() : common_srid(srid, part.srid());
        all.space = part.space;
    }
    all.set_srid(srid);
    return all;
}

double read_length(const Value& value, Space space, std::string_view what) {
    const double length = to_distance(value, unit_of(space), what);
    if (std::abs(length) <= max_coordinate) return length;
    throw Error(ErrorCode::invalid_argument, "{}, {}, is beyond the plane's limit of 1e15", what,
                length);
}

double read_tolerance(const Value& value, Space space, std::string_view what) {
    const double length = to_distance(value, unit_of(space), what);
    if (length < 0) throw Error(ErrorCode::invalid_argument, "{} cannot be negative", what);
    return length;
}

Srid read_srid(const Value& value) {
    return to_srid(to_number(value, "an SRID"));
}

double read_fraction(const Value& value, std::string_view what) {
    const double fraction = to_number(value, what);
    if (fraction >= 0 && fraction <= 1) return fraction;
    throw Error(ErrorCode::invalid_argument, "{} must be from 0 to 1, not {}", what, fraction);
}

std::int64_t read_integer(const Value& value, std::string_view what, std::int64_t low,
                          std::int64_t high) {
    const double number = to_number(value, what);
    if (number == std::trunc(number) && number >= static_cast<double>(low) &&
        number <= static_cast<double>(high)) {
        return static_cast<std::int64_t>(number);
    }
    throw Error(ErrorCode::invalid_argument, "{} must be a whole number from {} to {}, not {}",
                what, low, high, number);
}

void require_type(const Geometry& geometry, GeometryType type, std::string_view function) {
    if (geometry.type == type) return;
    throw Error(ErrorCode::invalid_argument, "{} takes a {}, not a {}", function, name_of(type),
                name_of(geometry.type))
        .with_hint(geometry.type == multi_type(type) ? "ST_Dump gives its parts" : "");
}

}  // namespace vicinity::sql
