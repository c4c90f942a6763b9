"""Every geometry function gives what PostGIS gives, on seeded shapes. cases.py has the calls."""
import json
import re
import tempfile
import unittest
from pathlib import Path
from random import Random
from typing import Any

import cases
import shapes
from cases import Case
from postgis import IS_INSTALLED, Postgis
from program import Server

PAIRS = 250
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
ONE_POINT = re.compile(r"\(([^(), ]+ [^(), ]+)\)")
OUR_SPHERE = "+R=6371008.8 +no_defs"

HELPERS = f"""
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (990001, '+proj=longlat {OUR_SPHERE}'),
    (990002, '+proj=aeqd +lon_0=7.4015 +lat_0=46.901 {OUR_SPHERE}');
CREATE FUNCTION round_earth(g geometry) RETURNS geography RETURN ST_SetSRID(g, 990001)::geography;
CREATE FUNCTION flat(g geometry) RETURNS geometry
    RETURN ST_Transform(ST_SetSRID(g, 990001), 990002);
CREATE FUNCTION unflat(g geometry) RETURNS geometry
    RETURN ST_SetSRID(ST_Transform(g, 990001), 4326);
CREATE FUNCTION attempt(expression text, a geometry, b geometry) RETURNS text AS $$
DECLARE result text;
BEGIN
    EXECUTE 'SELECT (' || expression || ')::text FROM (SELECT $1 AS a, $2 AS b) AS pair'
        INTO result USING a, b;
    RETURN CASE result WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE result END;
EXCEPTION WHEN internal_error OR data_exception THEN RETURN 'ERROR';
END $$ LANGUAGE plpgsql;
"""


def are_close(ours: str, theirs: str, tolerance: float) -> bool:
    """Whether the texts are equal, but for small differences in their numbers."""
    if tolerance == 0:
        return ours == theirs
    # In EWKT, PostGIS leaves out the brackets round each point of a MULTIPOINT.
    our_parts, their_parts = (NUMBER.split(ONE_POINT.sub(r"\1", ONE_POINT.sub(r"\1", text)))
                              for text in (ours, theirs))
    return our_parts[::2] == their_parts[::2] and all(
        abs(float(own) - float(other)) <= max(tolerance, 1e-11 * abs(float(other)))
        for own, other in zip(our_parts[1::2], their_parts[1::2]))


def groups(rows: list[Any]) -> set[frozenset[int]]:
    """The sets of ids that share a label, from rows of an id and a label. Noise is left out."""
    members: dict[str, set[int]] = {}
    for number, label in rows:
        if label not in (None, "NULL"):
            members.setdefault(label, set()).add(int(number))
    return {frozenset(ids) for ids in members.values()}


@unittest.skipUnless(IS_INSTALLED, "PostGIS is missing here")
class BesidePostgis(unittest.TestCase):
    postgis: Postgis
    server: Server
    maxDiff = None

    @classmethod
    def setUpClass(cls) -> None:
        cls.postgis = Postgis()
        cls.addClassCleanup(cls.postgis.remove)
        cls.postgis.start()
        cls.postgis.run(HELPERS)
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.server = Server(Path(folder) / "db")
        cls.addClassCleanup(cls.server.kill)

    def rows(self, sql: str) -> list[Any]:
        reply = self.server.query(sql)
        self.assertNotIn("error", reply, sql)
        return list(reply["rows"])

    def create(self, table: str, srid: int, pairs: list[tuple[str, str]]) -> None:
        values = ",".join(f"({i}, 'SRID={srid};{a}', 'SRID={srid};{b}')"
                          for i, (a, b) in enumerate(pairs))
        script = (f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, a GEOMETRY(Geometry, {srid}), "
                  f"b GEOMETRY(Geometry, {srid})); INSERT INTO {table} VALUES {values}")
        self.postgis.run(script)
        self.rows(script)

    def our_answers(self, table: str, expression: str, ids: list[int]) -> list[str]:
        reply = self.server.query(f"SELECT {expression} FROM {table} "
                                  f"WHERE id IN ({json.dumps(ids)[1:-1]}) ORDER BY id")
        if "error" not in reply:
            return ["NULL" if value is None else str(value) for value, in reply["rows"]]
        self.assertEqual(reply["error"]["code"], "invalid_argument", reply)
        if len(ids) == 1:
            return ["ERROR"]
        return [self.our_answers(table, expression, [one])[0] for one in ids]

    def compare(self, table: str, srid: int, pairs: list[tuple[str, str]],
                listed: list[Case]) -> None:
        self.create(table, srid, pairs)
        expected: list[dict[int, str]] = [{} for _ in listed]
        for number, row, answer in self.postgis.run("".join(
                f"SELECT {number}, id, attempt($${case.theirs or case.ours}$$, a, b) FROM {table} "
                f"WHERE {case.where} ORDER BY id;" for number, case in enumerate(listed))):
            expected[int(number)][int(row)] = answer
        for case, theirs in zip(listed, expected):
            with self.subTest(case.ours):
                self.assertGreaterEqual(sum(answer != "ERROR" for answer in theirs.values()), 5)
                # The pairs that are not compared must still get an answer, or a clear error.
                ours = self.our_answers(table, case.ours, list(range(len(pairs))))
                faults = [f"{pairs[row]}\n  gives {ours[row]}\n  and not {other}"
                          for row, other in theirs.items()
                          if not are_close(ours[row], other, case.tolerance)]
                self.assertFalse(len(faults), "\n".join(["", *sorted(faults, key=len)[:3]]))

    def test_on_a_plane(self) -> None:
        self.compare("plane", 2056, shapes.pairs(shapes.lattice, shapes.TYPES, PAIRS),
                     cases.EVERYWHERE + cases.PLANE)

    def test_small_shapes_on_the_sphere(self) -> None:
        self.compare("village", 4326, shapes.pairs(shapes.village, shapes.TYPES, PAIRS),
                     cases.EVERYWHERE + cases.SPHERE + cases.VILLAGE)

    def test_long_lines_on_the_sphere(self) -> None:
        types = ["POINT", "LINESTRING", "MULTIPOINT", "MULTILINESTRING"]
        self.compare("globe", 4326, shapes.pairs(shapes.globe, types, PAIRS // 2), cases.SPHERE)

    def test_clusters(self) -> None:
        def spot(dice: Random) -> list[shapes.Point]:
            x, y = dice.uniform(7.4, 7.403), dice.uniform(46.9, 46.902)
            return [(x + dice.uniform(0, 1e-4), y + dice.uniform(0, 1e-4)) for _ in range(8)]

        self.create("spots", 4326, shapes.pairs(spot, shapes.SIMPLE, 600))
        valid = "FROM spots WHERE ST_IsValid(a) AND NOT ST_IsEmpty(a)"
        for shape, eps, count in cases.CLUSTERS:
            call = ("SELECT id, id % 2 + 2 * ST_ClusterDBSCAN({}, {}, {}) OVER (PARTITION BY "
                    "id % 2) " + valid).format
            for ours, theirs in [(shape, f"flat({shape})"), (f"ST_Transform({shape}, 2056)",) * 2]:
                with self.subTest(ours, eps=eps, minpoints=count):
                    self.assertEqual(groups(self.rows(call(ours, eps, count))),
                                     groups(self.postgis.run(call(theirs, eps, count))))

    def test_every_function_has_a_case(self) -> None:
        listed = cases.EVERYWHERE + cases.PLANE + cases.SPHERE + cases.VILLAGE
        tested = set(re.findall(r"ST_\w+", " ".join(case.ours for case in listed)))
        names = {name for name, in self.rows("SELECT name FROM sys_functions")}
        self.assertEqual({name for name in names if name.startswith("ST_")} - tested,
                         {"ST_ClusterDBSCAN"})


if __name__ == "__main__":
    unittest.main()
