// The functions and tables that every connection has. Those named `_vicinity_...` are what the
// translator writes; stored views and triggers hold those names, so they never change.
#pragma once

#include "core/language/words.h"
#include "search/common/workspace.h"
#include "sql/connection/change_counts.h"
#include "sql/connection/function_registry.h"
#include "sql/connection/geometry_input.h"
#include "sql/connection/index_access.h"
#include "sql/connection/table_access.h"
#include "sql/connection/trip_ends.h"

namespace vicinity::sql {

inline constexpr std::string_view network_topic = "Road networks";
inline constexpr std::string_view keyword_topic = "Keywords";

/// `has_keyword`, what reports changes, and the translator's helpers.
void define_value_functions(FunctionRegistry& functions, WordSplitter& splitter,
                            const ChangeCounts& counts, GeometryInput input,
                            const std::function<std::string()>& data_version);

/// The functions of timestamps, and the collation `instant`.
void define_time_functions(FunctionRegistry& functions);

/// median, stddev, string_agg, arg_min and their kin.
void define_statistics_functions(FunctionRegistry& functions);

/// generate_series.
void define_series_function(FunctionRegistry& functions);

/// What an aggregate with ORDER BY is translated into.
void define_ordered_aggregate(FunctionRegistry& functions);

/// The ST_ functions.
void define_geometry_functions(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input);

/// ST_HexagonGrid and ST_SquareGrid.
void define_grid_functions(FunctionRegistry& functions, GeometryInput input,
                           const Limit& max_cells);

/// network_distance, route, isochrone, isochrone_area and catchments.
void define_road_functions(FunctionRegistry& functions, IndexAccess& indexes,
                           StatementLifetime& statement, TripEnds& trip_ends,
                           search::WorkspacePool& workspaces, GeometryInput input);

/// The columns of route and of isochrone.
std::vector<Column> route_columns();

/// edges and snap.
void define_edge_functions(FunctionRegistry& functions, IndexAccess& indexes, GeometryInput input);
std::vector<Column> edge_columns();
std::vector<Column> snap_columns();

/// The `id` that those two give an edge, and the reverse.
inline std::int64_t edge_row_id(EdgeId edge) {
    return std::int64_t{edge.value} + 1;
}
inline EdgeId edge_with_row_id(std::int64_t id) {
    return {static_cast<std::uint32_t>(id - 1)};
}

/// road_tile, network_extent and suggestions.
void define_map_functions(FunctionRegistry& functions, IndexAccess& indexes,
                          WordSplitter& splitter);
std::vector<Column> suggestion_columns();

/// sys_views, sys_stores, sys_cache and sys_functions.
void define_system_tables(FunctionRegistry& functions, TableAccess& tables);

}  // namespace vicinity::sql
