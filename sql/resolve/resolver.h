#pragma once

#include "core/base/cancellation.h"
#include "sql/resolve/resolution.h"
#include "sql/resolve/schema_cache.h"

namespace vicinity::sql {

/// Is told of each part of a tree once that part, and all that is inside it, has been resolved.
/// Resolving cannot simply come first: a FIND has columns only once it has been translated.
class TreeVisitor {
public:
    virtual ~TreeVisitor() = default;

    virtual void visit(const Expression& expression) = 0;

    /// A query's core, an UPDATE, a DELETE, or the table after IN.
    virtual void visit(const Scope& scope) = 0;

    /// `target` is null if the statement has none.
    virtual void visit(const SqlStatement& statement, const Source* target) = 0;

    /// The expression needs this COLLATE to compare as it should.
    virtual void collate(const Expression& expression, std::string_view collation) = 0;

    /// Gives the columns of a source that is a FIND, or a call of `catchments`.
    virtual RowType translate(const Source& source) = 0;

    /// See SchemaCache::ViewReader.
    virtual void read_view(RowType& view, const std::string& definition) = 0;
};

/// Finds what each name means, by SQLite's rules, and works out types and collations. It reports no
/// unknown name: SQLite does that, in its own words.
class Resolver {
public:
    /// If `database` is given, it is that of every table whose name has none, as in a stored view.
    Resolver(Resolution& resolution, SchemaCache& schema, TreeVisitor& visitor,
             Cancellation& cancellation, std::string database = {})
        : out_(resolution),
          schema_(schema),
          visitor_(visitor),
          cancellation_(cancellation),
          database_(std::move(database)) {}

    /// A new scope inside `outer`, if that is given, which has these common tables.
    Scope& open_scope(const Scope* outer = nullptr, const CommonTables& with = {});

    /// Adds a source that no FROM names.
    Source& add_source(Scope& scope, std::string alias, std::shared_ptr<const RowType> row_type);

    /// Adds the tables of a FROM. Their conditions are left for `resolve_conditions`.
    void add_sources(Scope& scope, const Joins& joins, bool is_nested = false);
    void resolve_conditions(const Joins& joins, Scope& scope);

    void resolve(const SqlStatement& statement, const Scope* outer = nullptr);

    /// `defined` is the common table that the query defines, if it does.
    const RowType& resolve(const Select& select, const Scope* outer,
                           CommonTableState* defined = nullptr);

    /// Null is passed over.
    void resolve(const Expression* expression, Scope& scope);

    std::shared_ptr<const RowType> row_type(TableName name);

    /// Call it first if this resolver reads a view for another, whose stack it shares.
    void nest_in(const Resolver& outer);

private:
    /// Counts the levels of recursion, and refuses a tree that is too deep for the stack.
    class Descent {
    public:
        Descent(Resolver& resolver, const Node& node);
        ~Descent() { --depth_; }
        Descent(const Descent&) = delete;
        Descent& operator=(const Descent&) = delete;

    private:
        std::size_t& depth_;
    };

    // In resolve_query.cpp:
    std::shared_ptr<const RowType> resolve(CommonTableState& table);
    std::shared_ptr<const RowType> row_type_in(const Scope& scope, const TableName& name);
    void add_table(Scope& scope, const TableReference& table, const Join* join, bool is_nested);
    RowType result_of_call(const TableReference& call, const TableFunction& function) const;
    void resolve(const FindSyntax& find, Scope& scope);
    RowType resolve(const SelectCore& core, Scope& scope);
    RowType resolve_values(const SelectCore& core, Scope& scope);
    RowType resolve(const ResultColumns& columns, Scope& scope);
    void resolve(const Window& window, Scope& scope);
    void resolve_key(const Expression& key, Scope& scope, bool prefers_alias);
    void resolve_limit(const OrderAndLimit& clauses, const Scope* outer);

    // In resolve_statement.cpp:
    void resolve_write(const SqlStatement& statement, Scope& scope, const Source& target);

    // In resolve_expression.cpp:
    void resolve_operands(const Expression& expression, Scope& scope, Facts& facts);
    void resolve_name(const Expression& name, std::size_t token, const Scope& scope, Facts& facts);
    bool look_in(const Scope& scope, const TableName& table, const std::string& name, Facts& facts);
    void resolve_call(const Call& call, Scope& scope);
    Facts alias_of(const Expression& result);
    ValueType type_of(const Expression& expression) const;
    bool is_of_time(const Expression& argument) const;
    ValueType type_of_result(const FunctionTraits& function, const Expressions& arguments) const;
    ValueType type_of_call(const Call& call) const;
    ValueType type_of_sum(const Expression& sum) const;

    // In collations.cpp:
    void collate_operands(const Expression& expression, const RowType* listed);
    void compare(const Expression& first, std::span<const std::vector<Facts>> others,
                 bool uses_others);
    void collate(const Expression& first, std::span<const Facts> others, bool uses_others);
    void collate_key(const Expression& key) { collate(key, {}, false); }
    std::vector<Facts> facts_of_row(const Expression& expression) const;

    Resolution& out_;
    SchemaCache& schema_;
    TreeVisitor& visitor_;
    Cancellation& cancellation_;
    std::string database_;
    std::size_t depth_ = 0;
    std::size_t volatile_calls_ = 0;  // So far. An expression is volatile if it adds to them.

    /// The last token of the result column that is being resolved, if that could be its alias.
    std::optional<std::size_t> alias_token_;
};

}  // namespace vicinity::sql
