// A matrix in straight lines. Its distances are those of ST_Distance, and are its lengths too.
#include "core/containers/ordered_set.h"
#include "search/common/straight_origin.h"
#include "search/matrix/distance_matrix.h"

namespace vicinity::search {
namespace {

class StraightMatrix final : public DistanceMatrix {
public:
    StraightMatrix(const MatrixQuery& query, bool has_tree) : DistanceMatrix(query), query_(query) {
        if (!has_tree) return;
        const MatrixSide& destinations = query.destinations;
        std::vector<Point> points;
        points.reserve(destinations.size());
        for (const index::Slot slot : destinations.slots) {
            points.push_back(destinations.table->point(slot));
        }
        items_ = hilbert_order(points);
        boxes_ = PackedRTree::build(items_.size(), [&](std::size_t item, BoundingBox& box) {
            const index::Slot slot = destinations.slots[items_[item]];
            if (const std::optional<Shape> shape = destinations.table->shape(slot)) {
                box.add(shape->bounds());
            } else {
                box.add(destinations.table->vector(slot));
            }
        });
        tree_.emplace(boxes_, items_.size());
    }

private:
    class RowSearcher final : public Searcher {
    public:
        explicit RowSearcher(const StraightMatrix& matrix)
            : matrix_(matrix), near_(matrix.query_.destinations.size()) {}

        void measure(std::span<const std::uint32_t> origins, Cancellation& cancellation,
                     const Emit& emit) override {
            const MatrixSide& side = matrix_.query_.origins;
            for (const std::uint32_t origin : origins) {
                cancellation.check();
                measure_from(StraightOrigin(*side.table, side.slots[origin], cancellation));
                emit({origin, destinations_, distances_, distances_});
            }
        }

    private:
        void measure_from(const StraightOrigin& origin) {
            const MatrixQuery& query = matrix_.query_;
            const MatrixSide& side = query.destinations;
            destinations_.clear();
            distances_.clear();
            const auto take = [&](std::uint32_t destination) {
                ++stats.rows;
                const double distance = origin.distance(*side.table, side.slots[destination]);
                if (distance > query.within) return;
                destinations_.push_back(destination);
                distances_.push_back(distance);
            };
            if (!matrix_.tree_) {
                for (std::uint32_t i = 0; i < side.size(); ++i) take(i);
                return;
            }
            matrix_.tree_->for_each(
                [&](const BoundingBox& box) { return origin.lower_bound(box) <= query.within; },
                [this](std::uint32_t item) { near_.insert(matrix_.items_[item]); });
            near_.drain(take);
        }

        const StraightMatrix& matrix_;
        OrderedSet near_;
        std::vector<std::uint32_t> destinations_;
        std::vector<double> distances_;
    };

    std::unique_ptr<Searcher> make_searcher() const override {
        return std::make_unique<RowSearcher>(*this);
    }

    MatrixQuery query_;
    std::vector<std::uint32_t> items_;  // The destinations, in the order of the tree.
    std::vector<BoundingBox> boxes_;
    std::optional<PackedRTree> tree_;
};

}  // namespace

std::unique_ptr<DistanceMatrix> scan_straight_pairs(const MatrixQuery& query) {
    return std::make_unique<StraightMatrix>(query, false);
}

std::unique_ptr<DistanceMatrix> search_tree_for_pairs(const MatrixQuery& query) {
    return std::make_unique<StraightMatrix>(query, true);
}

}  // namespace vicinity::search
