#include "sql/binding.h"
#include "sql/functions.h"
#include "storage/schema.h"

namespace vicinity::sql {
namespace {

std::vector<Column> view_columns() {
    return {{"table_name", ColumnType::text}, {"name", ColumnType::text},
            {"kind", ColumnType::text},       {"network", ColumnType::text},
            {"bytes", ColumnType::integer},   {"lag", ColumnType::integer},
            {"health", ColumnType::text},     {"files", ColumnType::integer},
            {"cells", ColumnType::integer},   {"slices", ColumnType::integer},
            {"layout", ColumnType::text},     {"codec", ColumnType::text}};
}

template <class Record>
Value name_in(const std::vector<Record>& records, storage::Serial id) {
    const auto found = std::ranges::find(records, id, &Record::id);
    return found == records.end() ? Value() : Value(found->name);
}

void list_storage_views(Context& context, const storage::StoredTable& table,
                        std::vector<Row>& rows) {
    const auto count = [](std::size_t number) {
        return number == 0 ? Value() : Value(static_cast<std::int64_t>(number));
    };
    for (const auto& view : table.views) {
        const storage::Packing& packing = view.packing;
        rows.push_back({table.record.name, view.name,
                        storage::word_for(view.kind, storage::view_kind_names), Null(),
                        view.bytes(), static_cast<std::int64_t>(table.lag(view)),
                        context.views.runtime.looks_damaged(view) ? "damaged" : "ok",
                        std::ssize(view.runs), count(packing.cells), count(packing.slices),
                        storage::word_for(packing.encoding.layout, storage::layout_names),
                        storage::word_for(packing.encoding.codec, storage::codec_names)});
    }
}

std::vector<Row> list_views(Context& context) {
    storage::Catalog& catalog = context.catalog;
    std::vector<Row> rows;
    for (const std::string& name : storage::table_names(context.connection())) {
        const auto table = storage::find_table(context.connection(), name, "main");
        if (table && !table->is_view && table->holder == table->name) {
            rows.push_back({name, "rows", "rows", Null(), Null(), std::int64_t{0}, "ok"});
        }
        if (const auto record = storage::ViewCatalog(catalog).find(name)) {
            list_storage_views(context, *context.stored_table(record->id), rows);
        }
    }
    const auto tables = catalog.tables();
    const auto networks = catalog.networks();
    const auto indexes = catalog.indexes();
    for (const storage::ViewRecord& view : catalog.views()) {
        const auto behind = catalog.journal().changes_since(view.key.table, view.key.position);
        const auto lag = static_cast<std::int64_t>(behind ? storage::count_rows(*behind) : 0);
        const auto named = std::ranges::find(indexes, view.key.index, &storage::IndexRecord::id);
        const bool is_named = named != indexes.end();
        std::error_code failure;
        rows.push_back({name_in(tables, is_named ? named->sources.front().table : view.key.table),
                        is_named ? named->name : view.key.kind, view.key.kind,
                        name_in(networks, view.key.network), view.bytes,
                        view.key.kind == index::kind::movd ? Value() : lag,
                        std::filesystem::exists(catalog.directory().view_file(view.id), failure)
                            ? "ok"
                            : "damaged",
                        std::int64_t{1}});
    }
    for (Row& row : rows) row.resize(view_columns().size());
    return rows;
}

std::vector<Row> list_tiers(const storage::TieredCache& cache) {
    std::vector<Row> rows;
    for (const storage::TieredCache::Figures& tier : cache.figures()) {
        Row& row = rows.emplace_back(Row{storage::word_for(rows.size(), "permanent high low")});
        for (const std::size_t figure :
             {tier.budget, tier.bytes, tier.items, tier.hits, tier.misses, tier.evictions}) {
            row.emplace_back(static_cast<std::int64_t>(figure));
        }
        row.push_back(rows.size() == 1 + storage::TieredCache::low
                          ? Value(std::int64_t{cache.threshold()})
                          : Value());
    }
    return rows;
}

}  // namespace

void define_system_tables(Context& context) {
    define_table_function(
        context, "sys_views",
        make_table_function(view_columns(), [&context](Arguments) { return list_views(context); }),
        false);
    std::vector<Column> columns{{"tier", ColumnType::text}};
    for (const char* name :
         {"budget", "bytes", "items", "hits", "misses", "evictions", "threshold"}) {
        columns.push_back({name, ColumnType::integer});
    }
    define_table_function(
        context, "sys_cache",
        make_table_function(
            columns, [&context](Arguments) { return list_tiers(context.views.runtime.cache); }),
        false);
}

}  // namespace vicinity::sql
