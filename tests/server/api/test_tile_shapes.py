"""What a tile draws of seeded shapes, beside what SQL says of the same places."""
import json
import math
import random
import unittest

import mvt
from mvt import BUFFER, EXTENT, Tile
from tile_case import TileCase

TOLERANCE = 2.5  # In a tile's coordinates: curves, simplifying and rounding.


def distance_to(paths, x, y):
    def to_segment(a, b):
        dx, dy = b[0] - a[0], b[1] - a[1]
        share = min(max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy), 0), 1)
        return math.hypot(a[0] + share * dx - x, a[1] + share * dy - y)
    return min((to_segment(*ends) for path in paths for ends in zip(path, path[1:])),
               default=math.inf)


def winding(rings, x, y):
    """1 inside polygons that are wound rightly, and 0 outside."""
    return sum(1 if b[1] > a[1] else -1 for ring in rings for a, b in zip(ring, ring[1:])
               if (a[1] > y) != (b[1] > y)
               and x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]))


def listed(points):
    return "(" + ", ".join(f"{x!r} {y!r}" for x, y in points) + ")"


def star(draw, x, y, low, high):
    count = draw.choice([5, 9, 30, 150])
    polar = [(draw.uniform(low, high), math.tau * i / count) for i in range(count)]
    ring = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for radius, angle in polar]
    return listed((ring + ring[:1])[::draw.choice([1, -1])])


def seeded_shape(draw, x, y, size):
    def polygon(x, size):
        hole = ", " + star(draw, x, y, size / 20, size / 4) if draw.random() < 0.5 else ""
        return f"({star(draw, x, y, size / 2, size)}{hole})"

    def scatter():
        return [(x + draw.uniform(-size, size), y + draw.uniform(-size, size))
                for _ in range(draw.choice([3, 6, 20]))]
    knot = scatter()
    return draw.choice([
        f"POLYGON{polygon(x, size)}", f"POLYGON({listed(knot + knot[:1])})",
        f"MULTIPOLYGON({polygon(x - size / 2, size / 2)}, {polygon(x + size / 2, size / 2)})",
        f"LINESTRING{listed(scatter())}",
        f"MULTILINESTRING({listed(scatter())}, {listed(scatter())})"])


class ShapesTest(TileCase):
    def create(self, shapes, srid=4326):
        self.srid = srid
        self.rows(f"""DROP TABLE IF EXISTS shapes; CREATE TABLE shapes(
            id INTEGER PRIMARY KEY, geom GEOMETRY{'' if srid == 4326 else f'({srid})'})""")
        self.insert("shapes", "geom", [[shape] for shape in shapes])

    def check(self, tile, draw):
        """Returns how many places it found inside a polygon, and on a line."""
        features = self.features("shapes", tile)
        drawn = {one.id: one.paths for one in features}
        self.assertEqual(self.rows(
            "SELECT value FROM json_each(?) WHERE NOT ST_IsValid(ST_GeomFromText(value, 0))",
            [json.dumps([mvt.wkt(one) for one in features])]), [], tile)
        return self.check_polygons(tile, drawn, draw), self.check_lines(tile, drawn, features)

    def check_polygons(self, tile, drawn, draw):
        probes = [(draw.uniform(-BUFFER, EXTENT + BUFFER), draw.uniform(-BUFFER, EXTENT + BUFFER))
                  for _ in range(25)]
        probes = [probe for probe in probes if abs(tile.place(*probe)[0]) < 180
                  and abs(tile.place(*probe)[1]) < 85.05]
        found = 0
        for id, probe, is_inside in self.rows(f"""WITH probes AS MATERIALIZED (SELECT key,
                  ST_Transform(ST_Point(value ->> 0, value ->> 1), {self.srid}) AS spot
                FROM json_each(?))
                SELECT id, key, ST_Intersects(geom, spot) FROM shapes CROSS JOIN probes
                WHERE ST_Dimension(geom) = 2""", [json.dumps([tile.place(*p) for p in probes])]):
            rings = drawn.get(id, [])
            found += is_inside
            if winding(rings, *probes[probe]) != is_inside:
                self.assertLess(distance_to(rings, *probes[probe]), TOLERANCE, (tile, id))
        return found

    def check_lines(self, tile, drawn, features):
        vertices = [[one.id, *tile.place(*vertex)] for one in features if one.type == mvt.LINE
                    for path in one.paths for vertex in path]
        # The distance is measured in the table's system, against that of a step on the map.
        step = 360 / 2 ** tile.z / EXTENT
        self.assertEqual(self.rows(f"""SELECT id FROM (SELECT value ->> 0 AS id, value ->> 1 AS x,
                  value ->> 2 AS y FROM json_each(?)) JOIN shapes USING (id)
                WHERE abs(x) < 179.9 AND abs(y) < 85.05
                  AND ST_Distance(geom, ST_Transform(ST_Point(x, y), {self.srid})) > {TOLERANCE} *
                    ST_Distance(ST_Transform(ST_Point(x, y), {self.srid}),
                                ST_Transform(ST_Point(x + {step}, y), {self.srid}))""",
                                   [json.dumps(vertices)]), [], tile)
        found = 0
        for id, longitude, latitude in self.points_on_lines():
            x, y = tile.position(longitude, min(max(latitude, -89), 89))
            if abs(latitude) < 85.05 and all(3 - BUFFER < v < EXTENT + BUFFER - 3 for v in (x, y)):
                found += 1
                self.assertLess(distance_to(drawn.get(id, []), x, y), TOLERANCE, (tile, id))
        return found

    def points_on_lines(self):
        return self.rows("""SELECT id, ST_X(spot), ST_Y(spot) FROM (SELECT id, ST_Transform(
              ST_LineInterpolatePoint(ST_GeometryN(ST_Multi(geom), 1), value / 11.0), 4326) AS spot
            FROM shapes, generate_series(0, 11) WHERE ST_Dimension(geom) = 1)""")

    def check_around(self, places, zooms, draw):
        counts = [self.check(Tile.at(zoom, *draw.choice(places)), draw) for zoom in zooms]
        self.assertGreater(min(map(sum, zip(*counts))), 0)

    def places_on_edges(self):
        return [row[1:] for row in self.points_on_lines() if abs(row[2]) < 85] + self.rows(
            """SELECT ST_X(spot), ST_Y(spot) FROM (SELECT ST_Transform(ST_PointN(ST_ExteriorRing(
               geom), 2), 4326) AS spot FROM shapes) WHERE abs(ST_Y(spot)) < 85""")

    def test_seeded_shapes_on_the_sphere(self):
        for seed, size in enumerate([30, 1, 0.002]):
            draw = random.Random(seed)
            self.create([seeded_shape(draw, 20 + draw.uniform(-size, size) / 2,
                                      40 + draw.uniform(-size, size) / 2, size * draw.random())
                         for _ in range(30)])
            self.check_around(self.places_on_edges(), [0, 1, 3, 5, 8, 11, 14, 17, 20, 24], draw)

    def test_seeded_shapes_in_projected_systems(self):
        # The Swiss grid, and a Mercator projection whose centre is in the Pacific.
        for srid, x, y, size in [(2056, 2600000, 1200000, 50000), (3832, 3340000, 0, 2000000)]:
            draw = random.Random(srid)
            self.create([seeded_shape(draw, x + draw.uniform(-size, size), y, size * draw.random())
                         for _ in range(20)], srid)
            self.check_around(self.places_on_edges(), [0, 2, 3, 4, 7, 10, 13, 16], draw)

    def test_the_antimeridian_and_the_poles(self):
        draw = random.Random(1)
        tiles = [Tile(z, x, y) for z in [0, 1, 3] for x in {0, 2 ** z // 2, 2 ** z - 1}
                 for y in {0, 2 ** z // 2, 2 ** z - 1}]
        for srid, shapes in [
                (4326, ["LINESTRING(170 -10, -170 -20, 175 -30)", "LINESTRING(10 70, -170 70)",
                        "LINESTRING(180 -60, 180 60)", "LINESTRING(-100 80, 70 82, 0 90)",
                        "POLYGON((-180 -90, 180 -90, 180 -70, -180 -60, -180 -90))",
                        "MULTIPOLYGON(((170 -30, 180 -30, 180 0, 170 -30)),"
                        "((-180 -30, -160 -30, -180 0, -180 -30)))"]),
                (3031, ["POLYGON((2e6 0, 0 2e6, -2e6 0, 0 -2e6, 2e6 0),"
                        "(-3e5 -1e6, 3e5 -1e6, 0 -1.5e6, -3e5 -1e6))",
                        "LINESTRING(-2e6 -2e6, 2e6 -2e6)"]),
                (3857, ["POLYGON((-1.9e7 -5e6, 1.9e7 -5e6, 1.9e7 5e6, -1.9e7 5e6, -1.9e7 -5e6))",
                        "LINESTRING(-1.9e7 -1e6, 1.9e7 -2e6)"])]:
            self.create(shapes, srid)
            counts = [self.check(tile, draw) for tile in tiles]
            self.assertGreater(min(map(sum, zip(*counts))), 0)
        self.create(["POINT(180 90)", "POINT(-180 -90)"])
        last = 2 ** 24 - 1
        self.assertEqual([self.features("shapes", tile)[0].paths
                          for tile in [Tile(24, last, 0), Tile(24, 0, last)]],
                         [[[(EXTENT, 0)]], [[(0, EXTENT)]]])

    def test_collections_and_shapes_that_are_too_small_to_draw(self):
        self.create(["GEOMETRYCOLLECTION(POINT(1 1), LINESTRING(2 2, 30 3), POINT EMPTY,"
                     "GEOMETRYCOLLECTION(POINT(-5 -5), POLYGON((0 0, 20 0, 0 20, 0 0))))",
                     "POLYGON((5 5, 5.0001 5, 5 5.0001, 5 5))", "LINESTRING(5 5, 5.0001 5)",
                     "POLYGON((-9 9, 99 9, 99 70, 95 70, 95 10, -5 10, -5 70, -9 70, -9 9))"])
        self.assertEqual([(one.id, one.type, len(one.paths))
                          for one in self.features("shapes", "0/0/0")],
                         [(1, mvt.POLYGON, 1), (1, mvt.LINE, 1), (1, mvt.POINT, 2),
                          (2, mvt.POLYGON, 1), (3, mvt.LINE, 1), (4, mvt.POLYGON, 1)])
        self.assertEqual(self.features("shapes", Tile.at(5, 45, 45)), [])

    def test_a_long_ring_is_simplified(self):
        count = 70000  # The spatial index leaves out a shape of so many vertices.
        ring = [(10 * math.cos(math.tau * i / count), 10 * math.sin(math.tau * i / count))
                for i in range(count)]
        self.create([f"POLYGON({listed(ring + ring[:1])})"])
        self.assertTrue(20 < len(self.features("shapes", "0/0/0")[0].paths[0]) < 100)
        [inside] = self.features("shapes", Tile.at(9, 1, 1))
        self.assertEqual(mvt.area(inside.paths[0]), (EXTENT + 2 * BUFFER) ** 2)


if __name__ == "__main__":
    unittest.main()
