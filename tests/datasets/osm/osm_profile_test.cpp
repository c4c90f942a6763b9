#include "datasets/osm/osm_profile.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/datasets/osm/tags.h"

namespace vicinity::tests {
namespace {

using datasets::Profile;
using TagCases = std::vector<std::pair<std::string_view, std::string_view>>;

/// Each case has a way's tags, and then the km/h along and against it for foot, bike and car.
void expect_speeds(const TagCases& cases, double pace = 1) {
    for (const auto& [text, expected] : cases) {
        std::vector<std::string> all;
        for (const Profile profile : {Profile::foot, Profile::bike, Profile::car}) {
            const datasets::Speeds speeds = speeds_on(tags_from(text), {profile, pace});
            all.push_back(fmt::format("{:.3g}/{:.3g}", speeds.forward, speeds.backward));
        }
        EXPECT_EQ(join(all, " "), expected) << text;
    }
}

TEST(OsmProfiles, OneWayRoads) {
    expect_speeds({
        {"highway=residential", "5/5 15/15 30/30"},
        {"highway=residential&oneway=-1", "5/5 0/15 0/30"},
        {"highway=residential&oneway=yes&oneway:bicycle=no", "5/5 15/15 30/0"},
        {"highway=residential&oneway=yes&cycleway:left=opposite_lane", "5/5 15/15 30/0"},
        {"highway=residential&oneway:vehicle=yes", "5/5 15/0 30/0"},
        {"highway=residential&oneway:conditional=yes @ (07:20-20:00)", "5/5 15/0 30/0"},
        {"highway=residential&motor_vehicle:backward=no", "5/5 15/15 30/0"},
        {"highway=primary&junction=roundabout", "5/5 15/0 60/0"},
        {"highway=primary&oneway=reversible", "5/5 0/0 0/0"},
        {"highway=motorway&oneway=no", "0/0 0/0 110/110"},
    });
}

TEST(OsmProfiles, SpeedLimits) {
    expect_speeds({
        {"highway=primary&maxspeed=25mph", "5/5 15/15 40.2/40.2"},
        {"highway=primary&maxspeed=DE:zone30&maxspeed:backward=70", "5/5 15/15 30/70"},
        {"highway=primary&maxspeed:type=DE:zone30", "5/5 15/15 30/30"},
        {"highway=primary&zone:maxspeed=DE:30&maxspeed:type=DE:urban", "5/5 15/15 30/30"},
        {"highway=primary&maxspeed=signals&source:maxspeed=IT:urban", "5/5 15/15 50/50"},
        {"highway=primary&maxspeed=70&maxspeed:type=DE:urban", "5/5 15/15 70/70"},
        {"highway=primary&maxspeed=50&maxspeed:conditional=30 @ Mo-Fr", "5/5 15/15 30/30"},
        {"highway=service&maxspeed:type=DE:rural", "5/5 15/15 15/15"},
        {"highway=service&maxspeed=10", "5/5 10/10 10/10"},
        {"highway=cycleway&maxspeed:bicycle=5", "5/5 5/5 0/0"},
        {"highway=motorway&maxspeed=none", "0/0 0/0 130/0"},
        {"highway=residential&maxspeed=none", "5/5 15/15 30/30"},
    });
}

TEST(OsmProfiles, AccessTags) {
    expect_speeds({
        {"highway=trunk&motorroad=yes", "0/0 0/0 85/85"},
        {"highway=service&access=private", "0/0 0/0 0/0"},
        {"highway=service&access=no&foot=yes", "5/5 0/0 0/0"},
        {"highway=service&vehicle=no&motorcar=destination", "5/5 0/0 15/15"},
        {"highway=service&access:motor_vehicle=no", "5/5 15/15 0/0"},
        {"highway=service&access=foot", "5/5 0/0 0/0"},
        {"highway=service&access=foot;bicycle", "5/5 15/15 0/0"},
        {"highway=service&motor_vehicle=taxi", "5/5 15/15 0/0"},
        {"highway=service&motor_vehicle=psv;destination", "5/5 15/15 15/15"},
        {"highway=service&access=unknown", "5/5 15/15 15/15"},
        {"highway=pedestrian&access=delivery", "5/5 5/5 0/0"},
        {"highway=cycleway&foot=no", "0/0 15/15 0/0"},
        {"highway=construction", "0/0 0/0 0/0"},
        {"highway=tertiary&motor_vehicle:conditional=no @ (08:00-18:00)", "5/5 15/15 0/0"},
        {"highway=tertiary&motor_vehicle:conditional=no @ (22:00-06:00)", "5/5 15/15 40/40"},
        {"highway=tertiary&access:conditional=no @ (08:00-18:00)&foot=yes", "5/5 0/0 0/0"},
    });
}

TEST(OsmProfiles, ReservedLanes) {
    expect_speeds({
        {"highway=motorway&hov=designated", "0/0 0/0 0/0"},
        {"highway=motorway&hov=yes", "0/0 0/0 110/0"},
        {"highway=motorway&hov:lanes=designated|designated", "0/0 0/0 0/0"},
        {"highway=motorway&hov:lanes=designated|", "0/0 0/0 110/0"},
        {"highway=motorway&hov=designated&toll=yes&toll:hov=no", "0/0 0/0 110/0"},
        {"highway=primary&hov:lanes:backward=designated", "5/5 15/15 60/0"},
        {"highway=primary&motor_vehicle:lanes:forward=no|no", "5/5 15/15 0/60"},
        {"highway=primary&access:lanes=||no", "5/5 15/15 60/60"},
    });
}

TEST(OsmProfiles, PhysicalLimits) {
    expect_speeds({
        {"highway=service&maxheight=1.4", "5/5 15/15 0/0"},
        {"highway=service&maxheight=1.8&maxwidth=6'6\"", "5/5 15/15 15/15"},
        {"highway=service&maxwidth:physical=1.5", "5/5 15/15 0/0"},
        {"highway=service&maxweight=0.7", "5/5 15/15 0/0"},
        {"highway=service&maxheight=default", "5/5 15/15 15/15"},
        {"highway=unclassified&smoothness=impassable", "5/5 5/5 0/0"},
        {"highway=unclassified&impassable=yes", "0/0 0/0 0/0"},
        {"highway=unclassified&ice_road=yes", "0/0 0/0 0/0"},
        {"highway=path&sac_scale=hiking", "5/5 12/12 0/0"},
        {"highway=path&sac_scale=mountain_hiking", "3.5/3.5 3.5/3.5 0/0"},
        {"highway=path&sac_scale=demanding_mountain_hiking", "2.5/2.5 0/0 0/0"},
        {"highway=path&sac_scale=alpine_hiking", "0/0 0/0 0/0"},
        {"highway=path&via_ferrata_scale=2", "0/0 0/0 0/0"},
        {"highway=via_ferrata", "0/0 0/0 0/0"},
    });
}

TEST(OsmProfiles, ABicycleIsPushedWhereOneMayOnlyWalk) {
    expect_speeds({
        {"highway=footway", "5/5 5/5 0/0"},
        {"highway=footway&bicycle=yes", "5/5 10/10 0/0"},
        {"highway=footway&bicycle=dismount", "5/5 5/5 0/0"},
        {"highway=footway&bicycle=no", "5/5 0/0 0/0"},
        {"highway=footway&access=private", "0/0 0/0 0/0"},
        {"highway=pedestrian&bicycle=yes&oneway=yes", "5/5 8/5 0/0"},
        {"highway=steps", "2.5/2.5 2/2 0/0"},
        {"highway=steps&conveying=forward", "2.5/0 0/0 0/0"},
    });
}

TEST(OsmProfiles, FerriesAndShuttleTrains) {
    expect_speeds({
        {"route=ferry&bicycle=yes", "15/15 15/15 0/0"},
        {"route=ferry&maxspeed=10 knots&motor_vehicle=yes", "18.5/18.5 0/0 18.5/18.5"},
        {"route=shuttle_train&motorcar=yes", "0/0 0/0 60/60"},
        {"route=bus", "0/0 0/0 0/0"},
    });
}

TEST(OsmProfiles, ThePaceScalesOnlyWalkingAndRiding) {
    expect_speeds({{"highway=residential", "10/10 30/30 30/30"},
                   {"highway=footway", "10/10 5/5 0/0"},
                   {"route=ferry", "15/15 0/0 0/0"}},
                  2);
}

TEST(OsmProfiles, NodesThatBlock) {
    // Who cannot pass: on foot, by bike, by car.
    const TagCases cases = {
        {"barrier=gate", ""},
        {"barrier=bollard", "c"},
        {"barrier=bollard&motor_vehicle=destination", ""},
        {"barrier=stile", "bc"},
        {"barrier=wall", "fbc"},
        {"barrier=gate&access=private&foot=yes", "bc"},
        {"barrier=gate&locked=yes&access=yes", "fbc"},
        {"barrier=gate&locked:conditional=yes @ (sunset-sunrise)", ""},
        {"barrier=lift_gate&locked=yes", "c"},
        {"barrier=height_restrictor&maxheight=1.5", "c"},
        {"access=no", "fbc"},
        {"motor_vehicle=no", "c"},
        {"motor_vehicle=private&hour_on=07:00:00&hour_off=09:00:00", ""},
        {"motor_vehicle=private&hour_on=07:00&hour_off=19:00", "c"},
        {"entrance=yes&access=private", "fbc"},
        {"amenity=parking_entrance&foot=no", "f"},
        {"highway=crossing&bicycle=no", ""},
        {"highway=crossing&barrier=kerb&bicycle=no", ""},
        {"emergency=defibrillator&access=no", ""},
        {"amenity=parking&access=private", ""},
    };
    for (const auto& [text, expected] : cases) {
        std::string blocked;
        for (const Profile profile : {Profile::foot, Profile::bike, Profile::car}) {
            if (blocks(tags_from(text), profile)) blocked += "fbc"[static_cast<int>(profile)];
        }
        EXPECT_EQ(blocked, expected) << text;
    }
}

TEST(OsmProfiles, WaysThatPointsAvoid) {
    for (const auto& [text, expected] :
         {std::pair("highway=primary&tunnel=yes", Snapping::last_resort),
          {"highway=corridor&level=-2;-1", Snapping::last_resort},
          {"route=ferry", Snapping::last_resort},
          {"highway=motorway&tunnel=yes", Snapping::last_resort},
          {"highway=motorway_link", Snapping::if_close},
          {"highway=footway&tunnel=building_passage", Snapping::normal},
          {"highway=steps&indoor=yes&level=-1;0", Snapping::normal},
          {"highway=footway&level=-1", Snapping::normal},
          {"highway=primary&layer=-1", Snapping::normal}}) {
        EXPECT_EQ(snapping_of(tags_from(text), Profile::foot), expected) << text;
    }
    EXPECT_EQ(snapping_of(tags_from("highway=footway"), Profile::bike), Snapping::last_resort);
    EXPECT_EQ(snapping_of(tags_from("highway=cycleway&oneway=-1"), Profile::bike),
              Snapping::normal);
}

}  // namespace
}  // namespace vicinity::tests
