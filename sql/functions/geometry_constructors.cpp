// Geometries made from coordinates, and from other geometries' vertices.
#include "core/operations/envelope.h"
#include "core/operations/parts.h"
#include "core/types/geometry_blob.h"
#include "sql/functions/geometry_arguments.h"
#include "sql/functions/geometry_functions.h"

namespace vicinity::sql {
namespace {

/// The SRID that an optional last argument gives.
Srid srid_at(Arguments in, std::size_t position) {
    return in.size() > position ? read_srid(in[position]) : sphere_srid;
}

Point point_at(Arguments in, std::size_t position) {
    return {to_number(in[position], "a coordinate"), to_number(in[position + 1], "a coordinate")};
}

Value point_from(Arguments in) {
    const LabelledPoint given{point_at(in, 0), srid_at(in, 2)};
    require_valid(given.point, space_of_srid(given.srid));
    return encode_point(given);
}

Value envelope_from(Arguments in) {
    const Srid srid = srid_at(in, 4);
    return labelled(make_envelope(point_at(in, 0), point_at(in, 2), space_of_srid(srid)), srid);
}

Value collect(GeometryInput input, Arguments values) {
    Geometry all = narrowed(read_collection(input, values));
    const Srid srid = all.srid();
    return labelled(std::move(all), srid);
}

Value line_through(GeometryInput input, Arguments values) {
    const Geometry all = read_collection(input, values);
    std::vector<Point> points;
    all.for_each_simple([&points](const Geometry& part) {
        if (part.type == GeometryType::polygon) {
            throw Error(ErrorCode::invalid_argument, "ST_MakeLine takes points and lines");
        }
        const bool joins = part.type == GeometryType::line && !part.empty() && !points.empty() &&
                           part.points.front() == points.back();
        points.insert(points.end(), part.points.begin() + (joins ? 1 : 0), part.points.end());
    });
    if (points.size() == 1) return {};
    return labelled(make_line(std::move(points), all.space), all.srid());
}

Value polygon_from(GeometryInput input, Arguments in) {
    const Geometry rings = read_collection(input, in);
    require_type(rings.parts.front(), GeometryType::line, "ST_MakePolygon");
    Geometry polygon{GeometryType::polygon, rings.space};
    rings.for_each_simple([&polygon](const Geometry& ring) {
        require_type(ring, GeometryType::line, "ST_MakePolygon");
        polygon.parts.push_back(ring);
    });
    input.check(polygon);
    return labelled(std::move(polygon), rings.srid());
}

class Extent final : public Accumulator {
public:
    explicit Extent(GeometryInput input) : input_(input) {}

    void add(std::span<Value> arguments) override {
        const Geometry geometry =
            input_.read(arguments[0], space_of_srid(srid_.value_or(sphere_srid)));
        srid_ = common_srid(srid_.value_or(geometry.srid()), geometry.srid());
        geometry.for_each_path([this](const std::vector<Point>& path) {
            for (const Point point : path) box_.add(point);
        });
    }

    Value result() override {
        if (box_.empty()) return {};
        return labelled(box_as_geometry(box_, space_of_srid(*srid_)), *srid_);
    }

private:
    GeometryInput input_;
    std::optional<Srid> srid_;
    Box box_;
};

}  // namespace

void define_geometry_constructors(FunctionRegistry& functions, GeometryInput input) {
    const auto line = std::bind_front(line_through, input);
    const auto collected = std::bind_front(collect, input);
    const auto envelope = [](const Geometry& geometry) {
        return geometry.empty() ? geometry : box_as_geometry(geometry.bounds(), geometry.space);
    };
    const auto expand = [](const Geometry& geometry, Arguments in) {
        return expanded_box(geometry, read_length(in[1], geometry.space, "ST_Expand's distance"));
    };
    FunctionTable table{
        {"ST_Point", "x, y [, srid]",
         "A point. Without an SRID, `x` is a longitude and `y` a latitude.", point_from},
        {"ST_MakePoint", "x, y", "A point, from its longitude and latitude.", point_from},
        {"ST_MakeEnvelope", "west, south, east, north [, srid]",
         "A box. If `west` is greater than `east`, it crosses longitude 180°.", envelope_from},
        {"ST_MakeLine", "a, b", "A line through the points and lines of the two geometries.", line},
        {"ST_MakeLine", "geometry", "A line through a group's points and lines.",
         over_values(line)},
        {"ST_MakePolygon", "ring [, holes]",
         "A polygon from a closed line. `holes` is a closed line, or a multi-line of them.",
         std::bind_front(polygon_from, input)},
        {"ST_Collect", "a, b", "A multi-geometry or a collection of the two geometries.",
         collected},
        {"ST_Collect", "geometry", "A multi-geometry or a collection of a group's geometries.",
         over_values(collected)},
        {"ST_Multi", "geometry", "A point, line or polygon as a multi-geometry of one part.",
         from_geometry(input, as_multi)},
        {"ST_Envelope", "geometry",
         "The box of its coordinates, as a polygon, or as a line or a point if that has no area.",
         from_geometry(input, envelope)},
        {"ST_Extent", "geometry", "The same for a group's geometries.",
         Aggregate{[input] { return std::make_unique<Extent>(input); }}},
        {"ST_Expand", "geometry, distance",
         "A box that holds everything within that distance of the geometry.",
         from_geometry(input, expand)},
    };
    functions.define("Geometry constructors", std::move(table));
}

}  // namespace vicinity::sql
