#include "storage/kernel/scan_functions.h"

#include <numeric>

#include "core/base/text.h"

namespace vicinity::storage {
namespace {

using Kind = ScanSpec::Kind;

/// Compares rows by one column without building their Values.
class Ranking {
public:
    Ranking(const ColumnVector& vector, ColumnType type, bool is_descending)
        : vector_(vector), is_descending_(is_descending), ranks_(vector.dictionary.size()) {
        const auto order = [&](std::size_t a, std::size_t b) {
            return compare_values(vector.dictionary[a], vector.dictionary[b],
                                  type == ColumnType::timestamp);
        };
        std::vector<std::size_t> sorted(ranks_.size());
        std::iota(sorted.begin(), sorted.end(), 0);
        std::ranges::sort(sorted, [&](std::size_t a, std::size_t b) { return order(a, b) < 0; });
        for (std::size_t i = 1; i < sorted.size(); ++i) {
            ranks_[sorted[i]] =
                ranks_[sorted[i - 1]] + (order(sorted[i - 1], sorted[i]) < 0 ? 1 : 0);
        }
    }

    std::strong_ordering compare(std::size_t a, std::size_t b) const {
        return is_descending_ ? key(b) <=> key(a) : key(a) <=> key(b);
    }

private:
    std::pair<bool, std::int64_t> key(std::size_t row) const {
        if (vector_.is_null(row)) return {false, 0};
        if (vector_.form == Form::reals) {
            return {true, ordered_bits(std::bit_cast<std::int64_t>(vector_.real(row) + 0.0))};
        }
        return {true,
                vector_.form == Form::dictionary ? ranks_[vector_.raw[row]] : vector_.raw[row]};
    }

    const ColumnVector& vector_;
    bool is_descending_;
    std::vector<std::int64_t> ranks_;
};

ScanChunk top_rows(const ScanProgram& program, ScanChunk passed, Cancellation& /*cancellation*/) {
    const ScanSpec& spec = program.spec;
    const std::vector<ColumnType>& types = program.types;
    const Batch batch = std::move(passed.batch);
    const Selection& rows = passed.selection;
    std::vector<Ranking> rankings;
    rankings.reserve(spec.order.size());
    for (const SortKey key : spec.order) {
        rankings.emplace_back(*batch[key.column], types[key.column], key.is_descending);
    }
    std::vector<std::size_t> order;
    order.reserve(rows.size());
    rows.for_each([&order](std::size_t row) { order.push_back(row); });
    std::vector<Row> top(std::min(order.size(), spec.limit), Row(types.size()));
    std::partial_sort(order.begin(), order.begin() + std::ssize(top), order.end(),
                      [&](std::size_t a, std::size_t b) {
                          for (const Ranking& ranking : rankings) {
                              if (const auto found = ranking.compare(a, b); std::is_neq(found)) {
                                  return std::is_lt(found);
                              }
                          }
                          return a < b;
                      });
    for (std::size_t i = 0; i < top.size(); ++i) {
        for (std::size_t column = 0; column < types.size(); ++column) {
            if (program.is_output[column]) top[i][column] = batch[column]->value(order[i]);
        }
    }
    return {.rows = std::move(top)};
}

ScanChunk first_rows(const ScanProgram& program, ScanChunk passed, Cancellation& /*cancellation*/) {
    passed.selection.truncate(program.spec.limit);
    return passed;
}

ScanChunk groups(const ScanProgram& program, ScanChunk passed, Cancellation& /*cancellation*/) {
    const Batch batch = std::move(passed.batch);
    return {.groups = group_rows(batch, passed.selection, program.spec.columns,
                                 program.spec.aggregates, program.types)};
}

ScanChunk postings(const ScanProgram& program, ScanChunk passed, Cancellation& cancellation) {
    passed.postings =
        Postings::of(passed.batch, passed.selection, program.spec.searched, cancellation);
    return passed;
}

bool has_keyword(const ScanSpec& spec) {
    return std::ranges::count(spec.filters, Filter::Test::has_keyword, &Filter::test) > 0;
}

/// Whether the spec has no arguments that belong to another kind of scan.
bool is_pure(const ScanSpec& spec) {
    return (spec.kind == Kind::groups || spec.aggregates.empty()) &&
           spec.order.empty() == (spec.kind != Kind::top_k) &&
           (spec.kind == Kind::postings || spec.searched.columns.empty());
}

}  // namespace

const std::array<ScanFunction, scan_function_count>& scan_functions() {
    static constexpr std::array<ScanFunction, scan_function_count> all{{
        {"select", 2, Kind::rows,
         [](const ScanSpec& spec) { return is_pure(spec) && !has_keyword(spec); }, first_rows},
        {"match", 3, Kind::rows,
         [](const ScanSpec& spec) { return is_pure(spec) && has_keyword(spec); }, first_rows},
        {"aggregate", 3, Kind::groups, is_pure, groups},
        {"top", 3, Kind::top_k, is_pure, top_rows},
        {"postings", 3, Kind::postings, is_pure, postings},
    }};
    return all;
}

const ScanFunction& function_named(std::string_view name) {
    for (const ScanFunction& function : scan_functions()) {
        if (function.name == name) return function;
    }
    throw Error(ErrorCode::unsupported, "there is no scan function {}", excerpt(name));
}

const ScanFunction& function_for(const ScanSpec& spec) {
    for (const ScanFunction& function : scan_functions()) {
        if (function.kind == spec.kind && function.takes(spec)) return function;
    }
    throw Error(ErrorCode::invalid_argument, "no scan function takes these arguments");
}

}  // namespace vicinity::storage
