#include "sql/rewrite/spatial_predicate.h"

#include "sql/parser/type_syntax.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/filter_extractor.h"

namespace vicinity::sql {
namespace {

/// The geometry column of the source that the expression is, perhaps cast to what it is already.
std::optional<std::size_t> geometry_column_in(const Expression& expression, const Source& source,
                                              const Resolution& names) {
    const Expression* inner = &names.meaning_of(expression);
    while (inner->kind == Expression::Kind::cast &&
           read_cast(names.tokens(), *inner).kind == Cast::Kind::any_geometry) {
        inner = &names.meaning_of(*inner->operands[0]);
    }
    const Facts& facts = names.of(*inner);
    return facts.source == &source && !facts.is_ambiguous && is_geometry(facts.type.all)
               ? facts.column
               : std::nullopt;
}

bool is_independent_of(const Source& source, const Expression& expression,
                       const Resolution& names) {
    return !names.of(expression).is_volatile &&
           without_parentheses(expression).kind != Expression::Kind::row &&
           std::ranges::count(names.sources_read(expression.span, *source.scope), &source) == 0;
}

/// Which of the first two operands is a column of the source, if the others do not depend on that.
std::optional<std::size_t> side_of(const Source& source, const Expressions& operands,
                                   const Resolution& names) {
    const std::size_t side = geometry_column_in(*operands[0], source, names) ? 0 : 1;
    for (std::size_t i = 0; i < operands.size(); ++i) {
        if (i == side ? !geometry_column_in(*operands[i], source, names)
                      : !is_independent_of(source, *operands[i], names)) {
            return std::nullopt;
        }
    }
    return side;
}

bool reads_a_row(const Expression* expression, const Source& source, const Resolution& names) {
    return expression != nullptr && !outer_names_in(names, expression->span, *source.scope).empty();
}

/// SpatiaLite's users, and programs that generate SQL, write `predicate = 1` or `IS TRUE`.
const Expression& without_test_for_truth(const Expression& condition, const Resolution& names) {
    if (condition.kind != Expression::Kind::comparison || condition.is_negated ||
        !names.token_of(condition).is_any_of("= == IS")) {
        return condition;
    }
    const Expression& value = *condition.operands[1];
    const bool is_true = value.span.end == value.span.begin + 1 &&
                         (names.token_of(value).text == "1" || names.token_of(value).is("TRUE")) &&
                         names.names_in(value.span).empty();
    return is_true ? without_parentheses(*condition.operands[0]) : condition;
}

std::optional<Relation> relation_tested_by(const Expression& conjunct, const Resolution& names) {
    if (conjunct.kind == Expression::Kind::boxes_meet) return Relation::boxes_meet;
    const FunctionTraits* function = names.of(conjunct).function;
    return function != nullptr && is_plain_call(conjunct, 2) ? function->relation : std::nullopt;
}

}  // namespace

std::optional<SpatialPredicate> SpatialPredicate::on(const Source& source,
                                                     const Expression& conjunct,
                                                     const Resolution& names) {
    const Expression& test = without_test_for_truth(conjunct, names);
    const auto relation = relation_tested_by(test, names);
    if (!relation && !names.is_call(test, "ST_DWithin", 3)) return std::nullopt;
    const Expressions& operands = test.operands;
    const auto side = side_of(source, operands, names);
    if (!side) return std::nullopt;
    SpatialPredicate predicate{geometry_column_in(*operands[*side], source, names).value(),
                               operands[1 - *side]};
    if (relation) {
        predicate.relation = *side == 0 ? *relation : converse(*relation);
    } else {
        predicate.distance = operands[2];
    }
    predicate.is_correlated = reads_a_row(predicate.other, source, names) ||
                              reads_a_row(predicate.distance, source, names);
    return predicate;
}

std::optional<NearestOrder> NearestOrder::of(const Source& source, const Resolution& names) {
    const Scope& scope = *source.scope;
    const OrderAndLimit* clauses = scope.order_and_limit;
    if (clauses == nullptr || clauses->order.empty() || clauses->order[0].is_descending ||
        clauses->limit == nullptr || !is_constant(names, *clauses->limit) ||
        (clauses->offset != nullptr && !is_constant(names, *clauses->offset)) ||
        !scope.keeps_rows_apart()) {
        return std::nullopt;
    }
    const Expression& key = names.meaning_of(*clauses->order[0].key);
    if (key.kind != Expression::Kind::distance && !names.is_call(key, "ST_Distance", 2)) {
        return std::nullopt;
    }
    const auto side = side_of(source, key.operands, names);
    if (!side) return std::nullopt;
    const Expression* other = key.operands[1 - *side];
    return NearestOrder{geometry_column_in(*key.operands[*side], source, names).value(), other,
                        clauses, reads_a_row(other, source, names)};
}

}  // namespace vicinity::sql
