#include "sql/find/match_source.h"

namespace vicinity::sql {

using storage::RowRange;

MatchSource::MatchSource(IndexAccess& indexes, FindSource& source, Wanted wanted, bool scans)
    : indexes_(indexes),
      source_(source),
      wanted_(std::move(wanted)),
      columns_(wanted_.columns.size()) {
    std::vector<RowRange> ranges{storage::every_row};
    if (!source.indexed_table().empty()) {
        const index::TableState& state = source.state();
        if (wanted_.has_text) {
            prominence_values_ =
                index::IndexedValues::of_prominence(indexes.catalog(), state.table);
        }
        auto touched =
            scans ? std::nullopt
                  : indexes.catalog().journal().changes_since(state.table, state.base_position);
        if (touched) ranges = open_indexes(std::move(*touched));
    }
    Vocabulary vocabulary(base_ ? base_->lexicon().size() : 0);
    std::vector<search::UnindexedRow> unindexed = read_unindexed(ranges, vocabulary);
    if (prominence_values_ && !unindexed.empty()) {
        with_prominence([&] { add_prominences(ranges, unindexed); });
    }
    rows_ = std::make_unique<const search::MatchRows>(base_, ranges, std::move(unindexed),
                                                      vocabulary.words());
    if (prominence_values_) prominence_.emplace(*rows_, prominence_index_.get());
}

std::vector<RowRange> MatchSource::open_indexes(std::vector<RowRange> touched) {
    const auto leave_out = [&touched](std::span<const RowRange> stale) {
        touched.insert(touched.end(), stale.begin(), stale.end());
    };
    const auto open = [&](const index::IndexedValues& values) {
        auto index = indexes_.values(source_.indexed_table(), source_.state(), *base_, values);
        leave_out(index->stale());
        return index;
    };
    base_ = indexes_.words(source_.indexed_table(), source_.state());
    leave_out(base_->stale());
    for (std::size_t i = 0; const auto [column, kind] : wanted_.columns) {
        columns_[i++] = open(index::IndexedValues::of_column(source_.columns()[column].name, kind));
    }
    if (prominence_values_) with_prominence([&] { prominence_index_ = open(*prominence_values_); });
    storage::coalesce(touched);
    return touched;
}

std::vector<search::UnindexedRow> MatchSource::read_unindexed(std::span<const RowRange> ranges,
                                                              Vocabulary& vocabulary) {
    std::vector<search::UnindexedRow> rows;
    if (ranges.empty()) return rows;
    const auto keywords = source_.indexed_table().empty()
                              ? std::nullopt
                              : indexes_.catalog().keywords(source_.state().table);
    Analyzer analyzer(index::RowIndexer(source_.columns(), keywords).searched());
    source_.read_rows(ranges, [&](RowId id, const Row& values) {
        search::UnindexedRow& row = rows.emplace_back(search::UnindexedRow{id});
        for (const auto [column, kind] : wanted_.columns) {
            row.values.push_back(index::comparable_form(values[column], kind));
        }
        if (prominence_values_) row.values.emplace_back();
        if (wanted_.has_text) analyzer.add_tokens(values, vocabulary, row.tokens);
    });
    std::ranges::sort(rows, {}, &search::UnindexedRow::id);
    return rows;
}

void MatchSource::add_prominences(std::span<const RowRange> ranges,
                                  std::vector<search::UnindexedRow>& rows) const {
    storage::Connection& connection = indexes_.catalog().connection();
    const auto table = storage::require_table(connection, source_.indexed_table(), "main");
    storage::Statement values =
        connection.prepare(fmt::format("SELECT {0}, ({1}) FROM {2} WHERE {0} BETWEEN ? AND ?",
                                       table.rowid, prominence_values_->sql, table.quoted()),
                           storage::Author::engine);
    for (const RowRange range : ranges) {
        for (values.with(range.first.value, range.last.value); values.step();) {
            const RowId id{values.integer(0)};
            const auto row = std::ranges::lower_bound(rows, id, {}, &search::UnindexedRow::id);
            if (row == rows.end() || row->id != id) continue;
            row->values.back() = index::comparable_form(values.value(1), index::ValueKind::numbers);
        }
    }
}

void MatchSource::with_prominence(const std::function<void()>& work) const {
    try {
        work();
    } catch (Error& error) {
        if (error.code != ErrorCode::invalid_argument) throw;
        error.message =
            fmt::format("the prominence of {}: {}", source_.indexed_table(), error.message);
        error.hint = "mend the row, or ALTER TABLE ... SET PROMINENCE again";
        throw;
    }
}

}  // namespace vicinity::sql
