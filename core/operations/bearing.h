// Directions, as azimuths: angles in radians, clockwise from north or from the y axis.
#pragma once

#include <optional>

#include "core/types/space.h"

namespace vicinity {

/// The direction in which the shortest way to `to` leaves `from`, from 0 to 2 pi. Nothing if they
/// are one point.
std::optional<double> azimuth_between(Point from, Point to, Space space);

/// The point that is reached by leaving `from` in that direction and going straight on.
Point destination(Point from, double distance, double azimuth, Space space);

}  // namespace vicinity
