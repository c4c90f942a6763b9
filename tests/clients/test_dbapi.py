"""The Python client's PEP 249 interface, its values and its errors, against a real server."""
import datetime
import decimal
import enum
import gzip
import io
import math
import pickle
import random
import re
import subprocess
import tracemalloc
import unittest
import uuid
from concurrent.futures import ThreadPoolExecutor

from client_case import ODD_NAME, ClientCase, numbers, vicinity
from program import ROOT

UTC = datetime.UTC
Geometry = vicinity.Geometry


def point(x, y):
    return {"type": "Point", "coordinates": (x, y)}


class InterfaceTest(ClientCase):
    def test_the_module_has_what_the_pep_requires(self):
        self.assertEqual((vicinity.apilevel, vicinity.threadsafety, vicinity.paramstyle),
                         ("2.0", 2, "qmark"))
        for name, base in [("Warning", Exception), ("Error", Exception),
                           ("InterfaceError", vicinity.Error), ("DatabaseError", vicinity.Error),
                           *((f"{kind}Error", vicinity.DatabaseError) for kind in
                             "Data Operational Integrity Internal Programming NotSupported".split())
                           ]:
            self.assertTrue(issubclass(getattr(vicinity, name), base), name)
            self.assertIs(getattr(self.db, name), getattr(vicinity, name))
        self.assertFalse(issubclass(vicinity.Warning, vicinity.Error))
        local = datetime.datetime.fromtimestamp(1e9)
        self.assertEqual(
            self.rows("SELECT ?, ?, ?, ?, ?, ?, ?", [
                vicinity.Date(2024, 5, 1), vicinity.Time(13, 45), vicinity.Timestamp(2024, 5, 1),
                vicinity.Binary(b"a"), vicinity.TimestampFromTicks(1e9),
                vicinity.DateFromTicks(1e9), vicinity.TimeFromTicks(1e9)]),
            [("2024-05-01", "13:45:00", "2024-05-01T00:00:00Z", b"a", "2001-09-09T01:46:40Z",
              str(local.date()), str(local.time()))])

    def test_description_and_rowcount(self):
        cursor = self.db.cursor()
        self.assertEqual((cursor.description, cursor.rowcount), (None, -1))
        cursor.execute(
            "CREATE TABLE t (a INTEGER, b REAL, c TEXT, d BLOB, e TIMESTAMP, f GEOMETRY)")
        self.assertEqual(cursor.execute("INSERT INTO t (a) VALUES (1), (2), (3)").rowcount, 3)
        self.assertIsNone(cursor.description)
        self.assertEqual(cursor.execute("SELECT * FROM t WHERE a > 1").rowcount, 2)
        self.assertEqual(cursor.description[0], ("a", "integer", None, None, None, None, None))
        self.assertEqual([column[1] for column in cursor.description],
                         [vicinity.NUMBER, vicinity.NUMBER, vicinity.STRING, vicinity.BINARY,
                          vicinity.DATETIME, vicinity.GEOMETRY])
        self.assertNotEqual(cursor.description[0].type_code, vicinity.STRING)

    def test_fetching(self):
        for stream in (False, True):
            cursor = self.db.execute(numbers(8), stream=stream)
            self.assertEqual((cursor.fetchone(), cursor.fetchmany(), next(cursor)),
                             ((1,), [(2,)], (3,)))
            cursor.arraysize = 2
            self.assertEqual((cursor.fetchmany(), cursor.fetchmany(0), cursor.fetchall()),
                             ([(4,), (5,)], [], [(6,), (7,), (8,)]))
            self.assertEqual((cursor.fetchone(), cursor.fetchmany(), list(cursor), cursor.rowcount),
                             (None, [], [], 8))

    def test_there_is_nothing_to_fetch_without_a_result(self):
        cursor = self.db.cursor()
        self.failure(vicinity.ProgrammingError, cursor.fetchone)
        self.failure(vicinity.ProgrammingError, cursor.execute("CREATE TABLE t (a)").fetchall)
        cursor.execute("SELECT 1")
        self.failure(vicinity.ProgrammingError, cursor.execute, "SELEC")
        self.failure(vicinity.ProgrammingError, cursor.fetchall)

    def test_what_is_closed_cannot_be_used(self):
        with self.db:
            with self.db.execute("SELECT 1") as closed:
                pass
            self.failure(vicinity.InterfaceError, closed.fetchone)
            orphan = self.db.execute("SELECT 1")
        for call in (orphan.fetchone, self.db.cursor, self.db.commit, self.db.rollback):
            self.failure(vicinity.InterfaceError, call)
        self.db.close()

    def test_threads_share_a_connection(self):
        self.db.execute("CREATE TABLE t (a)")
        with ThreadPoolExecutor(4) as pool:
            echoed = pool.map(lambda i: self.value("INSERT INTO t VALUES (?) RETURNING a", i),
                              range(100))
            self.assertEqual(list(echoed), list(range(100)))
        self.assertEqual(self.value("SELECT count(*) FROM t"), 100)


class TransactionTest(ClientCase):
    def setUp(self):
        super().setUp()
        self.db.execute("CREATE TABLE t (a INTEGER PRIMARY KEY, b)")
        self.db.commit()

    def test_executemany_is_all_or_nothing(self):
        insert = "INSERT INTO t\nVALUES (?, ?) -- a comment"
        self.assertEqual(self.db.executemany(insert, ((i, "x") for i in range(500))).rowcount, 500)
        error = self.failure(vicinity.IntegrityError, self.db.executemany, insert,
                             [(500, "x"), (501, "x"), (7, "x")])
        self.assertEqual((error.index, error.line), (2, 1))
        error = self.failure(vicinity.ProgrammingError, self.db.executemany, insert,
                             [(500, "x"), (501,), (502, "x", "y")])
        self.assertEqual(error.index, 1)
        self.assertEqual(self.value("SELECT count(*) FROM t"), 500)
        self.assertEqual(self.db.executemany(insert, []).rowcount, 0)

    def test_executemany_finds_parameters_as_the_server_does(self):
        for select, given in [
                ("SELECT :a, :b || :a || ':a?''?'", {"a": 1, "b": "x"}),
                ("SELECT ?2, ?1 /* ? */ || ? -- :x", ["x", 1, "y"]),
                ('SELECT @a AS "?", $é::text AS [:b]', {"a": 1, "é": 2}),
                ("SELECT :a AS a$b, :a AS `?`;", [1])]:
            with self.subTest(select):
                self.db.executemany(f"DELETE FROM t; INSERT INTO t {select}", [given, given])
                self.assertEqual(self.rows("SELECT * FROM t"), self.rows(select, given))

    def test_a_transaction_is_sent_whole_or_not_at_all(self):
        with self.db.transaction() as transaction:
            transaction.executemany("INSERT INTO t VALUES (?, ?)", [(1, 10), (2, 20)])
            transaction.execute("UPDATE t SET b = b + :more", {"more": 1})
        self.failure(vicinity.InterfaceError, transaction.execute, "DELETE FROM t")
        with self.assertRaises(KeyError), self.db.transaction() as transaction:
            transaction.execute("DELETE FROM t")
            raise KeyError
        with self.assertRaises(vicinity.ProgrammingError) as caught:
            with self.db.transaction() as transaction:
                transaction.execute("DELETE\nFROM t")
                transaction.execute("SELECT\n:long_name, nothing_here", {"long_name": 1})
        error = caught.exception
        self.assertEqual((error.index, error.line, error.column), (1, 2, 13))
        self.assertEqual(self.rows("SELECT * FROM t"), [(1, 11), (2, 21)])

    def test_rollback_never_pretends(self):
        for write in ["INSERT INTO t (b) VALUES (1)", "/* SELECT */ CREATE TABLE u (a)",
                      "SELECT 1; DROP TABLE u", "WITH x AS (SELECT 1) UPDATE t SET b = 2",
                      "WITH x AS (SELECT 1) REPLACE INTO t VALUES (1, 3)"]:
            self.db.execute(write)
            self.failure(vicinity.NotSupportedError, self.db.rollback)
        self.db.execute("UPDATE t SET b = 4")
        self.db.commit()
        self.db.execute("SELECT replace('delete', 'a', 'b') -- update")
        self.failure(vicinity.IntegrityError, self.db.execute, "INSERT INTO t VALUES (1, 1)")
        self.assertEqual(
            self.db.execute("DELETE FROM t; SELECT count(*) FROM t", dry_run=True).fetchall(),
            [(0,)])
        self.db.rollback()
        self.assertEqual(self.rows("SELECT * FROM t"), [(1, 4)])
        self.failure(vicinity.NotSupportedError, setattr, self.db, "autocommit", False)

    def test_leaving_a_connection_by_an_exception_says_that_writes_stay(self):
        with self.assertWarnsRegex(vicinity.Warning, "not rolled back"):
            with self.assertRaises(KeyError), self.db:
                self.db.execute("INSERT INTO t VALUES (1, 1)")
                raise KeyError


class ValuesTest(ClientCase):
    def test_values_come_back_as_they_went(self):
        values = [None, 0, -2**63, 2**63 - 1, 1.0, 0.1, 5e-324, math.inf, -math.inf, "", "007",
                  "\\x00", '],[\n{"error"\0😀\u2028', b"", bytes(range(256)), Geometry(point(8, 47)),
                  Geometry(point(8, 47), 0), Geometry(point(2600000, 1200000), 2056)]
        self.db.execute("CREATE TABLE t (a)")
        self.db.executemany("INSERT INTO t VALUES (?)", [[value] for value in values])
        self.assertEqual([repr(value) for value, in self.rows("SELECT a FROM t")],
                         [repr(value) for value in values])

    def test_other_values_are_converted(self):
        class Colour(str, enum.Enum):
            RED = "red"

        for given, bound in [
                (True, 1), (math.nan, None), (decimal.Decimal("1.5"), 1.5), (Colour.RED, "red"),
                (decimal.Decimal(2**60 + 1), 2**60 + 1), (bytearray(b"a"), b"a"),
                (datetime.timedelta(minutes=1), 60.0), ((1, "é", math.nan), '[1,"é",null]'),
                ({"blob": True}, '{"blob":true}'),
                (uuid.UUID(int=1), "00000000-0000-0000-0000-000000000001")]:
            self.assertEqual(repr(self.value("SELECT ?", given)), repr(bound))

    def test_what_cannot_be_sent_is_refused(self):
        for value in [2**63, "\ud800", [math.inf], {"type": "Point", "coordinates": [1]},
                      {"type": "Blob", "coordinates": []}]:
            self.failure(vicinity.DataError, self.value, "SELECT ?", value)
        for parameters in ["a", 1, {1}, [object()], [[b"a"]], [1, 2], []]:
            self.failure(vicinity.ProgrammingError, self.rows, "SELECT ?", parameters)

    def test_timestamps_are_instants_to_the_microsecond(self):
        ahead = datetime.timezone(datetime.timedelta(hours=5, minutes=45))
        times = [datetime.datetime(2024, 5, 1, 1, 2, 3, 456789, ahead), None,
                 datetime.datetime(1, 1, 1, tzinfo=UTC), datetime.datetime.max.replace(tzinfo=UTC)]
        self.db.execute("CREATE TABLE t (at TIMESTAMP)")
        self.db.executemany("INSERT INTO t VALUES (?)", [[time] for time in times])
        self.assertEqual([time for time, in self.rows("SELECT at FROM t")], times)
        self.assertEqual(self.value("SELECT ?::timestamp", datetime.datetime(2024, 5, 1)),
                         datetime.datetime(2024, 5, 1, tzinfo=UTC))

    def test_every_type_of_geometry_agrees_with_the_servers_geojson(self):
        ring, hole = "(0 0,9 0,9 9,0 0)", "(5 1,8 1,8 4,5 1)"
        for wkt in ["POINT(1 2)", "POINT EMPTY", "LINESTRING(1 2,3 4)", "POLYGON EMPTY",
                    f"POLYGON({ring},{hole})", "MULTIPOINT(1 2,3 4)", f"MULTIPOLYGON(({ring}))",
                    "MULTILINESTRING((1 2,3 4),(5 6,7 8))", "GEOMETRYCOLLECTION EMPTY",
                    "GEOMETRYCOLLECTION(POINT(1 2),GEOMETRYCOLLECTION(LINESTRING(1 2,3 4)))"]:
            geometry = self.value("SELECT ?::geometry", wkt)
            [[geojson]] = self.server.query("SELECT ?::geometry", [wkt])["rows"]
            self.assertEqual((geometry, geometry.type), (Geometry(geojson), geojson["type"]))
            self.assertEqual(self.value("SELECT ?", geometry.__geo_interface__), geometry)
            self.assertEqual(pickle.loads(pickle.dumps(geometry)), geometry)

    def test_any_geo_interface_is_a_geometry(self):
        class Shop:
            __geo_interface__ = {"type": "Feature", "properties": {},
                                 "geometry": {"type": "Point", "coordinates": [8, 47, 400]}}

        self.assertEqual(self.value("SELECT ?", Shop()).coordinates, (8, 47))

    def test_projected_coordinates_take_the_plane_that_they_are_used_with(self):
        self.db.execute("CREATE TABLE t (geom GEOMETRY(2056)); INSERT INTO t VALUES (?)",
                        [point(2600000, 1200000)])
        for sql in ("SELECT ST_Distance(geom, ?) FROM t",
                    "SELECT distance FROM (FIND 1 NEAREST t TO ?)"):
            self.assertEqual(self.value(sql, point(2600003, 1200004)), 5)
        self.assertIn("latitude", self.failure(vicinity.ProgrammingError, self.value,
                                               "SELECT ST_X(?)", point(47, 120)).message)


class ErrorsTest(ClientCase):
    def test_an_error_has_the_servers_fields(self):
        self.db.execute("CREATE TABLE places (a)")
        error = self.failure(vicinity.ProgrammingError, self.rows, "SELECT 'é'\nFROM palces")
        for one in (error, pickle.loads(pickle.dumps(error))):
            self.assertEqual((one.code, one.message, one.line, one.column, one.hint),
                             ("not_found", "no such table: palces", 2, 6, "did you mean places?"))
        self.assertEqual(str(error),
                         "no such table: palces (line 2, column 6)\nhint: did you mean places?")

    def test_every_documented_code_has_a_class(self):
        table = (ROOT / "docs/http.md").read_text().split("| code | status |")[1].split("\n\n")[0]
        codes = {code for cell in re.findall(r"(?m)^\| (.*?) \|", table)
                 for code in re.findall(r"`(\w+)`", cell)}
        self.assertEqual(set(vicinity._errors._CLASSES), codes)

    def test_a_warning_points_at_the_caller(self):
        with self.assertWarnsRegex(vicinity.Warning, "serial") as caught:
            self.db.execute("CREATE TABLE t (id serial)")
        self.assertEqual(caught.filename, __file__)


class StreamingTest(ClientCase):
    def test_memory_does_not_grow_with_the_result(self):
        for compress in (False, True):
            db = self.connect(self.server.url, compress=compress)
            tracemalloc.start()
            self.addCleanup(tracemalloc.stop)
            cursor = db.execute(numbers(20000, "hex(zeroblob(1000))"), stream=True)
            self.assertEqual(cursor.rowcount, -1)
            self.assertEqual(sum(len(text) for text, in cursor), 40_000_000)
            self.assertLess(tracemalloc.get_traced_memory()[1], 5_000_000)
            tracemalloc.stop()

    def test_rows_survive_wherever_the_blocks_are_cut(self):
        dice = random.Random(1)
        texts = ["".join(dice.choices('é😀\n"\\[]{},', k=int(10 ** dice.uniform(0, 5.5))))
                 for _ in range(40)]
        self.assertEqual([text for text, in self.rows("SELECT value FROM json_each(?)", [texts])],
                         texts)

    def test_an_error_after_many_rows_is_raised_and_stays_raised(self):
        sql = numbers(5000, "hex(zeroblob(500)), ST_Point(0, iif(i < 5000, 0, 100))")
        for compress in (False, True):
            db = self.connect(self.server.url, compress=compress)
            self.assertEqual(self.failure(vicinity.ProgrammingError, db.execute, sql).code,
                             "invalid_argument")
            cursor = db.execute(sql, stream=True)
            self.assertEqual(len(cursor.fetchmany(100)), 100)
            self.failure(vicinity.ProgrammingError, list, cursor)
            self.failure(vicinity.ProgrammingError, cursor.fetchall)

    def test_a_server_that_dies_leaves_no_result_that_looks_whole(self):
        cursor = self.db.execute(numbers(-1, "hex(zeroblob(500))"), stream=True)
        self.server.kill()
        self.failure(vicinity.OperationalError, cursor.fetchall)

    def test_other_queries_run_beside_a_stream_until_closing_cancels_it(self):
        cursors = []
        for end in (lambda: cursors[-1].close(), cursors.clear, self.db.close):
            cursors.append(self.db.execute(numbers(-1), stream=True))
            self.assertEqual((self.value("SELECT 7"), cursors[-1].fetchone()), (7, (1,)))
            end()
            self.until(lambda: self.gauge(self.server) == 0)


class FilesTest(ClientCase):
    CSV = b"name,lon,lat\nBaker,8,47\nButcher,8,147\n"

    def test_a_path_or_an_open_file_with_options(self):
        for file in (self.write("é.csv", self.CSV), io.BytesIO(gzip.compress(self.CSV))):
            with self.assertWarnsRegex(vicinity.Warning, "skipped (é.csv|upload), line 3"):
                self.assertEqual(self.db.upload(ODD_NAME, file, on_error="skip"), (ODD_NAME, 1, 1))
        self.assertEqual(self.failure(vicinity.DataError, self.db.upload, "t",
                                      io.BytesIO(self.CSV)).code, "bad_input")
        self.failure(vicinity.ProgrammingError, self.db.upload, "t", io.StringIO("a"))
        self.failure(FileNotFoundError, self.db.upload, "t", str(self.folder / "none"))

    def test_a_shapefile_takes_its_other_parts_along(self):
        self.write("shops.csv", "name,WKT\nBaker,POINT(2600000 1200000)\n")
        subprocess.run(["ogr2ogr", "-a_srs", "EPSG:2056", "shops.shp", "shops.csv"],
                       cwd=self.folder, check=True)
        self.db.upload("shops", self.folder / "shops.shp")
        self.assertEqual(self.rows("SELECT name, round(ST_X(geom), 2) FROM shops"),
                         [("Baker", 7.44)])

    def test_a_file_that_fails_to_be_read_loads_nothing(self):
        class Failing(io.BytesIO):
            def read(self, size):
                if self.tell():
                    raise OSError("the disk failed")
                return super().read(size)

        self.failure(OSError, self.db.upload, "t", Failing(b"lon,lat\n8,47\n"))
        self.assertEqual(self.rows("SHOW TABLES"), [])

    def test_progress(self):
        reports = []
        file = self.write("many.csv", "lon,lat\n" + "8.5,47.5\n" * 400_000)
        self.assertEqual(self.db.upload("t", file, progress=reports.append).rows, 400_000)
        self.assertTrue(any(" many.csv" in stage and 0 <= (share or 0) <= 1
                            for stage, share in reports), reports)


if __name__ == "__main__":
    unittest.main()
