// The syntax tree of queries, of SQLite's other statements, and of their expressions.
//
// A node keeps its span of tokens, so the tree holds only what names, types and rewrites depend on.
// Whatever it leaves out is still in the tokens, and reaches SQLite as it was written.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sql/parser/token_reader.h"

namespace vicinity::sql {

struct FindSyntax;
struct Select;
struct TableReference;

/// Invariant: two nodes' spans are nested or disjoint, and a node's number is above those of all
/// the nodes inside it.
struct Node {
    Node() = default;
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    virtual ~Node() = default;

    Span span;
    std::size_t number = 0;
};

/// Owns the nodes of a script.
using SyntaxTree = std::vector<std::unique_ptr<Node>>;

struct Expression : Node {
    /// Each comment lists the operands.
    enum class Kind : std::uint8_t {
        literal,
        parameter,
        column,       ///< `token` is its own name, which its table's and database's may precede.
        interval,     ///< `interval '15 min'`; `token` is the text.
        quantity,     ///< An amount; `token` is its unit.
        parentheses,  ///< One expression.
        row,          ///< Two or more.
        subquery,
        exists,
        unary,
        conjunction,  ///< The two sides of AND.
        comparison,   ///< The two sides of `=`, `<`, IS and their kin.
        null_test,    ///< The operand of ISNULL, NOTNULL or NOT NULL.
        between,      ///< The value, and its two bounds.
        in,           ///< The value, and then the list, unless there is a `select` or a `table`.
        ilike,        ///< The text, the pattern and perhaps the escape.
        sum,          ///< The two sides of `+` or `-`.
        boxes_meet,   ///< The two sides of `&&`.
        distance,     ///< The two sides of `<->`.
        binary,       ///< Those of any other infix operator.
        collate,      ///< The value; `token` is the collation's name.
        cast,         ///< The value; `token` is the first of the type's name.
        choice,       ///< CASE: any base, each condition with its result, and any ELSE.
        call,         ///< The arguments. The node is a Call, and `token` is the function's name.
    };

    Kind kind = Kind::literal;
    bool is_negated = false;  ///< NOT IN, IS NOT, NOT NULL and so on.
    bool has_base = false;    ///< It is `CASE x WHEN ...`.
    bool is_postfix = false;  ///< It is a cast that is written with `::`.
    std::size_t token = 0;    ///< The operator, unless the kind says otherwise.
    std::vector<const Expression*> operands;
    const Select* select = nullptr;
    const TableReference* table = nullptr;
};

using Expressions = std::vector<const Expression*>;

inline const Expression& without_parentheses(const Expression& expression) {
    const Expression* inner = &expression;
    while (inner->kind == Expression::Kind::parentheses) inner = inner->operands.front();
    return *inner;
}

struct OrderTerm {
    const Expression* key = nullptr;
    bool is_descending = false;
    bool nulls_come_first = true;
};

using Ordering = std::vector<OrderTerm>;

/// What follows OVER or a WINDOW clause's AS: a name, or a definition with its parentheses.
struct Window : Node {
    Expressions partition;
    Ordering order;
    Expressions bounds;
    bool has_frame = false;
};

struct Call : Expression {
    bool is_distinct = false;
    Ordering order;
    std::size_t close = 0;  ///< The `)` after the arguments.
    const Expression* filter = nullptr;
    const Window* window = nullptr;
};

/// Whether it is a call with so many arguments, and with none of an aggregate's clauses.
inline bool is_plain_call(const Expression& expression, std::size_t arguments) {
    if (expression.kind != Expression::Kind::call) return false;
    const auto& call = static_cast<const Call&>(expression);
    return call.operands.size() == arguments && call.order.empty() && call.filter == nullptr &&
           call.window == nullptr;
}

struct ResultColumn : Node {
    const Expression* value = nullptr;  ///< Null for `*` and `table.*`.
    std::optional<std::string> name;    ///< The value's alias, or the table before `.*`.
};

using ResultColumns = std::vector<const ResultColumn*>;

struct Join;

/// Something that a query reads rows from. Its span does not include its alias.
struct TableReference : Node {
    enum class Kind : std::uint8_t { named, call, subquery, find, joins };

    Kind kind = Kind::named;
    TableName name;
    std::optional<TableName> view;  ///< The storage view in `table@view`.
    Expressions arguments;
    const Select* select = nullptr;
    const FindSyntax* find = nullptr;
    std::vector<const Join*> joins;  ///< Those inside its parentheses.
    std::optional<std::string> alias;
    bool has_index_clause = false;  ///< INDEXED BY or NOT INDEXED.
};

/// A table of a FROM clause, with the operator before it and the condition after it.
struct Join : Node {
    const TableReference* table = nullptr;
    bool keeps_left = false;   ///< LEFT or FULL.
    bool keeps_right = false;  ///< RIGHT or FULL.
    bool is_cross = false;     ///< CROSS, which fixes the order of the loops.
    bool is_natural = false;
    const Expression* on = nullptr;
    std::vector<std::string> shared_columns;  ///< USING.

    bool is_outer() const { return keeps_left || keeps_right; }
};

using Joins = std::vector<const Join*>;

/// One SELECT, VALUES or FIND of a query. A FIND is read as `SELECT * FROM (FIND ...)`.
struct SelectCore : Node {
    enum class Kind : std::uint8_t { select, values, find };

    Kind kind = Kind::select;
    bool is_distinct = false;
    ResultColumns columns;
    Joins from;
    const Expression* where = nullptr;
    Expressions groups;
    const Expression* having = nullptr;
    std::vector<const Window*> windows;

    /// The rows of VALUES. Those of only literals and parameters, which an INSERT may have by the
    /// million, get no nodes and are only counted.
    std::vector<Expressions> rows;
    std::size_t plain_rows = 0;
    std::size_t row_width = 0;  ///< Of the first row.
};

/// `name [(columns)] AS (select)`.
struct CommonTable : Node {
    std::string name;
    std::vector<std::string> columns;
    const Select* select = nullptr;
};

using CommonTables = std::vector<const CommonTable*>;

/// ORDER BY and LIMIT.
struct OrderAndLimit {
    Ordering order;
    const Expression* limit = nullptr;
    const Expression* offset = nullptr;
};

struct Select : Node, OrderAndLimit {
    CommonTables with;
    std::vector<const SelectCore*> cores;  ///< Several for UNION, INTERSECT and EXCEPT.
};

/// `column = value`, or `(column, ...) = row`.
struct Assignment {
    std::vector<std::string> columns;
    const Expression* value = nullptr;
};

/// ON CONFLICT.
struct Upsert {
    std::size_t offset = 0;
    Expressions expressions;  ///< Those of its target, and its WHERE clauses.
    std::vector<Assignment> assignments;
};

/// A column of CREATE TABLE or ADD COLUMN.
struct ColumnDefinition {
    std::string name;
    const Node* type = nullptr;  ///< Null if it has none.
    std::string collation;
    std::optional<std::size_t> dependency;  ///< The offset of its AS or its REFERENCES.
};

/// One of SQLite's statements.
struct SqlStatement : Node, OrderAndLimit {
    enum class Kind : std::uint8_t {
        query,
        insert,
        update,
        remove,
        create_view,
        create_trigger,
        create_index,
        create_table,
        create_table_as,
        add_column,
        drop_column,
        rename_column,
        rename_table,
        other,  ///< It has no expression that could need rewriting.
    };

    Kind kind = Kind::other;
    CommonTables with;

    /// The table that it writes, defines or alters, or that an index or a trigger is on.
    const TableReference* target = nullptr;
    std::vector<std::string> columns;  ///< Those that an INSERT or a CREATE VIEW lists.
    const Select* select = nullptr;
    std::vector<Assignment> assignments;
    Joins from;
    const Expression* where = nullptr;
    std::vector<Upsert> upserts;
    ResultColumns returning;

    std::vector<ColumnDefinition> definitions;
    Expressions expressions;  ///< On the target's row: checks, defaults, index keys, a WHEN.
    std::vector<const SqlStatement*> body;  ///< Of a trigger.
    TableName new_name;                     ///< After RENAME TO.

    bool writes_rows() const { return kind >= Kind::insert && kind <= Kind::remove; }
    bool alters_table() const { return kind >= Kind::add_column && kind <= Kind::rename_table; }

    /// Whether SQLite keeps its text in the schema.
    bool is_stored() const { return kind >= Kind::create_view && kind <= Kind::add_column; }
};

}  // namespace vicinity::sql
