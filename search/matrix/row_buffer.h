#pragma once

#include "search/matrix/matrix_ends.h"

namespace vicinity::search {

/// Collects one origin's pairs along roads, and converts them from ticks.
class RowBuffer {
public:
    /// Empties it, and makes room for so many calls of `add`.
    void start(std::size_t room, bool has_lengths) {
        size_ = 0;
        if (destinations_.size() >= room) return;
        destinations_.resize(room);
        costs_.resize(room);
        if (has_lengths) lengths_.resize(room);
    }

    /// Keeps the pair if it is within the limit. It has no branch, since that is hard to predict.
    template <bool HasLengths>
    [[gnu::always_inline]] void add(std::uint32_t destination, Trip trip, Cost limit) {
        destinations_[size_] = destination;
        costs_[size_] = trip.cost;
        if constexpr (HasLengths) lengths_[size_] = trip.length;
        size_ += trip.cost.ticks <= limit.ticks ? 1 : 0;
    }

    /// Scratch space for a finished row, which several buffers can share.
    struct Units {
        std::vector<double> distances;
        std::vector<double> lengths;
    };

    MatrixRow finish(std::uint32_t origin, const MatrixEnds& ends, Units& units) const {
        units.distances.resize(size_);
        const index::RoadNetwork& network = ends.network();
        for (std::size_t i = 0; i < size_; ++i) units.distances[i] = network.to_units(costs_[i]);
        units.lengths.resize(ends.query().has_lengths ? size_ : 0);
        for (std::size_t i = 0; i < units.lengths.size(); ++i) {
            units.lengths[i] = ends.length_in_units(lengths_[i]);
        }
        return {origin, std::span(destinations_).first(size_), units.distances, units.lengths};
    }

private:
    std::vector<std::uint32_t> destinations_;
    std::vector<Cost> costs_;
    std::vector<std::int64_t> lengths_;
    std::size_t size_ = 0;
};

}  // namespace vicinity::search
