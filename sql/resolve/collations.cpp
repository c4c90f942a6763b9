// Makes every comparison of a timestamp one of instants.
//
// A TIMESTAMP column is declared with the collation `instant`, but SQLite passes a column's
// collation on through almost no expression: `max(at)` and `coalesce(at, x)` have none. So wherever
// values are compared or sorted, the collation that is meant is worked out, and so is the one that
// SQLite would choose. If they differ, the first operand is given an explicit COLLATE, which comes
// before all others.
//
// An explicit collation does pass to the expressions around it, where it may not be meant. The same
// rule puts that right at the next comparison.
//
// Invariant: Facts::seen is the collation that SQLite finds for an expression, with all the
// COLLATEs that have been added inside it.
#include <algorithm>

#include "sql/resolve/resolver.h"

namespace vicinity::sql {
namespace {

/// SQLite's rule: the first explicit collation, or else the first column's.
std::string_view chosen(const Facts& first, std::span<const Facts> others,
                        Collation Facts::*member) {
    const Collation* best = &(first.*member);
    for (const Facts& other : others) {
        const Collation& own = other.*member;
        if (best->name.empty() || (own.is_explicit && !best->is_explicit)) best = &own;
    }
    return best->name.empty() ? std::string_view("BINARY") : best->name;
}

Facts facts_of_column(const Attribute& column) {
    return {.type = column.type, .written = {column.collation}, .seen = {column.collation}};
}

}  // namespace

/// `uses_others` says whether SQLite looks at the collations of the other operands too.
void Resolver::collate(const Expression& first, std::span<const Facts> others, bool uses_others) {
    const Facts& own = out_.of(first);
    const std::span<const Facts> counted = uses_others ? others : others.first(0);
    const bool is_explicit =
        own.written.is_explicit ||
        std::ranges::any_of(counted, [](const Facts& one) { return one.written.is_explicit; });
    const bool has_instants =
        own.type.has_instants ||
        std::ranges::any_of(others, [](const Facts& one) { return one.type.has_instants; });
    const std::string meant(has_instants && !is_explicit ? "instant"
                                                         : chosen(own, counted, &Facts::written));
    if (equal_ignoring_case(meant, chosen(own, counted, &Facts::seen))) return;
    out_.facts_[&first].seen = {meant, true};
    visitor_.collate(first, meant);
}

/// Compares the first with each of the others, element by element if they are rows.
void Resolver::compare(const Expression& first, std::span<const std::vector<Facts>> others,
                       bool uses_others) {
    const Expression& inner = without_parentheses(first);
    const Expressions elements =
        inner.kind == Expression::Kind::row ? inner.operands : Expressions{&first};
    if (facts_of_row(first).size() != elements.size()) return;  // A subquery takes no COLLATE.
    for (std::size_t i = 0; i < elements.size(); ++i) {
        std::vector<Facts> counterparts;
        for (const std::vector<Facts>& row : others) {
            if (row.size() == elements.size()) counterparts.push_back(row[i]);
        }
        collate(*elements[i], counterparts, uses_others);
    }
}

std::vector<Facts> Resolver::facts_of_row(const Expression& expression) const {
    const Expression& inner = without_parentheses(expression);
    std::vector<Facts> row;
    if (inner.kind == Expression::Kind::row) {
        for (const Expression* element : inner.operands) row.push_back(out_.of(*element));
    } else if (inner.kind == Expression::Kind::subquery) {
        std::ranges::transform(out_.result_of(*inner.select).columns, std::back_inserter(row),
                               facts_of_column);
    }
    return row.size() > 1 ? row : std::vector{out_.of(expression)};
}

/// `listed` is the query or the table after IN, if there is one.
void Resolver::collate_operands(const Expression& expression, const RowType* listed) {
    using Kind = Expression::Kind;
    const Expressions& operands = expression.operands;
    const bool is_comparing_call = expression.kind == Kind::call && !operands.empty() &&
                                   (static_cast<const Call&>(expression).is_distinct ||
                                    is_one_of(out_.token_of(expression).name(), "min max nullif"));
    if (expression.kind != Kind::comparison && expression.kind != Kind::between &&
        expression.kind != Kind::in && !expression.has_base && !is_comparing_call) {
        return;
    }
    // CASE compares its base with each condition, and not with the results.
    const std::size_t step = expression.has_base ? 2 : 1;
    std::vector<std::vector<Facts>> others;
    for (std::size_t i = 1; i + step <= operands.size(); i += step) {
        others.push_back(facts_of_row(*operands[i]));
    }
    if (listed != nullptr) {
        std::ranges::transform(listed->columns, std::back_inserter(others.emplace_back()),
                               facts_of_column);
    }
    compare(*operands[0], others, expression.kind != Kind::in || listed != nullptr);
}

}  // namespace vicinity::sql
