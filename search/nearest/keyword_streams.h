#pragma once

#include <memory>
#include <optional>

#include "search/nearest/nearest.h"

namespace vicinity::search {

struct Neighbor {
    Slot slot = 0;
    double distance = 0;
    /// If false, `distance` is only a lower bound.
    bool is_exact = true;
};

/// The rows of one source, each once, in order of their distance or of a lower bound on it.
class RowStream {
public:
    virtual ~RowStream() = default;

    /// No row still to come is nearer; infinite at the end.
    virtual double frontier() const = 0;

    /// Takes a step, which need not yield a row. REQUIRES: the frontier is finite.
    virtual std::optional<Neighbor> next() = 0;
};

/// Measures rows from one origin, in a straight line or along roads.
class DistanceOracle {
public:
    virtual ~DistanceOracle() = default;

    /// Called for each source in turn. Null if its rows are few enough to measure one by one.
    virtual std::unique_ptr<RowStream> open(const KeywordFilter::Source& source) = 0;

    /// Cheap, and never above the row's distance.
    virtual double lower_bound(Slot slot) = 0;

    /// The row's distance, which is infinite if it cannot be reached. It may instead give a lower
    /// bound above `floor`, but not if it is given such a bound as the floor.
    virtual Neighbor measure(Slot slot, double floor) = 0;
};

/// Answers a query by a best-first merge of one stream of rows for each keyword.
/// keyword_streams.cpp describes the algorithm.
std::vector<Hit> merge_keyword_streams(const NearestQuery& query, DistanceOracle& oracle,
                                       SearchContext context);

}  // namespace vicinity::search
