#pragma once

#include "sql/parser/tree.h"

namespace vicinity::sql {

/// A recursive-descent parser for SQLite's grammar and our additions to it.
///
/// It accepts all that SQLite does, and reads it the same way: each addition is a syntax error to
/// SQLite, or is told apart when names are resolved. Where both refuse a statement, they stop at
/// the same token with the same message. It also accepts a little that SQLite then refuses.
///
/// Its methods throw Error `syntax_error` or `too_large`, with an offset.
class Parser : public TokenReader {
public:
    /// The nodes are added to `tree`.
    Parser(const Tokens& tokens, Span span, SyntaxTree& tree)
        : TokenReader(tokens, span), tree_(tree) {}

    // In parse_expression.cpp:
    const Expression* expression();

    /// An expression in one of our own clauses. It ends at the first word that cannot continue it,
    /// so the words of those clauses need not be reserved.
    const Expression* clause_expression();

    /// As `expression`, but a unit may follow.
    const Expression* expression_with_unit();

    /// An option's value, in which a lone word is a name even if it is reserved.
    const Expression* option_value();

    // In parse_query.cpp:
    const Select* select();
    CommonTables common_tables();
    Joins joins();

    // In parse_statement.cpp:
    /// `with` are the common tables that have been read since the token `begin`.
    const SqlStatement* statement(std::size_t begin, CommonTables with);
    const SqlStatement* statement();

    /// Whether the statement, or the parentheses around the position, end here.
    bool is_at_close() const { return at_end() || peek().is_any_of(") ;"); }

    bool is_at_query(std::size_t ahead = 0) const;

    /// Throws SQLite's error for the next token.
    [[noreturn]] void refuse(std::string_view hint = {}) const;

    template <class Kind>
    std::unique_ptr<Kind> start() const {
        auto node = std::make_unique<Kind>();
        node->span.begin = position();
        return node;
    }

    /// Ends the node before the next token, and adds it to the tree.
    template <class Kind>
    Kind* finish(std::unique_ptr<Kind> node) {
        Kind* added = node.get();
        added->span.end = position();
        added->number = tree_.size();
        tree_.push_back(std::move(node));
        return added;
    }

private:
    enum class Precedence : std::uint8_t;

    static constexpr std::string_view conflict_policies = "ROLLBACK ABORT FAIL IGNORE REPLACE";

    // In parser.cpp:
    void require(std::string_view word);
    void require_any_of(std::string_view words);
    bool is_at_name(std::size_t ahead = 0) const;
    bool is_at_bare_alias() const;
    bool is_at_window_word(std::string_view word, std::size_t ahead = 0) const;
    std::string sql_name();
    TableName qualified_name();
    std::vector<std::string> name_list();
    std::optional<std::string> alias();

    // In parse_expression.cpp:
    bool can_start_expression(std::size_t ahead = 0) const;
    std::optional<Precedence> infix_precedence() const;
    const Expression* expression_from(Precedence lowest);
    const Expression* continue_from(const Expression* left, Precedence lowest);
    const Expression* infix(const Expression* left, Precedence precedence);
    void read_equality_operator(Expression& node);
    void read_in_operand(Expression& node);
    void read_postfix_type();
    const Expression* primary();
    const Expression* column();
    void read_parenthesised(Expression& node);
    void read_cast(Expression& node);
    void read_case(Expression& node);
    void read_raise();
    const Expression* call();
    const Window* window();
    void read_frame_bound(Window& window);
    Expressions expression_list();
    Expressions arguments();
    Ordering ordering();
    Ordering sort_list();

    // In parse_query.cpp:
    const Select* select_after(std::size_t begin, CommonTables with);
    const SelectCore* select_core();
    void read_values(SelectCore& core);
    void read_select_clauses(SelectCore& core);
    ResultColumns result_columns();
    void read_order_and_limit(OrderAndLimit& into);
    bool read_join_operator(Join& join);
    const TableReference* table_reference();
    void read_named_table(TableReference& table);
    void read_storage_view(TableReference& table);
    void read_index_clause(TableReference& table);

    // In parse_statement.cpp:
    TableReference* target(bool is_written);
    void skip_conflict_policy();
    std::vector<Assignment> assignments();
    void read_insert(SqlStatement& statement);
    void read_update_or_delete(SqlStatement& statement);
    void read_create(SqlStatement& statement);
    void read_trigger(SqlStatement& statement);
    void read_alter(SqlStatement& statement);

    // In parse_table.cpp:
    void skip_type_name();
    void skip_signed_number();
    void skip_time_zone_words();
    void read_table_definition(SqlStatement& statement);
    void read_column(SqlStatement& statement);
    void read_column_constraint(SqlStatement& statement, ColumnDefinition& column);
    void read_default(SqlStatement& statement);
    void read_table_constraint(SqlStatement& statement);
    void read_enclosed_expression(SqlStatement& statement);
    void skip_conflict_clause();
    void skip_key_columns();
    void skip_references();
    void skip_deferral();

    SyntaxTree& tree_;
    std::size_t depth_ = 0;
};

/// Whether it is LEFT, NATURAL or another of the words that may come before JOIN.
bool is_join_word(const Token& token);

/// Whether SQLite takes it for a name where one is expected. That includes a string.
bool can_be_name(const Token& token);

/// Whether it is a value by itself: a number, a string, a blob, NULL or the present time.
bool is_constant_token(const Token& token);

}  // namespace vicinity::sql
