#pragma once

#include <span>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

struct RegionSite {
    static constexpr std::uint32_t no_region = ~0U;

    Point point;
    std::uint32_t region = no_region;
};

/// For each region below `count`, the union of its sites' Voronoi cells on the plane, as a
/// multi-polygon. Neighbours have the same vertices along their border. A ring may touch itself.
/// REQUIRES: the sites on the convex hull have no region.
std::vector<Geometry> voronoi_regions(std::span<const RegionSite> sites, std::size_t count,
                                      Cancellation& cancellation);

}  // namespace vicinity
