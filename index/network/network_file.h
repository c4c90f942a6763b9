// A road network's file, of kind `graph`. Its first array is a header of 48 bytes. Each further one
// is a column of integers: their count, and then each one's difference from the one before it, as a
// signed number of storage/format/bytes.h. `encode_network` lists the columns in order.
//
// Neighbouring edges are near each other on the map, so most differences take a byte or two.
#pragma once

#include "index/network/network_data.h"
#include "storage/format/arrays.h"

namespace vicinity::index {

storage::Arrays encode_network(const NetworkData& network);

/// It also reads the layout of database format 3, whose header has 32 bytes. That keeps its numbers
/// for vertices and edges, so the indexes that were built on it stay valid.
/// @throws Error `corrupt`
NetworkData decode_network(const storage::Arrays& arrays);

}  // namespace vicinity::index
