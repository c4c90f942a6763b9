#include "sql/functions/kept_search.h"

namespace vicinity::sql {

Cost KeptSearch::cost(const Network& network, const index::TripEnd& from,
                      const index::TripEnd& to) {
    const bool is_kept = search_ && roads_ == network.roads;
    if (!is_kept || (goes_forward_ ? from != from_ : to != to_)) {
        if (!roads_) {
            statement_.at_end([this] {
                search_.reset();
                hierarchy_.reset();
                roads_.reset();
            });
        }
        search_.reset();
        roads_ = network.roads;
        hierarchy_ = network.hierarchy(cancellation_);
        network.note_use();
        // At the start of the outer loop's next round both ends change, and the direction stays.
        goes_forward_ = !is_kept || from == from_ || (goes_forward_ && to != to_);
        search_.emplace(*roads_, *hierarchy_, goes_forward_ ? from : to,
                        goes_forward_ ? index::Direction::forward : index::Direction::reverse,
                        search::SearchContext{workspace_, cancellation_, stats_});
    }
    from_ = from;
    to_ = to;
    return search_->cost(goes_forward_ ? to : from);
}

}  // namespace vicinity::sql
