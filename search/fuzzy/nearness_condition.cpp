// The AROUND condition. A row's score depends on its rank by distance. Positions come from the
// table's spatial index, which numbers the rows differently from MatchRows. A `table_slot`, and the
// slot of a Neighbor, is in that numbering; row ids translate between the two.
#include <map>
#include <unordered_map>

#include "search/fuzzy/fuzzy_search.h"
#include "search/nearest/tree_stream.h"
#include "search/routing/shortest_paths.h"

namespace vicinity::search {
namespace {

/// Keeps the rows found so far in order of distance. A row among them has an exact rank, and any
/// other has a lower bound on its rank, and so an upper bound on its score.
class Nearness : public Condition {
public:
    Nearness(const MatchRows& rows, const index::TableSnapshot& table)
        : rows_(rows), table_(table) {}

    Estimate estimate(Slot slot) final {
        const auto table_slot = table_.find(rows_.id(slot));
        const std::optional<double> distance = table_slot ? distance_to(*table_slot) : infinity;
        if (distance == infinity || (!distance && is_complete_)) return {};
        if (!distance) return {rows_.score_for(found_.size() + 1), false};
        const std::size_t as_near =
            std::ranges::upper_bound(found_, *distance, {}, &Neighbor::distance) - found_.begin();
        if (as_near < found_.size() || is_complete_) return {rows_.score_for(as_near)};
        const auto beyond = counts_.upper_bound(*distance);
        if (beyond == counts_.begin()) return {rows_.score_for(as_near), false};
        const auto [counted, count] = *std::prev(beyond);
        return {rows_.score_for(std::max(as_near, count)), counted == *distance};
    }

    void refine(Slot slot) final { refine_at(table_.find(rows_.id(slot)).value()); }

    double frontier() const final {
        return is_complete_ && given_ == found_.size() ? 0 : rows_.score_for(given_ + 1);
    }

    void next(std::size_t count, std::vector<Slot>& slots) final {
        find_up_to(given_ + count);
        for (; count > 0 && given_ < found_.size(); --count) {
            if (const auto slot = rows_.find(table_.id(found_[given_++].slot))) {
                slots.push_back(*slot);
            }
        }
    }

    Value detail(Slot slot) final {
        const auto table_slot = table_.find(rows_.id(slot));
        const double distance = table_slot ? distance_to(*table_slot).value_or(infinity) : infinity;
        return distance == infinity ? Value() : distance;
    }

protected:
    /// Nothing while the distance is not known, and infinity if the row cannot be reached.
    virtual std::optional<double> distance_to(Slot table_slot) const = 0;

    virtual void refine_at(Slot /*table_slot*/) {}

    /// The next nearest live row.
    virtual std::optional<Neighbor> find_next() = 0;

    void find_up_to(std::size_t count) {
        while (!is_complete_ && found_.size() < count) {
            const std::optional<Neighbor> row = find_next();
            if (row) found_.push_back(*row);
            is_complete_ = !row;
        }
    }

    std::size_t found_count() const { return found_.size(); }
    void note_count(double distance, std::size_t as_near) { counts_[distance] = as_near; }
    const index::TableSnapshot& table() const { return table_; }

private:
    const MatchRows& rows_;
    const index::TableSnapshot& table_;
    std::vector<Neighbor> found_;
    std::size_t given_ = 0;
    bool is_complete_ = false;
    // For some distances beyond `found_`, how many rows lie within each.
    std::map<double, std::size_t> counts_;
};

class AllMeasured final : public Nearness {
public:
    AllMeasured(const MatchRows& rows, const index::TableSnapshot& table,
                const std::function<double(Slot)>& measure)
        : Nearness(rows, table) {
        for (Slot table_slot = 0; table_slot < table.slot_count(); ++table_slot) {
            distances_.push_back(table.is_dead(table_slot) ? infinity : measure(table_slot));
            if (distances_.back() != infinity) left_.push({distances_.back(), table_slot});
        }
        find_up_to(distances_.size() + 1);
    }

private:
    struct Entry {
        double key;
        Slot table_slot;
    };

    std::optional<double> distance_to(Slot table_slot) const override {
        return distances_[table_slot];
    }

    std::optional<Neighbor> find_next() override {
        if (left_.empty()) return std::nullopt;
        const Entry nearest = left_.pop();
        return Neighbor{nearest.table_slot, nearest.key};
    }

    std::vector<double> distances_;
    MinHeap<Entry> left_;
};

/// A far row's rank is a range count in the packed R-tree, which need not visit the nearer rows.
class StraightLineNearness final : public Nearness {
public:
    StraightLineNearness(const MatchRows& rows, const index::TableSnapshot& table,
                         const StraightOrigin& origin)
        : Nearness(rows, table),
          base_(table.base()),
          origin_(origin),
          whole_{.size = base_.size()} {
        for (Slot table_slot = base_.size(); table_slot < table.slot_count(); ++table_slot) {
            delta_.push_back({table_slot, measure(table_slot)});
        }
        std::ranges::sort(delta_, std::greater(), &Neighbor::distance);
        if (base_.size() > table.dead_slots().size()) stream_.emplace(base_, whole_, origin);
    }

private:
    void refine_at(Slot table_slot) override {
        const double radius = measure(table_slot);
        const double square = std::pow(chord_of_distance(radius, origin_.space()), 2);
        std::size_t count = stream_ ? count_in(base_.tree().height(), 0, square, radius) : 0;
        for (const Slot dead : table().dead_slots()) {
            count -= stream_ && measure(dead) <= radius ? 1 : 0;
        }
        for (Slot own = base_.size(); own < table().slot_count(); ++own) {
            count += measure(own) <= radius ? 1 : 0;
        }
        note_count(radius, count);
    }

    /// A shape is slow to measure, and is asked about again and again.
    double measure(Slot table_slot) const {
        if (!table().in_delta(table_slot) && base_.bounds(table_slot) == nullptr) {
            return origin_.distance(table(), table_slot);
        }
        const auto [known, is_new] = measured_.try_emplace(table_slot);
        if (is_new) known->second = origin_.distance(table(), table_slot);
        return known->second;
    }

    std::optional<double> distance_to(Slot table_slot) const override {
        return measure(table_slot);
    }

    std::optional<Neighbor> find_next() override {
        while (stream_ && !ahead_) {
            ahead_ = stream_->next();
            if (!ahead_) break;
            if (table().is_dead(ahead_->slot)) ahead_.reset();
        }
        if (delta_.empty() || (ahead_ && ahead_->distance <= delta_.back().distance)) {
            return std::exchange(ahead_, {});
        }
        const Neighbor nearest = delta_.back();
        delta_.pop_back();
        return nearest;
    }

    std::size_t count_in(std::uint32_t level, std::uint32_t node, double square,
                         double radius) const {
        const std::uint64_t width = std::uint64_t{1} << (level * PackedRTree::fanout_bits);
        if (node * width >= base_.size()) return 0;
        if (level == 0) return measure(node) <= radius ? 1 : 0;
        const BoundingBox& bounds = base_.tree().bounds(level, node);
        if (origin_.squared_chord(bounds) > square * (1 + 1e-9)) return 0;
        if (bounds.max_squared_distance(origin_.vector()) < square * (1 - 1e-9)) {
            return std::min(width, base_.size() - node * width);
        }
        std::size_t count = 0;
        for (std::uint32_t i = 0; i < PackedRTree::fanout; ++i) {
            count += count_in(level - 1, node * PackedRTree::fanout + i, square, radius);
        }
        return count;
    }

    const index::TableIndex& base_;
    const StraightOrigin& origin_;
    const KeywordFilter::Source whole_;
    std::optional<TreeStream> stream_;
    std::optional<Neighbor> ahead_;
    std::vector<Neighbor> delta_;  // The nearest last.
    mutable std::unordered_map<Slot, double> measured_;
};

/// Along roads a row's rank is known only once Dijkstra's algorithm has found every nearer row.
/// Each refinement finds a quarter more rows and 16 besides (free choices), so that few are needed.
class RoadNearness final : public Nearness {
public:
    RoadNearness(const MatchRows& rows, const RoadOrigin& origin, SearchContext context)
        : Nearness(rows, origin.rows.table()),
          snapped_(origin.rows),
          paths_(snapped_.network(), origin.end, origin.direction, context),
          costs_(context.workspace.exact_costs) {
        costs_.reset(table().slot_count());
        origin.for_each_direct_trip(
            [this](Slot table_slot) { return !table().is_dead(table_slot); },
            [this](Slot table_slot, Cost cost) {
                met_.push({cost, table_slot});
            });
    }

private:
    void refine_at(Slot /*table_slot*/) override {
        find_up_to(found_count() + found_count() / 4 + 16);
    }

    std::optional<double> distance_to(Slot table_slot) const override {
        if (!snapped_.is_on_network(table_slot)) return infinity;
        return costs_.contains(table_slot)
                   ? std::optional(snapped_.network().to_units(costs_[table_slot]))
                   : std::nullopt;
    }

    std::optional<Neighbor> find_next() override {
        for (;;) {
            const Cost frontier = paths_.frontier();
            if (!met_.empty() && met_.top().key <= frontier) {
                const Reached row = met_.pop();
                if (costs_.lower(row.number, row.key)) {
                    return Neighbor{row.number, snapped_.network().to_units(row.key)};
                }
            } else if (frontier.is_finite()) {
                meet_rows_beside(snapped_.network().graph().vertex(paths_.settle()));
            } else {
                return std::nullopt;
            }
        }
    }

    void meet_rows_beside(VertexId vertex) {
        snapped_.for_each_end_beside(
            vertex, [this](Slot table_slot) { return !table().is_dead(table_slot); },
            [this](Slot table_slot, const index::TripEnd& end) {
                if (const Cost cost = paths_.cost(end); cost.is_finite())
                    met_.push({cost, table_slot});
            });
    }

    const index::SnappedRows& snapped_;
    ShortestPaths paths_;
    StampedArray<Cost>& costs_;
    MinHeap<Reached> met_;
};

}  // namespace

std::unique_ptr<Condition> match_straight(const MatchRows& rows, const index::TableSnapshot& table,
                                          const StraightOrigin& origin, bool measures_all) {
    if (!measures_all) return std::make_unique<StraightLineNearness>(rows, table, origin);
    return std::make_unique<AllMeasured>(
        rows, table, [&](Slot table_slot) { return origin.distance(table, table_slot); });
}

std::unique_ptr<Condition> match_by_road(const MatchRows& rows, const RoadOrigin& origin,
                                         bool measures_all, SearchContext context) {
    if (!measures_all) return std::make_unique<RoadNearness>(rows, origin, context);
    ShortestPaths paths(origin.rows.network(), origin.end, origin.direction, context);
    while (paths.frontier().is_finite()) paths.settle();
    return std::make_unique<AllMeasured>(rows, origin.rows.table(), [&](Slot table_slot) {
        return paths.distance(origin, table_slot);
    });
}

}  // namespace vicinity::search
