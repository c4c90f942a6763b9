#pragma once

#include "core/types/geometry.h"
#include "datasets/osm/osm_feature.h"

namespace vicinity::datasets {

using BoundaryVisitor = std::function<void(const OsmFeature&, Geometry area)>;

/// Visits the closed ways and then the relations that are areas with the tag `boundary`, and whose
/// tags `is_wanted` accepts. An area is empty if the file lacks any part of its border.
void read_boundary_areas(const OsmFiles& files,
                         const std::function<bool(const OsmTags&)>& is_wanted,
                         const BoundaryVisitor& visit);

}  // namespace vicinity::datasets
