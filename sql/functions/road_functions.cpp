#include "core/spatial/topology.h"
#include "core/types/geometry_blob.h"
#include "search/areas/isochrone_area.h"
#include "search/routing/route.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"
#include "sql/functions/geometry_arguments.h"
#include "sql/functions/kept_search.h"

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
    RoadFunctions(IndexAccess& indexes, StatementLifetime& statement, TripEnds& trip_ends,
                  search::WorkspacePool& workspaces, GeometryInput input)
        : indexes_(indexes),
          trip_ends_(trip_ends),
          workspaces_(workspaces),
          input_(input),
          kept_(std::make_shared<KeptSearch>(statement, indexes.cancellation())) {}

    Value network_distance(Arguments in) const {
        return between_places<Value>(in, [this](const Network& network, const TripEnd& from,
                                                const TripEnd& to, search::SearchContext) {
            const Cost cost = kept_->cost(network, from, to);
            return cost.is_finite() ? Value(network.roads->to_units(cost)) : Value();
        });
    }

    std::vector<Row> route(Arguments in) const {
        return between_places<std::vector<Row>>(
            in, [this](const Network& network, const auto&... rest) {
                const auto hierarchy = network.hierarchy(indexes_.cancellation());
                network.note_use();
                return rows_of(search::route(*network.roads, *hierarchy, rest...), *network.roads);
            });
    }

    std::vector<Row> isochrone(Arguments in) const {
        return around_place<std::vector<Row>>(
            in, [](const RoadNetwork& roads, Srid /*srid*/, const auto&... rest) {
                return rows_of(search::isochrone(roads, rest...), roads);
            });
    }

    Value isochrone_area(Arguments in) const {
        const bool is_reversed =
            in.size() > 3 && read_integer(in[3], "isochrone_area's reversed", 0, 1) == 1;
        return around_place<Value>(in, [&](const RoadNetwork& roads, Srid srid,
                                           const TripEnd& origin, Cost limit,
                                           search::SearchContext context) {
            const auto direction =
                is_reversed ? index::Direction::reverse : index::Direction::forward;
            return labelled(search::isochrone_area(roads, origin, limit, direction, context), srid);
        });
    }

private:
    struct Place {
        bool is_a_shape() const { return geometry && geometry->type != GeometryType::point; }

        std::optional<Geometry> geometry;  // Nothing if it is empty.
        bool is_from_a_column = false;
    };

    Place read_place(const Value& argument, const RoadNetwork& roads) const {
        const TripArgument given(argument);
        return {input_.read_origin(given.value, roads.space()), given.is_from_a_column};
    }

    /// Nothing if the place is empty, or comes from a column and is off the network.
    std::optional<TripEnd> end_at(const Place& place, Arguments in,
                                  const RoadNetwork& roads) const {
        if (!place.geometry) return std::nullopt;
        return trip_ends_.snap(roads, to_text(in[0]), *place.geometry, place.is_from_a_column);
    }

    /// As `end_at`, but a shape is reached where a search from `other` finds it cheapest.
    std::optional<TripEnd> end_towards(const Place& place, const TripEnd& other,
                                       index::Direction direction, Arguments in,
                                       const Network& network,
                                       search::SearchContext context) const {
        const RoadNetwork& roads = *network.roads;
        if (!place.is_a_shape()) return end_at(place, in, roads);
        const Geometry& shape = place.geometry.value();
        const auto end =
            search::cheapest_end(roads, *network.hierarchy(indexes_.cancellation()), other,
                                 direction, PreparedShape(shape).shape(), context);
        if (end) return end;
        return end_at({make_point(point_on(shape), roads.space()), place.is_from_a_column}, in,
                      roads);
    }

    template <class Result>
    Result around_place(Arguments in, const auto& solve) const {
        const RoadNetwork& roads = *indexes_.network(to_text(in[0])).roads;
        const double limit = to_distance(in[2], roads.settings().unit, "an isochrone's cost");
        if (limit < 0) {
            throw Error(ErrorCode::invalid_argument, "an isochrone's cost cannot be negative");
        }
        const Place place = read_place(in[1], roads);
        const std::optional<TripEnd> origin = end_at(place, in, roads);
        if (!origin) return {};
        const auto workspace = workspaces_.borrow();
        search::SearchStats work;
        return solve(roads, place.geometry.value().srid(), *origin,
                     roads.highest_cost_within(limit),
                     search::SearchContext{*workspace, indexes_.cancellation(), work});
    }

    template <class Result>
    Result between_places(Arguments in, const auto& solve) const {
        const Network& network = indexes_.network(to_text(in[0]));
        const RoadNetwork& roads = *network.roads;
        // The search starts at `a`, unless only that is a shape. If `a` is a point that gives no
        // trip, `b` is never read.
        const Place a = read_place(in[1], roads);
        Place b = a.is_a_shape() ? read_place(in[2], roads) : Place();
        const bool goes_back = a.is_a_shape() && !b.is_a_shape();
        const std::optional<TripEnd> near = end_at(goes_back ? b : a, in, roads);
        if (!near) return {};
        if (!a.is_a_shape()) b = read_place(in[2], roads);
        const auto workspace = workspaces_.borrow();
        search::SearchStats work;
        const search::SearchContext context{*workspace, indexes_.cancellation(), work};
        const auto direction = goes_back ? index::Direction::reverse : index::Direction::forward;
        const std::optional<TripEnd> far =
            end_towards(goes_back ? a : b, *near, direction, in, network, context);
        if (!far) return {};
        return solve(network, goes_back ? *far : *near, goes_back ? *near : *far, context);
    }

    IndexAccess& indexes_;
    TripEnds& trip_ends_;
    search::WorkspacePool& workspaces_;
    GeometryInput input_;
    std::shared_ptr<KeptSearch> kept_;
};

}  // namespace

std::vector<Column> route_columns() {
    return {{"seq", ColumnType::integer},
            {"edge", ColumnType::integer},
            {"cost", ColumnType::real},
            {"agg_cost", ColumnType::real},
            {"geom", ColumnType::any}};
}

void define_road_functions(FunctionRegistry& functions, IndexAccess& indexes,
                           StatementLifetime& statement, TripEnds& trip_ends,
                           search::WorkspacePool& workspaces, GeometryInput input) {
    const RoadFunctions roads(indexes, statement, trip_ends, workspaces, input);
    FunctionTable table = {
        {"network_distance",
         "network, a, b",
         "The cost of the best route from `a` to `b`, or NULL if there is no route.",
         std::bind_front(&RoadFunctions::network_distance, roads),
         {.is_deterministic = false}},
        {"route", "network, a, b",
         "A row for each road segment of the best [route](sql.md#routing-functions) from `a` to "
         "`b`, in order.",
         make_table_function(route_columns(), std::bind_front(&RoadFunctions::route, roads))},
        {"isochrone", "network, origin, cost",
         "A row for each road segment that can be reached within that cost, nearest first.",
         make_table_function(route_columns(), std::bind_front(&RoadFunctions::isochrone, roads))},
        {"isochrone_area",
         "network, origin, cost [, reversed]",
         "The [area](many-origins.md#reachable-areas) that can be reached within that cost or, if "
         "`reversed`, from which the origin can be.",
         std::bind_front(&RoadFunctions::isochrone_area, roads),
         {.is_deterministic = false}},
        // Its columns depend on its argument, so the translator calls another function in its
        // place.
        {"catchments", "index",
         "A row for each [catchment](many-origins.md#catchments) of a Voronoi index along a "
         "network. It also has the index's column of ids.",
         make_table_function(
             {{"geom", ColumnType::any}},
             [](Arguments) -> std::vector<Row> {
                 throw Error(ErrorCode::invalid_argument,
                             "catchments() takes an index's name, as a string or a parameter");
             })},
    };
    functions.define(network_topic, std::move(table));
    functions.define(internal_topic, {{"_vicinity_from_column", "place",
                                       "Marks an end of a trip as coming from a column.",
                                       [](Arguments in) { return TripArgument::mark(in[0]); }}});
}

}  // namespace vicinity::sql
