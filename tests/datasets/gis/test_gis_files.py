"""Shapefiles and GeoPackages, as ogr2ogr writes them and as they get damaged."""
import json
import shutil
import sqlite3
import subprocess
import unittest
import zipfile

from program import ProgramTest

FEATURES = {"type": "FeatureCollection", "features": [
    {"type": "Feature", "geometry": {"type": "Point", "coordinates": [8.54 + i / 100, 47.37]},
     "properties": {"name": name, "zip": "0801", "seats": i, "since": "2020-02-03"}}
    for i, name in enumerate(["Zürich", "Café €"])]}
ROWS = [[1, "Zürich", "0801", 0, "2020-02-03T00:00:00Z", 8.54, 47.37],
        [2, "Café €", "0801", 1, "2020-02-03T00:00:00Z", 8.55, 47.37]]


class GisFilesTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.files = self.write("in/cafes.json", json.dumps(FEATURES)).parent
        self.server = self.serve("--import-dir", self.files)

    def convert(self, name, *flags):
        subprocess.run(["ogr2ogr", name, "cafes.json", *flags], cwd=self.files, check=True)
        return self.files / name

    def zip(self, name, pattern):
        with zipfile.ZipFile(self.files / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in self.files.glob(pattern):
                archive.write(path, "inner/" + path.name)

    def load(self, name, options="on_error = 'stop'"):
        return self.server.query(
            f"DROP TABLE IF EXISTS t; LOAD TABLE t FROM ? WITH ({options}); SELECT id, name, zip, "
            "seats, since, round(ST_X(geom), 6), round(ST_Y(geom), 6) FROM t", [name])

    def assert_loads(self, name, *options):
        reply = self.load(name, *options)
        self.assertEqual(reply.get("rows"), ROWS, (name, reply))

    def assert_refused(self, name, part, code="bad_input"):
        error = self.load(name).get("error", {})
        self.assertEqual(error.get("code"), code, (name, error))
        self.assertIn(part, f"{error['message']} {error['hint']}")

    def test_what_gdal_would_misread_or_we_might_refuse(self):
        self.convert("v.gpkg", "-nln", "virtual_tours")
        self.assert_loads("v.gpkg")
        self.convert("ansi.shp", "-lco", "ENCODING=CP1252")
        for name in ["ANSI 1252", "System"]:
            self.write("in/ansi.cpg", name)
            self.assert_loads("ansi.shp")
        self.write("in/w.csv", "id,cell,WKT\n10,617700169958293503,POINT(43.38 38.5)\n")
        self.write("in/w.csvt", "Integer64(20),Integer64(20),String")
        subprocess.run(["ogr2ogr", "w.shp", "w.csv", "-a_srs", "EPSG:4258"], cwd=self.files,
                       check=True)
        reply = self.server.query("LOAD TABLE w FROM 'w.shp'; SELECT id, cell, ST_X(geom) FROM w")
        self.assertEqual(reply.get("rows"), [[10, 617700169958293503, 43.38]], reply)

    def test_xml_is_read_in_the_encoding_that_it_declares(self):
        for encoding, name in [("GBK", "北京"), ("windows-1251", "Київ"), ("ISO-8859-1", "Zürich")]:
            self.write("in/a.gpx", (
                f'<?xml version="1.0" encoding="{encoding}"?><gpx version="1.1" creator="">'
                f'<wpt lat="1" lon="2"><name>{name}</name></wpt></gpx>').encode(encoding))
            reply = self.server.query(
                "DROP TABLE IF EXISTS t; LOAD TABLE t FROM 'a.gpx'; SELECT name FROM t")
            self.assertEqual(reply.get("rows"), [[name]], reply)

    def test_josm_files_are_read_in_their_encoding_too(self):
        for encoding in ["windows-1251", "UTF-16"]:
            self.write("in/a.osm", (
                f"<?xml version='1.0' encoding='{encoding}'?>\n<osm version='0.6' generator='JOSM'>"
                + "".join(f"\n<node id='{n}' {action} lat='1' lon='2'><tag k='shop' v='tea'/>"
                          "<tag k='name' v='Київ'/></node>"
                          for n, action in enumerate(["", "action='delete'"], 1))
                + "\n</osm>").encode(encoding))
            reply = self.server.query(
                "DROP TABLE IF EXISTS t; LOAD TABLE t FROM 'a.osm'; SELECT osm_id, name FROM t")
            self.assertEqual(reply.get("rows"), [[1, "Київ"]], reply)

    def test_a_nan_from_python_is_null(self):
        name = 'a "NaN" \\'
        feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]},
                   "properties": {"name": name, "heights": [float("nan")] * 40,
                                  "height": float("nan")}}
        self.write("in/a.json", json.dumps({"type": "FeatureCollection",
                                            "features": [feature] * 9000}))
        reply = self.server.query(
            "LOAD TABLE t FROM 'a.json'; SELECT name, height, count(*) FROM t GROUP BY 1, 2")
        self.assertEqual(reply.get("rows"), [[name, None, 9000]], reply)
        feature["geometry"]["coordinates"][0] = float("nan")
        self.write("in/b.json", json.dumps(feature))
        self.assert_refused("b.json", "feature 1")

    def test_a_large_file_of_other_json_is_refused_without_quadratic_work(self):
        self.write("in/o.json", json.dumps({"elements": [{"id": 1}] * 2_000_000}, indent=0))
        self.assert_refused("o.json", "not GeoJSON", "unsupported")

    def test_every_format_and_reference_system_gives_the_same_table(self):
        self.convert("swiss.shp", "-t_srs", "EPSG:2056", "-lco", "ENCODING=UTF-8")
        self.convert("ansi.shp", "-lco", "ENCODING=CP1252")
        self.convert("mercator.gpkg", "-t_srs", "EPSG:3857")
        self.convert("lines.geojsons", "-f", "GeoJSONSeq")
        self.zip("shapes.zip", "swiss.*")
        self.zip("package.zip", "mercator.gpkg")
        self.write("in/wide.json", json.dumps(FEATURES, ensure_ascii=False, indent=1)
                   .replace("\n", "\r\n").encode("utf-16"))
        for name in ["cafes.json", "swiss.shp", "ansi.shp", "mercator.gpkg", "lines.geojsons",
                     "shapes.zip", "package.zip", "wide.json"]:
            self.assert_loads(name)
        for stem in ["swiss", "ansi"]:
            (self.files / f"{stem}.cpg").unlink()
            self.assert_loads(f"{stem}.shp")
        for path in self.files.glob("ansi.*"):
            path.rename(path.with_name(path.name.upper()))
        self.assert_loads("ANSI.SHP")
        (self.files / "swiss.prj").unlink()
        self.assert_refused("swiss.shp", "set the option crs")
        self.assert_loads("swiss.shp", "crs = 'EPSG:2056'")

    def test_several_layers_are_asked_about(self):
        for layer in ["one", "two"]:
            self.convert("both.gpkg", "-nln", layer, "-append")
            self.convert(f"{layer}.shp", "-lco", "ENCODING=UTF-8")
        self.zip("both.zip", "[ot][nw][eo].*")
        for name in ["both.gpkg", "both.zip"]:
            self.assert_refused(name, "set the option layer to one of")
            self.assert_loads(name, "layer = 'two'")
            self.assertEqual(self.load(name, "layer = 'three'")["error"]["code"], "bad_input")
        self.assertEqual(len(self.load("*.shp")["rows"]), 4)

    def test_curves_heights_and_a_package_that_is_still_open(self):
        self.write("in/arc.csv", 'WKT,n\n"CIRCULARSTRING Z (0 0 5,1 1 5,2 0 5)",1\n')
        subprocess.run(["ogr2ogr", "arc.gpkg", "arc.csv"], cwd=self.files, check=True)
        reply = self.server.query("LOAD TABLE arcs FROM 'arc.gpkg' WITH (crs = 'planar'); "
                                  "SELECT round(ST_Length(geom), 2) FROM arcs")
        self.assertEqual(reply["rows"], [[3.14]])
        editor = sqlite3.connect(self.convert("open.gpkg", "-lco", "SPATIAL_INDEX=NO"))
        self.addCleanup(editor.close)
        editor.executescript("PRAGMA journal_mode = WAL; UPDATE cafes SET seats = 99")
        self.assertEqual(self.load("open.gpkg")["rows"][0][3], 99)

    def test_a_file_cut_anywhere_is_refused(self):
        self.convert("a.shp", "-lco", "ENCODING=UTF-8")
        self.convert("a.gpkg")
        self.zip("a.zip", "a.[sdpc]*")
        for part, name in [("a.shp", "a.shp"), ("a.shx", "a.shp"), ("a.dbf", "a.shp"),
                           ("a.prj", "a.shp"), ("a.gpkg", "a.gpkg"), ("a.zip", "a.zip"),
                           ("cafes.json", "cafes.json")]:
            whole = (self.files / part).read_bytes()
            for size in [*range(20, len(whole) - 2, len(whole) // 12), len(whole) - 2]:
                with self.subTest(part=part, size=size):
                    (self.files / part).write_bytes(whole[:size])
                    self.assert_refused(name, name)
            (self.files / part).write_bytes(whole)
        self.assertEqual(self.server.query("SHOW TABLES")["rows"], [])
        (self.files / "a.shx").unlink()
        self.assert_refused("a.shp", ".shx part is missing")

    def test_nothing_leads_out_of_the_import_folder(self):
        self.convert("a.shp", "-lco", "ENCODING=UTF-8")
        shutil.move(self.files / "a.dbf", self.folder)
        (self.files / "a.dbf").symlink_to(self.folder / "a.dbf")
        self.assert_refused("a.shp", "outside", "forbidden")
        self.convert("b.shp", "-lco", "ENCODING=UTF-8")
        self.write("in/b.prj", f"+proj=longlat +nadgrids={self.folder}/grid.gsb")
        self.assert_refused("b.shp", "points at another file")
        for name, module in [("a.gpkg", "VirtualText"), ("other.gpkg", "other")]:
            with sqlite3.connect(self.convert(name)) as package:
                package.executescript(f"""PRAGMA writable_schema = ON;
                    INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0,
                      'CREATE VIRTUAL TABLE v USING {module}("{self.folder}/rtree.csv", "UTF-8")')
                    """)
            package.close()
            self.assert_refused(name, "points at another file")
        with zipfile.ZipFile(self.files / "link.zip", "w") as archive:
            link = zipfile.ZipInfo("a.csv")
            link.external_attr = 0o120777 << 16
            archive.writestr(link, str(self.folder / "a.dbf"))
        self.assert_refused("link.zip", "points at another file")

    def test_ogrinfo_opens_a_result(self):
        self.load("cafes.json")
        self.write("out.geojson", self.server.send(
            "POST", "/v1/query?format=geojson",
            "SELECT name, geom FROM t UNION ALL VALUES ('none', NULL), "
            "('area', ST_Buffer(ST_Point(8, 47), 10))").data)
        listed = subprocess.check_output(["ogrinfo", "-al", self.folder / "out.geojson"], text=True)
        for part in ["Feature Count: 4", "Zürich", "POINT (8.54 47.37)", "POLYGON (("]:
            self.assertIn(part, listed)


if __name__ == "__main__":
    unittest.main()
