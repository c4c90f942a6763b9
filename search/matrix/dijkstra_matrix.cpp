// A matrix by Dijkstra's algorithm from each origin, on trips ordered by cost and then by length.
#include "core/containers/ordered_set.h"
#include "search/matrix/row_buffer.h"

namespace vicinity::search {
namespace {

class DijkstraSearcher final : public DistanceMatrix::Searcher {
public:
    DijkstraSearcher(const MatrixEnds& ends, bool is_bounded)
        : ends_(ends), is_bounded_(is_bounded), candidates_(ends.query().destinations.size()) {}

    void measure(std::span<const std::uint32_t> origins, Cancellation& cancellation,
                 const Emit& emit) override {
        const std::uint32_t count = ends_.query().destinations.size();
        for (const std::uint32_t origin : origins) {
            candidate_count_ = 0;
            for (std::uint32_t i = 0; !is_bounded_ && i < count; ++i) add_candidate(i);
            direct_.reset(count);
            ends_.for_each_direct_trip(origin, [this](std::uint32_t destination, Trip trip) {
                direct_.lower(destination, trip);
                add_candidate(destination);
            });
            search(origin, cancellation);
            stats.rows += candidate_count_;
            row_.start(candidate_count_, true);
            candidates_.drain([this](std::uint32_t destination) {
                row_.add<true>(destination, best_trip_to(destination), ends_.limit());
            });
            emit(row_.finish(origin, ends_, units_));
        }
    }

private:
    struct Entry {
        Trip key;
        NodeId node;
    };

    void add_candidate(std::uint32_t destination) {
        if (candidates_.insert(destination)) ++candidate_count_;
    }

    void search(std::uint32_t origin, Cancellation& cancellation) {
        const index::RoadNetwork& network = ends_.network();
        const Cost limit = is_bounded_ ? ends_.limit() : Cost::infinite();
        const auto relax = [&](NodeId node, Trip trip) {
            if (trip.cost <= limit && trips_.lower(node.value, trip)) queue_.push({trip, node});
        };
        trips_.reset(network.node_count());
        ends_.for_each_departure(origin, relax);
        while (!queue_.empty()) {
            const Entry entry = queue_.pop();
            if (trips_[entry.node.value] < entry.key) continue;
            cancellation.poll();
            ++stats.vertices;
            network.for_each_arc(entry.node, index::Direction::forward, [&](const auto& arc) {
                relax(arc.head, entry.key + Trip{arc.cost, ends_.length_of(arc.edge.edge())});
            });
            if (!is_bounded_) continue;
            ends_.for_each_destination_beside(network.graph().vertex(entry.node),
                                              [this](std::uint32_t one) { add_candidate(one); });
        }
    }

    Trip best_trip_to(std::uint32_t destination) const {
        Trip best = direct_.get(destination, {});
        ends_.for_each_arrival(destination, [&](NodeId node, Trip link) {
            best = std::min(best, trips_.get(node.value, {}) + link);
        });
        return best;
    }

    const MatrixEnds& ends_;
    bool is_bounded_;
    StampedArray<Trip> trips_;   // By node.
    StampedArray<Trip> direct_;  // By destination.
    MinHeap<Entry> queue_;
    OrderedSet candidates_;
    std::size_t candidate_count_ = 0;
    RowBuffer row_;
    RowBuffer::Units units_;
};

class DijkstraMatrix final : public DistanceMatrix {
public:
    DijkstraMatrix(const MatrixQuery& query, Parallel parallel, bool is_bounded)
        : DistanceMatrix(query), ends_(query, parallel), is_bounded_(is_bounded) {}

private:
    std::unique_ptr<Searcher> make_searcher() const override {
        return std::make_unique<DijkstraSearcher>(ends_, is_bounded_);
    }

    MatrixEnds ends_;
    bool is_bounded_;
};

}  // namespace

std::unique_ptr<DistanceMatrix> scan_road_pairs(const MatrixQuery& query, Parallel parallel) {
    return std::make_unique<DijkstraMatrix>(query, parallel, false);
}

std::unique_ptr<DistanceMatrix> expand_for_pairs(const MatrixQuery& query, Parallel parallel) {
    return std::make_unique<DijkstraMatrix>(query, parallel, true);
}

}  // namespace vicinity::search
