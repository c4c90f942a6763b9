#include "sql/commands/commands.h"
#include "sql/views/delta_table.h"
#include "sql/views/storage_location.h"
#include "sql/views/view_maintenance.h"
#include "storage/catalog/shapes_catalog.h"

namespace vicinity::sql {
namespace {

using storage::StorageRecord;
using storage::StorageView;
using storage::ViewKind;

constexpr std::size_t max_partitions = 1 << 16;

/// The column that the option `time` names, or else the first TIMESTAMP column. Empty if there is
/// neither.
std::string time_column(const storage::TableSchema& table, const Options& options) {
    const auto named = options.text("time");
    const auto first = std::ranges::find(table.columns, ColumnType::timestamp, &Column::type);
    if (!named) return first == table.columns.end() ? "" : first->name;
    const auto position = storage::find_column(table.columns, *named);
    if (!position) {
        throw Error(ErrorCode::invalid_argument, "{} has no column {} for the option time",
                    table.name, *named)
            .with_hint(did_you_mean(*named, storage::names_of(table.columns)));
    }
    const Column& column = table.columns[*position];
    if (column.type == ColumnType::text || column.type == ColumnType::blob ||
        is_geometry(column.type)) {
        throw Error(ErrorCode::invalid_argument,
                    "the option time needs a column of timestamps or numbers, and {} is {}",
                    column.name, name_of(column.type));
    }
    return column.name;
}

StorageRecord storage_for(ConnectionState& state, const TableName& name, const Options& options) {
    const storage::TableSchema table = require_storable(state, name);
    const std::string time = time_column(table, options);
    storage::ViewCatalog catalog(state.catalog());
    state.changes().journal();
    const auto record = catalog.find(table.name);
    if (record && options.find("time") && record->time != time) {
        throw Error(ErrorCode::invalid_argument, "the views of {} go by {}, not by {}", table.name,
                    record->time.empty() ? "no time" : record->time, time);
    }
    return record ? *record : catalog.add(table, time);
}

void read_view_options(ConnectionState& state, const Options& options, StorageView& view) {
    const bool is_packed = view.kind == ViewKind::packed;
    options.allow_only(is_packed ? "cells slices layout codec time store copies availability"
                                 : "layout codec time store copies availability",
                       is_packed ? "a packed view" : "a log view");
    view.location = read_location(state.tables().views().runtime.stores, options, view.location);
    storage::Packing& packing = view.packing;
    packing.cells = options.count("cells", max_partitions, packing.cells);
    packing.slices = options.count("slices", max_partitions, packing.slices);
    const auto choose = [&options]<class Choice>(const char* name, std::string_view words,
                                                 Choice& choice) {
        choice = storage::enumerator_for<Choice>(
            options.choice(name, words, storage::word_for(choice, words)), words);
    };
    choose("layout", storage::layout_names, packing.encoding.layout);
    choose("codec", storage::codec_names, packing.encoding.codec);
}

StorageView default_view(const std::string& name, const std::string& kind) {
    const bool is_log = kind == "log";
    return {.name = name,
            .kind = is_log ? ViewKind::log : ViewKind::packed,
            .packing = {.encoding = {storage::Layout::column,
                                     is_log ? storage::Codec::lz4 : storage::Codec::zstd}}};
}

void drop_rows_view(ConnectionState& state, StorageRecord record) {
    auto obstacle = state.connection().cached(
        "SELECT 'its index, UNIQUE or PRIMARY KEY' FROM pragma_index_list(?1, 'main') WHERE name "
        "NOT GLOB '_vicinity*' "
        "UNION ALL SELECT 'its trigger ' || name FROM sqlite_schema WHERE type = 'trigger' AND "
        "tbl_name = ?1 COLLATE NOCASE "
        "UNION ALL SELECT 'a foreign key of ' || t.name FROM sqlite_schema t, "
        "pragma_foreign_key_list(t.name, 'main') k "
        "WHERE t.type = 'table' AND (t.name = ?1 OR k.\"table\" = ?1 COLLATE NOCASE) "
        "UNION ALL SELECT 'its generated column ' || name FROM pragma_table_xinfo(?1, 'main') "
        "WHERE hidden");
    if (obstacle.with(record.name).step()) {
        throw Error(ErrorCode::unsupported, "{} needs a rows view for {}", record.name,
                    obstacle.text(0));
    }
    obstacle.reset();
    // The `rows` view may be the only intact copy, so damaged views are found and rebuilt first.
    for (const auto& view : state.tables().stored_table(record.id)->views) {
        storage::verify(state.tables().views(), view);
    }
    bring_up_to_date(state.tables(), record.id, true);
    storage::ViewCatalog(state.catalog()).set_has_rows(record, false);
    trim_storage(state.tables(), record.id);
}

void add_rows_view(ConnectionState& state, StorageRecord record) {
    state.delta_tables().of(record.id).copy_all_from_views();
    state.changes().discard();
    state.end_statement();
    storage::ViewCatalog(state.catalog()).set_has_rows(record, true);
}

void create_view(ConnectionState& state, const ChangeStorageView& change, const Options& options) {
    const bool is_rows = equal_ignoring_case(change.name, "rows");
    if (is_rows != (change.kind == "rows") || change.name.empty()) {
        throw Error(ErrorCode::invalid_argument,
                    "the view of the kind rows is called rows, and any other needs another name");
    }
    const StorageRecord record = storage_for(state, change.table, options);
    if (is_rows ? record.has_rows
                : state.tables().stored_table(record.id)->find_view(change.name) != nullptr) {
        if (change.is_conditional) return;
        throw Error(ErrorCode::invalid_argument, "{} has a storage view {} already", record.name,
                    change.name);
    }
    if (is_rows) {
        options.allow_only("time", "a rows view");
        return add_rows_view(state, record);
    }
    StorageView view = default_view(change.name, change.kind);
    read_view_options(state, options, view);
    build_view(state.tables(), record.id, view);
    warn_if_unmet(state.tables(), state.warnings(), record.name, view);
}

void alter_view(ConnectionState& state, const ChangeStorageView& change, const Options& options) {
    const StorageRecord record = storage_for(state, change.table, options);
    const StorageView before = state.tables().stored_table(record.id)->view(change.name).record();
    StorageView view = before;
    read_view_options(state, options, view);
    if (view.packing != before.packing) {
        build_view(state.tables(), record.id, view);
    } else if (view.location.store != before.location.store) {
        move_view(state.tables(), record.id, before, view.location);
    } else if (view.location != before.location) {
        set_redundancy(state.tables(), record.id, before, view.location.redundancy);
    }
    warn_if_unmet(state.tables(), state.warnings(), record.name, view);
}

void drop_view(ConnectionState& state, const ChangeStorageView& change) {
    const StorageRecord record = storage_for(state, change.table, {});
    const auto table = state.tables().stored_table(record.id);
    const bool is_rows = equal_ignoring_case(change.name, "rows") && record.has_rows;
    if (!is_rows && change.is_conditional && table->find_view(change.name) == nullptr) return;
    const storage::Serial id = is_rows ? 0 : table->view(change.name).id;
    if (table->views.size() + (record.has_rows ? 1 : 0) == 1) {
        throw Error(ErrorCode::invalid_argument, "{} is the last view of {}, and holds its rows",
                    change.name, record.name)
            .with_hint("DROP TABLE removes the table");
    }
    if (is_rows) return drop_rows_view(state, record);
    repair_remaining_views(state.tables(), *table,
                           [id](const StorageView& view) { return view.id == id; });
    storage::ViewCatalog(state.catalog()).drop_view(record.id, id);
    trim_storage(state.tables(), record.id);
}

}  // namespace

storage::TableSchema require_storable(ConnectionState& state, const TableName& name) {
    auto table = storage::require_table(state.connection(), name.name, name.database);
    for (const storage::ShapesRecord& shapes : storage::ShapesCatalog(state.catalog()).all()) {
        if (shapes.name != table.name || table.database != "main") continue;
        throw Error(ErrorCode::unsupported,
                    "{} holds the shapes of {}, and cannot have storage views", table.name,
                    shapes.owner_name);
    }
    if (storage::is_reserved(table.name) || table.name.starts_with("sqlite_")) {
        throw Error(ErrorCode::forbidden, "{} is the engine's own", table.name);
    }
    if (table.database != "main" || table.rowid.empty()) {
        throw Error(
            ErrorCode::unsupported,
            "only a lasting table that has rowids can have storage views, and {} is not one",
            table.name);
    }
    return table;
}

void add_storage_views(const Command& command, const TableName& table, const Options& options,
                       bool is_new) {
    ConnectionState& state = command.state;
    const std::string listed = to_lower(options.text("views").value_or("rows"));
    std::vector<std::string> kinds;
    for (const std::string_view kind : split(listed, ',')) {
        if (!is_one_of(trim(kind), "rows log packed")) {
            throw Error(ErrorCode::invalid_argument, "there is no kind of view {}",
                        excerpt(trim(kind)))
                .with_hint("list some of rows, log and packed, with commas");
        }
        kinds.emplace_back(trim(kind));
    }
    const storage::StorageLocation location =
        read_location(state.tables().views().runtime.stores, options, {});
    if (kinds == std::vector<std::string>{"rows"} && location != storage::StorageLocation()) {
        throw Error(ErrorCode::invalid_argument,
                    "store, copies and availability are for log and packed views")
            .with_hint("add the option views = 'packed'");
    }
    if (kinds == std::vector<std::string>{"rows"} && !options.find("time")) return;
    command.finish_schema_change();
    const StorageRecord record = storage_for(state, table, options);
    for (const std::string& kind : kinds) {
        if (kind != "rows" && state.tables().stored_table(record.id)->find_view(kind) == nullptr) {
            StorageView view = default_view(kind, kind);
            view.location = location;
            build_view(state.tables(), record.id, view);
            warn_if_unmet(state.tables(), state.warnings(), record.name, view);
        }
    }
    if (is_new && std::ranges::count(kinds, "rows") == 0) drop_rows_view(state, record);
    command.finish_schema_change();
}

Result run(const Command& command, const CreateTableWith& create) {
    const Options options = command.evaluate(create.options);
    options.allow_only(view_options, "CREATE TABLE");
    const TableName name{create.table.database.empty() ? "main" : create.table.database,
                         create.table.name};
    const bool is_new = !storage::find_table(command.state.connection(), name.name, name.database);
    {
        Query definition = command.compile(*create.definition);
        Result none;
        Query::Run(definition, command.parameters).send_to(none);
    }
    if (is_new) add_storage_views(command, name, options, true);
    command.finish_schema_change();
    return {};
}

Result run(const Command& command, const ChangeStorageView& change) {
    ConnectionState& state = command.state;
    const Options options = command.evaluate(change.options);
    command.finish_schema_change();  // No compiled statement may be using the table.
    if (change.action == ChangeStorageView::Action::create) {
        create_view(state, change, options);
    } else if (change.action == ChangeStorageView::Action::drop) {
        drop_view(state, change);
    } else {
        alter_view(state, change, options);
    }
    command.finish_schema_change();
    return {};
}

Result run(const Command& command, const Checkpoint& checkpoint) {
    ConnectionState& state = command.state;
    const std::string only =
        checkpoint.table ? require_storable(state, *checkpoint.table).name : "";
    for (const StorageRecord& record : storage::ViewCatalog(state.catalog()).all()) {
        if (!checkpoint.table || record.name == only)
            bring_up_to_date(state.tables(), record.id, true);
    }
    return {};
}

}  // namespace vicinity::sql
