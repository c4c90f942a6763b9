#include "datasets/osm/osm_conditions.h"

#include <gtest/gtest.h>

#include "tests/datasets/osm/tags.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

using datasets::holds_on_a_weekday_at_noon;

TEST(OsmConditions, CountIfTheyHoldAtNoonOnMostWorkingDays) {
    for (const char* condition : {"24/7",
                                  "(07:20-20:00)",
                                  "12:00-13:00",
                                  "10:30:00-12:30:00",
                                  "08:00+",
                                  "sunrise-sunset",
                                  "(Mo-Fr 07:00-18:00;PH off)",
                                  "Mo,We,Fr",
                                  "Su-We",
                                  "11:00-03:00",
                                  "Mo-Fr 06:00-09:00, 11-14",
                                  "Sa 08:00-09:00, Mo-Fr 10:00-16:00",
                                  "Mo-Fr 10:00-16:00, Mo-Fr 18:00-20:00",
                                  "Mo-Fr 08:00-18:00; Mo-Fr 17:00-18:00 off",
                                  "Apr-Oct",
                                  "Oct 1 - May 31",
                                  "Mar-Nov: Mo-Fr 08:00-18:00",
                                  "Jan-Dec 10:00-14:00",
                                  "weight<3.5",
                                  "(Mo-Fr) AND (length < 6)"}) {
        EXPECT_TRUE(holds_on_a_weekday_at_noon(condition)) << condition;
    }
    for (const char* condition : {"",
                                  "(22:00-06:00)",
                                  "Mo-Su 21:00-9:00",
                                  "09:00-12:00",
                                  "sunset-sunrise",
                                  "Sa,Su,PH",
                                  "PH",
                                  "(Tu 06:00-17:00; Sa 06:00-22:00)",
                                  "(Mo-Sa 07:30-09:00, 17:00-19:30; PH off)",
                                  "Mo-Fr; We-Fr off",
                                  "Mo-Fr 10:00-16:00; Mo-Fr 18:00-20:00",
                                  "Nov-Apr",
                                  "Dec 24-26",
                                  "2019 Jan 1 - 2019 Dec 31",
                                  "wet",
                                  "winter",
                                  "delivery",
                                  "weight>7.5",
                                  "Mo-Fr AND snow",
                                  "Mo-",
                                  "10:00-",
                                  "Mo-Fr nonsense"}) {
        EXPECT_FALSE(holds_on_a_weekday_at_noon(condition)) << condition;
    }
}

TEST(OsmConditions, TheLastValueThatCountsReplacesThePlainTag) {
    for (const auto& [text, expected] : {std::pair("k=a&k:conditional=b @ Mo-Fr", "b"),
                                         {"k:conditional=b @(Mo-Fr)", "b"},
                                         {"k=a&k:conditional=b @ Su", "a"},
                                         {"k=a&k:conditional=b", "a"},
                                         {"k=a&k:forward:conditional=b @ Mo-Fr", "a"},
                                         {"k:conditional=b @ 24/7; c @ 10:00-14:00; d @ wet", "c"},
                                         {"k:conditional=b @ (Mo-Fr; PH off); c @ (Sa; Su)", "b"},
                                         {"k:conditional=b @ (Su); c;d @ (Mo-Fr)", "c;d"}}) {
        EXPECT_EQ(tags_from(text)["k"], expected) << text;
    }
}

TEST(OsmConditions, NoTextThatHasAnUnknownWordCounts) {
    Dice dice(1);
    for (int round = 0; round < 20'000; ++round) {
        std::string condition;
        for (int i = dice.between(0, 8); i > 0; --i) {
            condition += dice.one_of("Mo|Fr|PH|Jan|Dec|-|,|;|:|+| |0|12|31|99|2020|off|24/7|(|)");
        }
        EXPECT_FALSE(holds_on_a_weekday_at_noon(condition + " snow")) << condition;
    }
}

}  // namespace
}  // namespace vicinity::tests
