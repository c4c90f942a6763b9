#pragma once

#include "index/network/network_data.h"
#include "sql/commands/commands.h"

namespace vicinity::sql {

/// Reads the file or the query of a LOAD NETWORK or CREATE NETWORK, under its options.
index::NetworkData read_network_source(const Command& command, const MakeNetwork& make);

}  // namespace vicinity::sql
