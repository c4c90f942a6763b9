#include "sql/pairs/partial_aggregates.h"

namespace vicinity::sql {
namespace {

/// Each takes a column of the FIND's function, of which SQLite allows 2,000.
constexpr std::size_t max_partial_aggregates = 200;

}  // namespace

bool PartialAggregates::add_condition(Program& all, const Expression* condition) {
    if (condition == nullptr) return true;
    const Program own = compiler_.condition(*condition);
    all = all ? combined(all, own, "and") : own;
    return own.has_value();
}

bool PartialAggregates::keep_only(const Expression& condition) {
    return add_condition(kept_, &condition);
}

std::string PartialAggregates::partial(std::string_view function, std::string program,
                                       const Program& filter) {
    for (const Program& condition : {filter, kept_}) {
        if (condition) program = fmt::format("{} {} when", program, *condition);
    }
    const std::string text = fmt::format("{} {}", function, program);
    auto& all = summary_.aggregates;
    if (std::ranges::count(all, text) == 0) all.push_back(text);
    return fmt::format("{}._vicinity_{}", storage::quote_name(pairs_.alias),
                       std::ranges::find(all, text) - all.begin());
}

PartialAggregates::Argument PartialAggregates::argument_of(const Call& call) const {
    if (call.operands.empty()) return {};
    const Expression& value = names_.meaning_of(*call.operands[0]);
    const Expressions& parts = value.operands;
    const bool is_choice =
        (value.kind == Expression::Kind::choice && !value.has_base && parts.size() <= 3) ||
        names_.is_call(value, "iif", 3);
    if (!is_choice || compiler_.is_operand(value)) return {&value};
    const std::string_view otherwise =
        parts.size() == 3 ? text_of(names_.tokens(), parts[2]->span) : "NULL";
    if (!is_one_of(otherwise, "0 NULL")) return {&value};
    return {parts[1], parts[0], otherwise == "0"};
}

std::optional<std::string> PartialAggregates::split(const Call& call) {
    const std::string name = to_lower(names_.token_of(call).name());
    const Argument argument = argument_of(call);
    const bool is_plain = !call.is_distinct && call.order.empty() && call.operands.size() <= 1;
    const bool is_outer = pairs_.join->keeps_left;
    Program filter;
    if (!is_plain || summary_.aggregates.size() > max_partial_aggregates ||
        (argument.is_else_zero && (name != "sum" || call.filter != nullptr || is_outer)) ||
        !add_condition(filter, argument.condition) || !add_condition(filter, call.filter)) {
        return std::nullopt;
    }
    // An outer join adds a row of NULLs, for which no partial aggregate stands. So it must count
    // once for `count(*)`, and any other aggregate must be one that ignores it.
    if (argument.value == nullptr) {
        if (name != "count" || (is_outer && filter)) return std::nullopt;
        return is_outer ? fmt::format("coalesce(sum(coalesce({}, 1)), 0)", pair_count_)
                        : split_count(nullptr, filter);
    }
    const Expression& value = *argument.value;
    if (is_outer && !compiler_.pair_column(value) && !compiler_.is_number(value))
        return std::nullopt;
    if (name == "count") return split_count(&value, filter);
    if (is_one_of(name, "total avg")) return split_mean(name, value, filter);
    return is_one_of(name, "sum min max") ? split_sum_or_extreme(name, argument, filter)
                                          : std::nullopt;
}

PartialAggregates::Program PartialAggregates::numeric(const Expression& value) {
    const Program program = compiler_.arithmetic(value);
    return program ? program : compiler_.comparison(value);
}

std::optional<std::string> PartialAggregates::split_count(const Expression* value,
                                                          const Program& filter) {
    const bool is_never_null = value == nullptr || compiler_.pair_column(*value).has_value();
    const Program program = is_never_null ? "distance" : numeric(*value);
    if (!program) return std::nullopt;
    return fmt::format("coalesce(sum({}), 0)", partial("count", *program, filter));
}

std::optional<std::string> PartialAggregates::split_mean(std::string_view function,
                                                         const Expression& value,
                                                         const Program& filter) {
    const Program program = numeric(value);
    if (!program) return std::nullopt;
    const std::string total = fmt::format("total({})", partial("sum", *program, filter));
    if (function == "total") return total;
    return fmt::format("({} / sum({}))", total, partial("count", *program, filter));
}

std::optional<std::string> PartialAggregates::split_sum_or_extreme(const std::string& function,
                                                                   const Argument& argument,
                                                                   const Program& filter) {
    const Expression& value = *argument.value;
    std::optional<std::string> parts;
    if (compiler_.is_operand(value)) {
        parts = partial_of_term(function, value, filter);
    } else if (const Program number = compiler_.number(value)) {
        parts = partial(function, *number, filter);
    } else if (const Program truth = compiler_.comparison(value)) {
        parts = fmt::format("CAST({} AS INTEGER)", partial(function, *truth, filter));
    }
    if (!parts) return std::nullopt;
    if (!argument.is_else_zero) return fmt::format("{}({})", function, *parts);
    // The ELSE adds a 0 if any pair fails the condition.
    return fmt::format("sum(coalesce({}, iif({} < {}, 0, NULL)))", *parts,
                       partial("count", "distance", filter), pair_count_);
}

std::optional<std::string> PartialAggregates::partial_of_term(const std::string& function,
                                                              const Expression& value,
                                                              const Program& filter) {
    const Facts& facts = names_.of(value);
    const bool is_binary = !facts.type.has_instants && !facts.written.is_explicit &&
                           (facts.seen.name.empty() || is_one_of(facts.seen.name, "BINARY"));
    if (function != "sum" && !is_binary) return std::nullopt;
    // `sum` takes text that spells a number as that, and any other as a real.
    const Sql term = function == "sum" ? Sql::of("iif(pow(", value, ", 1) IS NULL, CAST(", value,
                                                 " AS REAL), (", value, ") + 0)")
                                       : Sql::of(value);
    return partial(function + compiler_.term(term), "distance", filter);
}

}  // namespace vicinity::sql
