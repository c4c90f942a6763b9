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
        const std::string declared = to_lower(to_text(description.rows.at(i).at(described_type)));
        columns[i].type = sample.columns.at(i).type;
        if (declared.starts_with("numeric") || declared.starts_with("decimal")) {
            columns[i].type = ColumnType::real;  // Although SQLite keeps whole numbers as integers.
        } else if (declared.starts_with("bool") && columns[i].type == ColumnType::any) {
            columns[i].type = ColumnType::integer;
        }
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

/// A name for the rowid of a table that has one, unless its columns have taken all the names.
std::optional<Column> rowid_of(const Engine& engine, const std::string& table,
                               std::span<const Column> columns) {
    for (const char* alias : {"_rowid_", "rowid", "oid"}) {
        if (storage::find_column(columns, alias)) continue;
        // The result's column is named after the INTEGER PRIMARY KEY, if there is one. Only by that
        // name can a search of the spatial index give ids without reading the rows.
        const sql::Result result =
            engine.result_of({fmt::format("SELECT {} FROM {} LIMIT 0", alias, table)});
        const std::string& name = result.columns.at(0).name;
        const bool is_key = name != "rowid" && storage::find_column(columns, name);
        return Column{is_key ? name : alias, ColumnType::integer};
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

/// A collection that has only its name, as the schema spells it, and its kind. Nothing for a table
/// that is built in.
std::optional<Collection> look_up(const Engine& engine, const std::string& name) {
    Query query{"SELECT name, type, wr FROM pragma_table_list(:name)"};
    query.bind("name", name);
    const sql::Result listed = engine.result_of(std::move(query));
    if (listed.rows.empty() || storage::is_reserved(name)) return std::nullopt;
    const Row& row = listed.rows.front();
    const std::string type = to_text(row.at(1));
    return Collection{.name = to_text(row.at(0)),
                      .kind = type == "view"              ? Collection::Kind::view
                              : type == "virtual"         ? Collection::Kind::partitioned
                              : to_text(row.at(2)) == "1" ? Collection::Kind::without_rowid
                                                          : Collection::Kind::table};
}

std::shared_ptr<const Collection> describe_collection(const Engine& engine, const std::string& name,
                                                      std::vector<Column> columns) {
    using Kind = Collection::Kind;
    std::optional<Collection> collection = look_up(engine, name);
    if (!collection) return nullptr;
    const std::string table = quote_name(name);
    const sql::Result description = engine.result_of({"DESCRIBE " + table});
    const std::vector<Column> declared = columns;
    infer_types(engine, table, description, columns);
    const auto position = storage::find_geometry(columns);
    if (!position || !is_geometry(columns[*position].type)) return nullptr;

    collection->geometry = columns[*position];
    collection->coordinates = coordinates_of(engine, table, collection->geometry);
    const Kind kind = collection->kind;
    collection->id = kind == Kind::view            ? distinct_id_of(engine, table, columns)
                     : kind == Kind::without_rowid ? primary_key_of(description, columns)
                                                   : rowid_of(engine, table, columns);
    collection->is_indexed = (kind == Kind::table || kind == Kind::view) &&
                             is_geometry(declared[*position].type) &&
                             collection->coordinates != Collection::Coordinates::labelled &&
                             collection->id && collection->id->type == ColumnType::integer;

    columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(*position));
    const auto time = std::ranges::find(columns, ColumnType::timestamp, &Column::type);
    if (time != columns.end()) collection->time = time->name;
    collection->properties = std::move(columns);
    return std::make_shared<const Collection>(std::move(*collection));
}

/// Null if the table is no collection. The first query is never skipped, since it is how the engine
/// checks the caller.
std::shared_ptr<const Collection> find_collection(const Engine& engine, const std::string& name) {
    std::vector<Column> columns =
        engine.result_of({fmt::format("SELECT * FROM {} LIMIT 0", quote_name(name))}).columns;
    const auto may_be_geometry = [](const Column& column) {
        return is_geometry(column.type) || column.type == ColumnType::any;
    };
    if (std::ranges::none_of(columns, may_be_geometry)) return nullptr;
    std::string signature = quote_name(to_lower(name));
    for (const Column& column : columns) {
        signature += quote_name(column.name) + storage::declaration_of(column);
    }
    const auto describe = [&] { return describe_collection(engine, name, std::move(columns)); };
    return engine.caches.collections
        .get(signature, engine.data_version, Freshness::recent, describe)
        .value;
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

std::shared_ptr<const Collection> require_collection(const Engine& engine,
                                                     const std::string& name) {
    if (auto collection = find_collection(engine, name)) return collection;
    throw Error(ErrorCode::not_found, "{} is no collection", excerpt(name))
        .with_hint("only a table or a view that has a geometry is one");
}

std::vector<std::shared_ptr<const Collection>> list_collections(const Engine& engine) {
    std::vector<std::shared_ptr<const Collection>> found;
    for (const Row& table : engine.result_of({"SHOW TABLES"}).rows) {
        // Reading a Voronoi or MOVD index works out all its polygons.
        if (to_text(table.at(1)) == "index") continue;
        try {
            if (auto one = find_collection(engine, to_text(table[0])))
                found.push_back(std::move(one));
        } catch (const Error& error) {
            if (!is_the_collections_own(error)) throw;
        }
    }
    return found;
}

}  // namespace vicinity::server::ogc
