"""Seeded filters on tables that are large enough for the spatial index. Whichever way the server
finds the features, they must be those that a plain test of the whole collection gives."""
import random
import unittest

from ogc import OgcTest, path_of

ROWS = 4000


def time_at(hour):
    return f"2024-01-{1 + hour // 24:02}T{hour % 24:02}:00:00Z"


def passes(feature, bbox, hours, kind):
    geometry, properties = feature["geometry"], feature["properties"]
    if geometry is not None:
        if not geometry["coordinates"]:
            return False
        x, y = geometry["coordinates"]
        west, south, east, north = bbox
        is_between = west <= x <= east if west <= east else x >= west or x <= east
        if not is_between or not south <= y <= north:
            return False
    at = properties["at"]
    if hours and at and not time_at(hours[0]) <= at <= time_at(hours[1]):
        return False
    return kind in (None, properties["kind"])


class FiltersTest(OgcTest):
    def create_points(self, west, south, missing):
        """On a grid of tenths of a degree, so that many lie on the edge of a bbox."""
        self.random = random.Random(7)
        self.corner = west, south
        rows = [[*self.place(), self.random.choice([None, *map(time_at, range(60))]),
                 self.random.randrange(3)] for _ in range(ROWS)]
        self.sql("CREATE TABLE points (id INTEGER PRIMARY KEY, at TIMESTAMP, kind INTEGER, "
                 "geom GEOMETRY); INSERT INTO points (geom, at, kind) SELECT "
                 "ST_Point(value ->> 0, value ->> 1), value ->> 2, value ->> 3 FROM json_each(?);"
                 "UPDATE points SET geom = iif(id % 2, NULL, 'POINT EMPTY') WHERE id % ? = 0",
                 [rows, missing])

    def place(self):
        west, south = self.corner
        x = round(west + self.random.randrange(40) / 10, 1)
        y = round(south + self.random.randrange(20) / 10, 1)
        return round(x - 360, 1) if x >= 180 else x, y

    def assert_filters(self, name, trials=12):
        everything = self.features(name, limit=10000)
        self.assertGreater(len(everything), ROWS / 2)
        found = 0
        for trial in range(trials):
            west, south = self.place()
            reach = self.random.choice([0, 0.1, 0.3, 0.6, 3])
            east = round(west + reach - (360 if west + reach > 180 else 0), 1)
            bbox = [-180, -90, 180, 90] if trial == 0 else [west, south, east, south + reach]
            hours = self.random.choice([None, sorted(self.random.sample(range(60), 2))])
            kind = self.random.choice([None, None, 1])
            parameters = {"bbox": ",".join(map(str, bbox)), "limit": 40 if reach < 1 else 400}
            if hours:
                parameters["datetime"] = "/".join(map(time_at, hours))
            if kind:
                parameters["kind"] = kind
            expected = [one for one in everything if passes(one, bbox, hours, kind)]
            self.assertEqual(self.features(name, **parameters), expected, (name, parameters))
            found += len(expected)
        self.assertGreater(found, 100)

    def has_built_an_index(self):
        return self.gauge(self.server, "index_builds_total") > 0

    def test_tables_and_views_across_the_antimeridian(self):
        self.create_points(178, -18, missing=101)
        self.assert_filters("points")
        self.assertTrue(self.has_built_an_index())
        self.sql("""
            CREATE TABLE keyless AS SELECT at, kind, geom FROM points;
            CREATE TABLE packed WITH (views = 'packed') AS SELECT at, kind, geom FROM points;
            CREATE VIEW filtered AS SELECT * FROM points WHERE id % 7 > 0;
            CREATE VIEW numbered AS SELECT at, kind, geom FROM points""")
        for name in ["keyless", "packed", "filtered", "numbered"]:
            self.assert_filters(name, trials=8)

    def test_as_rows_lose_their_geometries(self):
        self.create_points(6, 46, missing=ROWS + 1)
        for step in [ROWS + 1, 1500, 3]:
            self.sql("UPDATE points SET geom = NULL WHERE id % ? = 0", [step])
            self.assert_filters("points", trials=6)
        page = self.get(path_of("points", "items"), bbox="7,47,7.2,47.2", limit=10000)
        self.assertEqual(page["numberMatched"], len(page["features"]))

    def test_projected_tables(self):
        self.create_points(6, 46, missing=101)
        for srid in [2056, 3857]:
            self.sql(f"CREATE TABLE p{srid} (id INTEGER PRIMARY KEY, at TIMESTAMP, kind INTEGER, "
                     f"geom GEOMETRY({srid})); INSERT INTO p{srid} "
                     f"SELECT id, at, kind, ST_Transform(geom, {srid}) FROM points")
            self.assert_filters(f"p{srid}")
        self.assertTrue(self.has_built_an_index())

    def test_shapes_meet_a_bbox_exactly(self):
        self.create_points(6, 46, missing=ROWS + 1)
        self.sql("UPDATE points SET geom = ST_MakeLine(geom, ST_Point(ST_X(geom) + 0.3, "
                 "ST_Y(geom) + 0.2))")
        box = "ST_MakeEnvelope(7.01, 47.01, 7.03, 47.03)"
        near, meeting = ([row[0] for row in self.sql(
            f"SELECT id FROM points NOT INDEXED WHERE {condition} ORDER BY id")]
            for condition in [f"geom && {box}", f"ST_Intersects(geom, {box})"])
        self.assertTrue(0 < len(meeting) < len(near))
        self.assertEqual(self.ids("points", bbox="7.01,47.01,7.03,47.03", limit=4), meeting)


if __name__ == "__main__":
    unittest.main()
