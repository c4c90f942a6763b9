#include "index/hierarchy/customization.h"

#include "core/containers/min_heap.h"

namespace vicinity::index {
namespace {

/// Beyond one changed edge for this many nodes, working out every cost is quicker than finding
/// which have changed. It is a rough estimate, and affects only speed.
constexpr std::size_t nodes_per_change = 400;

/// A rank's whole list is worked out at once if more than one in this many of its shortcuts must
/// be. It is a rough estimate, and affects only speed.
constexpr std::size_t shortcuts_per_suspect = 12;

/// The costs between two ranks by way of a third, which is below both. Each argument is the
/// shortcut from the third to one of them.
ShortcutCosts through(ShortcutCosts to_lower_end, ShortcutCosts to_higher_end) {
    return {to_lower_end.down + to_higher_end.up, to_higher_end.down + to_lower_end.up};
}

void lower_to(ShortcutCosts& costs, ShortcutCosts other) {
    costs.up.ticks = std::min(costs.up.ticks, other.up.ticks);
    costs.down.ticks = std::min(costs.down.ticks, other.down.ticks);
}

std::uint32_t position_of(Rank rank, std::span<const Rank> list) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(list, rank) - list.begin());
}

/// Works out shortcuts' costs by the invariant, given those of all the lower ranks.
class Triangles {
public:
    Triangles(const ShortcutGraph& graph, const Metric& metric,
              const PagedLists<ShortcutCosts>& costs)
        : graph_(graph), metric_(metric), costs_(costs), positions_(graph.height()) {}

    void compute_list(Rank rank, std::span<ShortcutCosts> list) {
        for (std::uint32_t i = 0; const Rank other : graph_.higher(rank)) {
            positions_[graph_.depth(other)] = i++;
        }
        std::ranges::fill(list, ShortcutCosts());
        for_each_arc_above(rank, [&](Rank other, ShortcutCosts costs) {
            lower_to(list[positions_[graph_.depth(other)]], costs);
        });
        for (const auto [lower, position] : graph_.lower(rank)) {
            const std::span<const ShortcutCosts> own = costs_[lower].subspan(position);
            const ShortcutCosts first = own.front();
            if (first == ShortcutCosts()) continue;  // With turns, many pairs have no path.
            const std::span<const ShortcutCosts> seconds = own.subspan(1);
            // They lead to a subset of the list's ranks. Within a separator, that is all of them.
            if (seconds.size() == list.size()) {
                for (std::size_t i = 0; i < list.size(); ++i) {
                    lower_to(list[i], through(first, seconds[i]));
                }
                continue;
            }
            const std::span<const Rank> others = graph_.higher(lower).subspan(position + 1);
            for (std::size_t i = 0; i < others.size(); ++i) {
                lower_to(list[positions_[graph_.depth(others[i])]], through(first, seconds[i]));
            }
        }
    }

    ShortcutCosts compute_one(Rank rank, Rank higher) const {
        ShortcutCosts costs;
        for_each_arc_above(rank, [&](Rank other, ShortcutCosts own) {
            if (other == higher) lower_to(costs, own);
        });
        const auto firsts = graph_.lower(rank);
        if (firsts.empty()) return costs;
        const auto seconds = graph_.lower(higher);
        auto second = std::ranges::lower_bound(seconds, firsts.front().rank, {},
                                               &ShortcutGraph::LowerNeighbor::rank);
        for (const auto [lower, position] : firsts) {
            while (second != seconds.end() && second->rank < lower) ++second;
            if (second == seconds.end() || second->rank != lower) continue;
            lower_to(costs, through(costs_[lower][position], costs_[lower][second->position]));
        }
        return costs;
    }

private:
    void for_each_arc_above(Rank rank, const auto& visit) const {
        for (const Direction direction : both_directions) {
            for (const SearchGraph::Arc& arc : metric_.arcs(graph_.node(rank), direction)) {
                const Rank other = graph_.ranks()[arc.head.value];
                if (other <= rank) continue;
                visit(other, direction == Direction::forward ? ShortcutCosts{.up = arc.cost}
                                                             : ShortcutCosts{.down = arc.cost});
            }
        }
    }

    const ShortcutGraph& graph_;
    const Metric& metric_;
    const PagedLists<ShortcutCosts>& costs_;
    std::vector<std::uint32_t> positions_;  // In the present list, by the depth of the higher end.
};

/// Partial customization. A suspect is a shortcut whose cost may have to change.
///
/// Invariant: the ranks below the lowest suspect have their new costs, and a shortcut above them is
/// a suspect if an arc of its own has changed, or if a triangle through those ranks now beats it,
/// or gave its cost and has changed. It ends because a rank makes suspects only above itself.
class Repair {
public:
    Repair(const ShortcutGraph& graph, const Metric& metric, PagedLists<ShortcutCosts>& costs)
        : graph_(graph), costs_(costs), triangles_(graph, metric, costs) {}

    void suspect_arc(NodeId tail, NodeId head) {
        const auto [low, high] =
            std::minmax(graph_.ranks()[tail.value], graph_.ranks()[head.value]);
        if (low != high) suspect(low, position_of(high, graph_.higher(low)));
    }

    void run(Cancellation& cancellation) {
        while (!ranks_.empty()) {
            cancellation.poll();
            const Rank rank = ranks_.pop().key;
            const std::vector<bool> is_suspect = std::move(suspects_.extract(rank).mapped());
            const std::vector<ShortcutCosts> before(costs_[rank].begin(), costs_[rank].end());
            std::vector<ShortcutCosts> after = before;
            if (shortcuts_per_suspect * std::count(is_suspect.begin(), is_suspect.end(), true) >
                after.size()) {
                triangles_.compute_list(rank, after);
            } else {
                for (std::size_t i = 0; i < after.size(); ++i) {
                    if (is_suspect[i])
                        after[i] = triangles_.compute_one(rank, graph_.higher(rank)[i]);
                }
            }
            if (after == before) continue;
            std::ranges::copy(after, costs_.edit(rank).begin());
            spread(graph_.higher(rank), before, after);
        }
    }

private:
    struct Queued {
        Rank key;
    };

    std::vector<bool>& suspects_at(Rank rank) {
        const auto [entry, is_new] = suspects_.try_emplace(rank, graph_.higher(rank).size());
        if (is_new) ranks_.push({rank});
        return entry->second;
    }

    void suspect(Rank rank, std::size_t position) { suspects_at(rank)[position] = true; }

    /// Looks at each triangle that has two of the list's shortcuts, one or both of them changed.
    void spread(std::span<const Rank> ranks, std::span<const ShortcutCosts> before,
                std::span<const ShortcutCosts> after) {
        std::vector<std::size_t> changed;  // The positions above `i`, descending.
        for (std::size_t i = ranks.size(); i-- > 0;) {
            const std::span<const Rank> others = graph_.higher(ranks[i]);
            const std::span<const ShortcutCosts> present = costs_[ranks[i]];
            const bool are_aligned = others.size() == ranks.size() - i - 1;
            std::vector<bool>* suspects = nullptr;
            const auto check = [&](std::size_t j) {
                const std::size_t position =
                    are_aligned ? j - i - 1 : position_of(ranks[j], others);
                const ShortcutCosts was = through(before[i], before[j]);
                const ShortcutCosts now = through(after[i], after[j]);
                if (!affects(was.up, now.up, present[position].up) &&
                    !affects(was.down, now.down, present[position].down)) {
                    return;
                }
                if (suspects == nullptr) suspects = &suspects_at(ranks[i]);
                (*suspects)[position] = true;
            };
            if (before[i] == after[i]) {
                std::ranges::for_each(changed, check);
                continue;
            }
            for (std::size_t j = i + 1; j < ranks.size(); ++j) check(j);
            changed.push_back(i);
        }
    }

    static bool affects(Cost was, Cost now, Cost present) {
        return now < present || (was == present && now != was && was.is_finite());
    }

    const ShortcutGraph& graph_;
    PagedLists<ShortcutCosts>& costs_;
    Triangles triangles_;
    MinHeap<Queued> ranks_;  // Those that have suspects.
    std::unordered_map<Rank, std::vector<bool>> suspects_;
};

}  // namespace

Customization::Customization(std::shared_ptr<const ShortcutGraph> graph, const Metric& metric,
                             Parallel parallel)
    : graph_(std::move(graph)), costs_(graph_->starts()) {
    const Cancellation::Stage stage(parallel.cancellation, "working out the shortcuts");
    for (const std::vector<ShortcutGraph::Task>& tasks : graph_->waves()) {
        parallel.for_each(tasks.size(), [&](std::size_t i) {
            Triangles triangles(*graph_, metric, costs_);
            for (Rank rank = tasks[i].first; rank < tasks[i].end; ++rank) {
                triangles.compute_list(rank, costs_.edit(rank));
            }
        });
    }
}

Customization Customization::with(const Metric& metric, std::span<const CostChange> changes,
                                  Parallel parallel) const {
    // Any number of changes is few for a network that is quick to customize either way.
    if (changes.size() > 8 + graph_->size() / nodes_per_change) return {graph_, metric, parallel};
    Customization next(*this);
    Repair repair(*graph_, metric, next.costs_);
    for (const CostChange& change : changes) {
        metric.for_each_arc_along(change.edge, std::bind_front(&Repair::suspect_arc, &repair));
    }
    repair.run(parallel.cancellation);
    return next;
}

}  // namespace vicinity::index
