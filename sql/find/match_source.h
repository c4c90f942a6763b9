#pragma once

#include "search/fuzzy/fuzzy_search.h"
#include "sql/find/find_source.h"

namespace vicinity::sql {

/// The rows of an open FindSource as FIND MATCHES needs them: the table's indexes, and the rows
/// that those lack, read from the table.
class MatchSource {
public:
    struct WantedColumn {
        std::size_t column;
        index::ValueKind kind;

        bool operator==(const WantedColumn&) const = default;
    };

    struct Wanted {
        bool has_text = false;
        std::vector<WantedColumn> columns;

        bool operator==(const Wanted&) const = default;
    };

    /// If it `scans`, it uses no index. Every change must have been journalled.
    MatchSource(IndexAccess& indexes, FindSource& source, Wanted wanted, bool scans);
    MatchSource(const MatchSource&) = delete;
    MatchSource& operator=(const MatchSource&) = delete;

    const Wanted& wanted() const { return wanted_; }
    const search::MatchRows& rows() const { return *rows_; }
    search::MatchColumn column(std::size_t i) const { return {columns_[i].get(), i}; }

    /// Null if the table has none.
    const search::Prominence* prominence() const { return prominence_ ? &*prominence_ : nullptr; }

private:
    /// Returns the ids of the rows that the indexes lack.
    std::vector<storage::RowRange> open_indexes(std::vector<storage::RowRange> touched);

    std::vector<search::UnindexedRow> read_unindexed(std::span<const storage::RowRange> ranges,
                                                     Vocabulary& vocabulary);
    void add_prominences(std::span<const storage::RowRange> ranges,
                         std::vector<search::UnindexedRow>& rows) const;

    /// Runs `work`, which computes prominences. An error in the expression is given its cause.
    void with_prominence(const std::function<void()>& work) const;

    IndexAccess& indexes_;
    FindSource& source_;
    Wanted wanted_;
    std::optional<index::IndexedValues> prominence_values_;
    std::shared_ptr<const index::WordIndex> base_;
    std::vector<std::shared_ptr<const index::ValueIndex>> columns_;
    std::shared_ptr<const index::ValueIndex> prominence_index_;
    std::unique_ptr<const search::MatchRows> rows_;
    std::optional<search::Prominence> prominence_;
};

}  // namespace vicinity::sql
