#include "datasets/osm/osm_units.h"

#include <gtest/gtest.h>

namespace vicinity::tests {
namespace {

/// A text, and what it is read as; 0 if it is not read.
using Readings = std::vector<std::pair<std::string_view, double>>;

void expect_readings(std::optional<double> (*parse)(std::string_view), const Readings& readings) {
    for (const auto& [text, expected] : readings) {
        EXPECT_EQ(parse(text).has_value(), expected > 0) << text;
        EXPECT_NEAR(parse(text).value_or(0), expected, 0.01) << text;
    }
}

TEST(OsmUnits, SpeedLimits) {
    const Readings with_numbers = {{"50", 50},          {"50 km/h", 50},     {"30 mph", 48.28},
                                   {"30mph", 48.28},    {"20 knots", 37.04}, {"30; 70", 30},
                                   {"DE:zone30", 30},   {"DE:zone:20", 20},  {"DE:30", 30},
                                   {"zone:30", 30},     {"zone30", 30},      {"GB:zone20", 32.19},
                                   {"GB:20 mph", 32.19}};
    const Readings implicit = {{"DE:urban", 50},
                               {"RU:urban", 60},
                               {"DE:rural", 100},
                               {"RO:rural", 90},
                               {"BE-VLG:rural", 70},
                               {"BE-WAL:motorway", 120},
                               {"GB:nsl_single", 96.56},
                               {"GB-WLS:nsl_restricted", 32.19},
                               {"urban", 50},
                               {"walk", 7},
                               {"DE:living_street", 7}};
    expect_readings(datasets::parse_speed_limit, with_numbers);
    expect_readings(datasets::parse_speed_limit, implicit);
    for (const char* text : {"", "none", "sign", "signals", "0", "-5", "DE:", "zone", ":", ";"}) {
        EXPECT_FALSE(datasets::parse_speed_limit(text)) << text;
    }
}

TEST(OsmUnits, Lengths) {
    const Readings readings = {{"2.1", 2.1},   {"1,9", 1.9}, {"2 m", 2},      {"150 cm", 1.5},
                               {"7 ft", 2.13}, {"7'", 2.13}, {"6'6\"", 1.98}, {"6' 6\"", 1.98},
                               {"default", 0}, {"0", 0},     {"", 0},         {"2 yards", 0}};
    expect_readings(datasets::parse_osm_length, readings);
}

TEST(OsmUnits, Durations) {
    const Readings readings = {
        {"45", 2700},       {"45 min", 2700},  {"00:10", 600},     {"1:30", 5400}, {"0:02:30", 150},
        {"36:00", 129'600}, {"PT1H30M", 5400}, {"P1DT2H", 93'600}, {"P1M", 0},     {"PT", 0},
        {"PT5", 0},         {"00:00", 0},      {"1:2:3:4", 0},     {"1 hour", 0},  {"", 0}};
    expect_readings(datasets::parse_osm_duration, readings);
}

}  // namespace
}  // namespace vicinity::tests
