#include "sql/rewrite/filter_extractor.h"

#include "core/types/quantity.h"

namespace vicinity::sql {
namespace {

using Test = storage::Filter::Test;

bool is_whole_group(const Tokens& tokens, Span span) {
    return !span.empty() && tokens[span.begin].is("(") && tokens[span.begin].link + 1 == span.end;
}

std::optional<Test> test_spelt(const Token& token, bool is_mirrored) {
    if (token.is_any_of("= ==")) return Test::equal;
    if (token.is_any_of("<> !=")) return Test::not_equal;
    if (token.is_any_of("< >")) return token.is("<") != is_mirrored ? Test::less : Test::greater;
    if (token.is_any_of("<= >=")) {
        return token.is("<=") != is_mirrored ? Test::at_most : Test::at_least;
    }
    return std::nullopt;
}

}  // namespace

std::vector<Span> conjuncts_of(const Tokens& tokens, Span condition) {
    if (const Span inside{condition.begin + 1, condition.end - 1};
        is_whole_group(tokens, condition) && !inside.empty() && !is_query(tokens, inside) &&
        split_at_commas(tokens, inside).size() == 1) {
        return conjuncts_of(tokens, inside);
    }
    std::vector<Span> parts{{condition.begin, condition.end}};
    int betweens = 0;
    for (std::size_t i = condition.begin; i < condition.end; i = skip_group(tokens, i)) {
        // OR binds less tightly than AND. A CASE may hold ANDs of its own, and its end is not
        // certain, since END can also be a column's name.
        if (tokens[i].is_any_of("OR CASE")) return {condition};
        if (tokens[i].is("BETWEEN")) ++betweens;
        if (!tokens[i].is("AND") || std::exchange(betweens, std::max(betweens - 1, 0)) > 0) {
            continue;
        }
        parts.back().end = i;
        parts.push_back({i + 1, condition.end});
    }
    if (parts.size() == 1) return {condition};
    std::vector<Span> conjuncts;
    for (const Span part : parts) {
        std::ranges::copy(conjuncts_of(tokens, part), std::back_inserter(conjuncts));
    }
    return conjuncts;
}

bool is_volatile(const Token& token) {
    return token.is_name() && is_one_of(token.name(), "random randomblob");
}

bool is_constant(const Tokens& tokens, Span expression) {
    for (std::size_t i = expression.begin; i < expression.end; ++i) {
        const Token& token = tokens[i];
        const bool is_function = token.kind == TokenKind::word && tokens[i + 1].is("(") &&
                                 !is_volatile(token) &&
                                 !token.is_any_of(
                                     "CAST EXISTS SELECT VALUES IN NOT AND OR IS LIKE GLOB MATCH "
                                     "REGEXP BETWEEN ESCAPE CASE WHEN");
        const bool is_unit = token.kind == TokenKind::word && is_unit_word(token.text) &&
                             i > expression.begin &&
                             (tokens[i - 1].kind == TokenKind::literal ||
                              tokens[i - 1].kind == TokenKind::parameter);
        if (token.is_name() && !is_function && !is_unit && !token.is("NULL")) return false;
        if (token.kind == TokenKind::symbol && !token.is_any_of("( ) , + - * / % ||")) return false;
    }
    // A list in parentheses is a row value, not a scalar.
    return !expression.empty() && split_at_commas(tokens, expression).size() == 1 &&
           (!is_whole_group(tokens, expression) ||
            is_constant(tokens, {expression.begin + 1, expression.end - 1}));
}

std::optional<std::size_t> FilterExtractor::column_in(Span expression) const {
    if (expression.end == expression.begin + 3 && tokens_[expression.begin + 1].is(".") &&
        equal_ignoring_case(tokens_[expression.begin].name(), alias_)) {
        expression.begin += 2;
    }
    const Token& token = tokens_[expression.begin];
    if (expression.end != expression.begin + 1 || !token.is_name() ||
        token.is_any_of("NULL CURRENT_TIME CURRENT_DATE CURRENT_TIMESTAMP")) {
        return std::nullopt;
    }
    if (const auto column = storage::find_column(table_.backing_table.columns, token.name())) {
        return table_.column_for(*column);
    }
    return is_one_of(token.name(), "rowid oid _rowid_") ? std::optional(0) : std::nullopt;
}

std::vector<FilterExtractor::Found> FilterExtractor::read_call(Span conjunct) const {
    const Token& name = tokens_[conjunct.begin];
    std::vector<Span> arguments = split_at_commas(tokens_, {conjunct.begin + 2, conjunct.end - 1});
    if (arguments.size() != (name.is("ST_DWithin") ? 3U : 2U)) return {};
    if (name.is("has_keyword")) {
        const auto column = column_in(arguments[0]);
        if (!column || is_geometry(table_.types[*column])) return {};
        return {{*column, Test::has_keyword, {arguments[1]}}};
    }
    if (name.is("ST_Contains") || (!name.is("ST_Within") && !column_in(arguments[0]))) {
        std::swap(arguments[0], arguments[1]);
    }
    const auto column = column_in(arguments[0]);
    if (!column || !is_geometry(table_.types[*column])) return {};
    const Test test = name.is("ST_DWithin")      ? Test::near
                      : name.is("ST_Intersects") ? Test::intersects
                                                 : Test::within;
    return {{*column, test, {arguments.begin() + 1, arguments.end()}}};
}

std::vector<FilterExtractor::Found> FilterExtractor::read_comparison(Span conjunct) const {
    std::size_t sign = conjunct.begin;
    while (sign < conjunct.end && !test_spelt(tokens_[sign], false) &&
           !tokens_[sign].is_any_of("IS IN BETWEEN")) {
        sign = skip_group(tokens_, sign);
    }
    if (sign == conjunct.begin || sign + 1 >= conjunct.end) return {};
    const Span left{conjunct.begin, sign};
    const Span right{sign + 1, conjunct.end};
    const bool is_mirrored = !column_in(left) && test_spelt(tokens_[sign], false);
    const auto column = column_in(is_mirrored ? right : left);
    if (!column) return {};
    if (TokenReader in(tokens_, right); tokens_[sign].is("IS")) {
        const Test test = in.accept("NOT") ? Test::not_null : Test::is_null;
        return in.accept("NULL") && in.at_end() ? std::vector<Found>{{*column, test, {}}}
                                                : std::vector<Found>();
    }
    if (!table_.is_comparable[*column]) return {};
    if (const auto test = test_spelt(tokens_[sign], is_mirrored)) {
        return {{*column, *test, {is_mirrored ? left : right}}};
    }
    if (tokens_[sign].is("IN")) {
        if (!is_whole_group(tokens_, right) || right.end == right.begin + 2) return {};
        return {{*column, Test::equal, split_at_commas(tokens_, {right.begin + 1, right.end - 1})}};
    }
    for (std::size_t i = right.begin; i < right.end; i = skip_group(tokens_, i)) {
        if (tokens_[i].is("AND")) {
            return {{*column, Test::at_least, {{right.begin, i}}},
                    {*column, Test::at_most, {{i + 1, right.end}}}};
        }
    }
    return {};
}

bool FilterExtractor::add(Span conjunct, std::vector<storage::Filter>& filters,
                          std::vector<Span>& operands) const {
    const bool is_call = conjunct.end > conjunct.begin + 1 &&
                         tokens_[conjunct.begin].is_any_of(
                             "ST_Intersects ST_Within ST_Contains ST_DWithin has_keyword") &&
                         is_whole_group(tokens_, {conjunct.begin + 1, conjunct.end});
    const std::vector<Found> found = is_call ? read_call(conjunct) : read_comparison(conjunct);
    for (const Found& one : found) {
        if (!std::ranges::all_of(one.operands,
                                 [this](Span operand) { return is_constant(tokens_, operand); })) {
            return false;
        }
    }
    for (const Found& one : found) {
        filters.push_back({one.column, one.test, Row(one.operands.size())});
        operands.insert(operands.end(), one.operands.begin(), one.operands.end());
    }
    return !found.empty();
}

}  // namespace vicinity::sql
