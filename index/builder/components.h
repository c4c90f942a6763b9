#pragma once

#include "core/containers/lists.h"

namespace vicinity::index {

/// The strongly connected components of a directed graph, given the heads of each vertex's arcs.
/// Each comes after all those that it can reach.
Lists<std::uint32_t> strong_components(const Lists<std::uint32_t>& heads);

}  // namespace vicinity::index
