#include "sql/rewrite/filter_extractor.h"

#include "sql/parser/type_syntax.h"

namespace vicinity::sql {
namespace {

using Test = storage::Filter::Test;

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

bool is_constant(const Resolution& names, const Expression& expression) {
    const Expression& inner = without_parentheses(expression);
    const Facts& facts = names.of(expression);
    const bool has_affinity = inner.kind == Expression::Kind::cast &&
                              read_cast(names.tokens(), inner).kind == Cast::Kind::sqlite;
    return !facts.is_volatile && !facts.has_subquery && !facts.seen.is_explicit && !has_affinity &&
           inner.kind != Expression::Kind::row && names.names_in(expression.span).empty();
}

std::optional<std::size_t> FilterExtractor::column_in(const Expression& expression) const {
    const Facts& facts = names_.of(without_parentheses(expression));
    if (facts.source != &source_ || names_.of(expression).seen.is_explicit) return std::nullopt;
    if (!facts.column) return 0;
    return *facts.column < table_.backing_table.columns.size()
               ? std::optional(table_.column_for(*facts.column))
               : std::nullopt;
}

std::vector<FilterExtractor::Found> FilterExtractor::read_comparison(
    const Expression& comparison) const {
    const bool is_mirrored = !column_in(*comparison.operands[0]);
    const auto column = column_in(*comparison.operands[is_mirrored ? 1 : 0]);
    const Expression* other = comparison.operands[is_mirrored ? 0 : 1];
    if (!column) return {};
    if (const auto test = test_spelt(names_.token_of(comparison), is_mirrored)) {
        if (!table_.is_comparable[*column]) return {};
        return {{*column, *test, {other}}};
    }
    if (other->kind != Expression::Kind::literal || !names_.of(*other).type.is_null) return {};
    return {{*column, comparison.is_negated ? Test::not_null : Test::is_null, {}}};
}

std::vector<FilterExtractor::Found> FilterExtractor::read(const Expression& conjunct) const {
    using Kind = Expression::Kind;
    if (conjunct.kind == Kind::comparison) return read_comparison(conjunct);
    const Expressions& operands = conjunct.operands;
    const auto column = operands.empty() ? std::nullopt : column_in(*operands[0]);
    if (!column) return {};
    if (conjunct.kind == Kind::null_test) {
        return {{*column, conjunct.is_negated ? Test::not_null : Test::is_null, {}}};
    }
    if (names_.is_call(conjunct, "has_keyword", 2) && !is_geometry(table_.types[*column])) {
        return {{*column, Test::has_keyword, {operands[1]}}};
    }
    if (conjunct.is_negated || !table_.is_comparable[*column]) return {};
    if (conjunct.kind == Kind::between) {
        return {{*column, Test::at_least, {operands[1]}}, {*column, Test::at_most, {operands[2]}}};
    }
    if (conjunct.kind != Kind::in || operands.size() == 1) return {};
    return {{*column, Test::equal, {operands.begin() + 1, operands.end()}}};
}

bool FilterExtractor::add(const Expression& conjunct, std::vector<storage::Filter>& filters,
                          std::vector<Sql>& operands) const {
    if (const auto predicate = SpatialPredicate::on(source_, conjunct, names_)) {
        // A scan is slow to start, so for each row of an outer query a tree is the better tool.
        if (table_.record.has_rows && predicate->is_correlated) return false;
        add(*predicate, filters, operands);
        return true;
    }
    const std::vector<Found> found = read(conjunct);
    const auto is_fixed = [this](const Expression* one) { return is_constant(names_, *one); };
    for (const Found& one : found) {
        if (!std::ranges::all_of(one.operands, is_fixed)) return false;
    }
    for (const Found& one : found) {
        filters.push_back({one.column, one.test, Row(one.operands.size())});
        for (const Expression* operand : one.operands) operands.push_back(Sql::of(*operand));
    }
    return !found.empty();
}

void FilterExtractor::add(const SpatialPredicate& predicate, std::vector<storage::Filter>& filters,
                          std::vector<Sql>& operands) const {
    const std::size_t first = operands.size();
    operands.push_back(Sql::of(*predicate.other));
    Test test = predicate.relation == Relation::within ? Test::within : Test::intersects;
    if (predicate.distance != nullptr) {
        test = Test::near;
        operands.push_back(Sql::of(*predicate.distance));
    } else if (test == Test::intersects && predicate.relation != Relation::intersects) {
        test = Test::related;
        operands.push_back(Sql::of(std::to_string(static_cast<int>(predicate.relation))));
    }
    filters.push_back({table_.column_for(predicate.column), test, Row(operands.size() - first)});
}

}  // namespace vicinity::sql
