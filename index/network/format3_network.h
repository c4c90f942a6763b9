#pragma once

#include "index/network/network_data.h"
#include "storage/format/arrays.h"

namespace vicinity::index {

/// Reads a network as database formats 1 to 3 stored it. It has no names, turns or gaps.
/// @throws Error `corrupt`
NetworkData decode_format3_network(storage::Arrays::Reader& reader);

}  // namespace vicinity::index
