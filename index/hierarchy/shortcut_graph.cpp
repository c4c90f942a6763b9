#include "index/hierarchy/shortcut_graph.h"

#include "index/common/validate.h"

namespace vicinity::index {

ShortcutGraph::ShortcutGraph(const SearchGraph& graph, NodeOrder order, Cancellation& cancellation)
    : order_(std::move(order)),
      nodes_(graph.node_count()),
      parents_(nodes_.size(), no_rank),
      depths_(nodes_.size()) {
    require_valid(ranks().size() == nodes_.size());
    for (NodeId node; node.value < size(); ++node.value) nodes_[ranks()[node.value]] = node;
    contract(graph, cancellation);
    for (Rank rank = size(); rank-- > 0;) {
        if (parents_[rank] != no_rank) depths_[rank] = depths_[parents_[rank]] + 1;
        height_ = std::max(height_, depths_[rank] + 1);
    }
    lower_ = Lists<LowerNeighbor>::build(size(), [&](const auto& add) {
        for (Rank rank = 0; rank < size(); ++rank) {
            cancellation.poll();
            for (std::uint32_t i = 0; const Rank other : higher(rank)) add(other, {rank, i++});
        }
    });
    plan_waves();
    cell_arrays_ = CellTree::build(*this);
    storage::Arrays::Reader reader(cell_arrays_);
    cells_.read(reader);
}

std::vector<Rank> ShortcutGraph::subtree_sizes() const {
    std::vector<Rank> sizes(size(), 1);
    for (Rank rank = 0; rank < size(); ++rank) {
        if (parents_[rank] != no_rank) sizes[parents_[rank]] += sizes[rank];
    }
    return sizes;
}

/// By invariant 1, a rank's higher neighbours are its own in the search graph and its children's.
void ShortcutGraph::contract(const SearchGraph& graph, Cancellation& cancellation) {
    Lists<Rank> lists;
    std::vector<Rank> orphans;  // The ranks whose parents are still to come, the nearest last.
    std::vector<Rank> own;
    std::vector<Rank> merged;
    for (Rank rank = 0; rank < size(); ++rank) {
        cancellation.advance(rank, size());
        own.clear();
        for (const Direction direction : both_directions) {
            for (const SearchGraph::Arc& arc : graph.loaded_arcs(node(rank), direction)) {
                if (ranks()[arc.head.value] > rank) own.push_back(ranks()[arc.head.value]);
            }
        }
        std::ranges::sort(own);
        own.erase(std::unique(own.begin(), own.end()), own.end());
        for (; !orphans.empty() && parents_[orphans.back()] == rank; orphans.pop_back()) {
            const auto inherited = lists[orphans.back()].subspan(1);
            merged.resize(own.size() + inherited.size());
            merged.erase(std::ranges::set_union(own, inherited, merged.begin()).out, merged.end());
            std::swap(own, merged);
        }
        lists.elements.insert(lists.elements.end(), own.begin(), own.end());
        lists.end_list();
        if (own.empty()) continue;
        parents_[rank] = own.front();
        orphans.push_back(rank);
    }
    require_valid(orphans.empty());  // The order is a postorder.
    starts_ = std::make_shared<const std::vector<std::uint32_t>>(std::move(lists.starts));
    higher_ = std::move(lists.elements);
    higher_.shrink_to_fit();
}

/// Small subtrees make the first wave. Above them, a task is a path of the tree between two forks.
void ShortcutGraph::plan_waves() {
    // A free choice, which gives each of many threads some tasks of the first wave.
    const Rank small = std::max<Rank>(1024, size() / 256);
    const std::vector<Rank> sizes = subtree_sizes();
    std::vector<std::uint32_t> large_children(size());
    std::vector<std::uint32_t> waves_below(size());
    waves_.resize(1);
    for (Rank rank = 0; rank < size(); ++rank) {
        const Rank parent = parents_[rank];
        const bool is_small = sizes[rank] <= small;
        if (is_small && parent != no_rank && sizes[parent] <= small) continue;
        const bool continues = large_children[rank] == 1 && sizes[rank - 1] > small;
        const std::uint32_t wave = is_small ? 0 : waves_below[rank] + (continues ? 0 : 1);
        if (wave == waves_.size()) waves_.emplace_back();
        std::vector<Task>& tasks = waves_[wave];
        const Rank first = is_small ? rank + 1 - sizes[rank] : rank;
        if (continues || (is_small && !tasks.empty() && tasks.back().end == first &&
                          rank - tasks.back().first < small)) {
            tasks.back().end = rank + 1;
        } else {
            tasks.push_back({first, rank + 1});
        }
        if (is_small || parent == no_rank) continue;
        ++large_children[parent];
        waves_below[parent] = std::max(waves_below[parent], wave);
    }
}

}  // namespace vicinity::index
