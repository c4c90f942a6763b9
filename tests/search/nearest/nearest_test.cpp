// Every method against a model that shares no code with the engine, between random writes
// and changes of costs.
#include "search/nearest/nearest.h"

#include <gtest/gtest.h>

#include <map>

#include "sql/commands/connection_state.h"
#include "sql/connection/transaction.h"
#include "tests/support/lattice.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

struct ModelRow {
    int stop;
    std::string words;  ///< Single letters.
    int price;
};

struct ModelQuery {
    int origin = 0;
    int count = 0;  ///< 0 for ALL.
    bool any = false;
    std::vector<std::pair<char, int>> keywords;
    double within = infinity;
    int highest_price = 100;
    int relevance_factor = 1000;
    int distance_factor = 1;
    bool along = false;
    bool reversed = false;
};

class World {
public:
    explicit World(unsigned seed) : dice(seed), lattice(dice, dice.between(1, 7)) {
        db.run(lattice.sql());
        db.run(
            "CREATE TABLE places (id INTEGER PRIMARY KEY, words TEXT, price INTEGER, geom "
            "GEOMETRY(0))");
        db.run(random_writes(dice.one_in(4) ? 5 : 500, rows));
        if (dice.one_in(2)) db.run("CREATE INDEX by_price ON places (price)");
        if (dice.one_in(2)) {
            db.run("CREATE INDEX cells ON places USING voronoi MATCHING " +
                   dice.one_of("'d'|ANY ('c', 'd', 'e')|ALL ('a', 'b')") + " ALONG roads");
        }
    }

    std::string random_writes(int count, std::map<int, ModelRow>& model) {
        std::string sql;
        for (int i = 0; i < count; ++i) {
            const int id = dice.between(1, 700);
            if (dice.one_in(5)) {
                sql += fmt::format("{} WHERE id = {};",
                                   dice.one_of("DELETE FROM places|UPDATE places SET geom = NULL"),
                                   id);
                model.erase(id);
                continue;
            }
            ModelRow row{dice.between(0, lattice.stop_count() - 1), "", dice.between(0, 100)};
            std::string text;
            for (const auto& [word, rarity] :
                 {std::pair('a', 2), {'b', 3}, {'c', 6}, {'d', 30}, {'e', 200}}) {
                if (!dice.one_in(rarity)) continue;
                row.words += word;
                text += {word, ' '};
            }
            sql += fmt::format("REPLACE INTO places VALUES ({}, '{}', {}, {});", id, text,
                               row.price, lattice.stop_sql(row.stop));
            model[id] = row;
        }
        return sql;
    }

    ModelQuery random_query() {
        ModelQuery query{dice.between(0, lattice.stop_count() - 1),
                         dice.one_in(5) ? 0 : dice.between(1, 12), dice.one_in(2)};
        for (int i = dice.between(query.any ? 1 : 0, 3); i > 0; --i) {
            query.keywords.emplace_back('a' + dice.between(0, 5), dice.between(0, 3));
        }
        if (query.count == 0 || dice.one_in(4)) query.within = dice.between(0, 40);
        if (dice.one_in(3)) query.highest_price = dice.one_in(2) ? 2 : 60;
        if (dice.one_in(2)) {
            std::tie(query.relevance_factor, query.distance_factor) =
                std::pair(dice.between(0, 8), dice.between(0, 2));
        }
        query.along = !dice.one_in(4);
        query.reversed = query.along && dice.one_in(2);
        return query;
    }

    std::string sql_of(const ModelQuery& query, std::string_view method) const {
        std::string sql = fmt::format(
            "FIND {} places TO {} RANK BY {} * relevance - {} * distance USING {}",
            query.count == 0 ? "ALL" : fmt::format("{} NEAREST", query.count),
            lattice.stop_sql(query.origin), query.relevance_factor, query.distance_factor, method);
        std::vector<std::string> keywords;
        keywords.reserve(query.keywords.size());
        for (const auto& [word, weight] : query.keywords) {
            keywords.push_back(fmt::format("'{}' WEIGHT {}", word, weight));
        }
        if (!keywords.empty()) {
            sql +=
                fmt::format(" MATCHING {} ({})", query.any ? "ANY" : "ALL", join(keywords, ", "));
        }
        if (query.within < infinity) sql += fmt::format(" WITHIN {}", query.within);
        if (query.highest_price < 100) {
            sql += fmt::format(" WHERE price <= {}", query.highest_price);
        }
        if (query.along) sql += query.reversed ? " ALONG roads REVERSED" : " ALONG roads";
        return "SELECT id, distance, score FROM (" + sql + ")";
    }

    std::string expected(const ModelQuery& query) const {
        std::vector<std::tuple<double, double, std::int64_t>> ranked;
        for (const auto& [id, row] : rows) {
            const Point a = lattice.stop(query.origin);
            const Point b = lattice.stop(row.stop);
            double row_distance = std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
            if (query.along) {
                row_distance = query.reversed ? lattice.cost(row.stop, query.origin)
                                              : lattice.cost(query.origin, row.stop);
            }
            double relevance = 0;
            std::size_t matched = 0;
            for (const auto& [word, weight] : query.keywords) {
                if (row.words.find(word) == std::string::npos) continue;
                relevance += weight;
                ++matched;
            }
            const bool matches = query.any ? matched > 0 : matched == query.keywords.size();
            if (!matches || row_distance == infinity || row_distance > query.within ||
                row.price > query.highest_price) {
                continue;
            }
            ranked.emplace_back(
                query.distance_factor * row_distance - query.relevance_factor * relevance,
                row_distance, id);
        }
        std::ranges::sort(ranked);
        if (query.count > 0) ranked.resize(std::min<std::size_t>(ranked.size(), query.count));
        sql::Result result;
        for (const auto& [loss, row_distance, id] : ranked)
            result.rows.push_back({id, row_distance, -loss});
        return render(result);
    }

    /// The searches that SQL cannot force.
    std::string search_with(const ModelQuery& model, bool has_target_indexes) {
        sql::ConnectionState state(db.database().shared_state());
        const sql::Transaction transaction(state.tables(), false);
        const auto& network = state.indexes().network("roads");
        const auto snapped =
            state.indexes().snapped_rows(state.indexes().table_state("places"), network);
        std::vector<search::KeywordFilter::Term> terms;
        terms.reserve(model.keywords.size());
        for (const auto& [word, weight] : model.keywords) {
            terms.push_back({Keyword::parse({&word, 1}, state.splitter()), 1.0 * weight});
        }
        const search::KeywordFilter matching(
            snapped->table(),
            model.any ? search::KeywordFilter::Mode::any : search::KeywordFilter::Mode::all, terms);
        const search::NearestQuery query{
            matching,
            [&](index::Slot slot) {
                return rows.at(static_cast<int>(snapped->table().id(slot).value)).price <=
                       model.highest_price;
            },
            model.count == 0 ? search::NearestQuery::every_row : model.count,
            model.within,
            1.0 * model.relevance_factor,
            1.0 * model.distance_factor,
            dice.one_in(4) ? infinity : dice.between(0, 1 << dice.between(0, 8))};
        const Point start = lattice.stop(model.origin);
        const search::RoadOrigin origin{
            *snapped, network.roads->trip_end(start, network.roads->geometry().require_snap(start)),
            model.reversed ? index::Direction::reverse : index::Direction::forward};
        search::Workspace space;
        search::SearchStats work;
        const auto hierarchy = has_target_indexes ? network.pruned(state.cancellation())
                                                  : network.customized(state.cancellation());
        std::vector<search::SourceIndex> indexes;
        for (const auto& source : matching.sources()) {
            std::vector<index::Slot> slots(source.size);
            for (std::size_t i = 0; i < slots.size(); ++i) slots[i] = source[i];
            search::SourceIndex& own = indexes.emplace_back();
            if (has_target_indexes) {
                own.targets = std::make_shared<index::TargetIndex>(*snapped, *hierarchy, slots,
                                                                   origin.direction);
            } else {
                own.cells =
                    network.cell_index({snapped, source.key, source.slots}, state.cancellation());
            }
        }
        sql::Result result;
        for (const auto& hit : search_hierarchy(query, origin, *hierarchy, indexes,
                                                {space, state.cancellation(), work})) {
            result.rows.push_back({hit.id.value, hit.distance, hit.score});
        }
        return render(result);
    }

    void check(const ModelQuery& query) {
        const std::string wanted = expected(query);
        for (const auto method :
             split(query.along ? "auto scan expand voronoi hierarchy" : "auto scan tree", ' ')) {
            ASSERT_EQ(db.text(sql_of(query, method)), wanted) << sql_of(query, method);
        }
        for (const bool has_target_indexes : {true, false}) {
            if (query.along) {
                ASSERT_EQ(search_with(query, has_target_indexes), wanted)
                    << sql_of(query, "hierarchy");
            }
        }
    }

    Dice dice;
    Lattice lattice;
    TestDatabase db;
    std::map<int, ModelRow> rows;
};

TEST(Nearest, EveryMethodEqualsTheModelBetweenWrites) {
    for (unsigned seed = 1; seed <= 40; ++seed) {
        SCOPED_TRACE(seed);
        World world(seed);
        for (int step = 0; step < 60; ++step) {
            ASSERT_NO_FATAL_FAILURE(world.check(world.random_query()));
            if (world.dice.one_in(3)) {
                world.db.run(world.random_writes(world.dice.between(1, 30), world.rows));
            }
            if (world.dice.one_in(8)) world.db.run(world.lattice.change_costs(world.dice));
            if (world.dice.one_in(30)) world.db.reopen();
        }
    }
}

TEST(Nearest, SeesItsOwnTransactionAndForgetsItAfterARollback) {
    for (unsigned seed = 1; seed <= 10; ++seed) {
        SCOPED_TRACE(seed);
        World world(seed);
        for (int step = 0; step < 20; ++step) {
            const ModelQuery query = world.random_query();
            auto undone = world.rows;
            world.db.run(fmt::format("BEGIN; {} {} {}; ROLLBACK",
                                     Lattice(world.lattice).change_costs(world.dice),
                                     world.random_writes(20, undone), world.sql_of(query, "auto")));
            ASSERT_NO_FATAL_FAILURE(world.check(query));
            std::string writes = world.random_writes(5, world.rows);
            writes += world.lattice.change_costs(world.dice);
            ASSERT_EQ(world.db.text(writes + world.sql_of(query, "auto")), world.expected(query));
        }
    }
}

TEST(Nearest, ManyOriginsShareOneSearchAndGetTheSameRows) {
    for (unsigned seed = 1; seed <= 20; ++seed) {
        SCOPED_TRACE(seed);
        World world(seed);
        world.db.run("CREATE TABLE homes (geom GEOMETRY(0))");
        std::string homes;
        for (int i = 0; i < 600; ++i) {
            homes += fmt::format("INSERT INTO homes VALUES ({});",
                                 world.lattice.stop_sql(i % world.lattice.stop_count()));
        }
        world.db.run(homes + world.sql_of(world.random_query(), "auto") + ";" +
                     world.random_writes(20, world.rows));
        if (world.dice.one_in(2)) world.db.run(world.lattice.change_costs(world.dice));
        const std::string find = fmt::format(
            "FIND {} NEAREST places TO h.geom MATCHING {} ALONG roads {}", world.dice.between(1, 4),
            world.dice.one_of("'d'|ALL ('a', 'c')|ANY ('d', 'c')"),
            world.dice.one_of("|REVERSED|WITHIN 9|WHERE price < 40"));
        const auto rows_by = [&](const char* method) {
            return world.db.text(fmt::format(
                "SELECT h.rowid, id, distance FROM homes h, ({} USING {})", find, method));
        };
        ASSERT_EQ(rows_by("auto"), rows_by("scan")) << find;
    }
}

TEST(Nearest, ManyOriginsCostLittleMoreThanTheNetwork) {
    TestDatabase db;
    db.run(
        "CREATE TABLE homes AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n "
        "WHERE i < 9999) SELECT ST_Point(i % 100, i / 100, 0) AS geom FROM n;"
        "CREATE NETWORK grid AS SELECT ST_MakeLine(geom, ST_Point(ST_X(geom) + column1, ST_Y(geom) "
        "+ 1 - column1, 0)) AS geom FROM homes, (VALUES (0), (1));"
        "CREATE TABLE shops AS SELECT geom FROM homes WHERE rowid % 997 = 0");
    const Row report =
        db.run("EXPLAIN ANALYZE SELECT * FROM homes h, (FIND 1 NEAREST shops TO h.geom ALONG grid)")
            .rows.at(0);
    EXPECT_EQ(to_text(report[5]), "10000");
    EXPECT_LT(std::stoi(to_text(report[7])), 6 * 10'000) << to_text(report[7]);
}

TEST(Nearest, RoadCellsGiveEachStopItsNearestRow) {
    for (unsigned seed = 1; seed <= 20; ++seed) {
        SCOPED_TRACE(seed);
        World world(seed);
        world.db.run("CREATE INDEX served ON places USING voronoi MATCHING 'c' ALONG roads;" +
                     world.random_writes(30, world.rows));
        if (world.dice.one_in(2)) world.db.run(world.lattice.change_costs(world.dice));
        for (int stop = 0; stop < world.lattice.stop_count(); stop += 3) {
            // A little way along a street, where no two cells meet and no row lies.
            const Point at = world.lattice.stop(stop);
            if (static_cast<int>(at.x) % Lattice::steps == 0 || !world.lattice.is_on_a_street(stop))
                continue;
            const std::string point = fmt::format("ST_Point({}, {}, 0)", at.x + 0.013, at.y);
            ASSERT_EQ(
                world.db.text(fmt::format(
                    "SELECT network_distance('roads', {0}, p.geom) FROM served s, places p "
                    "WHERE p.id = places_id AND ST_DWithin(s.geom, {0}, 1e-9)",
                    point)),
                world.db.text(fmt::format(
                    "SELECT distance FROM (FIND 1 NEAREST places TO {} MATCHING 'c' ALONG roads)",
                    point)))
                << point;
        }
    }
}

TEST(Routes, DistanceRouteAndIsochroneEqualTheModel) {
    for (unsigned seed = 1; seed <= 60; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        Lattice lattice(dice, dice.between(1, 6));
        TestDatabase db;
        db.run(lattice.sql());
        for (int trial = 0; trial < 30; ++trial) {
            if (dice.one_in(10)) db.run(lattice.change_costs(dice));
            const int from = dice.between(0, lattice.stop_count() - 1);
            const int to = dice.between(0, lattice.stop_count() - 1);
            const std::string ends =
                fmt::format("'roads', {}, {}", lattice.stop_sql(from), lattice.stop_sql(to));
            const double cost = lattice.cost(from, to);
            const std::string wanted = cost == infinity ? "NULL" : format_number(cost);
            ASSERT_EQ(db.text(fmt::format("SELECT network_distance({})", ends)), wanted) << ends;
            // One unbroken line: joining its pieces adds no length.
            ASSERT_EQ(
                db.text(fmt::format("SELECT sum(cost), max(agg_cost), ST_Length(ST_MakeLine(geom)) "
                                    "- sum(ST_Length(geom)) FROM route({})",
                                    ends)),
                cost == infinity || from == to ? "NULL|NULL|NULL"
                                               : fmt::format("{0}|{0}|0", wanted))
                << ends;
            const double limit = dice.between(0, 20) + 0.1;
            const std::string reached =
                db.text(fmt::format("SELECT count(*) > 0 FROM isochrone('roads', {}, {}) WHERE "
                                    "ST_DWithin(geom, {}, 1e-6)",
                                    lattice.stop_sql(from), limit, lattice.stop_sql(to)));
            if (to != lattice.foot(from) && lattice.is_on_a_street(to)) {
                ASSERT_EQ(reached, cost <= limit ? "1" : "0") << ends << " within " << limit;
            }
        }
    }
}

/// Anywhere on the globe, winding roads and rows that lie off them.
TEST(Nearest, MethodsAgreeOnTheSphereAtPolesAndAcross180) {
    for (unsigned seed = 1; seed <= 24; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const Vector centre =
            to_vector(dice.pick(std::array<Point, 4>{{{180, 10}, {0, 90}, {30, -89.99}, {7, 43}}}),
                      Space::sphere);
        const double reach = dice.one_in(4) ? 9e6 : 3000;
        const auto random_point = [&] {
            const Frame frame = frame_at(centre, Space::sphere);
            const Point point = to_point(travel(centre,
                                                frame.east * dice.real(-reach, reach) +
                                                    frame.north * dice.real(-reach, reach),
                                                Space::sphere),
                                         Space::sphere);
            return fmt::format("{} {}", point.x, point.y);
        };
        std::vector<std::string> junctions(40);
        std::ranges::generate(junctions, random_point);
        std::string sql =
            "CREATE TABLE lines (geom GEOMETRY, back REAL); CREATE TABLE places (words TEXT, geom "
            "GEOMETRY);";
        for (int i = 0; i < 90; ++i) {
            sql += fmt::format("INSERT INTO lines VALUES ('LINESTRING({}, {}, {})', {});",
                               dice.pick(junctions), random_point(), dice.pick(junctions),
                               dice.one_of("1|1.5|-1"));
        }
        for (int i = 0; i < 400; ++i) {
            sql += fmt::format("INSERT INTO places VALUES ('{}', 'POINT({})');",
                               dice.one_of("a|b|a b|c"), random_point());
        }
        TestDatabase db;
        db.run(sql +
               fmt::format(
                   "CREATE NETWORK roads WITH (max_snap = {}, {}) AS SELECT geom, back * "
                   "ST_Length(geom) AS reverse_cost FROM lines",
                   reach / 40,
                   dice.one_of(
                       "turns = false|turns = true|snap_speed = 5|turns = true, snap_speed = 5")));
        for (int trial = 0; trial < 25; ++trial) {
            const std::string origin =
                fmt::format("'POINT({})'", trial % 2 == 0 ? dice.pick(junctions) : random_point());
            const auto find = [&](std::string_view rest) {
                try {
                    return db.text(
                        fmt::format("SELECT rowid, distance FROM (FIND 9 NEAREST places TO {} "
                                    "MATCHING ANY ('a', 'b') {})",
                                    origin, rest));
                } catch (const Error& error) {
                    EXPECT_EQ(error.code, ErrorCode::off_network) << error.message;
                    return std::string(name_of(error.code));
                }
            };
            ASSERT_EQ(find("USING tree"),
                      db.text(fmt::format(
                          "SELECT rowid, ST_Distance(geom, {}) AS d FROM places WHERE words <> 'c' "
                          "ORDER BY 1000 * (words = 'a b') - d DESC LIMIT 9",
                          origin)));
            const std::string wanted = find("ALONG roads USING scan");
            ASSERT_EQ(find("ALONG roads USING expand"), wanted);
            ASSERT_EQ(find("ALONG roads USING voronoi"), wanted);
            ASSERT_EQ(find("ALONG roads USING hierarchy"), wanted);
        }
        // Each row snaps to the nearest road, as far as measuring to every road can tell.
        ASSERT_EQ(
            db.text(fmt::format("SELECT count(*) > 0, max(abs(snap_distance - (SELECT "
                                "min(ST_Distance(l.geom, f.geom)) FROM lines l))) < 1e-3 FROM "
                                "(FIND 50 NEAREST places TO (SELECT ST_PointOnSurface(geom) FROM "
                                "lines WHERE back > 0 AND ST_Length(geom) < 1e9) ALONG roads) f")),
            "1|1");
    }
}

}  // namespace
}  // namespace vicinity::tests
