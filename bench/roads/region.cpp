#include "bench/roads/region.h"

#include <fstream>

#include "bench/roads/map_writer.h"
#include "tests/support/dice.h"

namespace vicinity::bench {
namespace {

// The keywords are distributed, and divided into classes, as in bench/workloads.py.
constexpr int vocabulary_size = 20'000;
constexpr int most_keywords = 6;
constexpr std::array<std::pair<int, int>, keyword_classes.size()> class_ranks{
    {{1, 20}, {100, 499}, {3'000, 9'999}}};
constexpr int queries_per_class = 200;
constexpr int trip_count = 100;

/// About this many points are drawn, for queries and trips to choose from.
constexpr double origin_count = 4'000;

/// A place is at most this far from its road in each coordinate: about 10 m.
constexpr double setback_degrees = 1e-4;

Row network_summary(sql::Session& session) {
    return session.execute("SHOW NETWORKS").rows.at(0);
}

/// Takes the shapes of edges, and writes places beside some of them and origins on a few.
class RoadsideWriter final : public sql::ResultSink {
public:
    RoadsideWriter(const std::filesystem::path& places, const std::filesystem::path& origins,
                   double vertices, double edges)
        : places_(places),
          origins_(origins),
          places_per_edge_(vertices / edges),
          origins_per_edge_(origin_count / edges) {
        double total = 0;
        for (int rank = 1; rank <= vocabulary_size; ++rank)
            popularity_.push_back(total += 1.0 / rank);
        places_ << "id,lon,lat,menu\n";
    }

    void begin(const std::vector<Column>& /*columns*/) override {}

    void add(const Row& row) override {
        const std::vector<Point> shape = to_geometry(row[0]).points;
        if (dice_.real(0, 1) < places_per_edge_) {
            const Point point = point_on(shape);
            const double x = point.x + dice_.real(-setback_degrees, setback_degrees);
            const double y = point.y + dice_.real(-setback_degrees, setback_degrees);
            places_ << fmt::format("{},{:.7f},{:.7f},{}\n", ++place_count_, x, y, menu());
        }
        if (dice_.real(0, 1) < origins_per_edge_) {
            const Point point = point_on(shape);
            origins_ << fmt::format("{:.7f} {:.7f}\n", point.x, point.y);
        }
    }

    void close() {
        if (!places_.flush() || !origins_.flush()) {
            throw Error(ErrorCode::unavailable, "cannot write the places");
        }
    }

private:
    Point point_on(const std::vector<Point>& shape) {
        const int end = dice_.between(1, static_cast<int>(shape.size()) - 1);
        const double share = dice_.real(0.1, 0.9);
        return {std::lerp(shape[end - 1].x, shape[end].x, share),
                std::lerp(shape[end - 1].y, shape[end].y, share)};
    }

    std::string menu() {
        std::vector<std::string> words;
        for (int left = dice_.between(1, most_keywords); left > 0; --left) {
            const auto found =
                std::ranges::lower_bound(popularity_, dice_.real(0, popularity_.back()));
            std::string word = fmt::format("w{}", found - popularity_.begin() + 1);
            if (std::ranges::count(words, word) == 0) words.push_back(std::move(word));
        }
        return join(words, " ");
    }

    std::ofstream places_;
    std::ofstream origins_;
    double places_per_edge_;
    double origins_per_edge_;
    std::vector<double> popularity_;  // Cumulative, by rank.
    tests::Dice dice_{23};
    std::int64_t place_count_ = 0;
};

/// Writes the region's places, and gives points on its roads.
std::vector<Point> write_places(const Region& region, const std::filesystem::path& origins_file) {
    run_in_child("writing the places", [&] {
        sql::Database database(region.path);
        sql::Session session(database);
        const Row summary = network_summary(session);
        RoadsideWriter writer(region.places, origins_file, to_number(summary[1], "vertices"),
                              to_number(summary[2], "edges"));
        sql::Request request;
        request.sql = "SELECT geom FROM edges('roads') WHERE class NOT LIKE 'motorway%'";
        session.execute(request, writer);
        writer.close();
    });
    std::vector<Point> origins;
    std::ifstream file(origins_file);
    for (Point point; file >> point.x >> point.y;) origins.push_back(point);
    if (origins.empty()) {
        throw Error(ErrorCode::invalid_argument, "{} has no streets", region.osm.string());
    }
    return origins;
}

void choose_queries(Region& region, const std::vector<Point>& origins) {
    tests::Dice dice(24);
    for (std::size_t kind = 0; kind < keyword_classes.size(); ++kind) {
        RoadQuery query{fmt::format("FIND 10 NEAREST, {}", keyword_classes[kind]),
                        fmt::format("SELECT id, distance FROM ({})", ranked_nearest),
                        {}};
        const auto [commonest, rarest] = class_ranks[kind];
        while (query.values.size() < queries_per_class) {
            const Point origin = dice.pick(origins);
            const int first = dice.between(commonest, rarest);
            const int second = dice.between(commonest, rarest);
            if (first == second) continue;
            query.values.push_back(
                {origin.x, origin.y, fmt::format("w{}", first), fmt::format("w{}", second)});
        }
        region.queries.push_back(std::move(query));
    }
    for (int i = 0; i < trip_count; ++i) {
        const Point from = dice.pick(origins);
        const Point to = dice.pick(origins);
        region.trips.push_back({from.x, from.y, to.x, to.y});
    }
    region.queries.push_back({"network_distance", trip_cost, region.trips});
    region.queries.push_back({"route", trip_route, region.trips});
}

}  // namespace

std::string load_roads(const std::filesystem::path& osm, std::string_view options) {
    return fmt::format("LOAD NETWORK roads FROM {} WITH ({})", quoted_path(osm), options);
}

std::filesystem::path city_extract(const RoadOptions& options,
                                   const std::filesystem::path& folder) {
    if (!options.osm.empty()) return options.osm;
    std::filesystem::path file = folder / "generated-city.osm.pbf";
    write_map(CountryMap::city(), file);
    return file;
}

Region::Region(std::filesystem::path extract, const std::filesystem::path& folder, bool has_turns,
               const Region* same_places)
    : osm(std::move(extract)), path(folder / "database"), places(folder / "places.csv") {
    std::filesystem::create_directories(folder);
    load =
        run_in_shell(path, load_roads(osm, fmt::format("profile = 'car', turns = {}", has_turns)));
    megabytes = megabytes_in(path);
    if (same_places != nullptr) {
        places = same_places->places;
        trips = same_places->trips;
        queries = same_places->queries;
    } else {
        choose_queries(*this, write_places(*this, folder / "origins.txt"));
    }
    const std::string find =
        fmt::format("FIND 10 NEAREST restaurants TO ST_Point({}, {}) MATCHING 'w200' ALONG roads",
                    to_text(trips[0][0]), to_text(trips[0][1]));
    places_load = run_in_shell(
        path, fmt::format("LOAD TABLE restaurants FROM {}; {}", quoted_path(places), find));
    restart = run_in_shell(path, find);
}

OpenRegion::OpenRegion(const Region& region) : database_(region.path), session_(database_) {}

void warm(sql::Database& database, const Ask& ask, const RoadQuery& query) {
    Samples unused;
    // Twice, since the planner may choose otherwise once the pruned hierarchy is there.
    for (int pass = 0; pass < 2; ++pass) {
        for (const Row& values : query.values) ask(query.sql, values, unused);
        database.indexes().background().wait();
    }
}

Ask asker_for(sql::Session& session) {
    return [&session](const std::string& sql, const Row& values, Samples& times) {
        sql::Parameters parameters;
        for (const Value& value : values) parameters.by_position.push_back({value});
        sql::Result result;
        times.add(time_of([&] { result = session.execute(sql, std::move(parameters)); }));
        return result;
    };
}

std::int64_t OpenRegion::vertex_count() {
    return std::get<std::int64_t>(network_summary(session_)[1]);
}

std::array<Samples, 2> take_turns(const std::array<Ask, 2>& sides,
                                  const std::array<const RoadQuery*, 2>& queries) {
    constexpr int rounds = 6;
    std::array<Samples, 2> times;
    for (int round = 0; round < rounds; ++round) {
        for (const int side : {round % 2, 1 - round % 2}) {
            const RoadQuery& query = *queries[side];
            Samples unused;
            for (const Row& values : query.values) sides[side](query.sql, values, unused);
            for (const Row& values : query.values) sides[side](query.sql, values, times[side]);
        }
    }
    return times;
}

std::string format_megabytes(double megabytes) {
    return fmt::format("{:.{}f} MB", megabytes, megabytes < 100 ? 2 : 0);
}

}  // namespace vicinity::bench
