#pragma once

#include "search/routing/one_to_many.h"
#include "sql/connection/index_access.h"
#include "sql/connection/statement_lifetime.h"

namespace vicinity::sql {

/// The search behind `network_distance`, which is kept from one call of a statement to the next. In
/// a cross join one end stays the same for many calls, and the search from that end then serves
/// them all. Either end may be the one, since SQLite chooses the order of its loops.
class KeptSearch {
public:
    KeptSearch(StatementLifetime& statement, Cancellation& cancellation)
        : statement_(statement), cancellation_(cancellation) {}

    /// Infinite if there is no way.
    Cost cost(const Network& network, const index::TripEnd& from, const index::TripEnd& to);

private:
    StatementLifetime& statement_;
    Cancellation& cancellation_;
    search::Workspace workspace_;
    search::SearchStats stats_;

    // Of the last call. The search starts at `from_` if it goes forward, and else at `to_`.
    std::shared_ptr<const index::RoadNetwork> roads_;
    std::shared_ptr<const index::Hierarchy> hierarchy_;
    index::TripEnd from_;
    index::TripEnd to_;
    bool goes_forward_ = true;
    std::optional<search::OneToMany> search_;
};

}  // namespace vicinity::sql
