// A best-first top-k merge of keyword streams. It stops by the same argument as the threshold
// algorithm (Fagin, Lotem and Naor, "Optimal Aggregation Algorithms for Middleware"), but each row
// is owned by a single stream, that of its rarest keyword. So a common keyword's stream has a low
// ceiling on relevance, and never runs on in the hope of meeting a rare keyword.
//
// Invariant: every live matching row that could still rank is in one of three states.
// 1. It is in the ranking, at its exact distance.
// 2. It is listed: in `listed_`, with its exact relevance and a lower bound on its distance.
// 3. It is still to come from its owner's stream. Then it is no more relevant than the source's
//    ceiling, and no nearer than the stream's frontier.
//
// A score never falls with relevance or rises with distance, so states 2 and 3 each give a best
// possible score. Each step advances the stream, or measures the listed row, whose bound is best.
//
// Stopping rule: a stream is dropped once its bound cannot displace the k-th hit or is beyond
// WITHIN. The merge stops when that is also true of the best bound that is left. A bound that ties
// with the k-th hit is pursued, since the row might win by its id. It ends because each step
// advances a stream or consumes a listed row, and a row is listed at most twice.
//
// A stream that keeps yielding useless rows is abandoned, and the rest of its rows are listed.
#include "search/nearest/keyword_streams.h"

#include "core/base/assert.h"
#include "search/nearest/ranking.h"

namespace vicinity::search {
namespace {

/// Listing a row is assumed to be this many times cheaper than streaming it. So a stream is
/// abandoned when its misses have cost about as much as listing its whole source would. It is a
/// rough estimate, and affects only speed.
constexpr std::size_t listing_advantage = 24;

/// Every stream is allowed this many misses more, so that a small one is not abandoned at its
/// first. A free choice.
constexpr std::size_t min_miss_budget = 8;

class Merge {
public:
    Merge(const NearestQuery& query, DistanceOracle& oracle, SearchContext context)
        : query_(query),
          filter_(query.matching),
          oracle_(oracle),
          context_(context),
          ranking_(query) {}

    std::vector<Hit> run() && {
        context_.workspace.seen_rows.clear();
        for (const Slot slot : filter_.delta_rows()) list(slot, filter_.mask(slot), 0);
        for (const KeywordFilter::Source& source : filter_.sources()) {
            if (auto stream = oracle_.open(source)) {
                streams_.push_back({&source, std::move(stream),
                                    source.size / listing_advantage + min_miss_budget});
            } else {
                list_rest(source, 0, false);
            }
        }
        while (advance()) context_.cancellation.poll();
        return std::move(ranking_).finish();
    }

private:
    /// The negated best possible score, then the lowest possible distance. The smallest pair is the
    /// best, as in Ranking.
    using ScoreBound = std::pair<double, double>;

    struct StreamState {
        const KeywordFilter::Source* source;
        std::unique_ptr<RowStream> stream;
        // How many more useless rows it may yield: those that are dead, do not match, belong to
        // another source, fail WHERE, or (in a top-k query) are less relevant than its ceiling.
        std::size_t miss_budget;
        // Rows that passed WHERE, less those that failed.
        std::ptrdiff_t where_balance = 0;
    };
    struct Listed {
        ScoreBound key;
        Slot slot;
        KeywordMask mask;
    };

    ScoreBound score_bound(double relevance, double distance) const {
        return {-ranking_.score(relevance, distance), distance};
    }

    /// Takes the step with the best bound. Returns false once nothing could change the answer.
    bool advance() {
        std::erase_if(streams_, [this](const StreamState& state) {
            return !state.stream ||
                   !ranking_.has_room_for(state.source->ceiling, state.stream->frontier());
        });
        StreamState* chosen = nullptr;
        ScoreBound best = listed_.empty() ? ScoreBound{infinity, infinity} : listed_.top().key;
        for (StreamState& state : streams_) {
            if (const ScoreBound own = score_bound(state.source->ceiling, state.stream->frontier());
                own < best) {
                best = own;
                chosen = &state;
            }
        }
        if (chosen != nullptr) {
            pull(*chosen);
            return true;
        }
        if (listed_.empty()) return false;
        const Listed row = listed_.pop();
        if (!ranking_.has_room_for(filter_.relevance(row.mask), row.key.second)) return false;
        if (ranking_.passes_where(row.slot)) {
            take(oracle_.measure(row.slot, row.key.second), row.mask);
        }
        return true;
    }

    /// For a row that is live, matches and passes WHERE.
    void take(const Neighbor& row, KeywordMask mask) {
        if (row.is_exact) {
            ranking_.keep(row.slot, mask, row.distance);
        } else {
            list(row.slot, mask, row.distance);
        }
    }

    void pull(StreamState& state) {
        VICINITY_ASSERT(state.miss_budget > 0);
        const std::optional<Neighbor> row = state.stream->next();
        if (!row) return;
        ++context_.stats.rows;
        const KeywordMask mask = filter_.mask(row->slot);
        const bool is_own = filter_.admits(mask) && (mask & state.source->yields_to) == 0 &&
                            !filter_.table().is_dead(row->slot);
        const double relevance = filter_.relevance(mask);
        VICINITY_ASSERT(!is_own || relevance <= state.source->ceiling);
        bool is_useful = is_own && (relevance == state.source->ceiling ||
                                    query_.count == NearestQuery::every_row);
        if (is_own && ranking_.has_room_for(relevance, row->distance)) {
            context_.workspace.seen_rows.insert(row->slot);
            if (!ranking_.passes_where(row->slot)) {
                is_useful = false;
                --state.where_balance;
            } else {
                ++state.where_balance;
                take(*row, mask);
            }
        }
        if (is_useful || --state.miss_budget > 0) return;
        list_rest(*state.source, row->distance, state.where_balance < 0);
        state.stream.reset();
    }

    /// Lists the source's rows that its stream has not yielded, none of which is nearer than
    /// `floor`. With `where_first` it tests WHERE at once, which pays when most rows fail it.
    void list_rest(const KeywordFilter::Source& source, double floor, bool where_first) {
        filter_.for_each_row(source, [&](Slot slot, KeywordMask mask) {
            context_.cancellation.poll();
            ++context_.stats.rows;
            if (ranking_.has_room_for(filter_.relevance(mask), floor) &&
                !context_.workspace.seen_rows.contains(slot) &&
                (!where_first || ranking_.passes_where(slot))) {
                list(slot, mask, floor);
            }
        });
    }

    void list(Slot slot, KeywordMask mask, double floor) {
        VICINITY_ASSERT(filter_.admits(mask) && !filter_.table().is_dead(slot));
        const double relevance = filter_.relevance(mask);
        const double lower_bound = std::max(floor, oracle_.lower_bound(slot));
        if (ranking_.has_room_for(relevance, lower_bound)) {
            listed_.push({score_bound(relevance, lower_bound), slot, mask});
        }
    }

    const NearestQuery& query_;
    const KeywordFilter& filter_;
    DistanceOracle& oracle_;
    SearchContext context_;
    Ranking ranking_;
    std::vector<StreamState> streams_;
    MinHeap<Listed> listed_;  // Live rows that match, not yet measured.
};

}  // namespace

std::vector<Hit> merge_keyword_streams(const NearestQuery& query, DistanceOracle& oracle,
                                       SearchContext context) {
    return Merge(query, oracle, context).run();
}

}  // namespace vicinity::search
