// Fuzzy search (FIND MATCHES), after Peery, "Wayfinder: A Federated Information Sharing and
// Management System". Each condition gives every row a score from 0 to 1, and a row's score is
// their mean. If a condition must be relaxed until n of the N rows meet it before a row does, that
// row scores ln(N / n) / ln N.
#pragma once

#include "index/table/value_index.h"
#include "search/common/straight_origin.h"
#include "search/common/workspace.h"
#include "search/routing/road_origin.h"

namespace vicinity::search {

using index::Slot;

/// An unindexed row: one that was read from the table because no index has its current values.
struct UnindexedRow {
    RowId id;
    std::vector<std::pair<std::string, std::string>> words;  ///< Each with its stem.
    Row values;  ///< For each condition on a column, in its comparable form.
};

/// The rows of one state of a table. Slots number the rows of the word index (the base) first,
/// including the dead ones, and then the unindexed rows.
struct MatchRows {
    /// Without a base, every row is unindexed. `touched` holds the ids whose rows in the base are
    /// dead, as sorted ranges that do not overlap. The unindexed rows' ids must ascend.
    MatchRows(std::shared_ptr<const index::WordIndex> given_base,
              std::span<const storage::RowRange> touched,
              std::vector<UnindexedRow> given_unindexed);

    Slot slot_count() const { return base_size + static_cast<Slot>(unindexed.size()); }
    std::size_t count() const { return slot_count() - dead.size(); }
    bool is_dead(Slot slot) const {
        return !dead.empty() && std::ranges::binary_search(dead, slot);
    }
    RowId id(Slot slot) const {
        return slot < base_size ? base->ids()[slot] : unindexed[slot - base_size].id;
    }
    std::optional<Slot> find(RowId id) const;

    /// The score of a relaxation that this many rows meet.
    double score_for(std::size_t meeting) const;

    const std::shared_ptr<const index::WordIndex> base;
    const Slot base_size;
    std::vector<Slot> dead;  ///< Ascending.
    const std::vector<UnindexedRow> unindexed;
};

/// One condition, on rows that must outlive it. It is asked about live rows only.
class Condition {
public:
    struct Estimate {
        double score = 0;
        /// If false, `score` is only an upper bound.
        bool is_exact = true;
    };

    virtual ~Condition() = default;

    /// Random access: the row's score, or a bound on it that is cheap to compute.
    virtual Estimate estimate(Slot slot) = 0;

    /// Does more work on the row's score. Enough calls make its estimate exact.
    virtual void refine(Slot /*slot*/) {}

    /// An upper bound on the score of every row of the base that `next` has not yet yielded. It
    /// never rises, and is 0 once the list is exhausted.
    virtual double frontier() const = 0;

    /// Sorted access: appends up to `count` more rows, best first. They may repeat, or be dead.
    virtual void next(std::size_t count, std::vector<Slot>& slots) = 0;

    /// How a row met it, once its score is exact; NULL if it did not.
    virtual Value detail(Slot slot) = 0;
};

/// TF-IDF over stems, divided by the best row's. A word also matches with one typo, and the last
/// word also matches as a prefix, unless a space follows it. Null if the text has no words.
std::unique_ptr<Condition> match_text(const MatchRows& rows, std::string_view text,
                                      WordSplitter& splitter, Stemmer& stemmer,
                                      Cancellation& cancellation);

/// Where to find a column's values: in `index` for the base (null without one), and at
/// `values[ordinal]` in each unindexed row.
struct MatchColumn {
    const index::ValueIndex* index;
    std::size_t ordinal;
};

/// Relaxes the number to ever wider ranges. A row gets the score of the first that holds its value.
std::unique_ptr<Condition> match_number(const MatchRows& rows, MatchColumn column, double wanted);

/// Relaxes the date to its day, week, month, three months and year. If only a month or a year is
/// given, it starts at that level.
/// @throws Error `invalid_argument`
std::unique_ptr<Condition> match_date(const MatchRows& rows, MatchColumn column,
                                      const std::string& wanted);

/// A row gets the score of the best relaxation of the path that its own path meets. Text without a
/// slash is a path of one step. Null if it has no steps.
std::unique_ptr<Condition> match_path(const MatchRows& rows, MatchColumn column,
                                      std::string_view wanted, Cancellation& cancellation);

/// Nearness, for which n is the number of rows that are at least as near. With `measures_all` every
/// row is measured at the start, as the brute-force reference. The detail is the distance. A
/// straight origin must outlive the condition.
std::unique_ptr<Condition> match_straight(const MatchRows& rows, const index::TableSnapshot& table,
                                          const StraightOrigin& origin, bool measures_all);
std::unique_ptr<Condition> match_by_road(const MatchRows& rows, const RoadOrigin& origin,
                                         bool measures_all, SearchContext context);

struct MatchQuery {
    const MatchRows& rows;
    std::vector<Condition*> conditions;  ///< With none, every row scores 0.
    std::function<bool(RowId)> where;    ///< Empty for none.
    std::size_t count = 1;
};

struct Match {
    RowId id;
    double score = 0;
    std::vector<std::pair<double, Value>> parts;  ///< Each condition's score and detail.
};

// Both give the same matches, by score and then by id.

/// The reference: every row is scored.
std::vector<Match> scan_matches(const MatchQuery& query, SearchContext context);

/// The threshold algorithm, which fuzzy_search.cpp describes.
std::vector<Match> threshold_matches(const MatchQuery& query, SearchContext context);

}  // namespace vicinity::search
