#pragma once

#include "sql/connection/table_access.h"
#include "sql/find/find_registry.h"
#include "sql/parser/script.h"
#include "sql/rewrite/scope.h"

namespace vicinity::sql {

/// Turns a statement, or part of one, into SQLite's dialect: FINDs become calls of table functions,
/// units and our column types are spelt out, and parameters are numbered from 1. The rest is
/// copied.
class Translator {
public:
    /// What `?N` of the result stands for, at index N - 1.
    struct ParameterSlot {
        std::size_t token = 0;
        bool takes_list = false;
    };

    Translator(TableAccess& tables, FindRegistry& registry, const Script& script)
        : tables_(tables), registry_(registry), script_(script), tokens_(script.tokens) {}

    MappedText statement(Span span);

    /// A query or an expression, whose names may mean the tables of `outer`.
    MappedText nested(Span span, const Scope& outer);

    /// `(SELECT aggregate(...))` over the rows of a query of one column.
    MappedText aggregated(std::string_view aggregate, Span query, const Scope& outer);

    /// An expression for where a trip starts or ends. If it names a column, it is marked as
    /// TripArgument expects.
    MappedText trip_end(Span span, const Scope& scope);

    /// A query for the id of each edge that the statement changes, and the values that it assigns.
    MappedText network_changes(const ChangeNetwork& change);

    /// A parameter that may be a list of keywords.
    std::string list_parameter(std::size_t token) { return bind(token, true); }

    const std::vector<ParameterSlot>& parameter_slots() const { return parameter_slots_; }

    /// A hash of the statement's text, if it creates a trigger.
    std::optional<std::size_t> trigger_hash() const { return trigger_hash_; }

    /// Whether it has sent some table's reads to its storage views.
    bool has_scans() const { return has_scans_; }

    FindRegistry& registry() const { return registry_; }
    const Tokens& tokens() const { return tokens_; }

private:
    MappedText translate_query_block(Span span, Scope& scope);
    std::size_t add_ctes(MappedText& out, Span span, Scope& scope);
    void translate_select_core(MappedText& out, Span span, const Scope& outer);
    /// If `span` is the whole FROM clause of a SELECT, `select` is that SELECT. Otherwise it is
    /// empty.
    void add_from(MappedText& out, Span span, Scope& scope, Span select = {});
    std::size_t add_table(MappedText& out, Span span, Scope& scope, Span select);
    Scope::Table add_named_table(MappedText& out, TokenReader& in, const Scope& scope, Span select);
    Scope::Table add_find(MappedText& out, Span span, const Scope& scope);
    void add_tokens(MappedText& out, Span span, const Scope& scope);
    std::size_t add_call(MappedText& out, std::size_t name, const Scope& scope);
    MappedText distance_argument(Span span, const Scope& scope);
    bool add_table_definition(MappedText& out, Span span, const Scope& scope);

    // In translate_calls.cpp:
    /// `span` is all that comes before a FROM. SQLite names a view's column by its expression, so
    /// one that `trip_end` rewrites is given its own text as an alias.
    void add_result_columns(MappedText& out, Span span, const Scope& scope);

    /// Writes the call, if `name` and what `in` has next are one.
    std::optional<Scope::Table> add_own_function(MappedText& out, const TableName& name,
                                                 TokenReader& in, const Scope& scope);

    // In translate_views.cpp:
    std::optional<storage::StorageRecord> storage_of(const TableName& name) const;
    std::string read_view_name(TokenReader& in, const TableName& table,
                               const std::optional<storage::StorageRecord>& record) const;

    /// Redirects an INSERT, or a change of columns, to the delta table of a table that has no
    /// `rows` view.
    void redirect_write(Span statement);

    /// Writes a call of the table's scan table, and returns true, unless the table is better read
    /// directly. If it is the only table of a SELECT, `single_table_select` is that SELECT and its
    /// FROM.
    bool add_scan(MappedText& out, const TableName& name, const storage::StorageRecord& record,
                  const std::string& view, std::optional<std::pair<Span, Span>> single_table_select,
                  const Scope& scope);

    void copy(MappedText& out, std::size_t token) const;
    std::string bind(std::size_t token, bool takes_list);

    TableAccess& tables_;
    FindRegistry& registry_;
    const Script& script_;
    const Tokens& tokens_;
    std::vector<ParameterSlot> parameter_slots_;

    /// Spans of tokens to replace, by their first token: the token after the span, and the new
    /// text.
    std::map<std::size_t, std::pair<std::size_t, MappedText>> replacements_;
    std::size_t aliases_ = 0;
    storage::Serial written_ = 0;  // The storage of the table that the statement writes.
    bool is_to_be_stored_ = false;
    std::optional<std::size_t> trigger_hash_;
    bool has_scans_ = false;
};

}  // namespace vicinity::sql
