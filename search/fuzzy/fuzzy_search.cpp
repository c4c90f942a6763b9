#include "search/fuzzy/fuzzy_search.h"

#include <queue>

#include "core/base/assert.h"

namespace vicinity::search {
namespace {

/// How many rows a round reads from each condition. It doubles from the first to the second, so
/// that an easy query reads little and a hard one recomputes the threshold seldom. Both are free
/// choices, which affect only speed.
constexpr std::size_t min_batch = 16;
constexpr std::size_t max_batch = 256;

struct Candidate {
    /// Whether it ranks after the other, so that a priority queue has the best on top.
    bool operator<(const Candidate& other) const {
        return score < other.score || (score == other.score && other.id < id);
    }

    double score;
    RowId id;
    Slot slot;
    bool is_exact;
};

// Scores, estimates and the threshold are all summed in the same order. Rounding is monotonic, so a
// bound on each term is then still a bound on the sum.
double mean_of(const MatchQuery& query, const auto& score_of) {
    double sum = 0;
    double weights = 0;
    for (Condition* condition : query.conditions) {
        const double weight = condition->weight(query.conditions.size() - 1);
        sum += weight * score_of(*condition);
        weights += weight;
    }
    return sum > 0 ? sum / weights : 0;
}

Candidate estimate(const MatchQuery& query, Slot slot) {
    bool is_exact = true;
    const double score = mean_of(query, [&](Condition& condition) {
        const Condition::Estimate own = condition.estimate(slot);
        is_exact = is_exact && own.is_exact;
        return own.score;
    });
    return {score, query.rows.id(slot), slot, is_exact};
}

Candidate refine(const MatchQuery& query, Slot slot) {
    for (Condition* condition : query.conditions) {
        if (!condition->estimate(slot).is_exact) condition->refine(slot);
    }
    return estimate(query, slot);
}

Candidate score_exactly(const MatchQuery& query, Slot slot) {
    Candidate candidate = estimate(query, slot);
    while (!candidate.is_exact) candidate = refine(query, slot);
    return candidate;
}

/// Rows are offered best first, so WHERE is asked only of those that would be in the answer.
void offer(const MatchQuery& query, Slot slot, std::vector<Match>& matches) {
    if (query.where && !query.where(query.rows.id(slot))) return;
    Match& match =
        matches.emplace_back(Match{query.rows.id(slot), score_exactly(query, slot).score});
    for (Condition* condition : query.conditions) {
        match.parts.emplace_back(condition->estimate(slot).score, condition->detail(slot));
    }
}

/// The threshold algorithm (Fagin, Lotem and Naor, "Optimal Aggregation Algorithms for
/// Middleware"). It reads each condition's rows from the best down, and scores every row that it
/// sees on all the conditions. The threshold is the weighted mean of the conditions' frontiers.
/// Unlike in the basic algorithm, a seen row may have only an upper bound, which is refined when it
/// comes to the top.
///
/// Invariants:
/// 1. No unseen row scores above the threshold, which never rises. Unindexed rows need not be in
///    the conditions' lists, so they are all seen at the start.
/// 2. Each live row that has been seen and not yet offered is in `seen_` once, with an upper bound
///    on its score.
///
/// So a top row whose score is exact and above the threshold is the best that is left. It ends
/// because each step offers a row, tightens a bound, or reads further in finite lists. When the
/// threshold reaches 0 and no seen row is above it, all the remaining rows score 0.
class Threshold {
public:
    Threshold(const MatchQuery& query, SearchContext context)
        : query_(query),
          rows_(query.rows),
          context_(context),
          is_seen_(rows_.slot_count()),
          is_offered_(rows_.slot_count()) {
        for (const Slot slot : rows_.dead) is_seen_[slot] = is_offered_[slot] = true;
        for (Slot slot = rows_.base_size; slot < rows_.slot_count(); ++slot) see(slot);
    }

    std::vector<Match> run() && {
        double previous_threshold = infinity;
        for (std::size_t batch = min_batch; matches_.size() < query_.count;) {
            context_.cancellation.poll();
            const double threshold =
                mean_of(query_, [](const Condition& condition) { return condition.frontier(); });
            VICINITY_ASSERT(threshold <= previous_threshold);
            previous_threshold = threshold;
            // The comparison is strict because an unseen row might tie, and have a lower id.
            if (!seen_.empty() && seen_.top().score > threshold) {
                take_best();
            } else if (threshold > 0) {
                read_lists(batch);
                batch = std::min(2 * batch, max_batch);
            } else {
                fill_with_the_rest();
                break;
            }
        }
        return std::move(matches_);
    }

private:
    void see(Slot slot) {
        if (is_seen_[slot]) return;
        is_seen_[slot] = true;
        ++context_.stats.rows;
        context_.cancellation.poll();
        seen_.push(estimate(query_, slot));
    }

    void read_lists(std::size_t batch) {
        slots_.clear();
        for (Condition* condition : query_.conditions) {
            if (condition->frontier() > 0) condition->next(batch, slots_);
        }
        for (const Slot slot : slots_) see(slot);
    }

    /// Offers the top row if its score is exact, and otherwise requeues it with a tighter bound.
    /// Refining is costly (it ranks a distance), so it is done only if work on other rows has not
    /// already lowered this one's estimate.
    void take_best() {
        const Candidate best = seen_.top();
        seen_.pop();
        VICINITY_ASSERT(is_seen_[best.slot] && !is_offered_[best.slot]);
        if (best.is_exact) {
            is_offered_[best.slot] = true;
            return offer(query_, best.slot, matches_);
        }
        const Candidate now = estimate(query_, best.slot);
        seen_.push(now.score < best.score ? now : refine(query_, best.slot));
    }

    /// The remaining rows all score 0, so they are offered in order of id.
    void fill_with_the_rest() {
        for (Slot base = 0, unindexed = rows_.base_size;
             matches_.size() < query_.count &&
             (base < rows_.base_size || unindexed < rows_.slot_count());) {
            context_.cancellation.poll();
            const bool is_base_next =
                unindexed == rows_.slot_count() ||
                (base < rows_.base_size && rows_.id(base) < rows_.id(unindexed));
            if (const Slot slot = is_base_next ? base++ : unindexed++; !is_offered_[slot]) {
                offer(query_, slot, matches_);
            }
        }
    }

    const MatchQuery& query_;
    const MatchRows& rows_;
    SearchContext context_;
    std::vector<bool> is_seen_;
    std::vector<bool> is_offered_;
    std::priority_queue<Candidate> seen_;
    std::vector<Slot> slots_;
    std::vector<Match> matches_;
};

}  // namespace

std::vector<Match> scan_matches(const MatchQuery& query, SearchContext context) {
    std::vector<Candidate> all;
    for (Slot slot = 0; slot < query.rows.slot_count(); ++slot) {
        context.cancellation.poll();
        ++context.stats.rows;
        if (!query.rows.is_dead(slot)) all.push_back(score_exactly(query, slot));
    }
    std::vector<Match> matches;
    for (std::priority_queue<Candidate> best({}, std::move(all));
         !best.empty() && matches.size() < query.count; best.pop()) {
        context.cancellation.poll();
        offer(query, best.top().slot, matches);
    }
    return matches;
}

std::vector<Match> threshold_matches(const MatchQuery& query, SearchContext context) {
    return Threshold(query, context).run();
}

}  // namespace vicinity::search
