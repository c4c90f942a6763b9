#pragma once

#include <string>

namespace vicinity::datasets {

/// A small generated town as OpenStreetMap XML, the same on every call. Nothing in it is real. It
/// lies in open sea at 10 W, 45 N: a grid of streets, some one-way, parted by a river that two
/// bridges cross, with a few hundred tagged places and numbered houses along the streets.
std::string generate_town();

}  // namespace vicinity::datasets
