#pragma once

#include "index/hierarchy/customization.h"
#include "index/network/road_network.h"

namespace vicinity::index {

/// For each shortcut of a Customization, the length of the shortest among the cheapest paths that
/// it stands for, in the ticks of EdgeLengths. Immutable, and shared by all threads.
class ShortcutLengths {
public:
    /// As in ShortcutCosts. A length means nothing where the cost is infinite.
    struct Lengths {
        std::int64_t up = 0;
        std::int64_t down = 0;
    };

    ShortcutLengths(const Customization& customization, const RoadNetwork& network,
                    Parallel parallel);

    /// In the order of ShortcutGraph::higher.
    std::span<const Lengths> of(Rank rank) const {
        return {lengths_.data() + (*starts_)[rank], lengths_.data() + (*starts_)[rank + 1]};
    }

private:
    std::shared_ptr<const std::vector<std::uint32_t>> starts_;
    std::vector<Lengths> lengths_;
};

}  // namespace vicinity::index
