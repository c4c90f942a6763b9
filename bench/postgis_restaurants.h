#pragma once

#include "bench/postgis.h"
#include "bench/suites.h"

namespace vicinity::bench {

/// Loads the restaurants workload, and prepares it as postgis_restaurants.sql says.
void load_restaurants(Postgis& postgis, const Workloads& files);

}  // namespace vicinity::bench
