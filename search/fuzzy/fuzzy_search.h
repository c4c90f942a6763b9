// Fuzzy search (FIND MATCHES), after Peery, "Wayfinder: A Federated Information Sharing and
// Management System". Each condition gives every row a score from 0 to 1, and a row's score is
// their weighted mean. If a condition other than the text must be relaxed until n of the N rows
// meet it before a row does, that row scores ln(N / n) / ln N.
#pragma once

#include "search/common/straight_origin.h"
#include "search/common/workspace.h"
#include "search/fuzzy/prominence.h"
#include "search/fuzzy/word_links.h"
#include "search/routing/road_origin.h"

namespace vicinity::search {

/// One condition, on rows that must outlive it. It is asked about live rows only.
class Condition {
public:
    struct Estimate {
        double score = 0;
        /// If false, `score` is only an upper bound.
        bool is_exact = true;
    };

    virtual ~Condition() = default;

    /// Its weight in a row's score, beside this many other conditions.
    virtual double weight(std::size_t /*other_count*/) const { return 1; }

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

/// Ranks by how many of the words a row matches, and then by how well and by its prominence; see
/// text_condition.cpp. `prominence` may be null, and otherwise must outlive the condition. Null if
/// the query has no words.
std::unique_ptr<Condition> match_text(const MatchRows& rows, QueryText query,
                                      const Prominence* prominence, Stemmer& stemmer,
                                      SearchContext context);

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
