#include "index/registry/cost_log.h"
#include "sql/commands/load_script.h"
#include "sql/commands/network_source.h"

namespace vicinity::sql {
namespace {

/// The statement with its parameters spelt out, so that REFRESH can run it again.
std::string self_contained_text(const Command& command) {
    const Script& script = command.script;
    std::string text;
    std::size_t done = script.tokens[command.span.begin].offset;
    for (std::size_t i = command.span.begin; i < command.span.end; ++i) {
        const Token& token = script.tokens[i];
        if (token.kind != TokenKind::parameter) continue;
        auto literal = command.state.connection().cached("SELECT quote(?)");
        literal.with(command.parameters.of(token).value).step();
        text +=
            fmt::format("{}({})", std::string_view(script.text).substr(done, token.offset - done),
                        literal.text(0));
        done = token.end_offset();
    }
    return text.append(script.text, done, script.tokens[command.span.end - 1].end_offset() - done);
}

/// LoadJob::script gives the path of an upload as a string literal.
bool reads_an_upload(const Script& script, const MakeNetwork& make) {
    if (make.file == nullptr) return false;
    const Token& path = script.tokens[make.file->span.begin];
    return path.kind == TokenKind::string && path.name().starts_with(upload_folder);
}

/// Makes the changes of the network that was replaced, where their stretches are still there.
void keep_changes(ConnectionState& state, const storage::NetworkRecord& record,
                  std::span<const index::LoggedChange> logged) {
    index::Networks& networks = state.indexes().networks();
    const auto loaded = networks.get(state.catalog(), record.id, 0, state.cancellation());
    const index::CarriedChanges carried = index::carry_over(logged, loaded->roads->geometry());
    networks.change(state.catalog(), *loaded, carried.changes, state.cancellation());
    if (carried.lost_stretches == 0) return;
    state.warnings().add(
        fmt::format("the changes to {} {} of {} were dropped, because the network no longer has {}",
                    carried.lost_stretches, carried.lost_stretches == 1 ? "stretch" : "stretches",
                    record.name, carried.lost_stretches == 1 ? "it" : "them"));
}

Result build_network(const Command& command, const MakeNetwork& make) {
    ConnectionState& state = command.state;
    const Cancellation::Stage stage(state.cancellation(), "building the network " + make.name);
    index::NetworkData data = read_network_source(command, make);
    if (data.edges.empty()) {
        state.warnings().add(fmt::format("the network {} has no edges", make.name));
    }

    std::vector<index::LoggedChange> changes;
    if (const auto old = state.catalog().network(make.name)) {
        changes = index::read_cost_log(state.catalog(), old->id);
        state.catalog().drop_network(old->id);
    }
    storage::NetworkRecord record{0,
                                  make.name,
                                  self_contained_text(command),
                                  data.vertex_count,
                                  std::ssize(data.edges),
                                  std::string(name_of(data.settings.unit))};
    record.id = state.catalog().add_network(record);
    state.indexes().networks().store(state.catalog(), record.id, std::move(data),
                                     state.cancellation());
    if (!changes.empty()) keep_changes(state, record, changes);
    return {{{"network", ColumnType::text},
             {"vertices", ColumnType::integer},
             {"edges", ColumnType::integer}},
            {{record.name, record.vertices, record.edges}}};
}

}  // namespace

Result run(const Command& command, const MakeNetwork& make) {
    if (make.name.empty()) {
        throw Error(ErrorCode::invalid_argument, "a network's name cannot be empty");
    }
    const bool is_loaded = make.file != nullptr;
    const bool replaces =
        is_loaded && !command.evaluate(make.options).choice("mode", "replace", "").empty();
    if (replaces || !command.state.catalog().network(make.name))
        return build_network(command, make);
    if (make.if_not_exists) return {};
    throw Error(ErrorCode::invalid_argument, "network {} already exists", make.name)
        .with_hint(is_loaded ? "mode = 'replace' (vicinity load --replace) loads it afresh"
                             : "REFRESH NETWORK builds it again, and DROP NETWORK removes it");
}

Result run(const Command& command, const RefreshNetwork& refresh) {
    const Script source(command.state.catalog().require_network(refresh.name).source);
    const StatementSyntax& statement = source.statements.at(0);
    const auto& make = std::get<MakeNetwork>(statement.form);
    try {
        return build_network({command.state, command.compiler, source, statement.span,
                              command.parameters, command.files, command.finish_schema_change},
                             make);
    } catch (Error& error) {
        error.offset.reset();  // It is a position in the stored statement.
        const bool lacks_file =
            error.code == ErrorCode::forbidden || error.code == ErrorCode::not_found;
        if (lacks_file && reads_an_upload(source, make)) {
            error.hint =
                "an uploaded file is not kept; upload it again with mode=replace (vicinity load "
                "--replace)";
        }
        throw;
    }
}

Result run(const Command& command, const DropNetwork& drop) {
    storage::Catalog& catalog = command.state.catalog();
    if (!drop.if_exists || catalog.network(drop.name)) {
        catalog.drop_network(catalog.require_network(drop.name).id);
    }
    command.finish_schema_change();
    return {};
}

}  // namespace vicinity::sql
