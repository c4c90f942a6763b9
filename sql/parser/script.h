// A request, parsed into its statements.
#pragma once

#include <memory>
#include <variant>

#include "sql/parser/find_syntax.h"
#include "sql/parser/limits.h"

namespace vicinity::sql {

using OptionsSyntax = std::vector<std::pair<std::string, const Expression*>>;

/// One of SQLite's statements, or a FIND.
struct PlainStatement {
    enum class Effect { reads, writes_rows, changes_schema, changes_connection };

    Effect effect = Effect::reads;
    const SqlStatement* statement = nullptr;  ///< After an EXPLAIN, it is only a part of the whole.
};

/// EXPLAIN of a read-only query. One with no FIND and no scan of storage views is passed to SQLite.
struct Explain {
    const SqlStatement* query = nullptr;
    bool analyzes = false;
};

struct TransactionControl {
    enum class Action { begin, commit, rollback, savepoint, release, rollback_to };

    Action action = Action::begin;
    std::string name;  ///< Of a savepoint.
};

struct Vacuum {
    bool is_into_file = false;
};

struct LoadTable {
    TableName table;
    const Expression* file = nullptr;
    OptionsSyntax options;
};

struct CreateTableAs {
    TableName table;
    bool is_temporary = false;
    bool if_not_exists = false;
    const Select* query = nullptr;
    OptionsSyntax options;
};

/// CREATE TABLE with its columns, and then WITH.
struct CreateTableWith {
    TableName table;
    const SqlStatement* definition = nullptr;  ///< The statement up to WITH.
    OptionsSyntax options;
};

/// CREATE, ALTER or DROP STORAGE VIEW.
struct ChangeStorageView {
    enum class Action { create, alter, drop };

    Action action = Action::create;
    bool is_conditional = false;  ///< IF EXISTS, or IF NOT EXISTS.
    std::string name;
    TableName table;
    std::string kind;
    OptionsSyntax options;
};

struct AdviseViews {
    TableName table;
    const Expression* budget = nullptr;
    bool is_exact = false;
    bool applies = false;
};

struct AdvisePlacement {
    TableName table;
    bool applies = false;
};

/// Brings the storage views of one table, or of all, up to date.
struct Checkpoint {
    std::optional<TableName> table;
};

struct SetKeywords {
    TableName table;
    std::vector<std::string> columns;
};

struct SetProminence {
    TableName table;
    const Expression* expression = nullptr;
};

/// LOAD NETWORK has a file, and CREATE NETWORK a query.
struct MakeNetwork {
    std::string name;
    bool if_not_exists = false;
    const Expression* file = nullptr;
    const Select* query = nullptr;
    OptionsSyntax options;
};

struct RefreshNetwork {
    std::string name;
};

/// UPDATE NETWORK, or without assignments RESET NETWORK.
struct ChangeNetwork {
    struct Assignment {
        bool is_reverse = false;  ///< Whether it sets `reverse_cost` rather than `cost`.
        const Expression* value = nullptr;
    };

    CommonTables with;
    std::string name;
    std::string alias;  ///< The name, unless it is given another.
    std::vector<Assignment> assignments;
    Joins from;
    const Expression* where = nullptr;
};

struct DropNetwork {
    std::string name;
    bool if_exists = false;
};

/// CREATE INDEX ... USING voronoi or movd.
struct CreateSpatialIndex {
    std::string name;
    bool if_not_exists = false;
    const FindSyntax* definition = nullptr;
};

/// CREATE INDEX ... USING gist.
struct CreateTreeIndex {
    TableName name;  ///< Its `name` is empty if it was given none.
    bool if_not_exists = false;
    TableName table;
    TableName column;
};

/// Drops a B-tree index or a spatial one.
struct DropIndex {
    TableName index;
    const SqlStatement* statement = nullptr;
};

struct CreateKey {
    std::string name;
    OptionsSyntax options;
};

struct DropKey {
    std::string name;
    bool if_exists = false;
};

struct ShowTables {};
struct ShowNetworks {};

struct Describe {
    TableName table;
};

struct StatementSyntax {
    Span span;
    std::variant<PlainStatement, Explain, TransactionControl, Vacuum, LoadTable, CreateTableAs,
                 SetKeywords, SetProminence, MakeNetwork, RefreshNetwork, ChangeNetwork,
                 DropNetwork, CreateSpatialIndex, CreateTreeIndex, DropIndex, CreateTableWith,
                 ChangeStorageView, AdviseViews, AdvisePlacement, Checkpoint, CreateKey, DropKey,
                 ShowTables, ShowNetworks, Describe>
        form;

    bool writes() const;
};

template <class... Forms>
bool is_any(const StatementSyntax& statement) {
    return (std::holds_alternative<Forms>(statement.form) || ...);
}

/// It owns its text, which its tokens point into.
struct Script {
    /// @throws Error with its offset.
    explicit Script(std::string sql, const Limits& limits = {});
    Script(const Script&) = delete;
    Script& operator=(const Script&) = delete;

    const std::string text;
    const Tokens tokens;
    SyntaxTree tree;
    std::vector<StatementSyntax> statements;
};

}  // namespace vicinity::sql
