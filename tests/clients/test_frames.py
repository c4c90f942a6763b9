"""The Python client with NumPy, pandas, Shapely and GeoPandas, against a real server."""
import datetime
import math
import unittest

import geopandas
import numpy
import pandas
from geopandas.testing import assert_geodataframe_equal
from pandas.testing import assert_frame_equal
from shapely import wkt
from shapely.geometry import Point

from client_case import ODD_NAME, ClientCase, numbers, vicinity


def places(crs=4326, **columns):
    count = len(next(iter(columns.values())))
    return geopandas.GeoDataFrame(columns, geometry=[Point(8, i) for i in range(count)], crs=crs)


class ReadingTest(ClientCase):
    def test_parameters(self):
        for given, bound in [
                (numpy.int8(1), 1), (numpy.float32(0.5), 0.5), (numpy.float64("nan"), None),
                (numpy.longdouble(1), 1.0), (numpy.bool_(True), 1), (numpy.str_("a"), "a"),
                (numpy.bytes_(b"a"), b"a"), (pandas.NA, None), (pandas.NaT, None),
                (numpy.datetime64("NaT", "ns"), None), (numpy.timedelta64(10**9, "ns"), 1.0),
                (numpy.datetime64("2024-05-01T01:02:03.000004005"), "2024-05-01T01:02:03.000004Z"),
                (pandas.Timestamp("2024-05-01 02:00", tz="Europe/Zurich"), "2024-05-01T00:00:00Z"),
                (pandas.Timedelta("1min"), 60.0), (numpy.arange(2), "[0,1]"),
                (pandas.Series(["a", None]), '["a",null]')]:
            self.assertEqual(repr(self.value("SELECT ?", given)), repr(bound))
        self.assertEqual(self.rows("SELECT ?, ?", numpy.arange(2)), [(0, 1)])

    def test_shapely_both_ways(self):
        for text in ["POINT (1 2)", "POINT Z (1 2 3)", "LINEARRING (0 0, 1 0, 1 1, 0 0)",
                     "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1)))",
                     "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (1 2, 3 4))"]:
            shape = wkt.loads(text)
            self.assertTrue(self.value("SELECT ?", shape).to_shapely().equals(shape), text)
        self.assertEqual(self.value("SELECT ST_IsEmpty(?)", Point()), 1)
        self.failure(vicinity.DataError, self.value, "SELECT ?", places(a=[1]).geometry)

    def test_dtypes_are_the_same_with_and_without_rows(self):
        self.db.execute("""
            CREATE TABLE t (a INTEGER, b REAL, c TEXT, d TIMESTAMP, e BLOB, geom GEOMETRY(2056));
            INSERT INTO t VALUES (1, 2, '3', '2024-05-01', x'00', 'POINT(2600000 1200000)')""")
        full = self.db.execute("SELECT * FROM t").to_geopandas()
        self.assertEqual([dtype.kind for dtype in full.dtypes], list("ifOMOO"))
        empty = self.db.execute("SELECT * FROM t WHERE 0").to_geopandas()
        self.assertEqual((len(empty), empty.crs.to_epsg(), list(empty.dtypes)),
                         (0, 2056, list(full.dtypes)))

    def test_no_value_is_changed_to_suit_a_dtype(self):
        frame = self.db.execute("""
            SELECT column1 AS a, column2 AS a, column3, column4, column5::timestamp FROM (VALUES
            (9007199254740993, 1, 9007199254740993, 1, '0001-01-01'), (NULL, 1.5, 0.5, '1', NULL))
            """).to_pandas()
        self.assertEqual(list(map(str, frame.dtypes))[:4], ["Int64", "float64", "object", "object"])
        self.assertEqual(frame.iloc[0].tolist(), [2**53 + 1, 1.0, 2**53 + 1, 1,
                                                  datetime.datetime(1, 1, 1, tzinfo=datetime.UTC)])
        self.assertEqual(list(frame.columns[:2]), ["a", "a"])

    def test_each_geometry_column_has_its_crs(self):
        sql = """SELECT ST_Transform(p, 2056) AS swiss, p AS geom, ST_SetSRID(p, 0) AS flat,
                        ST_Transform(p, 54009) AS world FROM (SELECT ST_Point(8, 47) AS p)"""
        frame = self.db.execute(sql).to_geopandas()
        self.assertEqual([frame[name].crs and frame[name].crs.to_string() for name in frame],
                         ["EPSG:2056", "EPSG:4326", None, "ESRI:54009"])
        self.assertEqual(frame.geometry.name, "geom")
        self.assertEqual(self.db.execute(sql).to_geopandas(geometry="swiss").crs.to_epsg(), 2056)

    def test_geometries_that_are_missing_or_mixed(self):
        self.assertEqual(len(self.db.execute("SELECT ST_Buffer(ST_Point(8, 47), 5) AS geom WHERE 0")
                             .to_geopandas()), 0)
        self.failure(vicinity.ProgrammingError, self.db.execute("SELECT 1").to_geopandas)
        self.failure(vicinity.DataError, self.db.execute(
            "VALUES (ST_Point(1, 2, 2056)), (ST_Point(1, 2, 3857))").to_geopandas)

    def test_a_stream_in_chunks(self):
        cursor = self.db.execute(numbers(5, "i, ST_Point(i, 0)"), stream=True)
        self.assertEqual([cursor.to_geopandas(2).geometry.x.tolist() for _ in range(4)],
                         [[1, 2], [3, 4], [5], []])


class UploadTest(ClientCase):
    def table(self, name="t"):
        return self.db.execute(f"SELECT * FROM {vicinity._script.quote_name(name)}")

    def declared(self):
        return [row[:2] for row in self.rows("DESCRIBE t")]

    def test_a_frame_comes_back_as_it_went(self):
        frame = pandas.DataFrame({
            "id": [7, -3, 2**62], "code": ["007", "2024-05-01", "1e3"],
            ODD_NAME: ["", None, " é\n"],
            "count": pandas.array([2**53 + 1, None, 0], dtype="Int64"),
            "share": [0.1 + 0.2, math.nan, -math.inf], "whole": [1.0, 2.0, 3.0], "fid": [1, 1, 1],
            "lon": [1, 2, 3], "lat": [100, 200, 300], "bytes": [b"\0\xff", b"", None],
            "at": pandas.Series(numpy.array(["2024-05-01T01:02:03.456789", "NaT", "1700-01-01"],
                                            dtype="datetime64[us]")).dt.tz_localize("UTC")})
        self.assertEqual(self.db.upload(ODD_NAME, frame), (ODD_NAME, 3, 0))
        assert_frame_equal(self.table(ODD_NAME).to_pandas(),
                           frame.sort_values("id", ignore_index=True), check_exact=True)

    def test_other_dtypes_get_the_nearest_sql_type(self):
        self.db.upload("t", pandas.DataFrame({
            "flag": [True], "kind": pandas.Categorical(["07"]), "day": [datetime.date(2024, 5, 1)],
            "span": [pandas.Timedelta("1min")], "tags": [{"a": [1]}], "none": [None], 5: [math.nan],
            "local": [pandas.Timestamp("2024-05-01 02:00", tz="Europe/Zurich")],
        }, index=pandas.Index(["x"], name="label")))
        self.assertEqual(self.declared(), [
            ("id", "INTEGER"), ("label", "TEXT"), ("flag", "INTEGER"), ("kind", "TEXT"),
            ("day", "TEXT"), ("span", "REAL"), ("tags", "TEXT"), ("none", "TEXT"), ("5", "REAL"),
            ("local", "TIMESTAMP")])
        self.assertEqual(self.table().fetchall(), [
            (1, "x", 1, "07", "2024-05-01", 60.0, '{"a":[1]}', None, None,
             datetime.datetime(2024, 5, 1, tzinfo=datetime.UTC))])

    def test_coordinates_and_their_crs_are_kept_exactly(self):
        shapes = geopandas.GeoSeries([Point(8, 47).buffer(0.1), Point(8.1, 47.1)], crs=4326)
        for i, crs in enumerate(["EPSG:4326", "EPSG:2056", "EPSG:4269", "ESRI:54009"]):
            frame = geopandas.GeoDataFrame({"id": [1, 2], "centre": shapes.to_crs(3857).centroid,
                                            "geom": shapes.to_crs(crs)}, geometry="geom")
            self.db.upload(f"t{i}", frame)
            back = self.table(f"t{i}").to_geopandas()
            assert_geodataframe_equal(back, frame)
            assert_frame_equal(back.to_wkb(), frame.to_wkb())
            self.db.upload(f"copy{i}", self.table(f"t{i}").to_pandas())
            self.assertEqual(self.table(f"copy{i}").fetchall(), self.table(f"t{i}").fetchall())

    def test_a_frame_without_a_crs_is_planar(self):
        with self.assertWarnsRegex(vicinity.Warning, "no CRS"):
            self.db.upload("t", places(None, a=[1]))
        self.assertIsNone(self.table().to_geopandas().crs)

    def test_appending_converts_to_the_tables_crs(self):
        frame = places(a=["1"]).set_geometry([Point(8, 47)], crs="OGC:CRS84")
        self.db.upload("t", frame.to_crs(2056))
        self.db.upload("t", frame)
        back = self.table().to_geopandas()
        self.assertEqual((back.id.tolist(), back.crs.to_epsg()), ([1, 2], 2056))
        self.assertLess(back.geom[0].distance(back.geom[1]), 0.01)

    def test_ids_that_cannot_be_the_key_stay_as_they_are(self):
        for name, ids in [("repeated", [5, 5]), ("text", ["01", "02"])]:
            self.db.upload(name, places(id=ids))
            self.assertEqual(self.table(name).to_pandas().id.tolist(), ids)

    def test_an_empty_frame_makes_an_empty_table(self):
        self.assertEqual(self.db.upload("t", places(a=[1.5]).iloc[:0]).rows, 0)
        self.assertEqual(self.declared(), [("id", "INTEGER"), ("a", "REAL"), ("geom", "GEOMETRY")])

    def test_replacing_keeps_the_ids_of_rows_with_the_same_key(self):
        self.db.upload("t", places(code=["01", "02", "01"], n=[1, 2, 3], **{"a,b": list("xxy")}),
                       mode="replace", key=["a,b", "code"])
        self.db.upload("t", places(code=["01", "01"], n=[30, 10], **{"a,b": list("yx")}),
                       mode="replace", key=["a,b", "code"])
        self.assertEqual(self.rows("SELECT id, code, n FROM t"), [(1, "01", 10), (3, "01", 30)])

    def test_a_key_that_writes_can_append_but_not_create(self):
        self.db.upload("t", places(a=[1]))
        self.server.kill()
        url = self.serve("--token-file", self.write("token", "the-owners-token")).url
        self.db = self.connect(url, "the-owners-token")
        [(_, secret)] = self.rows("CREATE KEY k WITH (access = 'write', tables = 't')")
        writer = self.connect(url, secret)
        self.assertEqual(writer.upload("t", places(a=[2])).rows, 1)
        self.assertEqual(self.failure(vicinity.OperationalError, writer.upload, "u",
                                      places(a=[2])).code, "forbidden")

    def test_a_failed_upload_leaves_nothing(self):
        far = places(a=[1, 2]).set_geometry([Point(8, 47), Point(8, 470)], crs=4326)
        self.assertEqual(self.failure(vicinity.DataError, self.db.upload, "t", far).code,
                         "bad_input")
        self.db.upload("t", places(a=[1]), rollback=True)
        for frame in [places(a=[1, "1"]), places(a=["a\0b"]), places(a=[1], A=[1]), places(a=[1j]),
                      places(geom=[1]), places(a=numpy.array([2**63], dtype="uint64")),
                      places("+proj=laea +lat_0=1 +lon_0=2", a=[1])]:
            self.failure(vicinity.DataError, self.db.upload, "t", frame)
        self.assertEqual(self.rows("SHOW TABLES"), [])


if __name__ == "__main__":
    unittest.main()
