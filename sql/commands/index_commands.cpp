#include "core/types/json.h"
#include "sql/commands/commands.h"
#include "sql/connection/authorizer.h"
#include "sql/find/spatial_index.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

std::vector<std::string> keywords_of(const Command& command, const SourceSyntax& source) {
    std::vector<std::string> texts;
    for (const KeywordSyntax& keyword : source.keywords) {
        if (keyword.query != nullptr) {
            Query query = command.compile(*keyword.query);
            Query::Run rows(query, command.parameters);
            for (Row row; rows.next(row);) texts.push_back(to_text(row.front()));
            continue;
        }
        const Token& first = command.script.tokens[keyword.text->span.begin];
        const std::string text = to_text(command.evaluate(*keyword.text));
        const bool is_list =
            first.kind == TokenKind::parameter && command.parameters.of(first).is_list;
        std::ranges::copy(
            (is_list ? parse_json_texts(text) : std::nullopt).value_or(std::vector{text}),
            std::back_inserter(texts));
    }
    command.state.limits().keywords.require(texts.size());
    return texts;
}

storage::IndexRecord define(const Command& command, const CreateSpatialIndex& create) {
    storage::Catalog& catalog = command.state.catalog();
    storage::IndexRecord record{0, create.name};
    if (const Token* network = create.definition->network) {
        record.network = catalog.require_network(network_named(*network, command.parameters)).name;
    }
    std::vector<Column> aliases;
    for (const SourceSyntax& source : create.definition->sources) {
        if (source.where != nullptr || source.weight != nullptr || source.scale != nullptr ||
            source.plus != nullptr) {
            throw Error(ErrorCode::unsupported,
                        "an index takes no WHERE, WEIGHT, SCALED BY or PLUS")
                .with_hint("one index serves every WEIGHT")
                .at(source.table.offset);
        }
        const auto schema =
            storage::require_table(catalog.connection(), source.table.name, source.table.database);
        storage::Serial table = 0;
        try {
            table = catalog.require_table(schema, "can be indexed").id;
        } catch (Error& error) {
            throw std::move(error).at(source.table.offset);
        }
        aliases.push_back({source.alias.empty() ? schema.name : source.alias});
        storage::make_names_distinct(aliases);
        record.sources.push_back(
            {table, aliases.back().name, source.matches_any, keywords_of(command, source)});
    }
    return record;
}

/// @throws Error if the name is taken, unless `if_not_exists` says that this is expected.
bool is_to_be_created(ConnectionState& state, const std::string& name, bool if_not_exists) {
    if (storage::is_reserved(name)) throw reserved_name();
    const bool exists = state.connection()
                            .cached("SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE")
                            .with(name)
                            .step();
    if (!exists || if_not_exists) return !exists;
    throw Error(ErrorCode::invalid_argument, "there is already a table or an index named {}", name);
}

}  // namespace

Result run(const Command& command, const CreateTreeIndex& create) {
    ConnectionState& state = command.state;
    const std::string& name = create.name.name;
    if (!name.empty() && !is_to_be_created(state, name, create.if_not_exists)) return {};
    const auto table =
        storage::require_table(state.connection(), create.table.name, create.table.database);
    const auto column = storage::find_column(table.columns, create.column.name);
    if (!column) throw Error(ErrorCode::not_found, "no such column: {}", create.column.name);
    if (!is_geometry(table.columns[*column].type) || table.rowid.empty()) {
        throw Error(ErrorCode::invalid_argument,
                    "USING gist takes a GEOMETRY column of a table that has rowids")
            .at(table.rowid.empty() ? create.table.offset : create.column.offset);
    }
    const bool has_rows_view = table.backing_table == table.name;
    if (!name.empty() && has_rows_view) {
        // The tree has no name of its own. An empty B-tree holds this one, for DROP INDEX.
        state.connection().execute(fmt::format("CREATE INDEX {}.{} ON {} (NULL /* gist */) WHERE 0",
                                               storage::quote_name(table.database),
                                               storage::quote_name(name),
                                               storage::quote_name(table.name)));
        command.finish_schema_change();
    }
    if (table.database != "main" || storage::find_geometry(table.columns) != column) {
        state.warnings().add(fmt::format(
            "no index of {}.{} is kept: each join builds its own, and a filter reads every row",
            table.name, create.column.name));
        return {};
    }
    state.indexes().table_state(table.name);
    state.indexes().save();
    return {};
}

Result run(const Command& command, const CreateSpatialIndex& create) {
    ConnectionState& state = command.state;
    if (!is_to_be_created(state, create.name, create.if_not_exists)) return {};
    storage::IndexRecord record = define(command, create);
    record.id = state.catalog().add_index(record);
    state.connection().execute(fmt::format("CREATE VIEW main.{} AS SELECT * FROM \"{}{}\"",
                                           storage::quote_name(record.name), index_prefix,
                                           record.id));
    command.finish_schema_change();

    const SpatialIndex made(state.indexes(), state.splitter(), record);
    made.warn_of_shapes(state.warnings());
    if (record.network.empty()) {
        made.overlay();
    } else {
        const index::TableState table = state.indexes().table_state(made.table(0));
        const Network& network = state.indexes().network(record.network);
        require_same_space(table.snapshot->space().value_or(network.roads->space()),
                           network.roads->space());
        state.indexes().voronoi(table, network, record.id, index::Direction::forward);
    }
    state.indexes().save();
    return {};
}

Result run(const Command& command, const DropIndex& drop) {
    const auto records = command.state.catalog().indexes();
    const auto record = std::ranges::find_if(
        records, [&](const auto& one) { return equal_ignoring_case(one.name, drop.index.name); });
    if (record != records.end()) {
        command.state.catalog().drop_index(*record);
    } else {
        Query query = command.compile(*drop.statement);
        Result nothing;
        Query::Run(query, command.parameters).send_to(nothing);
    }
    command.finish_schema_change();
    return {};
}

}  // namespace vicinity::sql
