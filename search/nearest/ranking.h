#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "search/nearest/nearest.h"

namespace vicinity::search {

/// Keeps the best hits of a query: score descending, then distance, then id.
class Ranking {
public:
    explicit Ranking(const NearestQuery& query) : query_(query) {}

    double score(double relevance, double distance) const {
        return query_.relevance_factor * relevance - query_.distance_factor * distance;
    }

    /// Whether a row of at most this relevance, at least this far away, could still be kept. One
    /// that ties with the worst hit could, since it may have a lower id.
    [[gnu::always_inline]] bool has_room_for(double relevance, double distance) const {
        if (distance > query_.within || distance == infinity) return false;
        if (hits_.size() < query_.count) return true;
        const Hit& worst = hits_.front();
        const double best = score(relevance, distance);
        return best > worst.score || (best == worst.score && distance <= worst.distance);
    }

    bool passes_where(Slot slot) const { return !query_.where || query_.where(slot); }

    /// Considers a row whose keywords match, at its true distance.
    void offer(Slot slot, KeywordMask matched, double distance) {
        if (has_room_for(query_.matching.relevance(matched), distance) &&
            !query_.matching.table().is_dead(slot) && passes_where(slot)) {
            keep(slot, matched, distance);
        }
    }

    /// As `offer`, for a row that is known to be live and to pass WHERE.
    void keep(Slot slot, KeywordMask matched, double distance) {
        const double relevance = query_.matching.relevance(matched);
        if (!has_room_for(relevance, distance)) return;
        hits_.push_back({score(relevance, distance), distance, query_.matching.table().id(slot),
                         slot, matched});
        if (hits_.size() == query_.count) {
            std::ranges::make_heap(hits_, precedes);
        } else if (hits_.size() > query_.count) {
            std::ranges::push_heap(hits_, precedes);
            std::ranges::pop_heap(hits_, precedes);
            hits_.pop_back();
        }
    }

    std::vector<Hit> finish() && {
        std::ranges::sort(hits_, precedes);
        return std::move(hits_);
    }

private:
    static constexpr auto precedes = [](const Hit& a, const Hit& b) {
        return std::tie(b.score, a.distance, a.id) < std::tie(a.score, b.distance, b.id);
    };

    const NearestQuery& query_;
    std::vector<Hit> hits_;  // Once full, a heap with the worst on top.
};

}  // namespace vicinity::search
