// Geometries from and to text and bytes, and their reference systems.
#include "core/base/text.h"
#include "core/operations/geohash.h"
#include "core/operations/parts.h"
#include "core/operations/reprojector.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
#include "core/types/wkb.h"
#include "core/types/wkt.h"
#include "sql/functions/geometry_arguments.h"
#include "sql/functions/geometry_functions.h"

namespace vicinity::sql {
namespace {

using Parser = Geometry (*)(const Value&, Space);

Geometry from_wkt(const Value& value, Space space) {
    return parse_wkt(to_text(value), space);
}

Geometry from_geojson(const Value& value, Space space) {
    if (!std::holds_alternative<Blob>(value)) return parse_geojson(to_text(value), space);
    // A parameter that was bound as GeoJSON is a geometry already.
    Geometry geometry = to_geometry(value);
    if (geometry.plane_srid == 0) geometry.set_srid(space == Space::sphere ? sphere_srid : 0);
    return geometry;
}

Geometry from_wkb(const Value& value, Space space) {
    const auto* blob = std::get_if<Blob>(&value);
    const auto bytes = blob != nullptr ? blob->bytes : wkb_from_hex(trim(to_text(value)));
    if (bytes) return parse_wkb(*bytes, space);
    throw Error(ErrorCode::invalid_argument, "{} is not well-known binary", excerpt(to_text(value)))
        .with_hint("give a blob, or its bytes in hexadecimal");
}

/// The body of a function of a value and perhaps an SRID. The value's own SRID prevails.
Scalar parsing(GeometryInput input, Parser parse) {
    return [input, parse](Arguments in) {
        const Srid given = in.size() > 1 ? read_srid(in[1]) : sphere_srid;
        const Geometry geometry = parse(in[0], space_of_srid(given));
        input.check(geometry);
        const bool are_planes = geometry.space == Space::plane && given != sphere_srid;
        return labelled(geometry,
                        are_planes ? common_srid(geometry.srid(), given) : geometry.srid());
    };
}

/// What a cast to `geometry` or `geography` calls.
Value as_geometry(GeometryInput input, Arguments in) {
    const auto* blob = std::get_if<Blob>(&in[0]);
    if (blob == nullptr) return encode_geometry(input.read(in[0]));
    if (decode_point(blob->bytes) || decode_geometry(blob->bytes)) return in[0];
    return parsing(input, from_wkb)(in);
}

/// With the number of decimal places that an optional second argument gives.
Geometry rounded_for_output(Geometry geometry, Arguments in) {
    if (in.size() < 2) return geometry;
    const auto digits = read_integer(in[1], "the number of decimal places", 0, 100);
    // Going through text rounds the exact value of the double, which scaling it would not.
    const auto round = [digits](double value) {
        return parse_number(fmt::format("{:.{}f}", value, digits)).value_or(value) + 0.0;
    };
    geometry.transform([&round](Point& point) { point = {round(point.x), round(point.y)}; });
    return geometry;
}

Value as_geohash(const Geometry& geometry, Arguments in) {
    if (geometry.space != Space::sphere) {
        throw Error(ErrorCode::invalid_argument, "ST_GeoHash takes longitude and latitude")
            .with_hint("ST_Transform(geometry, 4326) gives them");
    }
    if (geometry.empty()) return {};
    const auto length = in.size() > 1 ? read_integer(in[1], "ST_GeoHash's length", 0, 100) : 0;
    return length == 0 ? geohash_around(geometry.bounds())
                       : geohash_of(geometry.bounds().centre(), static_cast<std::size_t>(length));
}

FunctionTable geometry_parsers(GeometryInput input) {
    const Scalar text = parsing(input, from_wkt);
    const Scalar binary = parsing(input, from_wkb);
    const auto cell = [](Arguments in) {
        const Box box = geohash_cell(to_text(in[0]));
        return encode_geometry(reversed(make_envelope(box.low, box.high, Space::sphere)));
    };
    const auto centre = [](Arguments in) {
        return encode_point(geohash_cell(to_text(in[0])).centre(), Space::sphere);
    };
    return {
        {"ST_GeomFromText", "wkt [, srid]",
         "The geometry that well-known text describes. It may start with `SRID=n;`.", text},
        {"ST_GeometryFromText", "wkt [, srid]", "The same as `ST_GeomFromText`.", text},
        {"ST_GeomFromEWKT", "wkt", "The same as `ST_GeomFromText`.", text},
        {"ST_GeogFromText", "wkt", "The same as `ST_GeomFromText`.", text},
        {"ST_GeographyFromText", "wkt", "The same as `ST_GeomFromText`.", text},
        {"ST_GeomFromGeoJSON", "json [, srid]", "The geometry that GeoJSON describes.",
         parsing(input, from_geojson)},
        {"ST_GeomFromWKB", "wkb [, srid]",
         "The geometry that well-known binary describes, as a blob or in hexadecimal. It may be "
         "PostGIS's extended form, with an SRID.",
         binary},
        {"ST_GeomFromEWKB", "wkb", "The same as `ST_GeomFromWKB`.", binary},
        {"ST_GeomFromGeoHash", "geohash", "The box that a geohash names.", cell},
        {"ST_PointFromGeoHash", "geohash", "The centre of that box.", centre},
    };
}

FunctionTable geometry_printers(GeometryInput input) {
    const auto printing = [input](std::string (*print)(const Geometry&)) {
        return of_geometry(input, [print](Geometry geometry, Arguments in) {
            return print(rounded_for_output(std::move(geometry), in));
        });
    };
    const auto geojson = [](const Geometry& geometry) {
        std::string text;
        append_geojson(text, geometry);
        return text;
    };
    const auto wkb = [](const Geometry& geometry) {
        Blob blob;
        append_wkb(blob.bytes, geometry);
        return blob;
    };
    return {
        {"ST_AsText", "geometry [, digits]",
         "Its well-known text, with at most that many decimal places.", printing(to_wkt)},
        {"ST_AsEWKT", "geometry [, digits]", "The same, after `SRID=n;` unless that is 0.",
         printing(to_ewkt)},
        {"ST_AsGeoJSON", "geometry [, digits]",
         "Its GeoJSON. An SRID other than 4326 and 0 is given as a `crs` member.",
         printing(geojson)},
        {"ST_AsBinary", "geometry", "Its well-known binary, little-endian.",
         of_geometry(input, wkb)},
        {"ST_AsEWKB", "geometry", "The same in PostGIS's extended form, with its SRID.",
         of_geometry(input, [](const Geometry& geometry) { return Blob{to_ewkb(geometry)}; })},
        {"ST_GeoHash", "geometry [, length]",
         "The geohash of the centre of its box. Without a length, that of the smallest cell that "
         "holds it, up to 20 characters.",
         of_geometry(input, as_geohash)},
    };
}

FunctionTable reference_system_functions(GeometryInput input) {
    const auto srid = [](const Geometry& geometry) { return std::int64_t{geometry.srid()}; };
    const auto relabel = [input](Arguments in) {
        // The plane takes any coordinates, and `labelled` checks them against the new space.
        Geometry geometry = to_geometry(in[0], Space::plane);
        const bool is_new = geometry.space == Space::plane || !std::holds_alternative<Blob>(in[0]);
        Value result = labelled(std::move(geometry), read_srid(in[1]));
        if (is_new) input.check(result);
        return result;
    };
    const auto transform = [input, reprojector = std::make_shared<Reprojector>()](Arguments in) {
        const Geometry result = reprojector->reproject(input.read(in[0]), read_srid(in[1]));
        input.check(result);
        return encode_geometry(result);
    };
    return {
        {"ST_SRID", "geometry", "Its spatial reference id.", of_geometry(input, srid)},
        {"ST_SetSRID", "geometry, srid", "The same coordinates, labelled with another SRID.",
         relabel},
        {"ST_Transform", "geometry, srid",
         "The geometry with each vertex reprojected to another system, by PROJ.", transform},
    };
}

}  // namespace

void define_geometry_formats(FunctionRegistry& functions, GeometryInput input) {
    functions.define("Geometry input", geometry_parsers(input));
    functions.define("Geometry output", geometry_printers(input));
    functions.define("Reference systems", reference_system_functions(input));
    functions.define(internal_topic,
                     {{"_vicinity_geometry", "value", "A cast to a geometry of any SRID.",
                       std::bind_front(as_geometry, input)}});
}

}  // namespace vicinity::sql
