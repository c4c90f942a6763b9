#pragma once

#include "core/system/parallel.h"
#include "index/hierarchy/skeleton.h"

namespace vicinity::index {

/// The ids of all the items, the least important first. It does not depend on the number of
/// threads.
std::vector<std::uint32_t> dissect(Skeleton skeleton, Parallel parallel);

}  // namespace vicinity::index
