#include "sql/matrix/origin_summary.h"

#include "core/base/text.h"
#include "sql/functions/sort_keys.h"

namespace vicinity::sql {
namespace {

using Numbers = std::span<const double>;

/// Each value's place in SQLite's order.
std::vector<std::uint32_t> ranks_of(const Row& values) {
    SortKeys keys;
    const KeyOrder order;
    for (const Value& value : values) keys.add_row({&value, 1}, {&order, 1});
    std::vector<std::uint32_t> ranks(values.size());
    for (std::uint32_t rank = 0; const std::size_t row : keys.sorted_rows()) ranks[row] = rank++;
    return ranks;
}

std::int64_t count_of(Numbers values) {
    return std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
}

Value sum_of(Numbers values) {
    double sum = 0;
    bool has_any = false;
    for (const double value : values) {
        sum += std::isnan(value) ? 0 : value;
        has_any |= !std::isnan(value);
    }
    return has_any ? Value(sum) : Value();
}

/// As SQLite's `sum`, it is an integer if every value is. The translator has made them numbers.
Value sum_of_term(const Row& term, const search::MatrixRow& row, Numbers wanted) {
    std::int64_t whole = 0;
    double real = 0;
    bool has_any = false;
    bool has_real = false;
    for (std::size_t i = 0; i < wanted.size(); ++i) {
        const Value& value = term[row.destinations[i]];
        if (std::isnan(wanted[i]) || is_null(value)) continue;
        const auto* integer = std::get_if<std::int64_t>(&value);
        has_any = true;
        has_real = has_real || integer == nullptr;
        real += integer != nullptr ? static_cast<double>(*integer) : as_pair_operand(value);
        if (!has_real && __builtin_add_overflow(whole, *integer, &whole)) {
            throw Error(ErrorCode::invalid_argument, "integer overflow");
        }
    }
    return !has_any ? Value() : has_real ? Value(real) : Value(whole);
}

/// The first pair that has the least key, of those that `has_value`.
std::optional<std::size_t> least_pair(std::size_t size, const auto& has_value, const auto& key) {
    std::size_t best = 0;
    while (best < size && !has_value(best)) ++best;
    if (best == size) return std::nullopt;
    double least = key(best);
    for (std::size_t i = best + 1; i < size; ++i) {
        if (key(i) < least && has_value(i)) least = key(best = i);
    }
    return best;
}

}  // namespace

OriginSummary::OriginSummary(std::span<const std::string> aggregates,
                             std::span<const Value> arguments, std::vector<Row> terms,
                             const search::MatrixSide& destinations)
    : terms_(std::move(terms)) {
    std::ranges::transform(arguments, std::back_inserter(inputs_.arguments), as_pair_operand);
    for (const Row& term : terms_) {
        std::ranges::transform(term, std::back_inserter(inputs_.terms.emplace_back()),
                               as_pair_operand);
    }
    for (std::uint32_t i = 0; i < destinations.size(); ++i) {
        inputs_.destination_ids.push_back(destinations.id(i));
    }
    for (const std::string& text : aggregates) aggregates_.push_back(parse(text, arguments.size()));
}

OriginSummary::Aggregate OriginSummary::parse(std::string_view text, std::size_t arguments) const {
    constexpr std::array<std::string_view, 4> names = {"count", "sum", "min", "max"};
    const std::string_view head = text.substr(0, text.find(' '));
    const std::string_view name = head.substr(0, head.find('#'));
    const auto function = static_cast<Function>(std::ranges::find(names, name) - names.begin());
    Aggregate aggregate{
        function, std::nullopt, {trim(text.substr(head.size())), arguments, terms_.size()}};
    if (name != head) aggregate.term = parse_integer(head.substr(name.size() + 1)).value_or(-1);
    if (function > Function::max || (aggregate.term && *aggregate.term >= terms_.size())) {
        throw Error(ErrorCode::unsupported, "a stored FIND has the unknown aggregate {}",
                    excerpt(head));
    }
    if (aggregate.term && function >= Function::min) {
        aggregate.ranks = ranks_of(terms_[*aggregate.term]);
    }
    return aggregate;
}

bool OriginSummary::reads_lengths() const {
    return std::ranges::any_of(aggregates_, &PairProgram::reads_lengths, &Aggregate::program);
}

OriginSummary::Result OriginSummary::summarize(const search::MatrixRow& row, RowId origin,
                                               PairProgram::Registers& registers) const {
    Result result;
    result.values.reserve(aggregates_.size());
    for (const Aggregate& aggregate : aggregates_) {
        const Numbers values = aggregate.program.run(row, origin, inputs_, registers);
        const Row* term = aggregate.term ? &terms_[*aggregate.term] : nullptr;
        const double sign = aggregate.function == Function::max ? -1 : 1;
        Value& value = result.values.emplace_back();
        if (aggregate.function == Function::count) {
            // No distance is NULL.
            value = values.data() == row.distances.data() ? std::ssize(values) : count_of(values);
        } else if (aggregate.function == Function::sum) {
            value = term != nullptr ? sum_of_term(*term, row, values) : sum_of(values);
        } else if (term != nullptr) {
            const auto own = [&](std::size_t i) -> auto& { return (*term)[row.destinations[i]]; };
            const auto best = least_pair(
                values.size(),
                [&](std::size_t i) { return !std::isnan(values[i]) && !is_null(own(i)); },
                [&](std::size_t i) { return sign * aggregate.ranks[row.destinations[i]]; });
            if (best) value = own(*best);
        } else {
            const auto best = least_pair(
                values.size(), [&](std::size_t i) { return !std::isnan(values[i]); },
                [&](std::size_t i) { return sign * values[i]; });
            if (best) value = values[result.pair = *best];
        }
    }
    return result;
}

}  // namespace vicinity::sql
