#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// The cluster of each geometry by DBSCAN; nothing for noise and for an empty geometry. They must
/// all lie in one space.
///
/// A geometry is a core if at least `min_count` geometries, itself included, are within `radius` of
/// it (inclusive). Cores within the radius of each other are in one cluster. Any other geometry
/// joins the first cluster that has a core so near to it, or else is noise. Clusters are numbered
/// from 0, in the order of their first cores.
std::vector<std::optional<std::uint32_t>> cluster_by_density(std::span<const Geometry> geometries,
                                                             double radius, std::size_t min_count,
                                                             Cancellation& cancellation);

}  // namespace vicinity
