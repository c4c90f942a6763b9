#pragma once

#include "sql/parser/script.h"
#include "sql/resolve/resolver.h"
#include "sql/rewrite/rewriting.h"

namespace vicinity::sql {

/// A statement in SQLite's dialect.
struct Translated {
    /// What `?N` stands for.
    struct ParameterSlot {
        std::size_t token = 0;
        bool takes_list = false;
    };

    MappedText sql;
    std::vector<ParameterSlot> parameters;  ///< `?N` is at index N - 1.
    std::vector<ColumnType> types;          ///< Of a query's results, as far as they are known.
    Findings findings;
};

/// Resolves one statement of a script, or a part of one, applies the rewrites to it, and prints it.
/// What needs no rewrite comes out as it went in, apart from the numbering of its parameters.
class Translator : private TreeVisitor {
public:
    /// The parameters are read only where they name a network.
    Translator(const Compiler& compiler, const Script& script, const Parameters& parameters)
        : Translator(compiler, script, parameters, {}) {}

    /// `whole` holds the statement, and any EXPLAIN before it.
    Translated statement(const SqlStatement& statement, Span whole) &&;
    Translated query(const Select& select) &&;

    /// A query for the value of an expression.
    Translated value(const Expression& expression) &&;

    /// An expression on a row of the table, which is to be stored. The columns that it names are
    /// printed as `column_sql` gives them.
    std::string row_expression(const Expression& expression, const TableName& table,
                               const std::function<std::string(std::size_t)>& column_sql) &&;

    /// A query for the id of each edge that the statement changes, and the values that it assigns.
    Translated network_changes(const ChangeNetwork& change) &&;

private:
    Translator(const Compiler& compiler, const Script& script, const Parameters& parameters,
               std::string database);

    void visit(const Expression& expression) override;
    void visit(const Scope& scope) override;
    void visit(const SqlStatement& statement, const Source* target) override;
    void collate(const Expression& expression, std::string_view collation) override;
    RowType translate(const Source& source) override;
    void read_view(RowType& view, const std::string& definition) override;

    void rewrite_view(const Source& source);
    void keep_names(const ResultColumns& results);
    Translated print(const Sql& sql, const Select* query = nullptr);

    Rewriting rewriting_;
    Resolver resolver_;
    const Scope* last_scope_ = nullptr;  // Once a query is resolved, its outermost.
};

}  // namespace vicinity::sql
