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
        if (keyword.is_query) {
            Query query = command.compile(keyword.text);
            Query::Run rows(query, command.parameters);
            for (Row row; rows.next(row);) texts.push_back(to_text(row.front()));
            continue;
        }
        const Token& first = command.script.tokens[keyword.text.begin];
        const std::string text = to_text(command.evaluate(keyword.text));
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
    if (create.definition.network) {
        record.network = catalog.require_network(create.definition.network->name).name;
    }
    std::vector<Column> aliases;
    for (const SourceSyntax& source : create.definition.sources) {
        if (!source.where.empty() || !source.weight.empty() || !source.scale.empty() ||
            !source.plus.empty()) {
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

}  // namespace

Result run(const Command& command, const CreateSpatialIndex& create) {
    ConnectionState& state = command.state;
    if (storage::is_reserved(create.name)) {
        throw reserved_name();
    }
    if (state.connection()
            .cached("SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE")
            .with(create.name)
            .step()) {
        if (create.if_not_exists) return {};
        throw Error(ErrorCode::invalid_argument, "there is already a table or an index named {}",
                    create.name);
    }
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
        Query query = command.compile(command.span);
        Result nothing;
        Query::Run(query, command.parameters).send_to(nothing);
    }
    command.finish_schema_change();
    return {};
}

}  // namespace vicinity::sql
