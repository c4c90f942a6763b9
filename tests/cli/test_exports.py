"""GeoPackage and FlatGeobuf, from a server and from the shell, as GDAL reads them."""
import http.server
import math
import os
import pty
import random
import sqlite3
import subprocess
import sys
import threading
import unittest
from contextlib import closing
from unittest import mock
from urllib.parse import unquote, urlencode

from keys import KeyTest
from program import BINARY, ENDLESS, IS_SANITIZED, ROOT, examples

# GDAL's bindings and its GeoPackage validator come with gdal-bin, for the system's Python alone.
SYSTEM_PYTHON = "/usr/bin/python3"
try:
    from osgeo import gdal, ogr
    from osgeo_utils.samples import validate_gpkg
except ImportError:
    if sys.executable == SYSTEM_PYTHON:
        raise
    os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, "-B", *sys.argv])

gdal.UseExceptions()

FORMATS = ["gpkg", "fgb"]
SHAPES = ["POINT (1 2)", "LINESTRING (0 0,1 1,2 0)",
          "POLYGON ((0 0,9 0,9 9,0 0),(5 1,7 3,7 1,5 1))", "MULTIPOINT (1 1,2 2)",
          "MULTILINESTRING ((0 0,1 1))", "MULTILINESTRING ((0 0,1 1),(2 2,3 3,4 3))",
          "MULTIPOLYGON (((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5)))",
          "GEOMETRYCOLLECTION (POINT (1 2),GEOMETRYCOLLECTION (LINESTRING (0 0,1 1)))"]


def counting(count, columns):
    return f"{ENDLESS} SELECT {columns} FROM n LIMIT {count}"


def union(*rows):
    return " UNION ALL ".join("SELECT " + row for row in rows)


class Layer:
    """All that GDAL finds in a file. The rows are in order of their first field."""

    def __init__(self, path):
        self.file = ogr.Open(str(path))
        self.layer = self.file.GetLayer(0)
        self.name = self.layer.GetName()
        self.types = {field.name: field.GetTypeName() for field in self.layer.schema}
        system = self.layer.GetSpatialRef()
        self.crs = system and system.GetAuthorityCode(None)
        self.rows = sorted(map(self.row_of, self.layer), key=lambda row: row[0])

    def row_of(self, feature):
        values = [None if not feature.IsFieldSetAndNotNull(i)
                  else bytes(feature.GetFieldAsBinary(i)) if kind == "Binary"
                  else feature.GetField(i) for i, kind in enumerate(self.types.values())]
        geometry = feature.GetGeometryRef()
        return (*values, None if geometry is None else geometry.ExportToWkt())

    def first_fields_in(self, *box):
        self.layer.SetSpatialFilterRect(*box)
        return sorted(feature.GetField(0) for feature in self.layer)


class ExportTest(KeyTest):
    def setUp(self):
        super().setUp()
        self.scratch = self.folder / "scratch"
        self.scratch.mkdir()
        self.enterContext(mock.patch.dict(os.environ, TMPDIR=str(self.scratch)))
        self.count = 0

    def tearDown(self):
        self.assertEqual(list(self.scratch.iterdir()), [])

    def request(self, sql, kind, **parameters):
        return self.server.send("POST", "/v1/query?" + urlencode({"format": kind, **parameters}),
                                sql.encode())

    def export(self, sql, kind, **parameters):
        response = self.request(sql, kind, **parameters)
        self.assertEqual(response.status, 200, response.text)
        self.warnings = " ".join(map(unquote, response.headers.get_all("Vicinity-Warning", [])))
        self.count += 1
        self.path = self.write(f"{self.count}.{kind}", response.data)
        if kind == "gpkg":
            findings = validate_gpkg.check(str(self.path), abort_at_first_error=False,
                                           extra_checks=True, warning_as_error=True)
            # GDAL 3.6's validator takes the wrong bit for this flag, and so fails GDAL's own files.
            self.assertEqual([text for _, text in findings
                              if "EMPTY" not in sql or "empty_flag" not in text], [])
        return Layer(self.path)

    def each_export(self, sql, **parameters):
        return ((kind, self.export(sql, kind, **parameters)) for kind in FORMATS)


class Contents(ExportTest):
    def setUp(self):
        super().setUp()
        self.server = self.serve()

    def test_every_type_is_kept(self):
        self.server.query("""
            CREATE TABLE t (id INTEGER PRIMARY KEY, big INTEGER, r REAL, s TEXT, at TIMESTAMP,
                            b BLOB, geom GEOMETRY);
            INSERT INTO t VALUES (1, 9223372036854775807, 0.1, 'Zürich ☃', '2024-02-29 13:00+01',
                                  x'00ff', 'POINT(7.5 43.25)'),
                                 (2, -9223372036854775808, 1e999, '', '2024-01-01T00:00:00.250Z',
                                  x'01', NULL),
                                 (3, NULL, NULL, NULL, NULL, NULL, 'POINT(8 44)')""")
        types = {"id": "Integer64", "big": "Integer64", "r": "Real", "s": "String",
                 "at": "DateTime", "b": "Binary"}
        for _, layer in self.each_export("SELECT * FROM t"):
            self.assertEqual((layer.types, layer.crs, self.warnings), (types, "4326", ""))
            self.assertEqual(layer.layer.GetGeomType(), ogr.wkbPoint)
            self.assertEqual(layer.layer.GetExtent(), (7.5, 8, 43.25, 44))
            self.assertEqual(layer.rows, [
                (1, 2**63 - 1, 0.1, "Zürich ☃", "2024/02/29 12:00:00+00", b"\0\xff",
                 "POINT (7.5 43.25)"),
                (2, -2**63, math.inf, "", "2024/01/01 00:00:00.250+00", b"\1", None),
                (3, None, None, None, None, None, "POINT (8 44)")])
        for _, layer in self.each_export("SELECT * FROM t WHERE id < 0"):
            self.assertEqual((layer.types, layer.crs, layer.rows), (types, "4326", []))

        self.export("SELECT * FROM t", "gpkg")
        self.server.send("POST", "/v1/tables/back/rows", self.path.read_bytes())
        self.assertEqual(self.server.query("SELECT id, big, s, at, b, geom FROM back")["rows"],
                         self.server.query("SELECT id, big, s, at, b, geom FROM t")["rows"])

        self.server.query("UPDATE t SET at = '2024-01-01T00:00:00.123456Z'")
        self.assertEqual(self.export("SELECT at FROM t", "gpkg").rows[0][0],
                         "2024/01/01 00:00:00.123+00")
        self.assertIn("millisecond", self.warnings)

    def test_a_type_comes_from_all_the_rows(self):
        sql = counting(300, """i, iif(i = 300, 5, NULL) AS late, iif(i = 300, 0.5, i) AS real,
            iif(i = 300, 'x', i) AS mixed, iif(i = 300, 0.5, 9007199254740993) AS wide, NULL AS no,
            CAST(x'61ff' AS TEXT) AS bad, iif(i = 300, ST_Point(1, 2), NULL) AS place""")
        for _, layer in self.each_export(sql):
            self.assertEqual(layer.rows[0],
                             (1, None, 1.0, "1", "9007199254740993", None, "a\ufffd", None))
            self.assertEqual(layer.rows[-1],
                             (300, 5, 0.5, "x", "0.5", None, "a\ufffd", "POINT (1 2)"))
            self.assertRegex(self.warnings, "mixed.*as text.*wide.*as text")

    def test_any_name_will_do(self):
        sql = """SELECT 7 AS fid, 'a' AS id, 1 AS x, 2 AS X, 3 AS "", 4 AS "a ""b""/é{}",
                 ST_Point(3, 4) AS other, ST_Point(1, 2) AS geom, 5 AS geom"""
        for kind, layer in self.each_export(sql, name='"Caf\u00e9"/\r\n{}'):
            self.assertEqual(layer.name, '"Caf\u00e9"/__{}')
            self.assertEqual(list(layer.types),
                             ["fid", "id", "x", "X_2", "column5", 'a "b"/é{}', "other", "geom_2"])
            self.assertEqual(layer.rows, [(7, "a", 1, 2, 3, 4, "POINT(3 4)", 5, "POINT (1 2)")])
        self.assertEqual(self.export("SELECT 1", "gpkg", name="gpkg_contents").name,
                         "layer_gpkg_contents")

    def test_every_kind_of_geometry(self):
        for shape in SHAPES:
            for _, layer in self.each_export(f"SELECT 0, ST_GeomFromText('{shape}', 4326)"):
                self.assertEqual(layer.rows, [(0, shape)])
                self.assertEqual(layer.layer.GetGeomType(),
                                 ogr.CreateGeometryFromWkt(shape).GetGeometryType())
        empties = ["POINT EMPTY", "POLYGON EMPTY", "GEOMETRYCOLLECTION EMPTY"]
        sql = union(*(f"{i}, ST_GeomFromText('{shape}', 4326)"
                      for i, shape in enumerate(SHAPES + empties)), "99, NULL")
        for kind, layer in self.each_export(sql):
            self.assertEqual([row[1] for row in layer.rows],
                             SHAPES + (empties if kind == "gpkg" else [None] * 3) + [None])
            if kind == "gpkg":
                self.assertEqual(self.path.read_bytes().count(b"GP\0\x11"), len(empties))
            self.assertEqual("became NULL" in self.warnings, kind == "fgb")
            self.assertEqual(layer.first_fields_in(5.5, 5.1, 7, 5.2), [2, 6])
        for _, layer in self.each_export(union("1 AS a, NULL AS geom", "2, NULL")):
            self.assertEqual(layer.rows, [(1, None), (2, None)])
        for _, layer in self.each_export(union("1 AS a, 'x' AS geom", "2, 'y'")):
            self.assertEqual(layer.rows, [(1, "x", None), (2, "y", None)])

    def test_the_srid_is_the_reference_system(self):
        def at(number, srid):
            return f"{number}, ST_GeomFromText('POINT(2600000 1200000)', {srid})"

        for srids, crs in [([2056], "2056"), ([0, 2056], "2056"), ([54009], "54009"), ([0], None),
                           ([987654], None)]:
            for _, layer in self.each_export(union(*(at(*pair) for pair in enumerate(srids)))):
                self.assertEqual((layer.crs, layer.rows[0][1]), (crs, "POINT (2600000 1200000)"))
                self.assertEqual("not among the codes" in self.warnings, srids == [987654])
        for kind, layer in self.each_export(union(at(0, 2056), "1, ST_Point(1, 2)")):
            self.assertEqual((layer.crs, layer.first_fields_in(7.43, 46.95, 7.44, 46.96)),
                             ("4326", [0]))
            self.assertIn("reprojected", self.warnings)
            refusal = self.request(union(at(0, 0), "1, ST_Point(1, 2)"), kind)
            self.assertEqual(refusal.status, 400)
            self.assertIn("mixes SRID 0", refusal.text)
        self.server.query("CREATE TABLE swiss (n, geom GEOMETRY(2056))")
        for _, layer in self.each_export("SELECT * FROM swiss"):
            self.assertEqual(layer.crs, "2056")

    def test_the_index_finds_what_a_scan_does(self):
        dice = random.Random(1)
        # Trees that are just full, or just over, on one level or on two.
        for count in [1, 16, 17, 51, 52, 256, 257, 2601, 2602]:
            def place(i):
                return i * 37 % 101 / 10, i * i % 53 / 10

            sql = counting(count, "i, ST_Point(i * 37 % 101 / 10.0, i * i % 53 / 10.0) AS geom")
            for kind, layer in self.each_export(sql):
                self.assertEqual(layer.layer.TestCapability(ogr.OLCFastSpatialFilter), True)
                for _ in range(10):
                    (x, y), side = place(dice.randint(1, count)), dice.choice([0.01, 1, 3])
                    self.assertEqual(
                        layer.first_fields_in(x, y, x + side, y + side),
                        [i for i in range(1, count + 1)
                         if x <= place(i)[0] <= x + side and y <= place(i)[1] <= y + side])
                if kind == "gpkg":
                    self.assert_sound_index(count)

    def assert_sound_index(self, count):
        with closing(sqlite3.connect(self.path)) as package:
            self.assertEqual(package.execute("SELECT rtreecheck('rtree_result_geom'), count(*) "
                                             "FROM rtree_result_geom").fetchall(), [("ok", count)])

    def test_an_edit_keeps_the_index_current(self):
        self.export(counting(200, "i, ST_Point(i / 10.0, 0) AS geom"), "gpkg")
        package = ogr.Open(str(self.path), update=1)
        for sql in ["DELETE FROM result WHERE i > 100", "UPDATE result SET geom = NULL WHERE i = 1",
                    "UPDATE result SET fid = 900 WHERE i = 2",
                    "UPDATE result SET geom = (SELECT geom FROM result WHERE i = 2) WHERE i = 3",
                    "INSERT INTO result (i, geom) SELECT 500, geom FROM result WHERE i = 2"]:
            package.ExecuteSQL(sql)
        del package
        self.assert_sound_index(100)
        self.assertEqual(Layer(self.path).first_fields_in(0, -1, 0.35, 1), [2, 3, 500])


class OverHttp(ExportTest):
    def test_headers(self):
        self.server = self.serve()
        for kind, media in [("gpkg", "application/geopackage+sqlite3"),
                            ("fgb", "application/flatgeobuf")]:
            headers = self.server.send("GET", "/v1/query?sql=SELECT+1", Accept=media).headers
            self.assertEqual((headers["Content-Type"], headers["Content-Disposition"]),
                             (media, f'attachment; filename="result.{kind}"'))
        headers = self.request("SELECT 1", "fgb", name='../"é').headers
        self.assertEqual(headers["Content-Disposition"],
                         "attachment; filename=\"..____.fgb\"; filename*=UTF-8''.._%22%c3%a9.fgb")
        self.assertEqual(self.request("CREATE TABLE t (a)", "gpkg").status, 204)

    def test_limits_and_failures_set_the_status(self):
        self.server = self.serve("--max-result", "200KB")
        points = "i, ST_Point(1, 2)"
        for kind, layer in self.each_export(counting(10**9, points), max_rows=3):
            self.assertEqual(len(layer.rows), 3)
            self.assertIn("cut after 3 rows", self.warnings)
            # The first fails as its rows come, and the second only as a file.
            for count in [10**9, 4000]:
                refusal = self.request(counting(count, points), kind)
                self.assertEqual(refusal.status, 413)
                self.assertIn("--max-result", refusal.text)
            self.assertEqual(self.request(counting(900, "iif(i < 900, i, ST_Point(0, 99))"),
                                          kind).status, 400)
        self.server.query("CREATE TABLE t (a)")
        self.assertIn("the write was committed", self.request(
            "INSERT INTO t VALUES (ST_Point(1, 2)), (ST_GeomFromText('POINT(1 2)', 0)) RETURNING a",
            "gpkg").text)

    def test_a_key_exports_only_what_it_may_read(self):
        owner = self.serve_with_token()
        owner.rows("CREATE TABLE mine (a); CREATE TABLE theirs (a)")
        self.server = owner.create_key("app", "tables = 'mine'")
        self.assertEqual([self.request(f"SELECT * FROM {table}", "gpkg").status
                          for table in ["mine", "theirs"]], [200, 404])

    def test_a_large_result_takes_little_memory(self):
        self.server = self.serve()
        self.request("SELECT ST_Point(1, 2)", "gpkg")
        before = self.server.peak_megabytes()
        count = 300_000  # More than two of the sort's runs.
        sql = counting(count, "i, zeroblob(300), ST_Point(i % 1000 / 10.0, i / 1000 / 10.0)")
        for kind in FORMATS:
            self.path = self.write("large." + kind, self.request(sql, kind).data)
            self.assertGreater(self.path.stat().st_size, 100e6)
            file = ogr.Open(str(self.path))
            layer = file.GetLayer(0)
            self.assertEqual(layer.GetFeatureCount(), count)
            layer.SetSpatialFilterRect(49.95, -1, 50.05, 90)
            self.assertEqual(sorted(row.i for row in layer), list(range(500, count, 1000)))
        if not IS_SANITIZED:
            self.assertLess(self.server.peak_megabytes() - before, 50)


class InTheShell(ExportTest):
    SCRIPT = """.mode {0}
        CREATE TABLE t (b BLOB, geom GEOMETRY(2056));
        BEGIN;
        INSERT INTO t VALUES (x'ff', 'POINT(1 2)');
        .output shops.{0}
        SELECT * FROM t;
        DROP TABLE t;
        COMMIT;
        .output other.{0}
        SELECT 1 AS a UNION ALL SELECT 'x';
        SELECT 2;
        """

    def test_a_directory_and_a_server_give_the_same(self):
        for target in ["local", self.serve().url]:
            for kind in FORMATS:
                done = self.run_program("shell", target, stdin=self.SCRIPT.format(kind))
                self.assertRegex(done.stderr, "(?s)exported as text.*holds nothing else")
                layer = Layer(self.folder / f"shops.{kind}")
                self.assertEqual((layer.name, layer.crs, layer.rows),
                                 ("shops", "2056", [(b"\xff", "POINT (1 2)")]))
                self.assertEqual(len(Layer(self.folder / f"other.{kind}").rows), 2)

    def test_the_manuals_examples(self):
        self.database = self.folder / "city.db"
        self.run_program("load", self.database, self.write_town())
        in_shell, over_http = examples(ROOT / "docs/exports.md", "sh")
        self.run_in_bash(in_shell)
        address = self.serve().url.removeprefix("http://")
        self.run_in_bash(over_http.replace("127.0.0.1:7420", address).replace("curl", "curl -sS"))
        places, pizza, shops = (Layer(self.folder / name).rows
                                for name in ["places.gpkg", "pizza.fgb", "shops.gpkg"])
        self.assertEqual(places, shops)
        self.assertTrue(set() < set(pizza) < set(places))

    def shell(self, target, output):
        return subprocess.run([BINARY, "shell", target, "--format", "fgb", "-c", "SELECT 1"],
                              stdout=output, stderr=subprocess.PIPE)

    def test_binary_goes_to_a_pipe_and_never_to_a_terminal(self):
        for target in [self.folder / "local", self.serve().url]:
            piped = self.write("piped.fgb", self.shell(target, subprocess.PIPE).stdout)
            self.assertEqual(Layer(piped).rows, [(1, None)])
            ours, theirs = pty.openpty()
            done = self.shell(target, theirs)
            os.write(theirs, b"end")
            self.assertEqual((done.returncode, os.read(ours, 100)), (1, b"end"))
            self.assertIn(b"is a terminal", done.stderr)
            os.close(ours)
            os.close(theirs)

    def test_a_full_disk_gives_no_file(self):
        for kind in FORMATS:
            sql = counting(8000, "ST_Point(1, 2), i, i, i, i, i, i, i, i, i, i")
            printed = self.run_in_bash(f"""vicinity shell db -c ''; trap '' XFSZ; ulimit -f 500
                vicinity shell db --format {kind} -c '{sql}' 2>&1 > file || echo failed""")
            self.assertRegex(printed, "(?s)unavailable.*TMPDIR.*failed")
            self.assertEqual((self.folder / "file").read_bytes(), b"")

    def test_a_download_that_is_cut_does_not_open(self):
        self.server = self.serve()
        whole = self.request(counting(1000, "i"), "fgb").data

        class Cutter(http.server.BaseHTTPRequestHandler):
            def do_POST(self):
                self.rfile.read(int(self.headers["Content-Length"]))
                self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(whole)
                                 + whole[:len(whole) // 2])

        with http.server.HTTPServer(("127.0.0.1", 0), Cutter) as cutter:
            threading.Thread(target=cutter.handle_request).start()
            path = self.folder / "cut.fgb"
            with path.open("wb") as output:
                done = self.shell(f"http://127.0.0.1:{cutter.server_port}", output)
        self.assertEqual(done.returncode, 1)
        self.assertGreater(path.stat().st_size, 1000)
        self.assertRaises(RuntimeError, gdal.OpenEx, str(path))


if __name__ == "__main__":
    unittest.main()
