#include "sql/result/result_writer.h"

#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

std::string as_geojson(TestDatabase& db, std::string_view query) {
    sql::ResultWriter writer(sql::ResultFormat::geojson, 1 << 20, [](std::string_view) {});
    const sql::Outcome outcome = db.session().execute({query}, writer);
    return std::move(writer).finish(outcome);
}

TEST(GeoJsonExport, WindsRingsAndCutsLinesAsRfc7946Asks) {
    TestDatabase db;
    const auto exported = [&db](std::string_view wkt) {
        return as_geojson(db, fmt::format("SELECT ST_GeomFromText({}) AS geom", wkt));
    };
    using testing::HasSubstr;
    const char* wound = "[[[0,0],[9,0],[0,9],[0,0]],[[1,1],[1,2],[2,1],[1,1]]]";
    EXPECT_THAT(exported("'POLYGON((0 0, 0 9, 9 0, 0 0), (1 1, 2 1, 1 2, 1 1))'"),
                HasSubstr(wound));
    EXPECT_THAT(
        exported(
            "'GEOMETRYCOLLECTION(MULTIPOLYGON(((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1))))'"),
        HasSubstr(wound));
    EXPECT_THAT(exported("'LINESTRING(170 0, -170 0, 175 0)'"),
                HasSubstr("[[[170,0],[180,0]],[[-180,0],[-170,0],[-180,0]],[[180,0],[175,0]]]"));
    EXPECT_THAT(exported("'LINESTRING(170 0, -180 0)'"), HasSubstr("[[170,0],[180,0]]"));
    EXPECT_THAT(exported("'LINESTRING(170 0, -170 0)', 0"), HasSubstr("[[170,0],[-170,0]]"));
}

TEST(GeoJsonExport, ReprojectsAPlaneThatHasAnSrid) {
    TestDatabase db;
    EXPECT_THAT(
        as_geojson(db, "SELECT ST_Point(4321000, 3210000, 3035) AS geom"),
        testing::ContainsRegex(R"("geometry":\{"type":"Point","coordinates":.(10|9\.999999))"));
}

TEST(GeoJsonExport, GivesFeaturesTheirIdsAndLoadsAgain) {
    TestDatabase db;
    db.run(
        "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY); INSERT INTO t VALUES "
        "(7, 'a', 'LINESTRING(170 50, -170 50)'), (9, 'b', NULL)");
    const std::string text = as_geojson(db, "SELECT * FROM t");
    EXPECT_THAT(
        text, testing::HasSubstr(
                  R"({"type":"Feature","id":9,"geometry":null,"properties":{"id":9,"name":"b"}})"));
    EXPECT_THAT(as_geojson(db, "SELECT NULL AS id, geom FROM t"),
                testing::HasSubstr(R"("Feature","geometry")"));
    db.scratch.write("t.geojson", text);
    const char* summary = "SELECT id, name, round(ST_Length(geom), 2) FROM ";
    EXPECT_EQ(db.text(fmt::format("LOAD TABLE again FROM 't.geojson'; {} again", summary)),
              db.text(fmt::format("{} t", summary)));
    EXPECT_EQ(db.run("SELECT * FROM again").columns.size(), 3);
}

}  // namespace
}  // namespace vicinity::tests
