"""Each kind of table and view as a collection."""
import json
import unittest
from xml.etree import ElementTree

from ogc import OgcTest, link, path_of


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


class CollectionsTest(OgcTest):
    def assert_served(self, name, ids):
        """By pages of two, and one by one."""
        features = self.features(name, limit=2)
        self.assertEqual([one["id"] for one in features], ids, name)
        for feature in features:
            alone = self.get(path_of(name, "items", feature["id"]))
            self.assertEqual({**feature, "links": alone["links"]}, alone)
        return features

    def create_stops(self):
        self.sql("CREATE TABLE stops (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY);"
                 "INSERT INTO stops SELECT 10 * value, char(96 + value), ST_Point(value, 0) "
                 "FROM generate_series(1, 5)")

    def test_the_id_of_each_kind_of_table(self):
        self.sql("""
            CREATE TABLE keyed (code INTEGER PRIMARY KEY, geom GEOMETRY);
            INSERT INTO keyed (code) VALUES (-5), (0), (9007199254740993);
            CREATE TABLE plain (id TEXT, rowid TEXT, geom GEOMETRY);
            INSERT INTO plain (id, rowid) VALUES ('x', 'z'), ('x', 'y'), (NULL, 'x');
            CREATE TABLE coded (code TEXT PRIMARY KEY, geom GEOMETRY) WITHOUT ROWID;
            INSERT INTO coded (code) VALUES ('a/b'), ('10'), ('9'), ('ü &+?');
            CREATE TABLE paired (a, b, geom GEOMETRY, PRIMARY KEY (a, b)) WITHOUT ROWID;
            INSERT INTO paired (a, b) VALUES (7, 7), (7, 8), (8, 7);
            CREATE TABLE packed WITH (views = 'packed') AS SELECT code AS n, geom FROM keyed;
            CREATE TABLE logged (id INTEGER PRIMARY KEY, n, geom GEOMETRY) WITH (views = 'log');
            INSERT INTO logged (id, n) VALUES (9, 1), (4, 2), (7, 3);
            CREATE TABLE empty (geom GEOMETRY)""")
        for name, ids in {"keyed": [-5, 0, 9007199254740993], "plain": [1, 2, 3],
                          "coded": ["10", "9", "a/b", "ü &+?"], "paired": [1, 2, 3],
                          "packed": [1, 2, 3], "logged": [4, 7, 9], "empty": []}.items():
            self.assert_served(name, ids)
            self.assertEqual(self.ids(name, bbox="0,0,1,1", limit=2), ids)
        self.assertNotIn("extent", self.get(path_of("empty")))

    def test_a_view_keeps_its_ids_only_if_they_are_distinct(self):
        self.create_stops()
        self.sql("""
            CREATE VIEW filtered AS SELECT * FROM stops WHERE id > 20;
            CREATE VIEW named AS SELECT name AS id, geom FROM stops;
            CREATE VIEW doubled AS SELECT s.* FROM stops s, generate_series(1, 2) WHERE id < 30;
            CREATE VIEW gappy AS SELECT s.id, t.geom FROM stops t LEFT JOIN stops s
              ON s.id = t.id + 30;
            CREATE VIEW nearest AS FIND 3 NEAREST stops TO ST_Point(5, 0)""")
        for name, ids in {"filtered": [30, 40, 50], "named": list("abcde"), "doubled": [1, 2, 3, 4],
                          "gappy": [1, 2, 3, 4, 5], "nearest": [30, 40, 50]}.items():
            self.assert_served(name, ids)

    def test_a_view_without_ids_keeps_its_order_and_its_positions_under_a_filter(self):
        self.create_stops()
        self.sql("CREATE VIEW zones AS SELECT name AS position, ST_Buffer(geom, 100) AS zone "
                 "FROM stops ORDER BY id DESC")
        features = self.assert_served("zones", [1, 2, 3, 4, 5])
        self.assertEqual([one["properties"] for one in features],
                         [{"position": name} for name in "edcba"])
        self.assertEqual(self.ids("zones", bbox="0.5,-1,2.5,1", limit=1), [4, 5])
        self.assertEqual(self.ids("zones", position="c"), [3])

    def test_a_broken_view_is_left_out_and_says_why(self):
        self.create_stops()
        self.sql("CREATE TABLE gone AS SELECT * FROM stops;"
                 "CREATE VIEW broken AS SELECT * FROM gone;"
                 "CREATE VIEW sums AS SELECT count(*) FROM stops; DROP TABLE gone;"
                 "CREATE INDEX cells ON stops USING voronoi")
        self.assertEqual(self.listed(), ["stops"])
        self.assertIn("gone", self.refusal(404, path_of("broken", "items"))["message"])

    def test_a_change_of_schema_shows_at_once(self):
        self.create_stops()
        self.assertEqual(self.listed(), ["stops"])
        self.sql("ALTER TABLE stops ADD COLUMN zone INTEGER DEFAULT 3")
        self.assertEqual(len(self.ids("stops", zone=3)), 5)
        self.sql("ALTER TABLE stops RENAME TO Halts")
        self.assertEqual((self.listed(), self.get(path_of("HALTS"))["id"]), (["Halts"], "Halts"))
        self.refusal(404, path_of("stops"))

    def test_a_write_between_pages_repeats_and_skips_nothing(self):
        self.create_stops()
        first = self.get(path_of("stops", "items"), limit=2)
        self.sql("DELETE FROM stops WHERE id <= 20")
        self.assertEqual([one["id"] for one in self.get(link(first, "next"))["features"]], [30, 40])

    def test_other_geometries_and_blobs_are_properties(self):
        self.sql("CREATE TABLE trips (start GEOMETRY, geom GEOMETRY, photo BLOB, far REAL);"
                 "INSERT INTO trips VALUES ('POINT(1 2)', 'POINT(3 4)', x'00ff', 1e999)")
        [trip] = self.features("trips", bbox="3,4,3,4")
        self.assertEqual(trip["properties"], {"start": {"type": "Point", "coordinates": [1, 2]},
                                              "photo": "\\x00ff", "far": None})

    def test_planar_columns(self):
        self.sql("""
            CREATE TABLE plan (geom GEOMETRY(0));
            INSERT INTO plan VALUES ('POINT(5000 7000)'), ('POINT(1 1)');
            CREATE TABLE mixed (geom GEOMETRY(0));
            INSERT INTO mixed VALUES ('SRID=2056;POINT(2600000 1200000)'), ('SRID=3857;POINT(0 0)'),
                                     ('POINT(0 0)')""")
        self.assertLessEqual({"crs", "extent"}, set(self.get(path_of("mixed"))))
        self.assertFalse({"crs", "extent"} & set(self.get(path_of("plan"))))
        [far] = self.features("plan", bbox="4000,6000,6000,8000")
        self.assertEqual(far["geometry"]["coordinates"], [5000, 7000])
        swiss, unplaced = self.features("mixed", bbox="7,46,8,47")
        self.assertEqual((swiss["id"], unplaced["id"], unplaced["geometry"]), (1, 3, None))

    def test_odd_names_stay_names(self):
        names = ['a "b" \'c\'', "x/y?z#%2F", "Zürich 東京", "<i>&", "select", ":after"]
        columns = ", ".join(f"{quoted(name)} TEXT" for name in [*names, "limit"])
        for name in names:
            self.sql(f"CREATE TABLE {quoted(name)} ({columns}, \"the shape\" GEOMETRY);"
                     f"INSERT INTO {quoted(name)} ({quoted(name)}, \"the shape\") "
                     "SELECT ?, 'POINT(1 2)' FROM generate_series(1, 2)", [name])
        self.assertEqual(self.listed(), sorted(names))
        for name in names:
            self.assertEqual(self.ids(name, limit=1, bbox="0,0,3,3", **{name: name}), [1, 2])
            schema = ElementTree.fromstring(self.send(path_of(name, "schema.xsd")).text)
            self.assertEqual([one.get("name") for one in schema.iterfind(".//{*}sequence/*")],
                             ["the shape", *names, "limit"])
        self.assertNotIn("<i>", self.send("/ogc/api.html").text)

    def test_links_behind_a_proxy(self):
        self.create_stops()
        for headers, root in [
                ({"X_Forwarded_Proto": "https", "Host": "localhost"}, "https://localhost"),
                ({"X_Forwarded_Host": "example.org:8443, inner", "X_Forwarded_Prefix": "/gis/"},
                 "http://example.org:8443/gis"),
                ({"Forwarded": 'for=a;Proto=https;host="[::1]:81", proto=http'},
                 "https://[::1]:81"),
                ({"X_Forwarded_Proto": "ftp", "X_Forwarded_Host": "a b", "X_Forwarded_Prefix": "x"},
                 self.server.url)]:
            page = json.loads(self.server.send("GET", "/ogc/collections/stops/items?limit=1",
                                               **headers).text)
            self.assertEqual(link(page, "next"),
                             root + "/ogc/collections/stops/items?limit=1&after=10")

    def test_a_large_page_is_streamed_and_limited(self):
        self.sql("CREATE TABLE texts AS SELECT hex(zeroblob(5000)) AS text, ST_Point(1, 1) AS geom "
                 "FROM generate_series(1, 300)")
        self.assertEqual(self.send(path_of("texts", "items"), limit=300).chunked, True)
        self.assertEqual(len(self.features("texts", limit=300)), 300)
        self.server.kill()
        self.server = self.serve("--max-result", "100KB")
        self.assertEqual(self.refusal(413, path_of("texts", "items"))["code"], "too_large")


if __name__ == "__main__":
    unittest.main()
