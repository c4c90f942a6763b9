#include "sql/pairs/pair_compiler.h"

#include "sql/matrix/matrix_rows.h"

namespace vicinity::sql {
namespace {

using Program = PairCompiler::Program;

Program followed_by(const Program& program, std::string_view operation) {
    return program ? Program(fmt::format("{} {}", *program, operation)) : std::nullopt;
}

/// A number as it is, text that spells one as that, and NULL for anything else.
Sql as_number(const Expression& value) {
    return Sql::of("pow(", value, ", 1)");
}

}  // namespace

Program combined(const Program& left, const Program& right, std::string_view operation) {
    return left && right ? Program(fmt::format("{} {} {}", *left, *right, operation))
                         : std::nullopt;
}

std::optional<std::size_t> PairCompiler::pair_column(const Expression& expression) const {
    const Facts& facts = names_.of(names_.meaning_of(expression));
    return facts.source == &pairs_ ? facts.column : std::nullopt;
}

bool PairCompiler::is_operand(const Expression& expression) const {
    const Facts& facts = names_.of(expression);
    const auto is_of_destination = [this](const Expression* name) {
        return destinations_ != nullptr && names_.of(*name).source == destinations_;
    };
    return !facts.is_volatile && !facts.has_subquery &&
           std::ranges::all_of(names_.names_in(expression.span), is_of_destination);
}

bool PairCompiler::is_number(const Expression& expression) const {
    PairSummary unused;
    return PairCompiler(names_, pairs_, destinations_, unused).number(expression).has_value();
}

std::string PairCompiler::term(Sql sql) {
    summary_.terms.push_back(std::move(sql));
    return fmt::format("#{}", summary_.terms.size() - 1);
}

Program PairCompiler::operand(const Expression& expression, Sql converted) {
    if (!is_operand(expression)) return std::nullopt;
    if (!names_.names_in(expression.span).empty()) return term(std::move(converted));
    summary_.constants.push_back(std::move(converted));
    return fmt::format("?{}", summary_.constants.size() - 1);
}

Program PairCompiler::arithmetic(const Expression& expression) {
    if (!is_operand(expression)) return number(expression);
    return operand(expression, Sql::of("CAST(", expression, " AS REAL)"));
}

Program PairCompiler::number(const Expression& expression) {
    using Kind = Expression::Kind;
    const Expression& own = names_.meaning_of(expression);
    if (pair_column(own) == MatrixRows::distance) return "distance";
    if (pair_column(own) == MatrixRows::length) return "length";
    if (is_operand(own)) return std::nullopt;
    const Token& token = names_.token_of(own);
    if (own.kind == Kind::call) return call(static_cast<const Call&>(own));
    if (own.kind == Kind::unary && token.is("-"))
        return followed_by(number(*own.operands[0]), "neg");
    const bool is_arithmetic = (own.kind == Kind::sum && !names_.is_time_arithmetic(own)) ||
                               (own.kind == Kind::binary && token.is_any_of("* /"));
    if (!is_arithmetic) return std::nullopt;
    // They are not both operands, so one is real, and SQLite makes the other real too.
    const Program left = arithmetic(*own.operands[0]);
    return combined(left, arithmetic(*own.operands[1]), token.text);
}

Program PairCompiler::call(const Call& call) {
    for (const std::string_view name : {"abs", "exp", "ln", "sqrt"}) {
        if (names_.is_call(call, name, 1)) return followed_by(number(*call.operands[0]), name);
    }
    if (!names_.is_call(call, "pow", 2) && !names_.is_call(call, "power", 2)) return std::nullopt;
    const auto argument = [this](const Expression* one) {
        return is_operand(*one) ? operand(*one, as_number(*one)) : number(*one);
    };
    const Program base = argument(call.operands[0]);
    return combined(base, argument(call.operands[1]), "pow");
}

// Beside a column of the FIND, SQLite reads text that spells a number as that, and puts any other
// above every number. Beside a computed number its rules depend on more, so only a literal will do.
Program PairCompiler::compared(const Expression& value, const Expression& other) {
    if (!is_operand(value)) return number(value);
    const Expression& bare = without_parentheses(value);
    const bool is_numeral = bare.kind == Expression::Kind::literal &&
                            parse_number(names_.token_of(bare).text).has_value();
    if (!is_numeral && !pair_column(other)) return std::nullopt;
    return operand(value, Sql::of("iif((", value, ") IS NULL, NULL, coalesce(", as_number(value),
                                  ", 9e999))"));
}

Program PairCompiler::ordering(const Expression& left, const Expression& right,
                               std::string_view sign) {
    const Program first = compared(left, right);
    return combined(first, compared(right, left), sign);
}

Program PairCompiler::comparison(const Expression& expression) {
    using Kind = Expression::Kind;
    const Expression& own = names_.meaning_of(expression);
    if (is_operand(own)) return std::nullopt;
    const Token& token = names_.token_of(own);
    const Expressions& sides = own.operands;
    if (own.kind == Kind::unary && token.is("NOT")) return followed_by(condition(*sides[0]), "not");
    if (own.kind == Kind::conjunction || (own.kind == Kind::binary && token.is("OR"))) {
        const Program left = condition(*sides[0]);
        return combined(left, condition(*sides[1]), token.is("OR") ? "or" : "and");
    }
    if (own.kind == Kind::between) {
        const Program low = ordering(*sides[0], *sides[1], ">=");
        const Program both = combined(low, ordering(*sides[0], *sides[2], "<="), "and");
        return own.is_negated ? followed_by(both, "not") : both;
    }
    if (own.kind != Kind::comparison) return std::nullopt;
    if (token.is_any_of("< <= > >=")) return ordering(*sides[0], *sides[1], token.text);
    const auto [low, high] = std::minmax({pair_column(*sides[0]), pair_column(*sides[1])});
    const bool compares_ids = low == MatrixRows::origin_id && high == MatrixRows::destination_id;
    return compares_ids && token.is_any_of("<> !=") ? Program("apart") : std::nullopt;
}

Program PairCompiler::condition(const Expression& expression) {
    if (!is_operand(expression)) return comparison(expression);
    return operand(expression, Sql::of("NOT NOT (", expression, ")"));
}

}  // namespace vicinity::sql
