#include "sql/session/key_check.h"

#include <set>

#include "core/base/interruption.h"
#include "sql/commands/commands.h"
#include "sql/connection/authorizer.h"
#include "sql/rewrite/call_arguments.h"

namespace vicinity::sql {
namespace {

/// The built-in tables that hold nothing of other tables, or that check the caller themselves.
constexpr std::string_view built_in_tables =
    "json_each json_tree sys_functions sys_views sys_keys sys_stores sys_cache "
    "pragma_function_list pragma_collation_list pragma_table_info pragma_table_xinfo "
    "pragma_table_list pragma_index_list";

/// Where in a script each name of a common table can be used.
class CommonTableScopes {
public:
    explicit CommonTableScopes(const Script& script) {
        const auto add = [&](const CommonTables& with, Span span) {
            for (const CommonTable* table : with) {
                // The nodes inside come first in the tree, so any scope that this one meets is
                // within it. Those are dropped, which keeps the scopes of a name disjoint.
                auto& scopes = scopes_[to_lower(table->name)];
                const std::size_t begin = script.tokens[span.begin].offset;
                const std::size_t end = script.tokens[span.end - 1].end_offset();
                scopes.erase(scopes.lower_bound(begin), scopes.lower_bound(end));
                scopes[begin] = end;
            }
        };
        for (const auto& node : script.tree) {
            if (const auto* select = dynamic_cast<const Select*>(node.get())) {
                add(select->with, select->span);
            } else if (const auto* statement = dynamic_cast<const SqlStatement*>(node.get())) {
                add(statement->with, statement->span);
            }
        }
    }

    bool covers(const TableName& name) const {
        const auto scopes = scopes_.find(to_lower(name.name));
        if (!name.database.empty() || scopes == scopes_.end()) return false;
        const auto after = scopes->second.upper_bound(name.offset);
        return after != scopes->second.begin() && name.offset < std::prev(after)->second;
    }

private:
    std::map<std::string, std::map<std::size_t, std::size_t>> scopes_;  // Ends by their beginnings.
};

/// The translator's own functions trust their arguments, which may name any table.
void require_no_reserved_name(const Tokens& tokens) {
    for (const Token& token : tokens) {
        if (token.is_name() && storage::is_reserved(token.name()))
            throw reserved_name().at(token.offset);
    }
}

/// The statement that an EXPLAIN is of; otherwise null.
const SqlStatement* explained_by(const StatementSyntax& statement) {
    if (const auto* explain = std::get_if<Explain>(&statement.form)) return explain->query;
    const auto* plain = std::get_if<PlainStatement>(&statement.form);
    return plain != nullptr && plain->statement->span.begin != statement.span.begin
               ? plain->statement
               : nullptr;
}

bool only_gives_rows(const LoadTable& load) {
    return std::ranges::none_of(load.options, [](const auto& option) {
        return is_one_of(option.first, "keywords") || is_one_of(option.first, view_options);
    });
}

}  // namespace

void require_key_may_run(const StatementSyntax& statement, const Privileges& privileges,
                         bool is_upload) {
    using Effect = PlainStatement::Effect;
    if (privileges.is_owner()) return;
    if (statement.writes()) privileges.require_writer();
    if (const SqlStatement* explained = explained_by(statement)) {
        if (explained->kind == SqlStatement::Kind::query) return;
        return privileges.require_owner("explain anything but a query");
    }
    if (const auto* load = std::get_if<LoadTable>(&statement.form)) {
        if (!is_upload) privileges.require_owner("load the server's files");
        if (!only_gives_rows(*load)) privileges.require_owner("change a table's settings");
        return;
    }
    const auto* plain = std::get_if<PlainStatement>(&statement.form);
    const bool is_allowed =
        plain != nullptr
            ? plain->effect != Effect::changes_schema
            : is_any<TransactionControl, ShowTables, ShowNetworks, Describe>(statement);
    if (is_allowed) return;
    privileges.require_owner(
        is_any<CreateKey, DropKey>(statement) ? "manage keys" : "do more than read and write rows");
}

NamedTables::NamedTables(const Script& script, const SchemaCache& schema,
                         storage::Connection& connection)
    : script_(script), connection_(connection) {
    require_no_reserved_name(script.tokens);
    const CommonTableScopes common_tables(script);
    std::set<std::string> other_names;
    const auto add_source = [&](const TableName& name) {
        if (!common_tables.covers(name)) return add(name);
        other_names.insert(to_lower(name.name));
    };
    for (const auto& node : script.tree) {
        if (const auto* table = dynamic_cast<const TableReference*>(node.get())) {
            const bool is_call = table->kind == TableReference::Kind::call;
            if (is_call && schema.own_table_function(table->name) != nullptr) {
                other_names.insert(to_lower(table->name.name));
                add_call(*table);
            } else if (is_call || table->kind == TableReference::Kind::named) {
                add_source(table->name);
            }
        } else if (const auto* find = dynamic_cast<const FindSyntax*>(node.get())) {
            for (const SourceSyntax* source : find->all_sources()) add_source(source->table);
        } else if (const auto* write = dynamic_cast<const SqlStatement*>(node.get())) {
            // A common table does not hide the target of a write.
            if (write->target != nullptr) add(write->target->name);
        }
    }
    for (const StatementSyntax& statement : script.statements) {
        if (const auto* describe = std::get_if<Describe>(&statement.form)) add(describe->table);
        if (const auto* load = std::get_if<LoadTable>(&statement.form)) add(load->table);
    }
    std::ranges::sort(tables_, {}, &TableName::offset);
    std::ranges::copy_if(other_names, std::back_inserter(shadowed_),
                         [this](const std::string& name) { return exists(name); });
}

void NamedTables::add(const TableName& table) {
    const bool is_built_in =
        is_one_of(table.name, built_in_tables) &&
        !connection_.cached("SELECT 1 FROM pragma_table_list(?)").with(table.name).step();
    if (!is_built_in) tables_.push_back(table);
}

void NamedTables::add_call(const TableReference& call) {
    if (is_one_of(call.name.name, "catchments")) {
        indexes_.push_back(&index_named_in(call, script_.tokens));
    }
}

/// Whether SQLite knows a table, a view or a built-in table by that name.
bool NamedTables::exists(const std::string& name) const {
    try {
        return connection_.cached("SELECT 1 FROM pragma_table_xinfo(?)").with(name).step();
    } catch (const Error& error) {
        if (is_interruption(error)) throw;
        return true;  // It is a broken view.
    }
}

void NamedTables::check(const Privileges& privileges, const Parameters& parameters) const {
    const auto require = [&privileges](std::string_view name, std::size_t offset) {
        try {
            privileges.require_table(name);
        } catch (Error& error) {
            throw std::move(error).at(offset);
        }
    };
    for (const TableName& table : tables_) require(table.name, table.offset);
    for (const Token* index : indexes_) {
        require(
            index->kind == TokenKind::string ? index->name() : to_text(parameters.of(*index).value),
            index->offset);
    }
    if (privileges.is_limited()) check_explained(privileges);
}

/// The plan of a view names the tables under it, and counts rows that the view leaves out.
void NamedTables::check_explained(const Privileges& privileges) const {
    for (const StatementSyntax& statement : script_.statements) {
        if (explained_by(statement) == nullptr) continue;
        const auto first_from = [this](std::size_t token) {
            return std::ranges::lower_bound(tables_, script_.tokens[token].offset, {},
                                            &TableName::offset);
        };
        for (const TableName& name : std::ranges::subrange(first_from(statement.span.begin),
                                                           first_from(statement.span.end))) {
            const auto table = storage::find_table(connection_, name.name, name.database);
            if (table && table->is_view) privileges.require_owner("explain a query on a view");
        }
    }
}

std::vector<std::string> NamedTables::shadowed(const Privileges& privileges) const {
    std::vector<std::string> names = shadowed_;
    std::erase_if(names, [&privileges](const std::string& name) { return privileges.sees(name); });
    return names;
}

}  // namespace vicinity::sql
