#pragma once

#include "search/nearest/keyword_streams.h"

namespace vicinity::search {

/// Yields a source's rows in order of straight-line distance, by best-first search of the table's
/// packed R-tree (Hjaltason and Samet, "Distance Browsing in Spatial Databases"). The source's
/// slots are sorted and each node covers a range of slots, so binary search finds a node's share of
/// them. One tree thus serves every keyword, and nodes without the keyword are never entered. A
/// shape is queued at the distance of its box, and measured only if that reaches the front.
///
/// Invariant: each row not yet yielded is in exactly one queue entry, whose key is not above the
/// row's distance. It ends because an entry is only ever replaced by entries with fewer rows or,
/// once, by its row at its exact distance.
class TreeStream final : public RowStream {
public:
    /// A source of at most this many rows is measured row by row, without a stream. It is a rough
    /// estimate of where the queue starts to pay, and affects only speed.
    static constexpr std::size_t few_rows = 48;

    /// The source must not be empty. It and the origin must outlive the stream.
    TreeStream(const index::TableIndex& table, const KeywordFilter::Source& source,
               const StraightOrigin& origin);

    double frontier() const override { return queue_.empty() ? infinity : queue_.top().key; }

    /// Each step yields a row, until the end.
    std::optional<Neighbor> next() override;

private:
    /// The source's rows from `begin` to `end`, which share a node; or, if `end` is 0, the single
    /// row at `begin`, measured.
    struct Entry {
        double key;
        std::uint32_t begin;
        std::uint32_t end;
    };

    void push(std::uint32_t begin, std::uint32_t end);
    std::uint32_t common_level(std::uint32_t begin, std::uint32_t end) const;

    const index::TableIndex& table_;
    const KeywordFilter::Source& source_;
    const StraightOrigin& origin_;
    MinHeap<Entry> queue_;
};

}  // namespace vicinity::search
