// Conditional tags, such as `motor_vehicle:conditional = no @ (Mo-Fr 08:00-18:00)`.
//
// A network has no clock, so one rule decides them all: a condition counts if it holds at noon on
// most working days (Monday to Friday) of the year.
#pragma once

#include "datasets/osm/osm_tags.h"

namespace vicinity::datasets {

/// Whether the condition counts. It reads months and days of the month, weekdays and times, in the
/// syntax of `opening_hours`, and takes the traveller to be under any limit of size or weight. Any
/// other condition does not count, such as the weather, a holiday, a purpose or a date with a year.
bool holds_on_a_weekday_at_noon(std::string_view condition);

/// The same for the tags `hour_on` and `hour_off`, the form that conditional tags replaced. It is
/// true without them.
bool has_hours_that_count(const OsmTags& tags);

/// The tags, with KEY set to the last value of KEY:conditional whose condition counts. The result
/// points into the same text as `tags`.
OsmTags with_conditions_applied(OsmTags tags);

}  // namespace vicinity::datasets
