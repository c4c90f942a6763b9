#pragma once

#include "bench/suites.h"
#include "bench/timing.h"

namespace vicinity::bench {

// Each takes a trip's four values.
inline constexpr const char* trip_cost =
    "SELECT network_distance('roads', ST_Point(?1, ?2), ST_Point(?3, ?4))";
inline constexpr const char* trip_route =
    "SELECT edge, cost, geom FROM route('roads', ST_Point(?1, ?2), ST_Point(?3, ?4))";

/// The statement that loads an extract as the network `roads`.
std::string load_roads(const std::filesystem::path& osm, std::string_view options);

/// The extract that was asked for, or else a city that it generates in the folder.
std::filesystem::path city_extract(const RoadOptions& options, const std::filesystem::path& folder);

/// One query, and the values to ask it with.
struct RoadQuery {
    std::string name;
    std::string sql;
    std::vector<Row> values;
};

/// A database with an extract's car network as `roads`, and with generated `restaurants` beside the
/// roads, about one for each vertex. Other processes load it, so this one must have no threads.
struct Region {
    /// If `same_places` is given, it takes the places and the queries of that region.
    Region(std::filesystem::path extract, const std::filesystem::path& folder,
           bool has_turns = true, const Region* same_places = nullptr);

    const std::filesystem::path osm;
    const std::filesystem::path path;
    std::filesystem::path places;

    Usage load;            ///< Of the network alone.
    double megabytes = 0;  ///< On disk, of the network alone.
    Usage places_load;     ///< With a first FIND, which builds their indexes.
    Usage restart;         ///< Of a process that answers one FIND.

    std::vector<Row> trips;  ///< The longitude and latitude of two random points on the roads.

    /// FIND 10 NEAREST for each class of keywords, `trip_cost` and `trip_route`.
    std::vector<RoadQuery> queries;
};

/// Runs a statement with its parameters, and adds the time that it took.
using Ask = std::function<sql::Result(const std::string& sql, const Row& values, Samples& times)>;

/// It asks in this process. The session must outlive it.
Ask asker_for(sql::Session& session);

/// Has the indexes built that the query asks for.
void warm(sql::Database& database, const Ask& ask, const RoadQuery& query);

/// A region's database, open in this process.
class OpenRegion {
public:
    explicit OpenRegion(const Region& region);

    void warm(const RoadQuery& query) { bench::warm(database_, asker(), query); }
    Ask asker() { return asker_for(session_); }

    std::int64_t vertex_count();

private:
    sql::Database database_;
    sql::Session session_;
};

/// The times of one query on each of two sides. They take turns, since the machine's speed drifts,
/// and each is timed after an untimed pass.
std::array<Samples, 2> take_turns(const std::array<Ask, 2>& sides,
                                  const std::array<const RoadQuery*, 2>& queries);

std::string format_megabytes(double megabytes);

}  // namespace vicinity::bench
