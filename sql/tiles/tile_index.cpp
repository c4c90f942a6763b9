#include "sql/tiles/tile_index.h"

namespace vicinity::sql {
namespace {

using index::Slot;

constexpr std::size_t fanout = PackedRTree::fanout;

}  // namespace

/// One tile's search. It first tries to list every row, and gives up once there are too many. Then
/// it finds each cell's lowest id by branch and bound, visiting a node's children in order of their
/// lowest ids.
///
/// Invariant: each cell holds the lowest id among the small rows visited so far that start in it. A
/// node is skipped only if all its rows are small, and every cell that they could start in holds an
/// id below all of theirs. It ends because each call descends one level.
class TileIndex::Search {
public:
    Search(const TileIndex& tiles, const index::TableIndex& base, const TileGrid& grid,
           const Filter& filter, Cancellation& cancellation)
        : levels_(tiles.levels_),
          boxes_(tiles.rows_.boxes),
          base_(base),
          grid_(grid),
          filter_(filter),
          cancellation_(cancellation) {}

    TileRows run() && {
        const std::size_t top = levels_.size() - 1;
        if (list(top, 0)) return std::move(found_);
        found_.rows.clear();
        found_.cell_bits = grid_.cell_bits;
        // A small row that meets the window may start in the cell before it.
        cells_ = in_cells(grid_.window);
        --cells_.west;
        --cells_.north;
        winners_.resize(position(cells_.east, cells_.south) + 1);
        thin(top, 0);
        for (const Winner& winner : winners_) {
            if (winner.slot != no_slot) add(winner.slot);
        }
        return std::move(found_);
    }

private:
    static constexpr Slot no_slot = ~Slot{0};

    struct Winner {
        std::int64_t id = std::numeric_limits<std::int64_t>::max();
        Slot slot = no_slot;
    };

    /// The numbers of a node's children, which are slots if it is a leaf.
    auto children(std::size_t level, std::size_t node) const {
        const std::size_t width = level == 0 ? boxes_.size() : levels_[level - 1].size();
        return std::views::iota(static_cast<Slot>(node * fanout),
                                static_cast<Slot>(std::min((node + 1) * fanout, width)));
    }

    void add(Slot slot) { found_.rows.push_back({base_.id(slot).value, boxes_[slot], slot}); }

    /// False once the tile is sure to need thinning.
    bool list(std::size_t level, std::size_t node) {
        cancellation_.poll();
        for (const Slot child : children(level, node)) {
            if (level > 0) {
                const bool is_near = levels_[level - 1][child].box.meets(grid_.window);
                if (is_near && !list(level - 1, child)) return false;
            } else if (boxes_[child].meets(grid_.window) && filter_(child)) {
                add(child);
                if (!grid_.may_miss(boxes_[child])) ++sure_count_;
            }
        }
        return sure_count_ <= TileRows::max_unthinned;
    }

    void thin(std::size_t level, std::size_t node) {
        cancellation_.poll();
        if (level == 0) {
            for (const Slot slot : children(level, node)) offer(slot);
            return;
        }
        const std::vector<Node>& below = levels_[level - 1];
        std::array<Slot, fanout> order{};
        std::size_t count = 0;
        for (const Slot child : children(level, node)) {
            if (!below[child].box.meets(grid_.window)) continue;
            std::size_t place = count++;
            for (; place > 0 && below[order[place - 1]].min_id > below[child].min_id; --place) {
                order[place] = order[place - 1];
            }
            order[place] = child;
        }
        for (const Slot child : std::span(order).first(count)) {
            if (may_win(below[child])) thin(level - 1, child);
        }
    }

    bool may_win(const Node& node) const {
        if (node.max_size >> grid_.cell_bits != 0) return true;
        const Footprint own = in_cells(node.box);
        for (int y = std::max(own.north, cells_.north); y <= std::min(own.south, cells_.south);
             ++y) {
            for (int x = std::max(own.west, cells_.west); x <= std::min(own.east, cells_.east);
                 ++x) {
                if (winners_[position(x, y)].id >= node.min_id) return true;
            }
        }
        return false;
    }

    void offer(Slot slot) {
        const Footprint& box = boxes_[slot];
        if (!box.meets(grid_.window)) return;
        if (!grid_.is_small(box)) {
            if (filter_(slot)) add(slot);
            return;
        }
        const Footprint own = in_cells(box);
        Winner& winner = winners_[position(own.west, own.north)];
        const std::int64_t id = base_.id(slot).value;
        if (id <= winner.id && filter_(slot)) winner = {id, slot};
    }

    Footprint in_cells(const Footprint& box) const {
        const int bits = grid_.cell_bits;
        return {box.west >> bits, box.north >> bits, box.east >> bits, box.south >> bits};
    }

    std::size_t position(int x, int y) const {
        return (y - cells_.north) * (cells_.east - cells_.west + 1) + (x - cells_.west);
    }

    const std::vector<std::vector<Node>>& levels_;
    std::span<const Footprint> boxes_;
    const index::TableIndex& base_;
    const TileGrid grid_;
    const Filter& filter_;
    Cancellation& cancellation_;

    TileRows found_;
    std::size_t sure_count_ = 0;
    Footprint cells_;
    std::vector<Winner> winners_;
};

TileIndex::TileIndex(const index::TableIndex& base, Rows rows) : rows_(std::move(rows)) {
    const auto add_level = [this](std::size_t children, const auto& child_at) {
        std::vector<Node> level(std::max<std::size_t>(1, (children + fanout - 1) / fanout));
        for (Slot i = 0; i < children; ++i) {
            const Node child = child_at(i);
            Node& parent = level[i / fanout];
            parent.box.add(child.box);
            parent.min_id = std::min(parent.min_id, child.min_id);
            parent.max_size = std::max(parent.max_size, child.max_size);
        }
        levels_.push_back(std::move(level));
    };
    add_level(rows_.boxes.size(), [&](Slot slot) {
        return Node{rows_.boxes[slot], base.id(slot).value, rows_.boxes[slot].size()};
    });
    while (levels_.back().size() > 1) {
        add_level(levels_.back().size(), [this](Slot node) { return levels_.back()[node]; });
    }
}

TileRows TileIndex::search(const index::TableIndex& base, const TileGrid& grid,
                           const Filter& filter, Cancellation& cancellation) const {
    return Search(*this, base, grid, filter, cancellation).run();
}

}  // namespace vicinity::sql
