#include "sql/resolve/resolution.h"

#include <algorithm>

#include "sql/parser/type_syntax.h"

namespace vicinity::sql {

std::optional<Origin> Source::origin_of(std::size_t column) const {
    const bool is_stored = row_type->table && !row_type->table->is_view;
    return is_stored ? Origin{row_type, column} : row_type->columns[column].origin;
}

bool Scope::merges_columns() const {
    return std::ranges::any_of(sources, [](auto* one) { return !one->merged_columns.empty(); });
}

CommonTableState* Scope::common_table(const TableName& name) const {
    if (!name.database.empty()) return nullptr;
    for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
        for (CommonTableState* table : scope->common_tables) {
            if (equal_ignoring_case(table->syntax->name, name.name)) return table;
        }
    }
    return nullptr;
}

const Facts& Resolution::of(const Expression& expression) const {
    static const Facts of_a_literal;
    const auto found = facts_.find(&expression);
    return found == facts_.end() ? of_a_literal : found->second;
}

const Expression& Resolution::meaning_of(const Expression& expression) const {
    const Expression& inner = without_parentheses(expression);
    const Expression* aliased = of(inner).aliased;
    return aliased != nullptr ? meaning_of(*aliased) : inner;
}

bool Resolution::is_call(const Expression& expression, std::string_view name,
                         std::size_t arguments) const {
    return is_plain_call(expression, arguments) &&
           equal_ignoring_case(token_of(expression).name(), name);
}

bool Resolution::is_interval(const Expression& expression) const {
    if (expression.kind == Expression::Kind::cast) {
        return read_cast(tokens_, expression).kind == Cast::Kind::interval;
    }
    return expression.kind == Expression::Kind::interval && of(expression).source == nullptr;
}

bool Resolution::ends_in_alias(const ResultColumn& result) const {
    const auto name = names_.find(result.span.end - 2);
    return name != names_.end() && name->second->kind == Expression::Kind::interval;
}

bool Resolution::is_time_arithmetic(const Expression& sum) const {
    return std::ranges::any_of(sum.operands, [this](const Expression* operand) {
        return of(*operand).type.has_instants || is_interval(without_parentheses(*operand));
    });
}

std::vector<const Expression*> Resolution::names_in(Span span) const {
    std::vector<const Expression*> found;
    for (auto name = names_.lower_bound(span.begin); name != names_.end() && name->first < span.end;
         ++name) {
        found.push_back(name->second);
    }
    return found;
}

std::vector<const Source*> Resolution::sources_read(Span span, const Scope& scope) const {
    std::vector<const Source*> read;
    const auto add = [&read](const Source* source) {
        if (std::ranges::find(read, source) == read.end()) read.push_back(source);
    };
    for (const Expression* name : names_in(span)) {
        const Facts& facts = of(*name);
        if (facts.aliased != nullptr) {
            std::ranges::for_each(sources_read(facts.aliased->span, scope), add);
        } else if (facts.source == nullptr ||
                   (facts.is_ambiguous && facts.source->scope == &scope)) {
            return scope.sources;
        } else if (facts.source->scope == &scope) {
            add(facts.source);
        }
    }
    return read;
}

std::vector<const CommonTableState*> Resolution::common_tables_in(Span span) const {
    std::vector<const CommonTableState*> found;
    for (auto use = common_table_uses_.lower_bound(tokens_[span.begin].offset);
         use != common_table_uses_.end() && use->first < tokens_[span.end].offset; ++use) {
        found.push_back(use->second);
    }
    return found;
}

Expressions conjuncts_of(const Expression* condition) {
    Expressions conjuncts;
    for (Expressions open(condition != nullptr ? 1 : 0, condition); !open.empty();) {
        const Expression& next = without_parentheses(*open.back());
        open.pop_back();
        if (next.kind == Expression::Kind::conjunction) {
            open.insert(open.end(), {next.operands[1], next.operands[0]});
        } else {
            conjuncts.push_back(&next);
        }
    }
    return conjuncts;
}

}  // namespace vicinity::sql
