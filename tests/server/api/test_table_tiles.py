"""The route for a table's tiles: its sources, attributes and errors."""
import json
import subprocess
import unittest
from urllib.parse import quote

import mvt
from keys import KeyTest
from mvt import Tile
from tile_case import TileCase

WORLD = Tile(0, 0, 0)
SHOPS = """CREATE TABLE shops(id INTEGER PRIMARY KEY, name TEXT, stock INTEGER, price REAL,
                              opened TIMESTAMP, photo BLOB, door GEOMETRY, geom GEOMETRY);
    INSERT INTO shops VALUES
      (7, 'Bäcker', -3, 2.5, '2020-01-02T03:04:05Z', x'00ff', 'POINT(1 2)', 'POINT(9.5 47.1)'),
      (9007199254740993, '', 9223372036854775807, NULL, NULL, NULL, NULL, 'POINT(9.501 47.1)'),
      (8, 'nowhere', 0, 0, NULL, NULL, NULL, NULL),
      (9, 'empty', 0, 0, NULL, NULL, NULL, 'POINT EMPTY')"""


class TableTilesTest(TileCase):
    def test_gdal_reads_each_kind_of_geometry(self):
        shapes = ["POINT (10.01 45.02)", "MULTIPOINT (10.01 45.03,10.02 45.03)",
                  "LINESTRING (10.01 45.04,10.02 45.05,10.03 45.04)",
                  "MULTILINESTRING ((10.04 45.01,10.05 45.02),(10.05 45.02,10.06 45.01))",
                  "POLYGON ((10 45,10.1 45,10.1 45.06,10 45.06,10 45),"
                  "(10.02 45.02,10.04 45.02,10.04 45.04,10.02 45.02))",
                  "MULTIPOLYGON (((10 45,10.01 45,10 45.01,10 45)),"
                  "((10.1 45,10.1 45.01,10.11 45,10.1 45)))"]
        self.rows("CREATE TABLE things(kind TEXT, geom GEOMETRY)")
        self.insert("things", "kind, geom", [[shape.split()[0], shape] for shape in shapes])
        tile = Tile.at(10, 10.05, 45.03)
        path = self.write(f"{tile.z}-{tile.x}-{tile.y}.pbf", self.data("things", tile))
        features = json.loads(subprocess.check_output(
            ["ogr2ogr", "-f", "GeoJSON", "-t_srs", "EPSG:4326", "/vsistdout/", path, "things"]))
        self.assertEqual([feature["properties"] for feature in features["features"]],
                         [{"mvt_id": i + 1, "kind": shape.split()[0]}
                          for i, shape in enumerate(shapes)])
        for shape, feature in zip(shapes, features["features"]):
            self.assertEqual(self.rows(
                """SELECT ST_HausdorffDistance(?1, ?2) < 10, ST_NPoints(?1) = ST_NPoints(?2),
                          ST_NumGeometries(?1) = ST_NumGeometries(?2),
                          abs(ST_Area(?1) - ST_Area(?2)) <= ST_Area(?1) / 50""",
                [shape, feature["geometry"]]), [[1, 1, 1, 1]], shape)

    def test_ids_and_attributes(self):
        self.rows(SHOPS)
        self.assertEqual([(one.id, one.attributes) for one in self.features("SHOPS", WORLD)], [
            (7, {"name": "Bäcker", "stock": -3, "price": 2.5, "opened": "2020-01-02T03:04:05Z"}),
            (9007199254740993, {"name": "", "stock": 9223372036854775807})])
        for columns, attributes in [
                ("", {}), ("PRICE, id,price", {"price": 2.5, "id": 7}),
                ("photo,door", {"photo": "\\x00ff", "door": "POINT(1 2)"})]:
            self.assertEqual(
                self.features("shops", WORLD, "?columns=" + quote(columns))[0].attributes,
                attributes)
        self.rows("UPDATE shops SET id = -1, name = CAST(x'c328' AS TEXT) WHERE id = 7")
        self.assertEqual(self.features("shops", WORLD, "?columns=id,name")[0][::3],
                         (None, {"id": -1, "name": "\\xc328"}))

    def test_names_stay_text(self):
        self.rows('''CREATE TABLE "a/""b"" é"("x, ""y""" TEXT, "the geom" GEOMETRY);
                     INSERT INTO "a/""b"" é" VALUES ('v', 'POINT(1 1)');
                     CREATE VIEW "v';" AS SELECT * FROM "a/""b"" é"''')
        for name in ['a/"b" é', "v';"]:
            layer = mvt.decode(self.data(name, "2/2/1", "?columns=" + quote('["x, \\"y\\""]')))
            self.assertEqual((layer.name, layer.features[0].attributes), (name, {'x, "y"': "v"}))

    def test_suffixes_empty_tiles_and_errors(self):
        self.rows(SHOPS + """; CREATE TABLE notes(text TEXT); CREATE TABLE bare(geom GEOMETRY);
            CREATE TABLE plan(geom GEOMETRY(0)); INSERT INTO plan VALUES ('POINT(1 1)');
            CREATE VIEW loop AS SELECT geom, length(table_tile('loop', 0, 0, 0)) FROM shops""")
        reply = self.fetch("shops", WORLD)
        self.assertEqual(reply.headers["Content-Type"], "application/vnd.mapbox-vector-tile")
        for suffix in [".mvt", ".pbf"]:
            self.assertEqual(self.data("shops", WORLD, suffix), reply.data)
        self.assertEqual(self.rows("SELECT hex(table_tile('shops', 0, 0, 0))"),
                         [[reply.data.hex().upper()]])
        self.assertEqual(mvt.decode(self.data("shops", "3/0/0")), ("shops", []))
        self.assertEqual(self.features("bare", WORLD), [])
        for table, tile, status, words in [
                ("shops", "25/0/0", 400, "zoom must be a whole number from 0 to 24"),
                ("shops", "-1/0/0", 400, "zoom"), ("shops", "1.5/0/0", 400, "zoom"),
                ("shops", "2/4/0", 400, "x must be a whole number from 0 to 3"),
                ("shops", "2/0/4.mvt", 400, "y must be"), ("shops", "2/0/0.png", 400, "y must be"),
                ("shops", "0/0/0?columns=nmae", 404, "no column .*nmae.*did you mean name"),
                ("shosp", "0/0/0", 404, "did you mean shops"),
                ("notes", "0/0/0", 400, "notes has no geometry"), ("plan", "0/0/0", 422, "SRID 0"),
                ("loop", "0/0/0", 422, "calls table_tile")]:
            reply = self.fetch(table, tile)
            self.assertEqual(reply.status, status, reply.text)
            self.assertRegex(reply.text, words)
            self.assertIsNone(json.loads(reply.text)["error"]["line"])
        self.assertEqual(len(self.features("shops", WORLD)), 2)

    def test_it_follows_writes_and_changes_of_schema(self):
        self.rows("""CREATE TABLE t(id INTEGER PRIMARY KEY, geom GEOMETRY);
            INSERT INTO t VALUES (1, 'POINT(1 1)'), (2, 'POINT(2 2)'), (3, 'POINT(3 3)')""")
        self.assertEqual(self.ids("t", "1/1/0"), [1, 2, 3])
        self.rows("""DELETE FROM t WHERE id = 1; UPDATE t SET geom = 'POINT(-50 9)' WHERE id = 2;
                     INSERT INTO t VALUES (4, 'LINESTRING(-50 9, 50 9)')""")
        self.assertEqual([self.ids("t", "1/1/0"), self.ids("t", "1/0/0")], [[3, 4], [2, 4]])
        undone = self.server.send("POST", "/v1/query?rollback=true", """
            DELETE FROM t WHERE id = 3; SELECT hex(table_tile('t', 1, 1, 0))""")
        tile = mvt.decode(bytes.fromhex(json.loads(undone.text)["rows"][0][0]))
        self.assertEqual([one.id for one in tile.features], [4])
        self.rows("ALTER TABLE t ADD COLUMN note TEXT DEFAULT 'new'")
        self.assertEqual(self.features("t", "1/1/0")[0][::3], (3, {"note": "new"}))
        self.rows("DROP TABLE t")
        self.assertEqual(self.fetch("t", WORLD).status, 404)

    def test_attributes_stay_current_once_they_are_cached(self):
        def check():
            # The first has one point, and reads its row. The second has enough to fill the cache.
            for tile, where in [(Tile.at(22, 0.5, 0.5), "id = 50"), (WORLD, "geom NOTNULL")] * 2:
                self.assertEqual(
                    [[one.id, one.attributes.get("a"), one.attributes["b"]]
                     for one in self.features("t", tile)],
                    self.rows(f"SELECT id, a, b FROM t WHERE {where} ORDER BY id"))
        self.rows("""CREATE TABLE t(id INTEGER PRIMARY KEY, a, b, geom GEOMETRY);
            INSERT INTO t SELECT value, nullif(value % 3, 0), 'b' || value, CASE value % 7
              WHEN 0 THEN NULL WHEN 2 THEN 'LINESTRING(5 5, 6 6)'
              ELSE ST_Point(value / 100.0, value / 100.0) END FROM generate_series(1, 100)""")
        self.ids("t", WORLD)
        # The cache is first filled by a transaction whose changes are then undone.
        self.assertEqual(self.server.send("POST", "/v1/query?rollback=true", """
            UPDATE t SET a = 'undone' WHERE id = 50; DELETE FROM t WHERE id = 3;
            SELECT table_tile('t', 0, 0, 0)""").status, 200)
        for sql in ["SELECT 1",
                    "UPDATE t SET a = 1.5 WHERE id % 10 = 0; DELETE FROM t WHERE id = 4",
                    "ALTER TABLE t RENAME a TO c; ALTER TABLE t RENAME b TO a;"
                    "ALTER TABLE t DROP c; ALTER TABLE t ADD b DEFAULT 0"]:
            self.rows(sql)
            check()

    def test_a_row_with_an_outline_is_drawn_as_its_own_geometry(self):
        self.server.send("POST", "/v1/tables/places/rows", self.write_town().read_bytes())
        self.rows("""UPDATE places SET geom = 'LINESTRING(-10 45, 20 46)' WHERE rowid = 1;
            INSERT INTO places_shapes VALUES (1, 'outline', 'LINESTRING(0 0, 1 1)'),
                                             (2, 'outline', 'POLYGON((0 0, 2 0, 0 3, 0 0))')""")
        for sql in ["SELECT 1", "ALTER TABLE places ADD note"]:  # That leads to a new index.
            self.rows(sql)
            self.assertEqual([one.type for one in self.features("places", WORLD)[:2]],
                             [mvt.LINE, mvt.POINT])
            self.assertEqual(self.ids("places", Tile.at(12, 20, 46)), [1])
            self.assertEqual(self.ids("places", Tile.at(12, 1, 1)), [])
        self.assertEqual(len(self.ids("places_shapes", Tile.at(12, 1, 1))), 2)

    def test_other_sources(self):
        self.rows(SHOPS + """;
            CREATE TABLE codes(code TEXT PRIMARY KEY, geom GEOMETRY) WITHOUT ROWID;
            INSERT INTO codes VALUES ('a', 'POINT(9.5 47.1)');
            CREATE TABLE mixed(geom GEOMETRY(0));
            INSERT INTO mixed SELECT ST_Transform(ST_Point(9.5, 47.1), column1)
              FROM (VALUES (2056), (3857));
            CREATE VIEW zones AS SELECT id, ST_Buffer(geom, 10) AS geom FROM shops WHERE id = 7;
            CREATE VIEW doors AS SELECT id, door AS geom FROM shops;
            CREATE VIEW shifted AS SELECT a.id, b.geom FROM shops a JOIN shops b ON b.id = a.id - 1;
            CREATE VIEW twice AS SELECT id, geom, column1 AS n FROM shops, (VALUES (1), (2));
            CREATE VIEW nearest AS FIND 1 NEAREST shops TO ST_Point(0, 0)""")
        for name, ids in [("codes", [None]), ("mixed", [1, 2]), ("zones", [7]), ("doors", []),
                          ("shifted", [8]), ("twice", [7, 7]), ("nearest", [7])]:
            self.assertEqual(self.ids(name, Tile.at(20, 9.5, 47.1)), ids, name)
        self.rows("CREATE VIEW named AS SELECT 'no. ' || id AS id, geom FROM shops")
        self.assertEqual(self.features("named", WORLD)[0][::3], (None, {"id": "no. 7"}))
        self.assertEqual(self.ids("doors", Tile.at(20, 1, 2)), [7])


class KeyTilesTest(KeyTest):
    def test_a_key_gets_only_its_own_tables(self):
        owner = self.serve_with_token()
        owner.rows(SHOPS + """;
            CREATE VIEW open AS SELECT id, name, geom FROM shops WHERE price > 1;
            CREATE VIEW rings AS SELECT ST_Buffer(geom, 9) AS geom FROM open""")
        key = owner.create_key("map", "tables = 'open, rings'")
        self.assertEqual(owner.send("GET", "/v1/tables/shops/tiles/0/0/0").status, 200)
        for table, attributes in [("open", {"name": "Bäcker"}), ("rings", {})]:
            reply = key.send("GET", f"/v1/tables/{table}/tiles/2/2/1")
            self.assertEqual([one.attributes for one in mvt.decode(reply.data).features],
                             [attributes])
        hidden, missing = (key.send("GET", f"/v1/tables/{table}/tiles/0/0/0")
                           for table in ["shops", "shopz"])
        self.assertEqual((hidden.status, hidden.text),
                         (404, missing.text.replace("shopz", "shops")))
        self.assertEqual(key.send("GET", "/v1/tables/open/tiles/0/0/0?columns=price").status, 404)
        self.assertEqual(key.refusal("SELECT * FROM suggestions('shops', 'b')"), "not_found")


if __name__ == "__main__":
    unittest.main()
