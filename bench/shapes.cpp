// Nearest search among polygons: beside PostGIS, by road beside points, and past a huge one.
#include "bench/postgis.h"
#include "bench/query_client.h"
#include "bench/roads/region.h"
#include "core/types/geometry.h"
#include "server/api/api.h"
#include "tests/support/dice.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;
using tests::Dice;

constexpr int query_count = 200;

/// About 110 km by 110 km.
constexpr Box country{{11, 48}, {12.5, 49}};

Point point_in(const Box& box, Dice& dice) {
    return {dice.real(box.low.x, box.high.x), dice.real(box.low.y, box.high.y)};
}

/// WKT for a ring round the centre, whose corner i is `radius(i)` metres away.
std::string polygon_round(Point centre, int corners, const auto& radius) {
    constexpr double degree = earth_radius * radians_per_degree;
    std::vector<std::string> texts;
    for (int i = 0; i < corners; ++i) {
        const double angle = 2 * std::numbers::pi * i / corners;
        const double reach = radius(i) / degree;
        texts.push_back(fmt::format(
            "{:.7f} {:.7f}",
            centre.x + reach * std::cos(angle) / std::cos(centre.y * radians_per_degree),
            centre.y + reach * std::sin(angle)));
    }
    return fmt::format("POLYGON(({},{}))", join(texts, ","), texts.front());
}

/// Of 6 to 40 corners, and 60 to 300 m across.
std::string random_polygon(Point centre, Dice& dice) {
    const double radius = dice.real(30, 150);
    return polygon_round(centre, dice.between(6, 40),
                         [&](int) { return radius * dice.real(0.7, 1); });
}

/// A database that is open in this process.
class Engine {
public:
    explicit Engine(const fs::path& path) : database(path), session(database) {}

    /// Makes the table from WKT, and gives the CSV that it was loaded from.
    std::string load(const char* table, std::span<const std::string> geometries) {
        std::string csv = "id,wkt\n";
        for (std::size_t id = 1; const std::string& wkt : geometries) {
            csv += fmt::format("{},\"{}\"\n", id++, wkt);
        }
        session.execute(
            fmt::format("CREATE TABLE {} (id INTEGER PRIMARY KEY, geom GEOMETRY); BEGIN", table));
        for (const std::string& wkt : geometries) {
            session.execute(fmt::format("INSERT INTO {} (geom) VALUES (ST_GeomFromText(?))", table),
                            {.by_position = {{wkt}}});
        }
        session.execute("COMMIT");
        return csv;
    }

    /// The medians of two queries, which take turns once their indexes are built.
    std::array<double, 2> compare(const RoadQuery& first, const RoadQuery& second) {
        const Ask ask = asker_for(session);
        for (const RoadQuery* query : {&first, &second}) warm(database, ask, *query);
        const auto times = take_turns({ask, ask}, {&first, &second});
        return {times[0].median(), times[1].median()};
    }

    sql::Database database;
    sql::Session session;
};

std::string nearest(int count, std::string_view table, std::string_view rest = "") {
    return fmt::format("SELECT rowid, distance FROM (FIND {} NEAREST {} TO ST_Point(?1, ?2) {})",
                       count, table, rest);
}

std::vector<Row> origins_from(const auto& choose) {
    std::vector<Row> origins(query_count);
    for (Row& origin : origins) {
        const Point point = choose();
        origin = {point.x, point.y};
    }
    return origins;
}

void compare_with_postgis(const fs::path& scratch) {
    constexpr double tolerance = 0.01;  // In metres: there, a polygon's edges are arcs.
    constexpr int rounds = 5;
    Dice dice(1);
    std::vector<std::string> polygons(100'000);
    for (std::string& wkt : polygons) wkt = random_polygon(point_in(country, dice), dice);
    Engine engine(scratch / "polygons");
    Postgis postgis(scratch / "postgis");
    postgis.run("CREATE EXTENSION postgis; CREATE TABLE lots (id int, geog geography)");
    postgis.copy("COPY lots FROM STDIN (FORMAT csv, HEADER)", engine.load("lots", polygons));
    postgis.run(
        "CREATE INDEX near ON lots USING gist (geog); CLUSTER lots USING near; ANALYZE lots; "
        "PREPARE "
        "nearest (geography) AS SELECT id, geog <-> $1 FROM lots ORDER BY 2 LIMIT 10");
    server::Api api(engine.database, {});
    const server::HttpServer http({"127.0.0.1", 0}, api);
    QueryClient client(http.address());
    const std::string query = nearest(10, "lots");
    const std::vector<Row> origins = origins_from([&] { return point_in(country, dice); });
    const auto ask_postgis = [&postgis](const Row& origin) {
        return postgis.run(
            fmt::format("EXECUTE nearest('POINT({} {})')", to_text(origin[0]), to_text(origin[1])));
    };
    Samples unused;
    for (const Row& origin : origins) {
        const sql::Result ours = client.ask(query, origin, unused);
        const auto theirs = ask_postgis(origin);
        for (std::size_t i = 0; i < theirs.size(); ++i) {
            const double apart =
                to_number(ours.rows.at(i)[1], "distance") - to_number(theirs[i][1], "distance");
            if (std::abs(apart) > tolerance)
                throw Error(ErrorCode::internal, "PostGIS's distances differ");
        }
    }
    Samples ours;
    Samples theirs;
    Samples our_trip;  // Of a query that searches nothing.
    Samples their_trip;
    for (int round = 0; round < rounds; ++round) {
        for (const Row& origin : origins) client.ask(query, origin, unused);
        for (const Row& origin : origins) client.ask(query, origin, ours);
        for (const Row& origin : origins) client.ask("SELECT ?1, ?2", origin, our_trip);
        for (const Row& origin : origins) {
            theirs.add(postgis.at_its_best([&] { return time_of([&] { ask_postgis(origin); }); }));
        }
        for (int i = 0; i < query_count; ++i)
            their_trip.add(time_of([&] { postgis.run("SELECT 1"); }));
    }
    const Report report("shapes: through HTTP, against PostGIS's <-> on geography",
                        {"10 nearest polygons", "Vicinity", "PostGIS", "ratio"});
    const auto add = [&report](const char* name, double our_time, double their_time) {
        report.add({name, format_time(our_time), format_time(their_time),
                    format_ratio(their_time / our_time)});
    };
    add("in all", ours.median(), theirs.median());
    add("less the round trip", ours.median() - our_trip.median(),
        theirs.median() - their_trip.median());
}

void compare_parks_with_points(const RoadOptions& options, const fs::path& scratch) {
    const fs::path extract = city_extract(options, scratch);
    Engine engine(scratch / "parks");
    engine.session.execute(load_roads(extract, "profile = 'foot'"));
    std::vector<Point> on_roads;
    for (const Row& row : engine.session.execute("SELECT geom FROM edges('roads')").rows) {
        on_roads.push_back(to_geometry(row[0]).points.front());
    }
    Dice dice(2);
    const auto beside_a_road = [&] {
        const Point point = dice.pick(on_roads);
        return Point{point.x + dice.real(-5e-4, 5e-4), point.y + dice.real(-5e-4, 5e-4)};
    };
    const std::vector<Row> origins = origins_from(beside_a_road);
    const Report report(
        fmt::format("shapes: on foot in {}, in the engine", extract.filename().string()),
        {"query", "parks", "as many points", "ratio"});
    const auto compare = [&](const std::string& name, std::string_view matching) {
        engine.session.execute(
            "CREATE TABLE points AS SELECT * FROM parks; UPDATE points SET geom = "
            "ST_PointOnSurface(geom)");
        const std::string rest = fmt::format("{} ALONG roads", matching);
        for (const int count : {1, 10}) {
            const auto [parks, points] =
                engine.compare({"", nearest(count, "parks", rest), origins},
                               {"", nearest(count, "points", rest), origins});
            report.add({fmt::format("{} nearest of {}", count, name), format_time(parks),
                        format_time(points), format_ratio(parks / points)});
        }
        engine.session.execute("DROP TABLE parks; DROP TABLE points");
    };
    for (const std::size_t edges_per_park : {3000, 300, 30}) {
        const std::size_t count = 1 + on_roads.size() / edges_per_park;
        std::vector<std::string> parks(count);
        for (std::string& wkt : parks) wkt = random_polygon(beside_a_road(), dice);
        engine.load("parks", parks);
        compare(fmt::format("{} generated parks", count), "");
    }
    const sql::Result own = engine.session.execute(fmt::format(
        "LOAD TABLE parks FROM {}; SELECT count(*) FROM parks WHERE category = '/leisure/park'",
        quoted_path(extract)));
    const std::string count = to_text(own.rows.at(0).at(0));
    if (count != "0") compare(fmt::format("its own {} parks", count), "MATCHING 'leisure=park'");
}

void measure_huge_polygon(const fs::path& scratch) {
    constexpr int corners = 1'000'000;
    constexpr double lake_radius = 20'000;
    Dice dice(3);
    std::vector<std::string> rows(100'000);
    for (std::string& wkt : rows) {
        const Point point = point_in(country, dice);
        wkt = fmt::format("POINT({} {})", point.x, point.y);
    }
    // A shore with bays of every size, and a corner every few decimetres.
    const auto shore = [](int corner) {
        double radius = lake_radius;
        for (int waves = 3; waves < corners / 10; waves *= 3) {
            radius +=
                lake_radius / 2 / waves * std::sin(2 * std::numbers::pi * waves * corner / corners);
        }
        return radius;
    };
    const Report report("shapes: 100,000 points, and a lake of a million vertices",
                        {"measure", "with the lake", "without", "ratio"});
    const std::array paths{scratch / "lake", scratch / "no-lake"};
    const std::string query = nearest(10, "places");
    for (const fs::path& path : {paths[1], paths[0]}) {
        if (path == paths[0]) rows.push_back(polygon_round(country.centre(), corners, shore));
        Engine(path).load("places", rows);
    }
    const std::string first = "FIND 10 NEAREST places TO ST_Point(11, 48)";
    for (const char* name :
         {"the first FIND, which builds the index", "a restart until the first answer"}) {
        const double with = run_in_shell(paths[0], first).seconds;
        const double without = run_in_shell(paths[1], first).seconds;
        report.add({name, format_time(with), format_time(without), format_ratio(with / without)});
    }
    const std::array sizes{megabytes_in(paths[0] / "views"), megabytes_in(paths[1] / "views")};
    report.add({"the index on disk", format_megabytes(sizes[0]), format_megabytes(sizes[1]),
                format_ratio(sizes[0] / sizes[1])});
    Engine with(paths[0]);
    Engine without(paths[1]);
    const Vector centre = to_vector(country.centre(), Space::sphere);
    const Frame frame = frame_at(centre, Space::sphere);
    for (const auto& [name, factor] :
         {std::pair("far from it", 2.4), {"just off its shore", 1.02}, {"inside it", 0.5}}) {
        const RoadQuery asked{
            "", query, origins_from([&, scale = factor] {
                const int corner = dice.between(0, corners - 1);
                const double angle = 2 * std::numbers::pi * corner / corners;
                const Vector heading = frame.east * std::cos(angle) + frame.north * std::sin(angle);
                return to_point(travel(centre, heading * (scale * shore(corner)), Space::sphere),
                                Space::sphere);
            })};
        const auto times =
            take_turns({asker_for(with.session), asker_for(without.session)}, {&asked, &asked});
        report.add({fmt::format("10 nearest, from {}", name), format_time(times[0].median()),
                    format_time(times[1].median()),
                    format_ratio(times[0].median() / times[1].median())});
    }
}

}  // namespace

void measure_shapes(const RoadOptions& options, const fs::path& scratch, bool with_postgis) {
    fs::create_directories(scratch);
    measure_huge_polygon(scratch);
    compare_parks_with_points(options, scratch);
    if (with_postgis) compare_with_postgis(scratch);
}

}  // namespace vicinity::bench
