"""Which rows a tile shows, beside plain SQL."""
import random
import unittest

import mvt
from mvt import Tile
from tile_case import TileCase

MAX_UNTHINNED, MAX_ROWS, MAX_BYTES = 10000, 40000, 4 << 20

# The rows of a table of points that a tile shows, from the rule in the manual.
REFERENCE = f"""WITH placed AS MATERIALIZED (
      SELECT id, floor(((ST_X(geom) / 360 + 0.5) * pow(2, ?1) - ?2) * 128) AS x,
        floor(((0.5 - asinh(tan(radians(ST_Y(geom)))) / 2 / pi()) * pow(2, ?1) - ?3) * 128) AS y
      FROM {{}}),
    near AS (SELECT * FROM placed WHERE x BETWEEN -2 AND 129 AND y BETWEEN -2 AND 129)
    SELECT min(id) FROM near
    GROUP BY x, y, iif((SELECT count(*) FROM near) > {MAX_UNTHINNED}, 0, id) ORDER BY 1"""


class ThinningTest(TileCase):
    def create_points(self, count):
        """A town, a hamlet whose rows all coincide, and outliers, with ids in no order."""
        draw = random.Random(1)
        points = [(draw.gauss(10, 0.02), draw.gauss(45, 0.02)) for _ in range(count - 300)]
        points += [(10.2, 45.2)] * 100
        points += [(draw.uniform(-180, 180), draw.uniform(-85, 85)) for _ in range(200)]
        self.rows("CREATE TABLE points(id INTEGER PRIMARY KEY, kind INTEGER, geom GEOMETRY)")
        self.insert("points", "id, kind, geom", [
            [id, draw.randrange(100), f"POINT({x} {y})"]
            for id, (x, y) in zip(draw.sample(range(1, 10 * count), count), points)])

    def check(self, source, tile):
        expected = [id for [id] in self.rows(REFERENCE.format(source), list(tile))]
        self.assertEqual(self.ids(source, tile), expected, f"{source} {tile}")
        return expected

    def test_each_cell_keeps_its_lowest_id_between_writes(self):
        self.create_points(24000)
        tiles = [Tile.at(zoom, 10, 45) for zoom in [0, 6, 10, 11, 13]]
        shown = [self.check("points", tile) for tile in tiles]
        self.assertEqual([len(ids) < 5000 for ids in shown[:3]], [True] * 3)
        self.assertGreater(len(shown[0]), 190)
        self.assertEqual(len(self.check("points", Tile.at(24, 10.2, 45.2))), 100)
        self.rows(f"""DELETE FROM points WHERE id IN {tuple(shown[2][:300])};
            UPDATE points SET geom = ST_Point(10.01, 45 + id / 1e6) WHERE id IN {tuple(shown[0])};
            INSERT INTO points VALUES (0, 0, 'POINT(10 45)')""")
        for tile in tiles[:3]:
            self.check("points", tile)
        before = self.data("points", tiles[2])
        self.rows("UPDATE points SET kind = kind")  # This leads to a new index.
        self.assertEqual(self.data("points", tiles[2]), before)

    def test_a_tile_is_thinned_only_past_its_limit(self):
        self.rows(f"""CREATE TABLE points(id INTEGER PRIMARY KEY, geom GEOMETRY);
            INSERT INTO points SELECT value, 'POINT(1 1)'
            FROM generate_series(1, {MAX_UNTHINNED})""")
        for sql, count in [("SELECT 1", MAX_UNTHINNED),
                           ("INSERT INTO points VALUES (0, 'POINT(1 1)')", 1),
                           ("DELETE FROM points WHERE id = 5", MAX_UNTHINNED)]:
            self.rows(sql)
            self.assertEqual(len(self.ids("points", "0/0/0")), count)

    def test_views_and_storage_views_give_the_same(self):
        self.create_points(16000)
        self.rows("""CREATE VIEW most AS SELECT * FROM points WHERE kind > 20;
            CREATE VIEW few AS SELECT * FROM points WHERE kind < 3;
            CREATE VIEW computed AS SELECT id + 0 AS id, kind, geom FROM most""")
        tiles = [Tile.at(zoom, 10, 45) for zoom in [1, 8, 14]]
        for tile in tiles:
            for view in ["most", "few", "computed"]:
                self.check(view, tile)
        before = [self.data(name, tile) for name in ["points", "few"] for tile in tiles]
        self.rows("""CREATE STORAGE VIEW cells ON points USING packed;
                     DROP STORAGE VIEW rows ON points""")
        self.assertEqual([self.data(name, tile) for name in ["points", "few"] for tile in tiles],
                         before)
        first = self.ids("points", tiles[1])[0]
        self.rows(f"""DELETE FROM points WHERE id = {first};
                      INSERT INTO points VALUES (0, 77, 'POINT(10 45)')""")
        self.check("points", tiles[1])
        self.assertEqual(self.features("points", tiles[1])[0][::3], (0, {"kind": 77}))

    def test_small_shapes_are_thinned_and_large_ones_stay(self):
        self.rows("""CREATE TABLE shapes(id INTEGER PRIMARY KEY, geom GEOMETRY);
            INSERT INTO shapes SELECT value, ST_MakeEnvelope(x, y, x + 0.0002, y + 0.0001)
            FROM (SELECT value, 10 + value % 110 / 3e3 AS x, 45 + value / 110 / 4e3 AS y
                  FROM generate_series(1, 11000));
            INSERT INTO shapes VALUES (20000, ST_MakeEnvelope(10.001, 45.001, 10.1, 45.1)),
              (20001, 'LINESTRING(10.001 45.001, 50 20)'), (20002, 'LINESTRING(10.5 45, 10.5 45)');
            CREATE VIEW computed AS SELECT id + 0 AS id, geom FROM shapes""")
        tile = Tile.at(7, 10, 45)
        features = self.features("shapes", tile)
        self.assertEqual([one.id for one in features[-3:]], [20000, 20001, 20002])
        self.assertEqual(features, self.features("computed", tile, "?columns="))
        corners = self.rows("SELECT ST_XMin(geom), ST_YMax(geom) FROM shapes WHERE id <= 11000")
        cells = {tuple(step // 32 for step in tile.position(*corner)) for corner in corners}
        self.assertEqual(len(features) - 3, len(cells))

    def test_lines_that_only_surround_a_tile_do_not_thin_it(self):
        self.rows("""CREATE TABLE lines(id INTEGER PRIMARY KEY, geom GEOMETRY);
            INSERT INTO lines SELECT value, iif(value > 3, 'LINESTRING(0 0, 0 0.1, 0.1 0.1)',
              'LINESTRING(0 0, 0.1 0.1)') FROM generate_series(1, 10100)""")
        self.assertEqual(self.ids("lines", Tile.at(16, 0.05, 0.05)), [1, 2, 3])

    def test_a_tile_has_a_bounded_size(self):
        self.rows("""CREATE TABLE essays(id INTEGER PRIMARY KEY, body, geom GEOMETRY);
            INSERT INTO essays SELECT value, CAST(randomblob(5000) AS BLOB),
              ST_Point(value % 40, value / 40) FROM generate_series(1, 1000);
            INSERT INTO essays VALUES (2000, 'far away', 'POINT(-120 -60)')""")
        data = self.data("essays", "0/0/0")
        self.assertTrue(MAX_BYTES / 8 < len(data) <= MAX_BYTES)
        self.assertEqual(mvt.decode(data).features[-1].id, 2000)
        self.rows("UPDATE essays SET body = randomblob(3000000) WHERE id = 1")
        self.assertEqual([one.id for one in self.features("essays", "0/0/0")], [1])

    def test_a_view_of_many_large_shapes_has_a_bounded_number(self):
        self.rows("""CREATE VIEW boxes AS SELECT value AS id, ST_MakeLine(ST_Point(x, y),
              ST_Point(x + value / 10000 * 0.012, y)) AS geom
            FROM (SELECT value, 0.01 + value % 100 * 0.012 AS x,
                    0.01 + value / 100 % 100 * 0.012 AS y FROM generate_series(0, 89999))""")
        self.assertTrue(MAX_ROWS / 8 < len(self.ids("boxes", Tile.at(8, 0.5, 0.5))) <= MAX_ROWS)


if __name__ == "__main__":
    unittest.main()
