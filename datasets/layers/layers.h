// The layers of an OpenStreetMap file: the different tables that it can be loaded as.
#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The names of the layers. The first is the default.
std::vector<std::string> osm_layer_names();

/// The layer's name as `osm_layer_names` spells it.
/// @throws Error `invalid_argument`, which lists the layers, if there is no such layer.
std::string require_osm_layer(std::string_view name);

/// Opens the layer that the option `layer` names.
std::unique_ptr<TableReader> open_osm_layer(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets
