#include "storage/scan_program.h"

#include <numeric>

namespace vicinity::storage {
namespace {

using Shape = ScanSpec::Shape;

void drop_dead(const ColumnVector& ids, std::span<const RowRange> dead, Selection& rows) {
    auto range = dead.begin();
    rows.keep_if([&](std::size_t row) {
        const RowId id{ids.words[row]};
        if (range != dead.end() && range->last < id) {
            range = std::ranges::lower_bound(range, dead.end(), id, {}, &RowRange::last);
        }
        return range == dead.end() || id < range->first;
    });
}

/// Orders one column's rows without making their values.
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
                vector_.form == Form::dictionary ? ranks_[vector_.words[row]] : vector_.words[row]};
    }

    const ColumnVector& vector_;
    bool is_descending_;
    std::vector<std::int64_t> ranks_;
};

}  // namespace

std::span<const RowRange> ranges_meeting(std::span<const RowRange> ranges, std::int64_t low,
                                         std::int64_t high) {
    const auto first = std::ranges::lower_bound(ranges, RowId{low}, {}, &RowRange::last);
    return {first,
            std::ranges::upper_bound(first, ranges.end(), RowId{high}, {}, &RowRange::first)};
}

ScanProgram::ScanProgram(ScanSpec given, std::vector<ColumnType> given_types)
    : spec(std::move(given)), types(std::move(given_types)), is_output(types.size()) {
    const auto checked = [this](std::size_t column) {
        if (column >= types.size()) {
            throw Error(ErrorCode::invalid_argument, "a scan names a column that its table lacks");
        }
        return column;
    };
    for (const std::size_t column : spec.columns) is_output[checked(column)] = true;
    for (const SortKey key : spec.order) is_output[checked(key.column)] = true;
    for (const Aggregate aggregate : spec.aggregates) {
        if (!aggregate.counts_rows()) is_output[checked(aggregate.column)] = true;
    }
    if (spec.shape == Shape::best) is_output[0] = true;
    is_used = is_output;
    for (const Filter& filter : spec.filters) {
        is_used[checked(filter.column)] = true;
        predicates.emplace_back(filter, types[filter.column]);
    }
    // Comparisons are the cheaper, and leave the shapes fewer rows.
    std::ranges::stable_sort(predicates, {},
                             [](const Predicate& one) { return one.box().has_value(); });
}

Predicate::Interval ScanProgram::hull(std::size_t column) const {
    Predicate::Interval all{every_row.first.value, every_row.last.value};
    for (const Predicate& predicate : predicates) {
        if (predicate.column() == column) {
            all = {std::max(all.low, predicate.hull().low),
                   std::min(all.high, predicate.hull().high)};
        }
    }
    return all;
}

Piece ScanProgram::run(PartitionSource& source, std::span<const RowRange> dead) const {
    Piece piece{Batch(types.size()), Selection(source.rows())};
    const auto fetch = [&](std::size_t column) -> const ColumnVector& {
        if (!piece.batch[column]) piece.batch[column] = source.column(column);
        return *piece.batch[column];
    };
    Selection& rows = piece.selection;
    for (const Predicate& predicate : predicates) {
        if (predicate.judge(source.bounds(predicate.column())) != Predicate::Verdict::all) {
            predicate.apply(fetch(predicate.column()), rows);
        }
        if (rows.empty()) return {};
    }
    if (!dead.empty()) drop_dead(fetch(0), dead, rows);
    if (rows.empty()) return {};
    for (std::size_t column = 0; column < types.size(); ++column) {
        if (is_output[column]) fetch(column);
    }
    if (spec.shape == Shape::groups) {
        return {.groups = group_rows(piece.batch, rows, spec.columns, spec.aggregates, types)};
    }
    if (spec.shape == Shape::best) return {.rows = best_rows(piece.batch, rows)};
    rows.truncate(spec.limit);
    return piece;
}

std::vector<Row> ScanProgram::best_rows(const Batch& batch, const Selection& rows) const {
    std::vector<Ranking> rankings;
    rankings.reserve(spec.order.size());
    for (const SortKey key : spec.order) {
        rankings.emplace_back(*batch[key.column], types[key.column], key.is_descending);
    }
    std::vector<std::size_t> order;
    order.reserve(rows.size());
    rows.for_each([&order](std::size_t row) { order.push_back(row); });
    std::vector<Row> best(std::min(order.size(), spec.limit), Row(types.size()));
    std::partial_sort(order.begin(), order.begin() + std::ssize(best), order.end(),
                      [&](std::size_t a, std::size_t b) {
                          for (const Ranking& ranking : rankings) {
                              if (const auto found = ranking.compare(a, b); std::is_neq(found)) {
                                  return std::is_lt(found);
                              }
                          }
                          return a < b;
                      });
    for (std::size_t i = 0; i < best.size(); ++i) {
        for (std::size_t column = 0; column < types.size(); ++column) {
            if (is_output[column]) best[i][column] = batch[column]->value(order[i]);
        }
    }
    return best;
}

bool ScanProgram::comes_before(const Row& a, const Row& b) const {
    for (const auto [column, is_descending] : spec.order) {
        const int order =
            compare_values(a[column], b[column], types[column] == ColumnType::timestamp);
        if (order != 0) return (order < 0) != is_descending;
    }
    return compare_values(a[0], b[0], false) < 0;
}

}  // namespace vicinity::storage
