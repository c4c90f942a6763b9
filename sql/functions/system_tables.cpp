#include "core/types/json.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"
#include "storage/remote/shard_planner.h"
#include "storage/remote/store_report.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

std::vector<Column> view_columns() {
    return {{"table_name", ColumnType::text},  {"name", ColumnType::text},
            {"kind", ColumnType::text},        {"network", ColumnType::text},
            {"bytes", ColumnType::integer},    {"lag", ColumnType::integer},
            {"health", ColumnType::text},      {"files", ColumnType::integer},
            {"cells", ColumnType::integer},    {"slices", ColumnType::integer},
            {"layout", ColumnType::text},      {"codec", ColumnType::text},
            {"store", ColumnType::text},       {"copies", ColumnType::integer},
            {"availability", ColumnType::real}};
}

/// The storage view's size, counting one replica of each shard.
std::int64_t bytes_of(storage::ViewRuntime& runtime, const storage::StorageView& view) {
    std::int64_t bytes = view.bytes();
    try {
        for (const storage::RunRecord& run :
             view.location.store == 0 ? std::vector<storage::RunRecord>() : view.runs) {
            bytes += static_cast<std::int64_t>(storage::stored_bytes(*runtime.open(run)));
        }
    } catch (const Error& error) {
        if (error.code != ErrorCode::corrupt) throw;
    }
    return bytes;
}

template <class Record>
Value name_in(const std::vector<Record>& records, storage::Serial id) {
    const auto found = std::ranges::find(records, id, &Record::id);
    return found == records.end() ? Value() : Value(found->name);
}

void list_storage_views(storage::ViewRuntime& runtime, const storage::StoredTable& table,
                        std::vector<Row>& rows) {
    const auto count = [](std::size_t number) {
        return number == 0 ? Value() : Value(static_cast<std::int64_t>(number));
    };
    for (const auto& view : table.views) {
        const storage::Packing& packing = view.packing;
        const auto [store, redundancy] = view.location;
        const bool has_copies = redundancy.availability == 0;
        rows.push_back({table.record.name, view.name,
                        storage::word_for(view.kind, storage::view_kind_names), Null(),
                        bytes_of(runtime, view), static_cast<std::int64_t>(table.lag(view)),
                        runtime.looks_damaged(view)     ? "damaged"
                        : runtime.is_out_of_reach(view) ? "unavailable"
                                                        : "ok",
                        std::ssize(view.runs), count(packing.cells), count(packing.slices),
                        storage::word_for(packing.encoding.layout, storage::layout_names),
                        storage::word_for(packing.encoding.codec, storage::codec_names),
                        store == 0 ? storage::local_store : runtime.stores.with_id(store).name(),
                        has_copies ? count(redundancy.replicas) : Value(),
                        has_copies ? Value() : redundancy.availability});
    }
}

/// Unlike storage::find_table it does not compile the view, which fails if its FIND is unusable.
bool is_sql_view(storage::Connection& connection, const std::string& name) {
    return connection.cached("SELECT 1 FROM sqlite_schema WHERE type = 'view' AND name = ?")
        .with(name)
        .step();
}

std::vector<Row> list_views(TableAccess& tables, const Privileges& privileges) {
    storage::Catalog& catalog = tables.catalog();
    std::vector<Row> rows;
    for (const std::string& name : storage::table_names(tables.connection())) {
        if (!privileges.sees(name) || is_sql_view(tables.connection(), name)) continue;
        const auto table = storage::find_table(tables.connection(), name, "main");
        if (table && !table->is_view && table->backing_table == table->name) {
            rows.push_back({name, "rows", "rows", Null(), Null(), std::int64_t{0}, "ok"});
        }
        if (const auto record = storage::ViewCatalog(catalog).find(name)) {
            list_storage_views(tables.views().runtime, *tables.stored_table(record->id), rows);
        }
    }
    const auto indexed_tables = catalog.tables();
    const auto networks = catalog.networks();
    const auto indexes = catalog.indexes();
    for (const storage::IndexFileRecord& file : catalog.index_files()) {
        const auto behind = catalog.journal().changes_since(file.key.table, file.key.position);
        const auto lag = static_cast<std::int64_t>(behind ? storage::count_rows(*behind) : 0);
        const auto named = std::ranges::find(indexes, file.key.index, &storage::IndexRecord::id);
        const bool is_named = named != indexes.end();
        Value table =
            name_in(indexed_tables, is_named ? named->sources.front().table : file.key.table);
        if ((!is_null(table) && !privileges.sees(to_text(table))) ||
            (is_named && !privileges.sees(named->name))) {
            continue;
        }
        std::error_code failure;
        rows.push_back({std::move(table), is_named ? named->name : file.key.kind, file.key.kind,
                        name_in(networks, file.key.network), file.bytes,
                        file.key.kind == index::kind::movd ? Value() : lag,
                        std::filesystem::exists(catalog.directory().index_file(file.id), failure)
                            ? "ok"
                            : "damaged",
                        std::int64_t{1}});
    }
    for (Row& row : rows) row.resize(view_columns().size());
    return rows;
}

std::vector<Column> tier_columns() {
    std::vector<Column> columns{{"tier", ColumnType::text}};
    for (const std::string_view name :
         split("budget bytes items hits misses evictions threshold memcached memcached_health "
               "memcached_hits memcached_misses",
               ' ')) {
        columns.push_back({std::string(name), is_one_of(name, "memcached memcached_health")
                                                  ? ColumnType::text
                                                  : ColumnType::integer});
    }
    return columns;
}

std::vector<Row> list_tiers(const storage::ViewRuntime& runtime) {
    std::vector<Row> rows;
    for (const storage::TieredCache::Stats& own : runtime.cache.stats()) {
        const auto tier = static_cast<storage::TieredCache::Tier>(rows.size());
        Row& row = rows.emplace_back(Row{storage::word_for(tier, "permanent high low")});
        for (const std::size_t figure :
             {own.budget, own.bytes, own.items, own.hits, own.misses, own.evictions}) {
            row.emplace_back(static_cast<std::int64_t>(figure));
        }
        row.push_back(tier == storage::TieredCache::low
                          ? Value(std::int64_t{runtime.cache.threshold()})
                          : Value());
        if (runtime.shared_cache.is_used()) {
            const auto shared = runtime.shared_cache.stats(tier);
            row.insert(row.end(), {shared.address, shared.is_up ? "ok" : "down",
                                   static_cast<std::int64_t>(shared.hits),
                                   static_cast<std::int64_t>(shared.misses)});
        }
        row.resize(tier_columns().size());
    }
    return rows;
}

std::vector<Column> function_columns() {
    std::vector<Column> columns;
    for (const std::string& name : words_in("name parameters kind topic description columns")) {
        columns.push_back({name, ColumnType::text});
    }
    return columns;
}

std::string kind_of(const FunctionDefinition& definition) {
    if (std::holds_alternative<Scalar>(definition.body)) return "scalar";
    if (std::holds_alternative<TableValued>(definition.body)) return "table";
    return definition.traits.sees_whole_partition ? "window" : "aggregate";
}

std::vector<Row> list_functions(const FunctionRegistry& functions) {
    std::vector<Row> rows;
    for (const FunctionRegistry::Function& function : functions.all()) {
        if (function.topic == internal_topic) continue;
        const FunctionDefinition& definition = function.definition;
        const auto* table = std::get_if<TableValued>(&definition.body);
        rows.push_back(
            {definition.name, std::string(definition.parameters), kind_of(definition),
             std::string(function.topic), std::string(definition.description),
             table ? Value(join(storage::names_of((*table)->columns()), ", ")) : Value()});
    }
    return rows;
}

std::vector<Column> key_columns() {
    return {{"name", ColumnType::text},
            {"access", ColumnType::text},
            {"tables", ColumnType::text},
            {"rate", ColumnType::real},
            {"created", ColumnType::timestamp}};
}

/// As the option `tables` of CREATE KEY takes them.
std::string as_option(const std::vector<std::string>& names) {
    const auto is_plain = [](const std::string& name) {
        return name.find_first_of(",[") == std::string::npos && trim(name) == name;
    };
    return std::ranges::all_of(names, is_plain) ? join(names, ", ") : to_json_array(names);
}

std::vector<Row> list_keys(storage::Connection& connection) {
    std::vector<Row> rows;
    for (const storage::KeyRecord& key : storage::KeyCatalog(connection).all()) {
        rows.push_back({key.name, key.may_write ? "write" : "read",
                        key.tables ? Value(as_option(*key.tables)) : Value(),
                        key.rate ? Value(*key.rate) : Value(), key.created});
    }
    return rows;
}

}  // namespace

void define_system_tables(FunctionRegistry& functions, TableAccess& tables) {
    using List = std::function<std::vector<Row>()>;
    const Privileges& privileges = functions.privileges();
    const auto define = [&](const std::string& name, std::vector<Column> columns, List list) {
        auto rows = [list = std::move(list)](Arguments) { return list(); };
        functions.define_table(name, make_table_function(std::move(columns), std::move(rows)),
                               false);
    };
    const auto define_for_owner = [&](const std::string& name, std::vector<Column> columns,
                                      List list) {
        define(name, std::move(columns), [&privileges, name, list = std::move(list)] {
            privileges.require_owner("read " + name);
            return list();
        });
    };
    define("sys_views", view_columns(), [&] { return list_views(tables, privileges); });
    define("sys_functions", function_columns(), [&] { return list_functions(functions); });
    define_for_owner("sys_keys", key_columns(), [&] { return list_keys(tables.connection()); });
    define_for_owner("sys_cache", tier_columns(),
                     [&] { return list_tiers(tables.views().runtime); });
    define_for_owner("sys_stores", storage::store_columns(), [&] {
        return storage::report_stores(tables.connection(), tables.catalog().directory().path(),
                                      tables.views().runtime.stores, tables.cancellation());
    });
}

}  // namespace vicinity::sql
