"""GDAL's OAPIF driver as the client, through ogrinfo and ogr2ogr."""
import json
import re
import subprocess
import unittest

from keys import KeyTest


class GdalTest(KeyTest):
    def setUp(self):
        super().setUp()
        self.log = self.folder / "requests"
        self.owner = self.serve_with_token("--request-log", self.log)
        # GDAL's pages have ten features, so the first has only NULLs and small ids.
        self.owner.rows("""
            CREATE TABLE stops (id INTEGER PRIMARY KEY, name TEXT, big INTEGER, price NUMERIC,
                                at TIMESTAMP, "Höhe in m" REAL, geom GEOMETRY);
            INSERT INTO stops (id, geom) SELECT value, ST_Point(value, 1)
              FROM generate_series(1, 25);
            INSERT INTO stops VALUES
              (5000000000, 'Zürich', 6000000000, 2.5, '2024-05-01T12:00Z', 408.5, 'POINT(8.5 47)'),
              (5000000001, 'nowhere', 1, 2, '2024-06-01T12:00Z', 1, NULL)""")
        self.source = f"OAPIF:{self.owner.server.url}/ogc"
        self.authorize(self.owner)

    def authorize(self, caller):
        self.write("headers", f"Authorization: {caller.headers['Authorization']}\n")

    def gdal(self, program, *words):
        config = ["--config", "GDAL_HTTP_HEADER_FILE", self.folder / "headers"]
        done = subprocess.run([program, *config, *words], capture_output=True, text=True,
                              timeout=120)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def copy(self, layer, *flags):
        text = self.gdal("ogr2ogr", "-f", "GeoJSON", "-preserve_fid", "/vsistdout/", self.source,
                         layer, *flags)
        return json.loads(text)["features"]

    def requests_for_items(self):
        self.owner.send("GET", "/health")  # A request is logged before the next is answered.
        return self.log.read_text().count('/items"')

    def test_the_summary_needs_one_page_and_has_the_right_types(self):
        summary = self.gdal("ogrinfo", "-so", self.source, "stops")
        self.assertIn("Geometry: Point\nFeature Count: 27\n"
                      "Extent: (1.000000, 1.000000) - (25.000000, 47.000000)", summary)
        self.assertEqual(re.findall(r"(?m)^(.+): (\w+) \(0.0\)$", summary), [
            ("id", "Integer64"), ("name", "String"), ("big", "Integer64"), ("price", "Real"),
            ("at", "DateTime"), ("Höhe in m", "Real")])
        self.assertLessEqual(self.requests_for_items(), 1)

    def test_a_copy_has_every_value(self):
        features = self.copy("stops")
        self.assertEqual([one["id"] for one in features], [*range(1, 26), 5000000000, 5000000001])
        self.assertEqual(features[25]["properties"], {
            "id": 5000000000, "name": "Zürich", "big": 6000000000, "price": 2.5,
            "at": "2024-05-01T12:00:00Z", "Höhe in m": 408.5})
        self.assertEqual([one["geometry"] for one in features[25:]],
                         [{"type": "Point", "coordinates": [8.5, 47]}, None])

    def test_filters_are_left_to_the_server(self):
        for flags, ids in [(["-spat", "20.5", "0", "22.5", "2"], [21, 22]),
                           (["-where", "name = 'Zürich'"], [5000000000]),
                           (["-where", "name = 'nowhere' AND at >= '2024-05-15'"], [5000000001])]:
            before = self.requests_for_items()
            self.assertEqual([one["id"] for one in self.copy("stops", *flags)], ids)
            self.assertLessEqual(self.requests_for_items() - before, 2, flags)
        self.assertIn("name (String) = Zürich",
                      self.gdal("ogrinfo", self.source, "stops", "-fid", "5000000000"))

    def test_views_and_odd_tables_with_a_key(self):
        self.owner.rows("""
            CREATE VIEW "near 8°/47°" AS FIND 12 NEAREST stops TO ST_Point(8, 47);
            CREATE VIEW zones AS SELECT name, ST_Buffer(geom, 100) AS zone FROM stops;
            CREATE VIEW bare AS SELECT id, geom FROM stops WHERE id < 99;
            CREATE TABLE coded (id TEXT PRIMARY KEY, n INTEGER, geom GEOMETRY) WITHOUT ROWID;
            INSERT INTO coded SELECT 'c' || id, id, geom FROM stops;
            CREATE TABLE labelled AS SELECT 'c' || id AS id, id AS n, geom FROM stops""")
        counts = {"bare": 25, "coded": 27, "labelled": 27, "near 8°/47°": 12, "zones": 27}
        self.authorize(self.owner.create_key("gis", f"tables = '{', '.join(counts)}'"))
        package = self.folder / "all.gpkg"
        self.gdal("ogr2ogr", package, self.source)
        summary = self.gdal("ogrinfo", "-so", "-al", package)
        self.assertEqual(dict(zip(re.findall("Layer name: (.*)", summary),
                                  map(int, re.findall("Feature Count: (.*)", summary)))), counts)
        for layer in ["coded", "labelled"]:
            self.assertEqual(self.copy(layer)[0]["properties"], {"id": "c1", "n": 1})


if __name__ == "__main__":
    unittest.main()
