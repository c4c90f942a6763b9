#include "sql/commands/connection_state.h"

#include <sqlite3.h>

#include "sql/functions/functions.h"
#include "sql/views/scan_table.h"

namespace vicinity::sql {
namespace {

/// SQLite's virtual machine runs this many instructions between checks for cancellation. A free
/// choice: fewer would notice a timeout sooner, and read the clock more often.
constexpr int instructions_between_checks = 2000;

}  // namespace

ConnectionState::ConnectionState(const SharedState& shared, const Limits& limits)
    : connection_(shared.directory.connect()),
      limits_(limits),
      view_costs_(shared.view_costs),
      catalog_(shared.directory, *connection_),
      changes_(catalog_),
      tables_(catalog_, shared.view_runtime, changes_, cancellation_),
      indexes_(shared.indexes, catalog_, changes_, cancellation_),
      delta_tables_(tables_, view_costs_),
      functions_(*connection_, statement_, cancellation_, privileges_, limits_.vertices) {
    const auto check = [](void* self) {
        auto& state = *static_cast<ConnectionState*>(self);
        return guarded(state.connection(), [&state] { state.cancellation_.check(); });
    };
    sqlite3_progress_handler(connection_->handle(), instructions_between_checks, check, this);
    const GeometryInput input(warnings_);
    define_geometry_functions(functions_, cancellation_, input);
    define_grid_functions(functions_, input, limits_.cells);
    define_time_functions(functions_);
    define_statistics_functions(functions_);
    define_series_function(functions_);
    define_ordered_aggregate(functions_);
    define_road_functions(functions_, indexes_, statement_, trip_ends_, workspaces_, input);
    define_edge_functions(functions_, indexes_, input);
    define_map_functions(functions_, indexes_, splitter_);
    define_value_functions(functions_, splitter_, change_counts_, input, shared.data_version);
    define_system_tables(functions_, tables_);
    define_scan_tables(functions_, tables_, delta_tables_,
                       {tables_.views(), view_costs_, profile_, warnings_});
}

FindFunction::Dependencies ConnectionState::find_dependencies() {
    return {{indexes_, changes_, statement_, warnings_, splitter_, limits_.keywords},
            trip_ends_,
            workspaces_,
            profile_,
            limits_};
}

void ConnectionState::end_statement() {
    statement_.end();
    indexes_.release_networks();
    delta_tables_.release();
    profile_.stop();
}

}  // namespace vicinity::sql
