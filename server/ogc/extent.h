#pragma once

#include "core/types/space.h"
#include "core/types/timestamp.h"
#include "server/ogc/collection.h"

namespace vicinity::server::ogc {

struct Extent {
    Box box;  ///< In longitude and latitude, or empty.
    std::optional<std::pair<Instant, Instant>> interval;
};

/// The bounds of the features as they are served, by a scan whose result is kept. They are empty if
/// that fails or takes too long, since one collection must not hold up the list of them all.
Extent extent_of(const Engine& engine, const Collection& collection);

}  // namespace vicinity::server::ogc
