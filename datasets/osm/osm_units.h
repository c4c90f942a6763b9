// Reads the quantities in OpenStreetMap's tags, in the spellings that its wiki documents. Each
// function returns nothing for a text that it cannot read, and never returns zero or less.
#pragma once

#include <optional>
#include <string_view>

namespace vicinity::datasets {

/// A speed limit in km/h, from `50`, `30 mph`, `12 knots` or `walk`, from a zone such as
/// `DE:zone30`, or from a country's implicit limit such as `DE:rural`. Of a list, the first counts.
std::optional<double> parse_speed_limit(std::string_view text);

/// A length in metres, from `2.1`, `2.1 m`, `210 cm`, `7 ft` or `6'6"`.
std::optional<double> parse_osm_length(std::string_view text);

/// A duration in seconds, from `mm`, `hh:mm`, `hh:mm:ss`, or ISO 8601 such as `PT1H30M`.
std::optional<double> parse_osm_duration(std::string_view text);

}  // namespace vicinity::datasets
