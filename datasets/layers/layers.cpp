#include "datasets/layers/layers.h"

#include <array>

#include "core/base/text.h"
#include "datasets/layers/addresses.h"
#include "datasets/layers/boundaries.h"
#include "datasets/layers/buildings.h"
#include "datasets/layers/places.h"
#include "datasets/layers/streets.h"

namespace vicinity::datasets {
namespace {

struct Layer {
    std::string_view name;
    std::unique_ptr<TableReader> (*open)(std::vector<File>, Load&);
};

constexpr std::array<Layer, 5> layers = {{{"places", open_osm_places},
                                          {"addresses", open_osm_addresses},
                                          {"streets", open_osm_streets},
                                          {"buildings", open_osm_buildings},
                                          {"boundaries", open_osm_boundaries}}};

const Layer& layer_named(std::string_view name) {
    for (const Layer& layer : layers) {
        if (equal_ignoring_case(layer.name, name)) return layer;
    }
    const std::vector<std::string> names = osm_layer_names();
    throw Error(ErrorCode::invalid_argument,
                "an OpenStreetMap file has no layer {}; its layers are {}", excerpt(name),
                join(names, ", "))
        .with_hint(did_you_mean(name, names));
}

}  // namespace

std::vector<std::string> osm_layer_names() {
    std::vector<std::string> names;
    names.reserve(layers.size());
    for (const Layer& layer : layers) names.emplace_back(layer.name);
    return names;
}

std::string require_osm_layer(std::string_view name) {
    return std::string(layer_named(name).name);
}

std::unique_ptr<TableReader> open_osm_layer(std::vector<File> files, Load& load) {
    const auto name = load.options.text("layer");
    return (name ? layer_named(*name) : layers.front()).open(std::move(files), load);
}

}  // namespace vicinity::datasets
