#include "sql/rewrite/error_hints.h"

#include "sql/views/delta_table.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

constexpr std::string_view computed_columns =
    "distance relevance score matched snap_distance rank cost lower_bound agg_cost";

/// Enough for any statement that a person wrote.
constexpr std::size_t max_tokens_searched = 2000;

std::vector<std::string> visible_tables(storage::Connection& connection,
                                        const Privileges& privileges) {
    std::vector<std::string> names = storage::table_names(connection);
    std::erase_if(names, [&privileges](const std::string& name) { return !privileges.sees(name); });
    return names;
}

std::vector<std::string> column_names_in(std::span<const Token> tokens,
                                         storage::Connection& connection,
                                         const Privileges& privileges) {
    const auto computed = split(computed_columns, ' ');
    std::vector<std::string> names(computed.begin(), computed.end());
    for (const std::string& table : visible_tables(connection, privileges)) {
        if (std::ranges::none_of(tokens, [&](const Token& token) {
                return token.is_name() && equal_ignoring_case(token.name(), table);
            })) {
            continue;
        }
        std::ranges::copy(storage::names_of(storage::require_table(connection, table).columns),
                          std::inserter(names, names.begin()));
    }
    return names;
}

std::vector<std::string> function_names(storage::Connection& connection) {
    std::vector<std::string> names;
    for (auto list = connection.cached("SELECT DISTINCT name FROM pragma_function_list");
         list.step();) {
        names.emplace_back(list.text(0));
    }
    return names;
}

std::string hint_for_missing(std::string_view message, const std::string& name,
                             std::span<const Token> tokens, storage::Catalog& catalog,
                             const Privileges& privileges) {
    storage::Connection& connection = catalog.connection();
    if (message.starts_with("no such function")) {
        return did_you_mean(name, function_names(connection));
    }
    if (message.starts_with("no such table") || message.starts_with("no such view")) {
        if (catalog.network(name)) {
            return name + " is a network; SHOW NETWORKS describes it";
        }
        return did_you_mean(name, visible_tables(connection, privileges));
    }
    return message.find("column") == std::string_view::npos
               ? ""
               : did_you_mean(name, column_names_in(tokens, connection, privileges));
}

void annotate_missing(Error& error, std::span<const Token> tokens, storage::Catalog& catalog,
                      const Privileges& privileges) {
    std::string_view spelling = error.message;
    for (const std::string_view lead : {": ", " column named "}) {
        if (const std::size_t at = error.message.find(lead); at != std::string::npos) {
            spelling = std::string_view(error.message).substr(at + lead.size());
        }
    }
    const auto spelt = [&](std::string_view name) {
        return std::ranges::find_if(
            tokens, [name](const Token& token) { return equal_ignoring_case(token.name(), name); });
    };
    auto token = spelt(spelling);
    if (token == tokens.end()) token = spelt(spelling = spelling.substr(spelling.rfind('.') + 1));
    if (token != tokens.end() && !error.offset) error.offset = token->offset;
    if (!error.hint.empty() || error.message.starts_with("no such file")) return;
    error.hint =
        hint_for_missing(error.message, std::string(spelling), tokens, catalog, privileges);
    if (error.hint.empty() && token != tokens.end() && token->text.starts_with('"')) {
        error.hint = "text goes in single quotes";
    }
}

/// SQLite's messages name delta tables and virtual tables, which the user never made. This rewords
/// them in terms of the user's table, which has no `rows` view.
void reword_for_storage_views(Error& error, std::span<const Token> tokens,
                              storage::Catalog& catalog) {
    const bool is_refused = error.message.find("virtual table") != std::string::npos;
    if (!is_refused && error.message.find(storage::delta_table_prefix) == std::string::npos) return;
    for (const storage::StorageRecord& record : storage::ViewCatalog(catalog).all()) {
        for (std::size_t at = 0;
             (at = error.message.find(record.delta_table(), at)) != std::string::npos; ++at) {
            if (!is_digit(error.message[at + record.delta_table().size()])) {
                error.message.replace(at, record.delta_table().size(), record.name);
            }
        }
        const auto names_it = [&record](const Token& token) {
            return equal_ignoring_case(token.name(), record.name);
        };
        if (!is_refused || record.has_rows || std::ranges::none_of(tokens, names_it)) continue;
        const auto says = [&error](const char* part) {
            return error.message.find(part) != std::string::npos;
        };
        error =
            needs_rows_view(record.name, says("index")       ? "a B-tree index"
                                         : says("trigger")   ? "a trigger"
                                         : says("RETURNING") ? "RETURNING after UPDATE or DELETE"
                                                             : "this statement");
        return;
    }
}

}  // namespace

void add_position_and_hint(Error& error, const Script& script, Span statement,
                           storage::Catalog& catalog, const Privileges& privileges) {
    // The layers below choose their hint from all the tables.
    if (privileges.is_limited() && error.message.starts_with("no such table")) error.hint.clear();
    const auto tokens = std::span(script.tokens)
                            .subspan(statement.begin, std::min(statement.end - statement.begin,
                                                               max_tokens_searched));
    try {
        reword_for_storage_views(error, tokens, catalog);
        if (error.code == ErrorCode::not_found)
            annotate_missing(error, tokens, catalog, privileges);
    } catch (const Error&) {
        // A hint that cannot be had must not hide the error that it was for.
    }
    if (!error.offset) error.offset = tokens.front().offset;
}

}  // namespace vicinity::sql
