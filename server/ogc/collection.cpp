#include "server/ogc/collection.h"

#include "storage/sqlite/schema.h"

namespace vicinity::server::ogc {
namespace {

using storage::quote_name;

/// As many as the engine looks at, for the type of a result's column.
constexpr int sampled_rows = 200;

/// The positions of DESCRIBE's columns.
constexpr std::size_t described_type = 1;
constexpr std::size_t described_key = 3;

bool can_identify(const Column& column) {
    return column.type == ColumnType::integer || column.type == ColumnType::text;
}

/// Fills in the types that are not declared.
void infer_types(const Engine& engine, const std::string& table, const sql::Result& description,
                 std::vector<Column>& columns) {
    if (std::ranges::count(columns, ColumnType::any, &Column::type) == 0) return;
    const sql::Result sample =
        engine.result_of({fmt::format("SELECT * FROM {} LIMIT {}", table, sampled_rows)});
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].type != ColumnType::any) continue;
        // SQLite keeps a whole number in such a column as an integer, though the next may not be.
        const std::string declared = to_lower(to_text(description.rows.at(i).at(described_type)));
        const bool is_decimal = declared.starts_with("numeric") || declared.starts_with("decimal");
        columns[i].type = is_decimal ? ColumnType::real : sample.columns.at(i).type;
    }
}

Collection::Coordinates coordinates_of(const Engine& engine, const std::string& table,
                                       const Column& geometry) {
    if (geometry.type == ColumnType::geometry) return Collection::Coordinates::geographic;
    if (geometry.plane_srid != 0) return Collection::Coordinates::projected;
    const sql::Result first =
        engine.result_of({fmt::format("SELECT ST_SRID({0}) FROM {1} WHERE {0} IS NOT NULL LIMIT 1",
                                      quote_name(geometry.name), table)});
    return first.rows.empty() || first.rows[0][0] == Value(std::int64_t{0})
               ? Collection::Coordinates::unplaced
               : Collection::Coordinates::labelled;
}

/// A name for the table's rowid, if it has one.
std::optional<Column> rowid_of(const Engine& engine, const std::string& table,
                               std::span<const Column> columns) {
    for (const char* alias : {"_rowid_", "rowid", "oid"}) {
        if (storage::find_column(columns, alias)) continue;
        try {
            // The result's column is named after the INTEGER PRIMARY KEY, if there is one. Only by
            // that name can a search of the spatial index give ids without reading the rows.
            const std::string name =
                engine.result_of({fmt::format("SELECT {} FROM {} LIMIT 0", alias, table)})
                    .columns.at(0)
                    .name;
            const bool is_key = name != "rowid" && storage::find_column(columns, name);
            return Column{is_key ? name : alias, ColumnType::integer};
        } catch (const Error& error) {
            if (error.code != ErrorCode::not_found) throw;
        }
        break;
    }
    return std::nullopt;
}

std::optional<Column> primary_key_of(const sql::Result& description,
                                     std::span<const Column> columns) {
    std::vector<Column> key;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!is_null(description.rows.at(i).at(described_key))) key.push_back(columns[i]);
    }
    return key.size() == 1 && can_identify(key[0]) ? std::optional(key[0]) : std::nullopt;
}

/// A view's column `id`, if it tells the rows apart. After a join it often does not.
std::optional<Column> distinct_id_of(const Engine& engine, const std::string& view,
                                     std::span<const Column> columns) {
    const auto position = storage::find_column(columns, "id");
    if (!position || !can_identify(columns[*position])) return std::nullopt;
    const Column& id = columns[*position];
    const sql::Result is_distinct = engine.result_of({fmt::format(
        "SELECT count(*) = count(DISTINCT {0}) FILTER (WHERE typeof({0}) = '{1}') FROM {2}",
        quote_name(id.name), name_of(id.type), view)});
    return is_distinct.rows.at(0).at(0) == Value(std::int64_t{1}) ? std::optional(id)
                                                                  : std::nullopt;
}

}  // namespace

bool is_the_collections_own(const Error& error) {
    return error.code != ErrorCode::busy && error.code != ErrorCode::unauthorized &&
           error.code != ErrorCode::internal;
}

std::string Collection::served_geometry() const {
    std::string column = quote_name(geometry.name);
    switch (coordinates) {
        case Coordinates::geographic:
        case Coordinates::unplaced: break;
        case Coordinates::projected: return fmt::format("ST_Transform({}, 4326)", column);
        case Coordinates::labelled:
            return fmt::format("iif(ST_SRID({0}) = 0, NULL, ST_Transform({0}, 4326))", column);
    }
    return column;
}

const std::vector<Row>& Collections::tables() {
    if (!tables_) tables_ = engine_.result_of({"SHOW TABLES"});
    return tables_->rows;
}

bool Collections::has_rows_view(const std::string& name) {
    if (!rows_views_) {
        rows_views_ = engine_.result_of({"SELECT table_name FROM sys_views WHERE kind = 'rows'"});
    }
    return std::ranges::count(rows_views_->rows, Row{name}) > 0;
}

std::shared_ptr<const Collection> Collections::describe(const std::string& name,
                                                        std::vector<Column> columns) {
    const auto listed = std::ranges::find_if(
        tables(), [&name](const Row& row) { return equal_ignoring_case(to_text(row[0]), name); });
    if (listed == tables().end() || to_text(listed->at(1)) == "index") return nullptr;
    const std::string table = quote_name(name);
    const sql::Result description = engine_.result_of({"DESCRIBE " + table});
    const bool declares_geometry = storage::find_geometry(columns).has_value();
    infer_types(engine_, table, description, columns);
    const auto position = storage::find_geometry(columns);
    if (!position || !is_geometry(columns[*position].type)) return nullptr;

    Collection collection{.name = to_text(listed->at(0)), .geometry = columns[*position]};
    collection.coordinates = coordinates_of(engine_, table, collection.geometry);
    if (to_text(listed->at(1)) == "view") {
        collection.kind = Collection::Kind::view;
        collection.id = distinct_id_of(engine_, table, columns);
    } else if (const auto rowid = rowid_of(engine_, table, columns)) {
        if (!has_rows_view(collection.name)) collection.kind = Collection::Kind::partitioned;
        collection.id = rowid;
    } else {
        collection.kind = Collection::Kind::without_rowid;
        collection.id = primary_key_of(description, columns);
    }
    collection.is_indexed =
        declares_geometry && collection.coordinates != Collection::Coordinates::labelled &&
        collection.id && collection.id->type == ColumnType::integer &&
        (collection.kind == Collection::Kind::table || collection.kind == Collection::Kind::view);

    columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(*position));
    const auto time = std::ranges::find(columns, ColumnType::timestamp, &Column::type);
    if (time != columns.end()) collection.time = time->name;
    collection.properties = std::move(columns);
    return std::make_shared<const Collection>(std::move(collection));
}

// The first query is never skipped: it is how the engine checks the caller.
std::shared_ptr<const Collection> Collections::find(const std::string& name) {
    std::vector<Column> columns =
        engine_.result_of({fmt::format("SELECT * FROM {} LIMIT 0", quote_name(name))}).columns;
    const auto may_be_geometry = [](const Column& column) {
        return is_geometry(column.type) || column.type == ColumnType::any;
    };
    if (std::ranges::none_of(columns, may_be_geometry)) return nullptr;
    std::string signature = quote_name(to_lower(name));
    for (const Column& column : columns) {
        signature += quote_name(column.name) + storage::declaration_of(column);
    }
    return engine_.caches.collections
        .get(signature, engine_.data_version, Freshness::recent,
             [&] { return describe(name, std::move(columns)); })
        .value;
}

std::shared_ptr<const Collection> Collections::require(const std::string& name) {
    if (auto collection = find(name)) return collection;
    throw Error(ErrorCode::not_found, "{} is no collection", excerpt(name))
        .with_hint("only a table or a view that has a geometry is one");
}

std::vector<std::shared_ptr<const Collection>> Collections::all() {
    std::vector<std::shared_ptr<const Collection>> found;
    for (const Row& table : tables()) {
        try {
            if (auto collection = find(to_text(table[0]))) found.push_back(std::move(collection));
        } catch (const Error& error) {
            if (!is_the_collections_own(error)) throw;
        }
    }
    return found;
}

}  // namespace vicinity::server::ogc
