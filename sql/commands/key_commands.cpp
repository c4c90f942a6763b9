// CREATE KEY and DROP KEY.
#include "core/types/timestamp.h"
#include "sql/access/key_secret.h"
#include "sql/commands/commands.h"
#include "sql/connection/authorizer.h"
#include "sql/parser/name_list.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// As the schema spells them, each once.
std::vector<std::string> granted_tables(storage::Connection& connection, const std::string& list) {
    std::vector<std::string> tables;
    for (const std::string& given : names_listed(list)) {
        if (storage::is_reserved(given)) throw reserved_name();
        std::string name = storage::require_table(connection, given, "main").name;
        if (name.starts_with("sqlite_")) {
            throw Error(ErrorCode::forbidden, "a key cannot be given SQLite's own table {}", name);
        }
        if (std::ranges::count(tables, name) == 0) tables.push_back(std::move(name));
    }
    return tables;
}

}  // namespace

Result run(const Command& command, const CreateKey& create) {
    if (create.name.empty()) {
        throw Error(ErrorCode::invalid_argument, "a key's name cannot be empty");
    }
    storage::Connection& connection = command.state.connection();
    const Options options = command.evaluate(create.options);
    options.allow_only("access tables rate", "CREATE KEY");
    // A NULL option is an absent one, which here would grant the most by mistake.
    for (const auto& [name, value] : create.options) {
        if (options.find(to_lower(name)) != nullptr) continue;
        throw Error(ErrorCode::invalid_argument, "the option {} cannot be NULL", name);
    }
    const std::string secret = make_secret();
    storage::KeyRecord key{
        .name = create.name,
        .hash = hash_of_secret(secret),
        .may_write = options.choice("access", "read write", "read") == "write",
        .created = format_instant(floor<std::chrono::seconds>(std::chrono::system_clock::now()))};
    if (const auto list = options.text("tables")) key.tables = granted_tables(connection, *list);
    if (const Value* given = options.find("rate")) key.rate = to_number(*given, "rate");
    if (key.rate && *key.rate <= 0) {
        throw Error(ErrorCode::invalid_argument, "rate must be more than 0 requests a second");
    }
    if (!storage::KeyCatalog(connection).add(key)) {
        throw Error(ErrorCode::invalid_argument, "key {} already exists", key.name)
            .with_hint("its secret cannot be shown again; DROP KEY removes it");
    }
    if (command.span.end != command.script.statements.back().span.end) {
        command.state.warnings().add(fmt::format(
            "the secret of the key {} is lost, since a request gives only its last result",
            key.name));
    }
    return {{{"name", ColumnType::text}, {"secret", ColumnType::text}}, {{key.name, secret}}};
}

Result run(const Command& command, const DropKey& drop) {
    storage::KeyCatalog keys(command.state.connection());
    if (keys.drop(drop.name) || drop.if_exists) return {};
    std::vector<std::string> names;
    for (storage::KeyRecord& key : keys.all()) names.push_back(std::move(key.name));
    const std::string hint = did_you_mean(drop.name, names);
    throw Error(ErrorCode::not_found, "no such key: {}", drop.name)
        .with_hint(hint.empty() ? "sys_keys lists them" : hint);
}

}  // namespace vicinity::sql
