// The distances from many origins to many destinations, a row at a time.
#pragma once

#include <functional>

#include "core/system/parallel.h"
#include "index/snapped/snapped_rows.h"
#include "search/common/workspace.h"

namespace vicinity::index {
class Hierarchy;
class ShortcutLengths;
}  // namespace vicinity::index

namespace vicinity::search {

/// The origins or the destinations of a matrix. Each is known by its index in `slots`.
struct MatrixSide {
    std::uint32_t size() const { return static_cast<std::uint32_t>(slots.size()); }
    RowId id(std::uint32_t member) const { return table->id(slots[member]); }

    std::shared_ptr<const index::TableSnapshot> table;
    std::shared_ptr<const index::SnappedRows> snapped;  ///< Null for straight lines.
    std::vector<index::Slot> slots;                     ///< Live rows, each once.
};

/// The sides must outlive any matrix that is made for it.
struct MatrixQuery {
    const MatrixSide& origins;
    const MatrixSide& destinations;
    double within = infinity;  ///< Inclusive, and not negative.
    bool has_lengths = false;
};

/// One origin's pairs: those that have a way, and are within the limit.
struct MatrixRow {
    std::uint32_t origin = 0;
    std::span<const std::uint32_t> destinations;  ///< Ascending.
    std::span<const double> distances;
    std::span<const double> lengths;  ///< Only if the query `has_lengths`.
};

/// Every method gives the same rows, bit for bit. Its memory grows with the number of destinations
/// and of threads, and never with the number of pairs.
class DistanceMatrix {
public:
    /// Origins are measured in batches of this many: the lanes of a sweep.
    static constexpr std::size_t batch_size = 16;

    /// It is called on several threads at once. `worker` tells them apart, and is below the width
    /// of the pool. The row lasts until it returns.
    using Visit = std::function<void(const MatrixRow&, std::size_t worker)>;

    /// One thread's state.
    class Searcher {
    public:
        using Emit = std::function<void(const MatrixRow&)>;

        virtual ~Searcher() = default;

        /// Emits a row for each of a batch of origins.
        virtual void measure(std::span<const std::uint32_t> origins, Cancellation& cancellation,
                             const Emit& emit) = 0;

        SearchStats stats;
    };

    virtual ~DistanceMatrix() = default;

    /// Visits the row of each of these origins once, even if it is empty, in no particular order.
    /// After it has thrown, the matrix must not be used again.
    void for_each_row(std::vector<std::uint32_t> origins, Parallel parallel, SearchStats& stats,
                      const Visit& visit);

protected:
    explicit DistanceMatrix(const MatrixQuery& query) : origins_(query.origins) {}

    virtual std::unique_ptr<Searcher> make_searcher() const = 0;

private:
    const MatrixSide& origins_;
    std::vector<std::unique_ptr<Searcher>> searchers_;  // By worker.
};

/// In straight lines. The reference measures every pair, and the other searches an R-tree of the
/// destinations.
std::unique_ptr<DistanceMatrix> scan_straight_pairs(const MatrixQuery& query);
std::unique_ptr<DistanceMatrix> search_tree_for_pairs(const MatrixQuery& query);

/// Along roads, by Dijkstra's algorithm from each origin. The reference searches the whole network
/// and measures every destination, and the other stops at the limit.
std::unique_ptr<DistanceMatrix> scan_road_pairs(const MatrixQuery& query, Parallel parallel);
std::unique_ptr<DistanceMatrix> expand_for_pairs(const MatrixQuery& query, Parallel parallel);

/// The vector instructions that a sweep may use.
enum class Instructions { baseline, widest };

/// Along roads, by sweeps of the hierarchy. If the query has lengths, the hierarchy must be the
/// customized one, and `lengths` its own.
std::unique_ptr<DistanceMatrix> sweep_for_pairs(
    const MatrixQuery& query, std::shared_ptr<const index::Hierarchy> hierarchy,
    std::shared_ptr<const index::ShortcutLengths> lengths, Parallel parallel,
    Instructions instructions = Instructions::widest);

}  // namespace vicinity::search
