#pragma once

#include "index/table/value_index.h"
#include "search/fuzzy/match_rows.h"

namespace vicinity::search {

/// How well known each row is, from 0 to 1. Like nearness it goes by rank, so the scale of the
/// table's expression does not matter: n is the number of rows that are at least as prominent.
class Prominence {
public:
    /// The base's values are in `index`, which is null without a base, and each unindexed row's is
    /// the last of its `values`. Both must outlive it.
    Prominence(const MatchRows& rows, const index::ValueIndex* index);

    /// 0 for a live row that has no number.
    double of(Slot slot) const;

private:
    /// Nothing if it has none.
    std::optional<double> number_of(Slot slot) const;

    const MatchRows& rows_;
    const index::ValueIndex* index_;
    std::vector<double> dead_;       // The numbers of the dead rows, ascending.
    std::vector<double> unindexed_;  // Likewise.
};

}  // namespace vicinity::search
