#pragma once

#include "core/containers/lists.h"

namespace vicinity::index {

/// An undirected graph on a flat map, whose vertices or whose links are to be put in order. Those
/// are its items, and they are known by their ids.
struct Skeleton {
    enum class Items : std::uint8_t { vertices, links };

    struct Vertex {
        float x, y;
        std::uint32_t id;
    };
    struct Link {
        std::uint32_t from, to;  ///< Indexes into `vertices`.
        std::uint32_t id;
        std::int32_t weight;  ///< What it adds to a cut of links. It is positive.
    };

    std::size_t item_count() const {
        return items == Items::vertices ? vertices.size() : links.size();
    }

    Items items = Items::vertices;
    std::vector<Vertex> vertices;
    std::vector<Link> links;
};

/// Removes dead ends, loops and chains of vertices that have two links, and appends their items to
/// `order`. They add no shortcuts between anything but neighbours, and a road network is mostly
/// made of them.
void strip_chains(Skeleton& skeleton, std::vector<std::uint32_t>& order);

}  // namespace vicinity::index
