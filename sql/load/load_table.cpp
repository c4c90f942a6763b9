#include "sql/load/load_table.h"

#include "datasets/dispatch/readers.h"
#include "sql/commands/row_expression.h"
#include "sql/load/table_loader.h"
#include "sql/parser/name_list.h"
#include "sql/views/view_maintenance.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Whether to index the table as part of the load. An index takes memory for every row, so a larger
/// table is indexed at its first FIND instead. The threshold is a free choice.
bool is_small(ConnectionState& state, const storage::TableSchema& table) {
    return !state.connection()
                .prepare(fmt::format("SELECT 1 FROM {} LIMIT 1 OFFSET 50000", table.quoted()),
                         storage::Author::engine)
                .step();
}

}  // namespace

Result run(const Command& command, const LoadTable& load) {
    ConnectionState& state = command.state;
    Options options = command.evaluate(load.options);
    options.allow_only(
        fmt::format("{} ids mode key keywords {}", datasets::table_options, view_options),
        "LOAD TABLE");
    options.choice("ids", "file new", "file");
    const bool replaces = options.choice("mode", "append replace", "append") == "replace";
    if (!replaces && options.find("key")) {
        throw Error(ErrorCode::invalid_argument, "the option key needs mode = 'replace'");
    }
    const auto existing =
        storage::find_table(state.connection(), load.table.name, load.table.database);
    if (existing && existing->is_view) {
        throw Error(ErrorCode::invalid_argument, "{} is a view, and cannot be loaded",
                    existing->name);
    }
    if (!existing) state.privileges().require_owner("create a table");
    const auto geometry = existing ? storage::find_geometry(existing->columns) : std::nullopt;
    const Column located = geometry ? existing->columns[*geometry] : Column();
    if (located.type == ColumnType::planar_geometry && located.plane_srid == 0 &&
        !options.find("crs")) {
        options.set("crs", "planar");
    }

    datasets::Load progress(options, command.files, state.cancellation(), located.plane_srid);
    if (existing) add_storage_views(command, load.table, options, false);
    TableLoader loader(command, load.table, existing, command.files_named(*load.file), progress);
    TableReplacer::Counts counts;
    if (existing && replaces) {
        counts = loader.replace(*existing);
    } else {
        counts.rows = counts.changes = existing ? loader.append(*existing) : loader.create();
    }
    state.change_counts().add_statement(counts.changes);
    for (std::string& warning : progress.warnings()) state.warnings().add(std::move(warning));
    command.finish_schema_change();

    if (const auto columns = options.text("keywords")) {
        run(command, SetKeywords{load.table, names_listed(*columns)});
    }
    const auto table =
        storage::require_table(state.connection(), load.table.name, load.table.database);
    if (const auto record = storage::ViewCatalog(state.catalog()).find(table.name);
        record && table.database == "main") {
        bring_up_to_date(state.tables(), record->id, false);
    }
    const auto indexed = state.catalog().table(table.name, table.database);
    if (indexed && !existing && !loader.prominence().empty()) {
        storage::ProminenceCatalog(state.connection())
            .set(indexed->id, to_row_expression(command, loader.prominence(), table));
    }
    if (indexed && is_small(state, table)) {
        state.indexes().table_state(table.name);
        state.indexes().save();
    }
    return {{{"table", ColumnType::text},
             {"rows", ColumnType::integer},
             {"rejected", ColumnType::integer}},
            {{table.name, counts.rows, static_cast<std::int64_t>(progress.rejected())}}};
}

}  // namespace vicinity::sql
