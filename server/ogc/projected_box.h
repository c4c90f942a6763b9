#pragma once

#include "core/types/space.h"
#include "server/ogc/engine.h"

namespace vicinity::server::ogc {

/// A box in a projected system that holds a box of longitudes and latitudes, with some room to
/// spare. Nothing if the projection cannot be trusted there, as for the whole world in a national
/// grid.
std::optional<Box> projected_box(const Engine& engine, const Box& geographic, Srid srid);

}  // namespace vicinity::server::ogc
