// Bulk loading of an R-tree that need not fit in memory (Kamel and Faloutsos, "On Packing
// R-trees"). The entries are sorted along a Hilbert curve, and the tree is packed from the bottom.
#pragma once

#include <span>
#include <vector>

#include "core/base/cancellation.h"
#include "core/types/space.h"
#include "sql/result/scratch_file.h"

namespace vicinity::sql {

struct RTreeEntry {
    Box box;
    std::uint64_t id = 0;  ///< Of an item, or of a node on the level below.
};

/// An external merge sort of entries by the Hilbert key of their centres.
class HilbertSorter {
public:
    void add(const RTreeEntry& entry);
    std::uint64_t size() const { return count_; }

    /// Covers every entry.
    const Box& extent() const { return extent_; }

    /// Visits the entries in order. Those with an empty box come last, and ties go by id.
    void drain(const std::function<void(const RTreeEntry&)>& visit, Cancellation& cancellation);

private:
    ScratchFile entries_;
    std::uint64_t count_ = 0;
    Box extent_;
};

/// Groups consecutive entries into full nodes, and those nodes into their parents, up to one root.
/// It holds one unfinished node for each level. Level 0 is that of the leaves.
class RTreePacker {
public:
    /// Stores a node, and returns the id by which its parent refers to it. Each level's nodes come
    /// from left to right, and `index` counts them from 0.
    using StoreNode = std::function<std::uint64_t(std::size_t level, std::uint64_t index,
                                                  std::span<const RTreeEntry> entries)>;

    /// The number of nodes on each level of a tree of that many items. The last is 1.
    /// REQUIRES: `items` is not 0.
    static std::vector<std::uint64_t> level_sizes(std::uint64_t items, std::size_t fanout);

    RTreePacker(std::uint64_t items, std::size_t fanout, StoreNode store);

    void add(const RTreeEntry& entry) { add_to(0, entry); }

    /// Stores the unfinished nodes, and returns the entry for the root.
    /// REQUIRES: all the items have been added.
    RTreeEntry finish();

private:
    struct Level {
        std::vector<RTreeEntry> entries;
        std::uint64_t stored = 0;
    };

    void add_to(std::size_t level, const RTreeEntry& entry);
    void close_node(std::size_t level);

    std::size_t fanout_;
    StoreNode store_;
    std::vector<Level> levels_;  // The last is above the root, and holds only its entry.
};

}  // namespace vicinity::sql
