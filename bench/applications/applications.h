// What an application asks of one table of a million points: pages of features, tiles, and
// searches with a key.
#pragma once

#include <random>

#include "bench/postgis.h"
#include "bench/query_client.h"

namespace vicinity::bench {

/// One request, as each side takes it.
struct WebRequest {
    std::string target;
    std::vector<std::string> parameters;  ///< Of PostGIS's statements.
};

struct WebWorkload {
    /// Ways to write it for PostGIS. The quickest counts.
    std::vector<std::string> statements;

    std::function<WebRequest()> next_request;
    int requests_in_turn = 0;

    /// Is given Vicinity's answer and then PostGIS's, and throws if they disagree.
    std::function<void(const std::string&, const std::string&)> compare;
};

struct WebTimes {
    double ours = 0;
    std::vector<double> theirs;  ///< For each statement, under the settings that suit it best.
};

/// Both sides have the table `points`, and `in_order`, whose ids follow the places. PostGIS also
/// has `by_place` and `in_mercator`, copies of `points` that are clustered on their GiST indexes.
struct PointsTable {
    /// The median times. Without PostGIS, `compare` is given Vicinity's answer twice.
    WebTimes measure(const WebWorkload& workload) const;

    /// The place of a row, so that requests go where the rows are.
    Point any_place(std::mt19937_64& random) const { return places[random() % places.size()]; }

    const std::vector<Point>& places;
    QueryClient& client;
    Postgis* postgis;  ///< Null to leave it out.
};

void measure_pages(const PointsTable& table);
void measure_tiles(const PointsTable& table);

}  // namespace vicinity::bench
