#include "storage/scan/stored_table.h"

namespace vicinity::storage {
namespace {

/// The value of a column in runs that predate it. ADD COLUMN takes only a constant default. An
/// original column may have any expression, but no run lacks that column, so its result is unused.
Value default_of(Connection& connection, const TableSchema& table, const Column& column,
                 Affinity affinity) {
    Statement spelt = connection.cached(
        "SELECT dflt_value FROM pragma_table_info(?, 'main') WHERE name = ? AND dflt_value NOT "
        "NULL");
    if (!spelt.with(table.name, column.name).step()) return {};
    try {
        Statement constant =
            connection.prepare(fmt::format("SELECT {}", spelt.text(0)), Author::engine);
        constant.step();
        return canonical_value(with_affinity(constant.value(0), affinity), column);
    } catch (const Error& error) {
        if (error.code == ErrorCode::invalid_argument) return {};  // Invalid, so no row has it.
        if (error.code != ErrorCode::not_found) throw;
        return std::string(spelt.text(0));  // SQLite takes a bare word for a string.
    }
}

}  // namespace

StoredTable::StoredTable(Catalog& catalog, StorageRecord given)
    : record(std::move(given)),
      position(ViewCatalog(catalog).position(record.id)),
      backing_table(require_table(catalog.connection(), record.backing_table(), "main")) {
    Connection& connection = catalog.connection();
    for (const Column& column : backing_table.columns) {
        const Declaration declared(connection, backing_table.name, column.name);
        types.push_back(column.type);
        affinities.push_back(affinity_of(declared.type));
        is_comparable.push_back(
            !is_geometry(column.type) &&
            equal_ignoring_case(declared.collation,
                                column.type == ColumnType::timestamp ? "instant" : "BINARY"));
        defaults.push_back(default_of(connection, backing_table, column, affinities.back()));
    }
    if (const auto column = find_column(backing_table.columns, record.time)) {
        time = column_for(*column);
    }
    if (const auto column = find_geometry(backing_table.columns);
        column && is_geometry(backing_table.columns[*column].type)) {
        geometry = *column + 1;
    }
    Statement ends = connection.prepare(
        fmt::format("SELECT (SELECT min({0}) FROM {1}), (SELECT max({0}) FROM {1})",
                    backing_table.rowid, backing_table.quoted()),
        Author::engine);
    ends.step();
    backing_ids =
        ends.is_null(0) ? RowRange{{1}, {0}} : RowRange{{ends.integer(0)}, {ends.integer(1)}};

    std::map<Serial, SharedRanges> touched;  // Views mostly share their position.
    for (StorageView& own : ViewCatalog(catalog).views(record.id)) {
        SharedRanges& ranges = touched[own.position];
        auto changes =
            ranges ? std::nullopt : catalog.journal().changes_since(record.id, own.position);
        if (!ranges && !changes) {  // D2 of storage/scan/dead_rows.h.
            throw Error(ErrorCode::corrupt,
                        "the journal of {} has lost the position of its view {}", record.name,
                        own.name);
        }
        if (!ranges) ranges = std::make_shared<const std::vector<RowRange>>(std::move(*changes));
        views.push_back({std::move(own), ranges});
    }
}

const StoredTable::View* StoredTable::find_view(std::string_view name) const {
    const auto found = std::ranges::find_if(
        views, [name](const View& own) { return equal_ignoring_case(own.name, name); });
    return found == views.end() ? nullptr : &*found;
}

const StoredTable::View& StoredTable::view(std::string_view name) const {
    if (const View* found = find_view(name)) return *found;
    std::vector<std::string> names(record.has_rows ? 1 : 0, "rows");
    for (const View& own : views) names.push_back(own.name);
    throw Error(ErrorCode::not_found, "{} has no storage view {}", record.name, name)
        .with_hint("its views are " + join(names, ", "));
}

std::size_t StoredTable::lag(const View& view) const {
    // After a change of columns every id is touched.
    return std::min(count_rows(*view.touched),
                    static_cast<std::size_t>(view.rows()) + count_rows({backing_ids}));
}

std::shared_ptr<const StoredTable> ViewAccess::table(Serial storage) {
    ViewCatalog views(catalog);
    const auto record = views.find(storage);
    if (!record) throw Error(ErrorCode::not_found, "the table's storage views have been dropped");
    std::shared_ptr<const StoredTable>& known = latest_[storage];
    if (!known || known->record.version != record->version ||
        known->position != views.position(storage)) {
        known = std::make_shared<const StoredTable>(catalog, *record);
    }
    return known;
}

}  // namespace vicinity::storage
