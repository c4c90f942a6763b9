#pragma once

#include "index/hierarchy/customization.h"

namespace vicinity::index {

/// The arrays of a Hierarchy without the shortcuts that no shortest path uses. It works in the
/// customization's own memory, unless that is shared.
storage::Arrays prune(Customization customization, Parallel parallel);

}  // namespace vicinity::index
