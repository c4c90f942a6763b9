// Measurements, predicates and clustering.
#include "core/base/text.h"
#include "core/operations/bearing.h"
#include "core/operations/dbscan.h"
#include "core/operations/hausdorff.h"
#include "core/spatial/measure.h"
#include "sql/functions/geometry_arguments.h"
#include "sql/functions/geometry_functions.h"
#include "sql/functions/prepared_argument.h"

namespace vicinity::sql {
namespace {

Value number_or_null(std::optional<double> number) {
    return number ? Value(*number) : Value();
}

FunctionTable geometry_measurements(Cancellation& cancellation, GeometryInput input) {
    const PreparedArgument blank(input);
    const auto between = [&cancellation, outer = blank](Arguments in) mutable {
        return number_or_null(outer.separation(in[0], in[1], cancellation).distance);
    };
    const auto on_sphere = [&cancellation, outer = blank](Arguments in) mutable {
        const auto [apart, space] = outer.separation(in[0], in[1], cancellation);
        if (space == Space::sphere) return number_or_null(apart);
        throw Error(ErrorCode::invalid_argument, "ST_DistanceSphere takes longitude and latitude")
            .with_hint("ST_Distance measures on a plane");
    };
    const auto hausdorff = [&cancellation, input](Arguments in) {
        const GeometryPair pair = read_pair(input, in);
        if (pair.first.empty() || pair.second.empty()) return Value();
        return Value(hausdorff_distance(pair.first, pair.second, cancellation));
    };
    const auto azimuth = [input](Arguments in) {
        const auto [from, to, srid] = read_pair(input, in);
        require_type(from, GeometryType::point, "ST_Azimuth");
        require_type(to, GeometryType::point, "ST_Azimuth");
        if (from.empty() || to.empty()) return Value();
        return number_or_null(azimuth_between(from.points[0], to.points[0], from.space));
    };
    return {
        {"ST_Distance", "a, b", "The least distance between the two geometries.", between},
        {"ST_DistanceSphere", "a, b", "The same, but only for longitude and latitude.", on_sphere},
        {"ST_HausdorffDistance", "a, b",
         "The farthest that a vertex of either lies from the other's points, lines and rings.",
         hausdorff},
        {"ST_Length", "geometry", "The length of its lines.",
         of_geometry(input, [](const Geometry& geometry) { return length(geometry); })},
        {"ST_Perimeter", "geometry", "The length of its polygons' rings.",
         of_geometry(input, perimeter)},
        {"ST_Area", "geometry", "The area of its polygons.", of_geometry(input, area)},
        {"ST_Azimuth", "from, to",
         "The direction from one point to another, in radians clockwise from north; NULL if they "
         "are the same.",
         azimuth},
    };
}

FunctionDefinition predicate_of(GeometryInput input, const char* name, Relation relation,
                                std::string_view description) {
    const auto holds = [relation, outer = PreparedArgument(input)](Arguments in) mutable {
        return truth(outer.holds(in[0], relation, in[1]));
    };
    return {name, "a, b", description, holds, {.relation = relation}};
}

bool matches_pattern(std::string_view matrix, const std::string& pattern) {
    const std::string wanted = to_lower(pattern);
    if (wanted.size() != matrix.size() || wanted.find_first_not_of("tf012*") != std::string::npos) {
        throw Error(ErrorCode::invalid_argument, "{} is not a DE-9IM pattern", excerpt(pattern))
            .with_hint("a pattern is nine of T, F, 0, 1, 2 and *");
    }
    return std::ranges::equal(matrix, wanted, [](char dimension, char symbol) {
        return symbol == '*' || (symbol == 't' ? dimension != 'F' : to_lower(dimension) == symbol);
    });
}

FunctionTable geometry_predicates(Cancellation& cancellation, GeometryInput input) {
    const PreparedArgument blank(input);
    const auto is_near = [&cancellation, outer = blank](Arguments in) mutable {
        const auto [apart, space] = outer.separation(in[0], in[1], cancellation);
        const double limit = read_tolerance(in[2], space, "ST_DWithin's distance");
        return truth(apart.value_or(infinity) <= limit);
    };
    const auto are_disjoint = [outer = blank](Arguments in) mutable {
        return truth(!outer.holds(in[0], Relation::intersects, in[1]));
    };
    const auto relate = [input](Arguments in) {
        const GeometryPair pair = read_pair(input, in);
        const std::string matrix = intersection_matrix(pair.first, pair.second);
        return in.size() == 2 ? matrix : truth(matches_pattern(matrix, to_text(in[2])));
    };
    const auto predicate = std::bind_front(predicate_of, input);
    return {
        {"ST_DWithin", "a, b, distance", "1 if the geometries are at most that far apart.",
         is_near},
        predicate("ST_Intersects", Relation::intersects, "1 if the geometries share a point."),
        {"ST_Disjoint", "a, b", "1 if they share no point.", are_disjoint},
        predicate("ST_Covers", Relation::covers, "1 if no point of `b` is outside `a`."),
        predicate("ST_CoveredBy", Relation::covered_by, "1 if `b` covers `a`."),
        predicate("ST_Contains", Relation::contains,
                  "1 if `a` covers `b`, and their interiors meet."),
        predicate("ST_Within", Relation::within, "1 if `b` contains `a`."),
        predicate("ST_ContainsProperly", Relation::contains_properly,
                  "1 if all of `b` is in the interior of `a`."),
        predicate("ST_Touches", Relation::touches,
                  "1 if they share a point, but their interiors do not."),
        predicate(
            "ST_Crosses", Relation::crosses,
            "1 if their interiors meet in fewer dimensions than the higher of theirs, and neither "
            "covers the other."),
        predicate("ST_Overlaps", Relation::overlaps,
                  "1 if they and their intersection all have one dimension, and neither covers the "
                  "other."),
        predicate("ST_Equals", Relation::equals,
                  "1 if they are the same set of points, whatever their vertices."),
        {"ST_Relate", "a, b [, pattern]",
         "Their DE-9IM matrix, such as `FF2F11212`. With a pattern, 1 if the matrix matches it.",
         relate},
    };
}

/// As in PostGIS, the distance and the count are those of the partition's first row.
std::vector<Value> cluster_rows(Cancellation& cancellation, GeometryInput input,
                                std::span<const Row> rows) {
    std::vector<Value> results(rows.size());
    Row given;
    for (const Row& row : rows) {
        if (!is_null(row[0])) given.push_back(row[0]);
    }
    if (given.empty()) return results;
    const Geometry all = read_collection(input, given);
    const double radius = read_tolerance(rows[0][1], all.space, "ST_ClusterDBSCAN's eps");
    const std::int64_t count = read_integer(rows[0][2], "ST_ClusterDBSCAN's minpoints", 0);
    const auto clusters =
        cluster_by_density(all.parts, radius, static_cast<std::size_t>(count), cancellation);
    auto next = clusters.begin();
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (is_null(rows[i][0])) continue;
        if (const auto cluster = *next++) results[i] = std::int64_t{*cluster};
    }
    return results;
}

}  // namespace

void define_geometry_relations(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input) {
    functions.define("Measurements", geometry_measurements(cancellation, input));
    functions.define("Spatial predicates", geometry_predicates(cancellation, input));
    functions.define(
        "Clustering",
        {{"ST_ClusterDBSCAN",
          "geometry, eps, minpoints",
          "The number of the row's cluster, from 0, or NULL for noise. A geometry with at least "
          "`minpoints` geometries within `eps`, itself included, is in one cluster with them.",
          over_partition(std::bind_front(cluster_rows, std::ref(cancellation), input)),
          {.takes_null = true, .sees_whole_partition = true}}});
    functions.define(internal_topic, {predicate_of(input, "_vicinity_boxes_meet",
                                                   Relation::boxes_meet, "The operator `&&`.")});
}

}  // namespace vicinity::sql
