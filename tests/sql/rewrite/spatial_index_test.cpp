// Spatial predicates that use a table's tree must give what they give when every row is tested.
//
// Each statement is a pattern over the tables a, b and c, which is filled in twice. `[a.geom]`
// becomes that column, and then `coalesce(a.geom, NULL)`, which no index can serve.
#include <gmock/gmock.h>

#include <regex>

#include "tests/sql/rewrite/random_shapes.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

constexpr std::array<ShapeRegion, 6> shape_regions = {{
    {"Town", {{7, 46}, {7.0625, 46.0625}}, Space::sphere, 870},
    {"Antimeridian", {{178, -2}, {182, 2}}, Space::sphere, 55'600},
    {"NorthPole", {{-180, 86}, {180, 90}}, Space::sphere, 55'600},
    {"SouthPole", {{100, -90}, {260, -50}}, Space::sphere, 556'000},
    {"Globe", {{-180, -80}, {180, 80}}, Space::sphere, 2'224'000},
    {"Plane", {{-400, -400}, {400, 400}}, Space::plane, 100},
}};

/// How the table `a` is kept. `b` and `c` are ordinary tables.
struct TableKind {
    const char* name;
    const char* regions;  ///< Where it is tested.
    const char*
        definition;  ///< `COLUMNS` stands for the usual ones, and `FILL` for the first rows.
    const char* written = "a";      ///< The table that its rows are written to.
    const char* geometry = "geom";  ///< The column that is searched.
    const char* methods = "tree";   ///< What EXPLAIN may show for a search.
    bool has_kept_index = true;     ///< Otherwise only a join searches it.

    /// For an index, whose sites are points: what stands for the id that it lacks.
    const char* cell_id = nullptr;
};

constexpr std::array<TableKind, 10> table_kinds = {{
    {"Ordinary", "Town Antimeridian NorthPole SouthPole Globe Plane",
     "CREATE TABLE a (COLUMNS); CREATE INDEX a_k ON a (k); FILL"},
    {.name = "Temporary",
     .regions = "Town Plane",
     .definition = "CREATE TEMP TABLE a (COLUMNS); FILL",
     .has_kept_index = false},
    {.name = "SecondColumn",
     .regions = "Antimeridian Plane",
     .definition = "CREATE TABLE a (COLUMNS); FILL",
     .geometry = "other",
     .has_kept_index = false},
    // FIND would measure to the shapes, but a predicate on `geom` must not.
    {"WithShapes", "Town",
     "LOAD TABLE a FROM 'school.osm'; ALTER TABLE a ADD k INTEGER; ALTER TABLE a ADD other "
     "GEOMETRY; FILL; INSERT INTO a_shapes SELECT id, 'outline', other FROM a WHERE id % 2 = 0"},
    {.name = "PackedWithRows",
     .regions = "Antimeridian Plane",
     .definition = "CREATE TABLE a (COLUMNS) WITH (views = 'rows,packed'); FILL; CHECKPOINT",
     .methods = "tree packed"},
    {.name = "PackedAlone",
     .regions = "Antimeridian NorthPole Plane",
     .definition = "CREATE TABLE a (COLUMNS) WITH (views = 'packed'); FILL; ALTER STORAGE VIEW "
                   "packed ON a SET (cells = 8); CHECKPOINT",
     .methods = "tree packed"},
    {"View", "Town Plane",
     "CREATE TABLE base (COLUMNS); FILL; CREATE VIEW a AS SELECT * FROM base WHERE id % 7 <> 0",
     "base"},
    {.name = "RenamingView",
     .regions = "Antimeridian",
     .definition = "CREATE TABLE base (COLUMNS); FILL; CREATE VIEW a (id, k, geom) AS SELECT id, "
                   "k, other FROM base",
     .written = "base",
     .has_kept_index = false},
    {.name = "Voronoi",
     .regions = "Town Plane",
     .definition = "CREATE TABLE base (COLUMNS); FILL; CREATE INDEX a ON base USING voronoi",
     .written = "base",
     .cell_id = "a.base_id"},
    {.name = "Movd",
     .regions = "Plane",
     .definition =
         "CREATE TABLE base (COLUMNS); FILL; CREATE TABLE sites (COLUMNS); INSERT INTO sites "
         "(geom) SELECT other FROM base LIMIT 3; CREATE INDEX a USING movd (base AS x, sites AS y)",
     .written = "base",
     .cell_id = "(a.x_id * 1000 + a.y_id)"},
}};

constexpr std::string_view school_osm = R"(<osm version="0.6">
    <node id="1" lon="7.01" lat="46.01"/><node id="2" lon="7.04" lat="46.01"/><node id="3" lon="7.04" lat="46.04"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="amenity" v="school"/></way></osm>)";

// In these, `P(x, y)` is a random predicate of the two in either order, and `SHAPE` a random
// constant.

/// The index of `a` can serve each of these.
constexpr std::array indexed_queries = {
    "SELECT a.id FROM a WHERE P([a.geom], SHAPE)",
    "SELECT a.id FROM a WHERE a.id % 5 <> 1 AND P([a.geom], SHAPE) AND P([a.geom], SHAPE)",
    "SELECT a.id FROM a WHERE (P([a.geom], SHAPE)) = 1",
    "SELECT b.id, a.id FROM b LEFT JOIN a ON P([a.geom], [b.geom]) IS TRUE",
    "SELECT b.id, a.id FROM b LEFT JOIN a ON P([a.geom], [b.geom])",
    "SELECT b.id FROM b WHERE EXISTS (SELECT 1 FROM a WHERE P([a.geom], [b.geom]))",
    "SELECT [a.geom] <-> POINT FROM a ORDER BY [a.geom] <-> POINT NULLS LAST LIMIT 5",
};

constexpr std::array other_queries = {
    "SELECT a.id FROM a WHERE P([a.geom], SHAPE) OR P([a.geom], SHAPE) OR a.k = 1",
    "SELECT a.id FROM a WHERE NOT (P([a.geom], SHAPE))",
    "SELECT a.id FROM a WHERE (P([a.geom], SHAPE)) IS NOT 1",
    "SELECT a.id FROM a, (SELECT 0 AS \"true\" UNION SELECT 0) WHERE P([a.geom], SHAPE) = true",
    "SELECT a.id FROM a WHERE P([a.geom], (SELECT geom FROM b ORDER BY id LIMIT 1))",
    "SELECT a.id FROM a WHERE P([a.geom], [a.geom])",
    "SELECT count(*), min(a.id) FROM a WHERE a.k = 2 AND P([a.geom], SHAPE)",
    "SELECT a.id FROM a WHERE P([a.geom], SHAPE) ORDER BY a.id DESC LIMIT 3",
    "SELECT a.id, b.id FROM a JOIN b ON P([a.geom], [b.geom])",
    "SELECT a.id, b.id FROM b, a WHERE P([a.geom], [b.geom])",
    "SELECT a.id, b.id FROM a CROSS JOIN b WHERE P([a.geom], [b.other])",
    "SELECT * FROM b JOIN a ON P([a.geom], [b.geom]) AND a.k = b.k",
    "SELECT b.id, count(*) FROM a JOIN b ON a.id = b.id AND P([a.geom], [b.geom]) GROUP BY 1",
    "SELECT a.id, b.id FROM a LEFT JOIN b ON P([a.geom], [b.geom]) AND b.k = 1",
    "SELECT b.id FROM b LEFT JOIN a ON P([a.geom], [b.geom]) WHERE a.id IS NULL",
    "SELECT a.id, b.id FROM b LEFT JOIN a ON a.k = b.k WHERE P([a.geom], SHAPE)",
    "SELECT a.id, b.id FROM a LEFT JOIN b ON P([a.geom], SHAPE) AND a.k = b.k",
    "SELECT b.id, count(a.id), sum(a.id) FROM b LEFT JOIN a ON P([a.geom], [b.geom]) AND a.id > "
    "b.k GROUP BY 1",
    "SELECT a.id, b.k FROM (SELECT * FROM a WHERE a.k > 0) a JOIN (SELECT * FROM b) b ON "
    "P([a.geom], [b.geom])",
    "SELECT count(*), count(*) + 1 FROM a WHERE P([a.geom], SHAPE)",
    "SELECT b.k, count(*) FROM b JOIN a ON P([a.geom], [b.geom]) GROUP BY 1 HAVING count(*) > 1",
    "SELECT count(*), (SELECT sum(b.k)) FROM b JOIN a ON P([a.geom], [b.geom])",
    "SELECT b.k AS n, count(*) FROM b JOIN a ON P([a.geom], [b.geom]) GROUP BY 1 HAVING (SELECT "
    "count(n)) > 2",
    "SELECT count(*) FROM c JOIN a ON P([a.geom], [c.geom]) JOIN b ON P([b.geom], [c.geom])",
    "SELECT count(*) FROM c JOIN a ON P([a.geom], [c.geom]) LEFT JOIN b ON b.k = c.k + 1",
    "SELECT c.id, count(*) FROM c LEFT JOIN a ON P([a.geom], [c.geom]) GROUP BY 1",
    "SELECT a.id, b.id FROM a RIGHT JOIN b ON P([a.geom], [b.geom])",
    "SELECT a.id, b.id FROM b RIGHT JOIN a ON P([a.geom], [b.geom]) WHERE a.k <> 1",
    "SELECT a.id, b.id FROM b FULL JOIN a ON P([a.geom], [b.geom])",
    "SELECT a.id, twin.id FROM a JOIN a twin ON P([a.geom], [twin.geom]) AND a.id < twin.id",
    "SELECT a.id, b.id, c.id FROM b JOIN a ON P([a.geom], [b.geom]) JOIN c ON P([c.geom], "
    "[a.geom])",
    "SELECT a.id, b.id, c.id FROM c, a, b WHERE P([a.geom], [b.geom]) AND P([c.geom], [b.geom]) "
    "AND a.k = c.k",
    "SELECT a.id, b.id, c.id FROM c LEFT JOIN a ON P([a.geom], [c.geom]) LEFT JOIN b ON "
    "P([a.geom], [b.geom])",
    "SELECT a.id, b.id, c.id FROM c JOIN a ON P([a.geom], [c.geom]) RIGHT JOIN b ON b.id = c.id",
    "SELECT a.id, b.id, c.id FROM c LEFT JOIN (a JOIN b ON P([a.geom], [b.geom])) ON c.id = b.id",
    "SELECT * FROM b JOIN c USING (k) JOIN a ON P([a.geom], [c.geom]) WHERE b.id < 9",
    "SELECT a.id, c.id FROM a, c WHERE ST_DWithin([a.geom], [c.geom], c.k * GRID)",
    "SELECT a.id, c.id FROM a, c WHERE ST_DWithin([a.geom], [c.geom], a.k * GRID)",
    "SELECT a.id, c.id FROM a, c WHERE P([a.geom], ST_PointOnSurface(c.geom))",
    "SELECT a.id FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE P([a.geom], [b.geom]) AND b.k = "
    "a.k)",
    "SELECT b.id, (SELECT count(*) FROM a WHERE P([a.geom], [b.geom])) FROM b",
    "WITH b AS (SELECT * FROM c WHERE k > 0) SELECT a.id, b.id FROM a JOIN b ON P([a.geom], "
    "[b.geom])",
    "SELECT a.geom <-> POINT FROM a ORDER BY POINT <-> [a.geom] LIMIT 9",
    "SELECT [a.geom] <-> SHAPE AS d FROM a WHERE a.k <> 1 ORDER BY d NULLS LAST LIMIT 4 OFFSET 2",
    "SELECT a.id FROM a ORDER BY [a.geom] <-> SHAPE NULLS LAST, a.id DESC LIMIT 6",
    "SELECT [a.geom] <-> POINT FROM a ORDER BY 1 NULLS LAST LIMIT 1000",
    "SELECT [a.geom] <-> POINT FROM a ORDER BY 1 DESC LIMIT 3",
    "SELECT DISTINCT [a.geom] <-> POINT FROM a ORDER BY 1 NULLS LAST LIMIT 4",
    "SELECT count(*) OVER (), [a.geom] <-> POINT FROM a ORDER BY 2 NULLS LAST LIMIT 2",
    "SELECT [a.geom] <-> POINT FROM a JOIN b ON b.id = a.id AND b.k = 1 ORDER BY 1 NULLS LAST "
    "LIMIT 3",
    "SELECT c.id, (SELECT a.geom <-> c.geom FROM a WHERE a.k > 0 AND [a.geom] <-> c.geom IS NOT "
    "NULL ORDER BY 1 LIMIT 1) FROM c",
};

/// Those that change `a` come last.
constexpr std::array spatial_writes = {
    "UPDATE b SET k = 9 WHERE EXISTS (SELECT 1 FROM a WHERE P([a.geom], [b.geom]))",
    "UPDATE b SET k = 9 FROM a WHERE P([a.geom], [b.geom])",
    "INSERT INTO b (k, geom) SELECT b.id, b.geom FROM a JOIN b ON P([a.geom], [b.geom]) ORDER BY 1",
    "UPDATE a SET k = k + 10, geom = POINT, other = POINT WHERE P([a.geom], SHAPE)",
    "UPDATE a SET k = 9 FROM b WHERE P([a.geom], [b.geom]) AND b.k = 1",
    "DELETE FROM a WHERE P([a.geom], SHAPE)",
    "DELETE FROM a WHERE EXISTS (SELECT 1 FROM a twin WHERE P([a.geom], [twin.geom]) AND twin.id < "
    "a.id)",
};

/// Replaces each match of the expression with what `make` gives for it.
std::string replace_each(const std::string& text, const std::regex& expression, const auto& make) {
    std::string out;
    auto done = text.cbegin();
    for (std::smatch match; std::regex_search(done, text.cend(), match, expression);
         done = match[0].second) {
        out.append(done, match[0].first).append(make(match));
    }
    return out.append(done, text.cend());
}

struct IndexCase {
    TableKind kind;
    ShapeRegion region;
};

std::ostream& operator<<(std::ostream& out, const IndexCase& one) {
    return out << one.kind.name << '_' << one.region.name;
}

class SpatialIndexes : public testing::TestWithParam<IndexCase> {
protected:
    SpatialIndexes() {
        db_.scratch.write("school.osm", school_osm);
        const std::string columns =
            fmt::format("id INTEGER PRIMARY KEY, k INTEGER, geom {0}, other {0}",
                        region_.space == Space::plane ? "GEOMETRY(0)" : "GEOMETRY");
        run(fmt::format("CREATE TABLE b ({0}); CREATE TABLE c ({0}); {1}; {2}", columns,
                        insertion("b", 24), insertion("c", 10)));
        static const std::regex placeholder("COLUMNS|FILL");
        run(replace_each(kind_.definition, placeholder, [&](const std::smatch& word) {
            return word.str() == "FILL" ? insertion(kind_.written, kind_.cell_id ? 12 : 48)
                                        : columns;
        }));
    }

    sql::Result run(const std::string& sql) { return session_.execute(sql); }

    void write_at_random() {
        for (int writes = 0; writes < 4; ++writes) {
            const char* table = dice_.one_in(3) ? "b" : kind_.written;
            const int remainder = dice_.between(0, 10);
            switch (dice_.between(0, 3)) {
                case 0:
                    run(fmt::format("DELETE FROM {} WHERE id % 11 = {}", table, remainder));
                    break;
                case 1:
                    run(fmt::format("UPDATE {0} SET geom = {1}, other = {1} WHERE id % 11 = {2}",
                                    table, shape_for(table), remainder));
                    break;
                default: run(insertion(table, 2));
            }
        }
    }

    /// Checks one query in `sample`.
    void check_queries(int sample) {
        for (const char* pattern : indexed_queries) check_query(pattern);
        for (const char* pattern : other_queries) {
            if (dice_.one_in(sample)) check_query(pattern);
        }
    }

    void check_writes() {
        const bool can_write_a = kind_.written == std::string_view("a");
        for (const std::string_view pattern : spatial_writes) {
            if (!can_write_a &&
                (pattern.starts_with("UPDATE a") || pattern.starts_with("DELETE FROM a")))
                continue;
            const auto [indexed, plain] = fill_in(pattern);
            EXPECT_EQ(tables_after(indexed), tables_after(plain)) << indexed;
        }
    }

    void check_plans() {
        for (const char* pattern : indexed_queries) {
            const auto [indexed, plain] = fill_in(pattern, true);
            const bool is_join = indexed.find("b.geom") != std::string::npos;
            EXPECT_EQ(is_planned_with(indexed, kind_.methods), is_join || kind_.has_kept_index)
                << indexed;
            EXPECT_FALSE(is_planned_with(plain, "tree")) << plain;
        }
    }

private:
    std::string shape_for(std::string_view table) {
        return kind_.cell_id != nullptr && table == kind_.written ? shapes_.point() : shapes_.any();
    }

    std::string insertion(const char* table, int count) {
        std::vector<std::string> rows(count);
        for (std::string& row : rows) {
            const std::string geom = shape_for(table);
            row = fmt::format("({}, {}, {})", ++rows_made_ % 3, geom, shape_for(table));
        }
        return fmt::format("INSERT INTO {} (k, geom, other) VALUES {}", table, join(rows, ", "));
    }

    std::string predicate(std::string x, std::string y) {
        if (dice_.one_in(2)) std::swap(x, y);
        const std::string name = dice_.one_of(
            "Intersects|Contains|Within|Covers|CoveredBy|Touches|Crosses|Overlaps|Equals|DWithin|"
            "DWithin|&&|&&");
        if (name == "&&") return fmt::format("{} && {}", x, y);
        if (name != "DWithin") return fmt::format("ST_{}({}, {})", name, x, y);
        return fmt::format("ST_DWithin({}, {}, {} * GRID)", x, y, dice_.one_of("0|0.5|1|2|30"));
    }

    /// The statement that may use indexes, and the one that cannot.
    std::pair<std::string, std::string> fill_in(std::string_view pattern,
                                                bool needs_points = false) {
        static const std::regex call(R"(\bP\((\[[\w.]+\]), (\[[\w.]+\]|SHAPE|\w*\([^()]*\))\))");
        static const std::regex constant("SHAPE|POINT|GRID");
        static const std::regex column(R"(\b(a|twin)\.(id|k|geom)\b)");
        static const std::regex searched(R"(\[([\w.]+)\])");
        std::string text = replace_each(std::string(pattern), call, [&](const std::smatch& match) {
            return predicate(match[1], match[2]);
        });
        const std::string point = shapes_.point();
        text = replace_each(text, constant, [&](const std::smatch& word) {
            if (word.str() == "GRID") return format_number(region_.grid_distance);
            return word.str() == "POINT" || needs_points ? point : shapes_.any();
        });
        text = replace_each(text, column, [&](const std::smatch& match) {
            if (match[2] == "geom") return match[1].str() + "." + kind_.geometry;
            if (kind_.cell_id == nullptr) return match.str();
            const std::string id =
                std::regex_replace(kind_.cell_id, std::regex(R"(a\.)"), match[1].str() + ".");
            return match[2] == "id" ? id : fmt::format("({} % 3)", id);
        });
        return {std::regex_replace(text, searched, "$1"),
                std::regex_replace(text, searched, "coalesce($1, NULL)")};
    }

    /// The columns' names are left out, since they quote the expressions.
    std::string rows_of(const std::string& query) {
        try {
            const std::string all = render(run(query));
            std::vector<std::string_view> lines = split(all, '\n');
            if (query.find(" LIMIT ") == std::string::npos ||
                query.find("FROM b ORDER") != std::string::npos || query.ends_with("FROM c"))
                std::ranges::sort(lines);
            return join(std::vector<std::string>(lines.begin(), lines.end()), "\n");
        } catch (const Error& error) {
            ADD_FAILURE() << query << "\n" << error.message;
            return {};
        }
    }

    void check_query(std::string_view pattern) {
        const auto [indexed, plain] = fill_in(pattern);
        const std::string expected = rows_of(plain);
        EXPECT_EQ(rows_of(indexed), expected) << indexed;
    }

    std::string tables_after(const std::string& write) {
        run("BEGIN");
        std::string rows = rows_of(write);
        rows += rows_of(fmt::format(
            "SELECT id, k, geom FROM b UNION ALL SELECT -id, k, geom FROM {}", kind_.written));
        run("ROLLBACK");
        return rows;
    }

    /// EXPLAIN ANALYZE refuses a query that uses neither an index nor a storage view.
    bool is_planned_with(const std::string& query, std::string_view methods) {
        try {
            return std::ranges::any_of(
                run("EXPLAIN ANALYZE " + query).rows, [methods](const Row& row) {
                    return is_one_of(to_text(row[1]), methods) && row[2] == Value(std::int64_t{1});
                });
        } catch (const Error& error) {
            EXPECT_TRUE(error.message.starts_with("EXPLAIN ANALYZE needs")) << error.message;
            return false;
        }
    }

    const TableKind& kind_ = GetParam().kind;
    const ShapeRegion& region_ = GetParam().region;
    Dice dice_{
        static_cast<unsigned>(std::strlen(kind_.definition) + 1000 * std::strlen(region_.name))};
    RandomShapes shapes_{region_, dice_};
    int rows_made_ = 0;
    TestDatabase db_;
    sql::Session session_{db_.database(), {.files = datasets::FileAccess({db_.scratch.path()})}};
};

TEST_P(SpatialIndexes, QueriesAgreeWithTheUnindexedPlanBetweenWrites) {
    check_queries(1);
    write_at_random();
    check_queries(3);
    run("BEGIN");
    write_at_random();
    check_queries(3);
    run("SAVEPOINT inner_part");
    write_at_random();
    check_queries(6);
    run("ROLLBACK TO inner_part");
    check_queries(6);
    run("ROLLBACK");
    check_queries(3);
}

TEST_P(SpatialIndexes, WritesAgreeWithTheUnindexedPlan) {
    for (int round = 0; round < 3; ++round) {
        check_writes();
        write_at_random();
    }
}

TEST_P(SpatialIndexes, ExplainShowsTheIndex) {
    check_plans();
}

// The table's journal position stays as it is, while its rows move from the delta to the base.
TEST(SpatialIndex, MaintenanceReplacesTheBase) {
    TestDatabase db;
    const std::string count = "SELECT count(*) FROM t WHERE geom && ST_MakeEnvelope(0, 0, 1, 1)";
    db.run("CREATE TABLE t (geom GEOMETRY); INSERT INTO t VALUES ('POINT(0 0)');" + count);
    const std::string before = render(db.run(
        "INSERT INTO t SELECT ST_Point(value / 2e3, 0) FROM generate_series(1, 1100);" + count));
    EXPECT_THAT(before, testing::StartsWith("1101"));
    db.database().maintain();
    EXPECT_EQ(render(db.run(count)), before);
}

std::vector<IndexCase> index_cases() {
    std::vector<IndexCase> cases;
    for (const TableKind& kind : table_kinds) {
        for (const ShapeRegion& region : shape_regions) {
            if (is_one_of(region.name, kind.regions)) cases.push_back({kind, region});
        }
    }
    return cases;
}

INSTANTIATE_TEST_SUITE_P(All, SpatialIndexes, testing::ValuesIn(index_cases()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace vicinity::tests
