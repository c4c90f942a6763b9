#include "datasets/osm/osm_outlines.h"

#include <gtest/gtest.h>

#include "tests/datasets/osm/tags.h"

namespace vicinity::tests {
namespace {

TEST(OsmOutlines, OnlyDoorsForVisitorsAreEntrances) {
    for (const char* tags :
         {"entrance=main", "entrance=yes&access=customers", "entrance=shop", "building=entrance",
          "entrance=service;main", "entrance=yes&access=no&foot=yes"}) {
        EXPECT_TRUE(datasets::is_public_entrance(tags_from(tags))) << tags;
    }
    for (const char* tags :
         {"door=hinged", "entrance=no", "entrance=emergency", "entrance=exit",
          "entrance=yes&exit=emergency", "entrance=service", "entrance=staircase",
          "entrance=garage", "entrance=main&access=private", "entrance=yes&access=delivery",
          "entrance=yes&foot=no"}) {
        EXPECT_FALSE(datasets::is_public_entrance(tags_from(tags))) << tags;
    }
}

}  // namespace
}  // namespace vicinity::tests
