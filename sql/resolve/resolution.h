// What the names in a syntax tree mean, and the types of its expressions.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <unordered_map>

#include "sql/parser/tree.h"
#include "sql/resolve/row_type.h"

namespace vicinity::sql {

struct FunctionTraits;
struct Scope;
struct SourceSyntax;

/// A common table, with the scope that its query is read in.
struct CommonTableState {
    const CommonTable* syntax = nullptr;
    const Scope* scope = nullptr;

    /// Null until it is begun. A recursive one has its columns before it is complete.
    std::shared_ptr<const RowType> row_type;
    bool is_complete = false;
};

/// A relation under the name that one query gives it.
struct Source {
    const TableReference* syntax = nullptr;  ///< Null for NEW, EXCLUDED and the like.
    const Join* join = nullptr;              ///< Null unless it is in a FROM.
    const Scope* scope = nullptr;
    std::string alias;  ///< One is made up for a subquery or a FIND that has none.
    std::shared_ptr<const RowType> row_type;

    bool is_own_function = false;
    bool is_nested = false;        ///< It is inside the parentheses of a join.
    bool needs_qualifier = false;  ///< A bare name never means one of its columns.

    /// Its columns that USING or NATURAL merges into those of a table before it.
    std::vector<std::string> merged_columns;

    /// Where one of its columns is stored. For a table, that is the column itself.
    std::optional<Origin> origin_of(std::size_t column) const;

    mutable Expressions names;                 ///< The references to its columns.
    mutable bool is_read_by_subquery = false;  ///< Some of those are in an inner scope.
};

/// One level of a statement: the names that it brings in, and the clauses that they serve.
struct Scope {
    const Scope* outer = nullptr;
    std::vector<const Source*> sources;
    std::vector<CommonTableState*> common_tables;
    const ResultColumns* aliases = nullptr;  ///< Visible to the clauses after the result.

    /// It is the row that a FIND tests. Its conditions run as statements of their own, in which
    /// the columns of outer scopes are parameters.
    bool is_searched_row = false;

    const SelectCore* core = nullptr;
    const SqlStatement* statement = nullptr;  ///< In place of `core`, an UPDATE or a DELETE.
    const Expression* where = nullptr;
    const OrderAndLimit* order_and_limit = nullptr;  ///< Null in a part of a compound query.

    std::vector<const Call*> aggregates;
    bool has_window = false;
    bool has_star = false;

    /// Whether each row of its query is one row of its FROM.
    bool keeps_rows_apart() const {
        return !core->is_distinct && core->groups.empty() && aggregates.empty() && !has_window;
    }

    /// Whether USING or NATURAL joins any of its sources.
    bool merges_columns() const;

    /// The innermost common table of that name; otherwise null.
    CommonTableState* common_table(const TableName& name) const;
};

/// How text compares. SQLite takes an explicit collation before a column's, and otherwise BINARY.
struct Collation {
    std::string name;  ///< Empty if there is none.
    bool is_explicit = false;
};

/// What is known of one expression.
struct Facts {
    ValueType type;
    Collation written;  ///< Its collation in the statement as it was written.
    Collation seen;     ///< Its collation in the statement that SQLite will see.
    bool is_volatile = false;
    bool has_subquery = false;
    const FunctionTraits* function = nullptr;  ///< Of a call of one of ours.

    // Of a name. If both are null, it means nothing that is known, and SQLite will look for it.
    const Source* source = nullptr;
    const Expression* aliased = nullptr;  ///< The result that it is an alias or the number of.

    std::optional<std::size_t> column;  ///< In the source's relation. Nothing for the rowid.
    bool is_ambiguous = false;          ///< Another source of the same scope has the name too.
    bool is_passed_to_find = false;     ///< It is an outer column in a FIND's condition.
};

/// Resolver fills it in. What it gives stays valid for as long as it lives.
class Resolution {
public:
    explicit Resolution(const Tokens& tokens) : tokens_(tokens) {}

    const Tokens& tokens() const { return tokens_; }
    const Token& token_of(const Expression& expression) const { return tokens_[expression.token]; }

    const Facts& of(const Expression& expression) const;

    /// The expression without parentheses, or the result that it is an alias of.
    const Expression& meaning_of(const Expression& expression) const;

    /// Whether it is a call of that scalar function, with so many arguments.
    bool is_call(const Expression& expression, std::string_view name, std::size_t arguments) const;

    /// Whether it is an interval, and not a column called `interval` with an alias.
    bool is_interval(const Expression& expression) const;

    /// Whether the result ends in such a column.
    bool ends_in_alias(const ResultColumn& result) const;

    /// Whether a `+` or a `-` has a timestamp or an interval on one side.
    bool is_time_arithmetic(const Expression& sum) const;

    /// The column references inside the span, in order, those in subqueries included.
    std::vector<const Expression*> names_in(Span span) const;

    /// The sources of `scope` that the span reads, directly or through an alias. A name that is
    /// unknown or ambiguous counts as reading them all.
    std::vector<const Source*> sources_read(Span span, const Scope& scope) const;

    /// The common tables that are read inside the span.
    std::vector<const CommonTableState*> common_tables_in(Span span) const;

    /// The columns of a query.
    const RowType& result_of(const Select& select) const { return *results_.at(&select); }

    /// The columns of a table that a FIND searches.
    const RowType& columns_of(const SourceSyntax& table) const {
        return *searched_.at(&table)->row_type;
    }

private:
    friend class Resolver;

    const Tokens& tokens_;
    std::unordered_map<const Expression*, Facts> facts_;
    std::unordered_map<const Select*, std::shared_ptr<const RowType>> results_;
    std::unordered_map<const SourceSyntax*, const Source*> searched_;
    std::map<std::size_t, const Expression*> names_;                    // By first token.
    std::map<std::size_t, const CommonTableState*> common_table_uses_;  // By offset.
    std::deque<Scope> scopes_;
    std::deque<Source> sources_;
    std::deque<CommonTableState> common_tables_;
};

/// Splits a condition at its ANDs, looking inside parentheses. Null gives none.
Expressions conjuncts_of(const Expression* condition);

}  // namespace vicinity::sql
