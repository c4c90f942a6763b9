#include "core/spatial/topology.h"
#include "core/types/geometry_blob.h"
#include "search/routing/one_to_many.h"
#include "search/routing/route.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"

namespace vicinity::sql {
namespace {

using index::RoadNetwork;
using index::TripEnd;

std::vector<Row> rows_of(const std::vector<search::RouteSegment>& segments,
                         const RoadNetwork& roads) {
    const index::RoadGeometry& geometry = roads.geometry();
    std::vector<Row> rows;
    rows.reserve(segments.size());
    for (const search::RouteSegment& segment : segments) {
        rows.push_back(
            {std::ssize(rows) + 1, geometry.edge(segment.edge).source_id,
             roads.to_units(segment.end - segment.start), roads.to_units(segment.end),
             encode_geometry(make_line(
                 geometry.shape_between(segment.edge, segment.from, segment.to), roads.space()))});
    }
    return rows;
}

/// Each function takes a network, a point, and then a destination or a cost.
class RoadFunctions {
public:
    RoadFunctions(IndexAccess& indexes, TripEnds& trip_ends, search::WorkspacePool& workspaces,
                  GeometryInput input)
        : indexes_(indexes), trip_ends_(trip_ends), workspaces_(workspaces), input_(input) {}

    Value network_distance(Arguments in) const {
        return between_places<Value>(
            in, "network_distance",
            [](const auto& roads, const auto& hierarchy, const TripEnd& from, const TripEnd& to,
               search::SearchContext context) {
                const Cost cost =
                    search::OneToMany(roads, hierarchy, from, index::Direction::forward, context)
                        .cost(to);
                return cost.is_finite() ? Value(roads.to_units(cost)) : Value();
            });
    }

    std::vector<Row> route(Arguments in) const {
        return between_places<std::vector<Row>>(
            in, "route", [](const auto& roads, const auto&... rest) {
                return rows_of(search::route(roads, rest...), roads);
            });
    }

    std::vector<Row> isochrone(Arguments in) const {
        if (!are_all_given(in, "isochrone(network, origin, cost)")) return {};
        const RoadNetwork& roads = *indexes_.network(to_text(in[0])).roads;
        const double limit = to_distance(in[2], roads.settings().unit, "an isochrone's cost");
        if (limit < 0) {
            throw Error(ErrorCode::invalid_argument, "an isochrone's cost cannot be negative");
        }
        const std::optional<TripEnd> origin = end_at(in, 1, roads);
        if (!origin) return {};
        const auto workspace = workspaces_.borrow();
        search::SearchStats work;
        return rows_of(search::isochrone(roads, *origin, roads.highest_cost_within(limit),
                                         {*workspace, indexes_.cancellation(), work}),
                       roads);
    }

private:
    static bool are_all_given(Arguments in, std::string_view usage) {
        if (in.size() != 3) throw Error(ErrorCode::invalid_argument, "write {}", usage);
        return std::ranges::none_of(in, is_null);
    }

    /// Nothing if the argument is empty, or comes from a column and is off the network.
    std::optional<TripEnd> end_at(Arguments in, std::size_t argument,
                                  const RoadNetwork& roads) const {
        const TripArgument given(in[argument]);
        const auto geometry = input_.read_origin(given.value, roads.space());
        if (!geometry) return std::nullopt;
        return trip_ends_.snap(roads, to_text(in[0]), *geometry, given.is_from_a_column);
    }

    /// As `end_at`, but a shape is reached where a search from `other` finds it cheapest.
    std::optional<TripEnd> end_towards(const TripEnd& other, Arguments in, std::size_t argument,
                                       const Network& network,
                                       search::SearchContext context) const {
        const RoadNetwork& roads = *network.roads;
        const TripArgument given(in[argument]);
        auto geometry = input_.read_origin(given.value, roads.space());
        if (!geometry) return std::nullopt;
        if (geometry->type != GeometryType::point) {
            const auto end = search::cheapest_end(
                roads, *network.hierarchy(indexes_.cancellation()), other,
                argument == 2 ? index::Direction::forward : index::Direction::reverse,
                PreparedShape(*geometry).shape(), context);
            if (end) return end;
            geometry = make_point(point_on(*geometry), roads.space());
        }
        return trip_ends_.snap(roads, to_text(in[0]), *geometry, given.is_from_a_column);
    }

    template <class Result>
    Result between_places(Arguments in, std::string_view name, const auto& solve) const {
        if (!are_all_given(in, fmt::format("{}(network, a, b)", name))) return {};
        const Network& network = indexes_.network(to_text(in[0]));
        const auto is_a_shape = [&](std::size_t argument) {
            const auto geometry =
                input_.read_origin(TripArgument(in[argument]).value, network.roads->space());
            return geometry && geometry->type != GeometryType::point;
        };
        const bool goes_back = is_a_shape(1) && !is_a_shape(2);
        const std::optional<TripEnd> near = end_at(in, goes_back ? 2 : 1, *network.roads);
        if (!near) return {};
        const auto workspace = workspaces_.borrow();
        search::SearchStats work;
        const search::SearchContext context{*workspace, indexes_.cancellation(), work};
        const std::optional<TripEnd> far =
            end_towards(*near, in, goes_back ? 1 : 2, network, context);
        if (!far) return {};
        const auto hierarchy = network.hierarchy(indexes_.cancellation());
        network.note_use();
        return solve(*network.roads, *hierarchy, goes_back ? *far : *near, goes_back ? *near : *far,
                     context);
    }

    IndexAccess& indexes_;
    TripEnds& trip_ends_;
    search::WorkspacePool& workspaces_;
    GeometryInput input_;
};

}  // namespace

std::vector<Column> route_columns() {
    return {{"seq", ColumnType::integer},
            {"edge", ColumnType::integer},
            {"cost", ColumnType::real},
            {"agg_cost", ColumnType::real},
            {"geom", ColumnType::any}};
}

void define_road_functions(FunctionRegistry& functions, IndexAccess& indexes, TripEnds& trip_ends,
                           search::WorkspacePool& workspaces, GeometryInput input) {
    const RoadFunctions roads(indexes, trip_ends, workspaces, input);
    functions.define("_vicinity_from_column", 1, 1,
                     [](Arguments in) { return TripArgument::mark(in[0]); });
    functions.define("network_distance", 3, 3,
                     std::bind_front(&RoadFunctions::network_distance, roads),
                     {.is_deterministic = false});
    functions.define_table(
        "_vicinity_route",
        make_table_function(route_columns(), std::bind_front(&RoadFunctions::route, roads)), true);
    functions.define_table(
        "_vicinity_isochrone",
        make_table_function(route_columns(), std::bind_front(&RoadFunctions::isochrone, roads)),
        true);
}

}  // namespace vicinity::sql
