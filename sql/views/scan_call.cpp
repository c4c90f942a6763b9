#include "sql/views/scan_call.h"

#include "core/base/text.h"
#include "sql/connection/packing.h"
#include "storage/format/run.h"

namespace vicinity::sql {
namespace {

using storage::ScanSpec;

/// For more rows than this, SQLite's sorter is the better tool, since it can spill to disk.
constexpr std::size_t max_top_k_rows = 10'000;

[[noreturn]] void refuse() {
    throw Error(ErrorCode::invalid_argument, "a table's argument is malformed");
}

}  // namespace

std::string ScanCall::describe(const ScanSpec& spec) {
    std::string text = fmt::format("{} {}", static_cast<int>(spec.kind), spec.filters.size());
    for (const auto& filter : spec.filters) {
        text += fmt::format(" {} {} {}", filter.column, static_cast<int>(filter.test),
                            filter.operands.size());
    }
    text += fmt::format(" {}", spec.aggregates.size());
    for (const auto& aggregate : spec.aggregates) {
        text += fmt::format(" {} {}", static_cast<int>(aggregate.function), aggregate.column);
    }
    text += fmt::format(" {}", spec.order.size());
    for (const auto& key : spec.order) {
        text += fmt::format(" {} {:d}", key.column, key.is_descending);
    }
    return text;
}

ScanCall ScanCall::read(const Value& packed) {
    Row values = unpack(packed);
    if (values.size() < 4) refuse();
    const std::string description = to_text(values[1]);
    const auto words = split(description, ' ');
    auto word = words.begin();
    const auto number = [&]<class Number>(Number max) {
        const std::int64_t own = word == words.end() ? -1 : parse_integer(*word++).value_or(-1);
        if (own < 0 || static_cast<std::size_t>(own) > static_cast<std::size_t>(max)) refuse();
        return static_cast<Number>(own);
    };
    constexpr std::size_t any_column = storage::max_columns - 1;
    ScanCall call{to_text(values[0]), {number(ScanSpec::Kind::top_k)}};
    ScanSpec& spec = call.spec;
    auto value = values.begin() + 2;
    spec.filters.resize(number(words.size()));
    for (storage::Filter& filter : spec.filters) {
        filter = {number(any_column), number(storage::Filter::Test::related)};
        filter.operands.resize(number(static_cast<std::size_t>(values.end() - 2 - value)));
        for (Value& operand : filter.operands) operand = std::move(*value++);
    }
    spec.aggregates.resize(number(max_aggregates));
    for (storage::Aggregate& aggregate : spec.aggregates) {
        aggregate = {number(storage::Aggregate::Function::max), number(any_column)};
    }
    spec.order.resize(number(words.size()));
    for (storage::SortKey& key : spec.order) key = {number(any_column), number(true)};

    // SQLite applies LIMIT and OFFSET in any case. The scan can stop early only if both are
    // integers that are not negative.
    const auto* limit = std::get_if<std::int64_t>(&*value);
    const auto* offset = std::get_if<std::int64_t>(&*(value + 1));
    if (limit != nullptr && offset != nullptr && *limit >= 0 && *offset >= 0) {
        spec.limit = static_cast<std::size_t>(*limit) + *offset;
    }
    if (spec.kind == ScanSpec::Kind::top_k && spec.limit > max_top_k_rows) {
        spec = {.filters = std::move(spec.filters)};
    }
    return call;
}

}  // namespace vicinity::sql
