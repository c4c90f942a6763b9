"""The console in a real browser, on the generated town."""
import csv
import json
import re
import unittest
from urllib.parse import quote

from browser import CONTROL, DOWN, ENTER, RIGHT, UP
from console_case import DROP, HOSTILE, ROWS, ConsoleCase
from program import ENDLESS

INKED = """return [...document.querySelectorAll(arguments[0])].some(canvas => canvas.width > 0 &&
    canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))"""
INKED_AT = """return [...document.querySelectorAll('.leaflet-overlay-pane canvas')].some(canvas => {
    const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
    return canvas.getContext('2d').getImageData((arguments[0] - box.left) * scale,
        (arguments[1] - box.top) * scale, 1, 1).data[3] > 0})"""
PARK = """<osm version="0.6"><node id="1" lon="0" lat="0"/><node id="2" lon="0.003" lat="0"/>
    <node id="3" lon="0.002" lat="-0.003"/><node id="4" lon="0.008" lat="-0.003"/>
    <node id="5" lon="0.008" lat="0.003"/><node id="6" lon="0.002" lat="0.003"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
    <way id="2"><nd ref="3"/><nd ref="4"/><nd ref="5"/><nd ref="6"/><nd ref="3"/>
    <tag k="leisure" v="park"/><tag k="name" v="Green"/></way></osm>"""


class ConsoleTest(ConsoleCase):
    def run_sql(self, sql):
        self.page.type("#editor", CONTROL + "a")
        self.page.type("#editor", sql + CONTROL + ENTER)

    def download(self, kind):
        self.page.click(f"#download-{kind}")
        path = self.downloads / f"vicinity.{kind}"
        self.page.until(lambda: path.exists() and path.stat().st_size > 0, path)
        text = path.read_text()
        path.unlink()
        return text

    def test_a_park_has_its_outline_and_a_route_to_its_gate(self):
        self.run_program("load", self.database, self.write("park.osm", PARK))
        self.server = self.serve()
        self.page.open(self.server.url + "/#" + quote(json.dumps({"places": {"origin": [0, 0]}})))
        for travel, pattern in [("Walk", "ALONG walk"), ("Straight line", "ST_ClosestPoint")]:
            self.page.wait("#places-network label", travel)
            self.page.click("#places-network label", travel)
            [[name, _, _, _, route, outline]] = self.ran("places", pattern)
            self.assertEqual((name, outline["type"]), ("Green", "MultiPolygon"))
            self.assertAlmostEqual(route["coordinates"][-1][0], 0.002)
        self.assertEqual(self.page.texts("#places-table option"), ["places"])
        # The outline reaches well past the pin, where nothing else is drawn.
        x, y = self.page.centre(".pin")
        self.page.until(lambda: self.page.run(INKED_AT, x + 30, y - 30), "the outline")

    def test_find_places(self):
        page = self.page
        self.open_town()
        page.wait("#prompt", "Click the map")
        page.wait("#credits", "© OpenStreetMap contributors")
        page.until(lambda: page.run(INKED, ".leaflet-roads-pane canvas"), "roads")
        page.type("#places-keyword", "piz")
        page.wait("[role=option]", r"^pizza\d+")
        page.type("#places-keyword", DOWN + ENTER + "outdoor seating" + ENTER)
        x, y = page.centre("#map")
        page.mouse((x + 40, y + 40), "down", "up")
        page.click("#places-network label", "Bike")
        rows = self.ran("places", r"ANY \('pizza', 'outdoor seating'\)\s+ALONG bike")
        self.assertEqual(page.texts("tbody td:nth-child(2)"), [row[0] for row in rows])
        self.assertEqual([row[4]["type"] for row in rows], ["LineString"] * 10)
        self.assertEqual(len(page.texts("tbody .missed")),
                         sum(2 - len(json.loads(row[2])) for row in rows))
        self.assertEqual(len(page.texts(".pin")), 10)

        page.type("#places-balance", DOWN * 4)
        distances = [row[1] for row in self.ran("places", r"RANK BY 0 \*")]
        self.assertEqual(distances, sorted(distances))

        before = page.texts("tbody")
        x, y = page.centre(".origin")
        page.mouse((x, y), "down", (x - 30, y - 20), (x - 150, y - 90))
        page.until(lambda: page.texts("tbody") != before, "new rows before the drag has ended")
        page.mouse("up")

        page.wait(ROWS)
        page.click("tbody tr:nth-child(3)")
        self.assertEqual(page.texts(".pin.chosen"), ["3"])
        page.type("tbody tr:nth-child(3)", UP)
        self.assertEqual(page.texts(".pin.chosen"), ["2"])
        page.run("[...document.querySelectorAll('.pin')].find(e => e.textContent == 5).click()")
        self.assertEqual(page.texts("tr[aria-selected] td:first-child"), ["5"])

        self.assertEqual(len(json.loads(self.download("geojson"))["features"]), 10)
        shown, sql = page.texts("tbody td"), page.texts("#places-sql pre")
        origin = re.search(r"ST_Point\((.*?),", sql[0])[1]
        page.until(lambda: origin in page.run("return location.hash"), "the link")
        page.open(page.run("return location.href"))
        page.wait(ROWS)
        self.assertEqual((page.texts("tbody td"), page.texts("#places-sql pre")), (shown, sql))

        page.type("#places-origin", CONTROL + "a")
        page.type("#places-origin", "45.006, -9.99" + ENTER)
        page.wait("#rows .problem", "swap")

    def test_search(self):
        page = self.page
        self.open_town(tab="matches")
        page.wait("#rows .empty", "best matches")
        page.type("#matches-text", "it's pziza sea")
        rows = self.ran("matches", "FOR 'it''s pziza sea'")
        self.assertEqual(page.texts("tbody td:nth-child(2)"), [row[0] for row in rows])
        self.assertEqual(page.texts("tbody .chip")[0],
                         "pziza as pizza (slip), sea as seating (unfinished)")
        page.click("#add-detail")
        page.type("#matches-about input", "/amenity/pizzeria" + ENTER)
        page.click("#matches-near")
        self.ran("matches", r"ABOUT category = '/amenity/pizzeria'\s+AROUND")
        self.assertEqual(page.texts("tbody .chip")[1], "category: /amenity//*")
        self.assertEqual(len(page.texts(".pin")), 20)

        shown = page.texts("tbody td")
        page.until(lambda: "around" in page.run("return location.hash"), "the link")
        page.open(page.run("return location.href"))
        page.wait(ROWS)
        self.assertEqual(page.texts("tbody td"), shown)
        page.click("#matches-about button")
        self.ran("matches", r"sea'\s+AROUND")

    def test_find_a_location(self):
        page = self.page
        self.open_town()
        page.wait("#prompt", "Click the map")
        page.type("#tab-places", RIGHT)
        self.assertEqual(len(self.ran("location", "amenity=school")), 3)
        page.wait("#legend", r"distance\d+ m\d+ mschool")
        page.wait("img.heat")
        page.click("#add-criterion")
        page.type("#criteria li:last-child [role=combobox]", "bakery" + ENTER)
        page.type("#criteria li:last-child [type=range]", UP * 4)
        page.click("#location-network label", "Walk")
        rows = self.ran("location", r"AS bakery WEIGHT 5\s+ALONG walk")
        self.assertEqual(len(page.texts("thead th")), 7)
        self.assertEqual(rows[0][6]["type"], "LineString")
        page.wait("#legend", "time.*bakery")

        page.click("#region-draw")
        x, y = page.centre("#map")
        for corner in [(x - 200, y + 150), (x - 20, y + 150), (x - 200, y), (x - 200, y + 150)]:
            page.mouse(corner, "down", "up")
        best = self.ran("location", "INSIDE 'POLYGON")[0]
        region = re.search("'(POLYGON.*?)'", page.texts("#location-sql pre")[0])[1]
        self.assertEqual(self.server.query("SELECT ST_DWithin(?, ?, 0.01)",
                                           [best[1], region])["rows"], [[1]])
        page.type("#criteria li:last-child [role=combobox]", "nothing such" + ENTER)
        page.wait("#rows .problem", "bakery_nothing_such")

    def test_the_editor_its_examples_an_error_and_its_history(self):
        page = self.page
        self.open_town(tab="sql")
        page.wait("#schema", "places.*category.*walk")
        titles = page.wait("#examples option", "MOVD")[1:]
        self.assertGreater(len(titles), 8)
        for title in titles:
            with self.subTest(example=title):
                page.click("#examples option", f"^{re.escape(title)}$".replace("\\ ", " "))
                page.type("#editor", CONTROL + ENTER)
                page.wait("#run", "Run")
                page.wait(ROWS)
                page.until(lambda: page.run(INKED, ".leaflet-overlay-pane canvas"), "shapes")

        self.run_sql("SELECT 'é',\n  nmae FROM places")
        page.wait("#editor-error", "No such column: nmaedid you mean name")
        self.assertEqual(page.texts("#backdrop mark"), ["nmae"])
        page.type("#editor", CONTROL + UP)
        page.wait("#backdrop", "^SELECT ST_Buffer")
        self.assertIn("nmae", page.texts("#history option")[1])

        self.run_sql("SELECT 9007199254740993, '=1'")
        self.assertEqual(page.wait("tbody td", "^9007"), ["9007199254740993", "=1"])
        self.assertEqual(list(csv.reader(self.download("csv").splitlines()))[1][1], "'=1")
        self.run_sql(ENDLESS + "SELECT i FROM n")
        page.wait("#summary", "The first 10,000 rows")
        self.run_sql(ENDLESS + "SELECT count(*) FROM n")
        page.click("#run", "Cancel")
        page.wait("#rows", "cancelled")

    def test_a_link_cannot_write_and_a_broken_one_is_ignored(self):
        self.open_town(tab="sql", sql="DROP TABLE places")
        self.page.wait("#rows", "waits for you")
        self.assertEqual(self.server.query("SHOW TABLES")["rows"],
                         [["places", "table"], ["places_shapes", "table"]])
        forged = json.dumps({"places": {"origin": ["1); --", 2]}, "zoom": []})
        for fragment in ["%", "null", forged]:
            self.page.open(f"{self.server.url}/#{fragment}")
            self.page.wait("#prompt", "Click the map")

    def test_files_are_dropped_on_an_empty_database(self):
        page = self.page
        server = self.serve()
        page.open(server.url)
        page.wait("#notice", "no places here yet")
        self.assertNotIn("OpenStreetMap", page.texts("#credits")[0])
        page.run(DROP, "town.osm", self.write_town().read_text())
        page.wait("#notice", "Loaded 300 rows into places")
        page.wait("#places-network", "WalkBikeDrive")
        page.run(DROP, "My shops.csv", "name;east;north\nBaker;2600000;1200000\n")
        page.wait("#notice .problem", "My shops.csv, line 2.*set the option crs")
        page.type("#notice input", "crs = 'EPSG:2056'" + ENTER)
        page.wait("tbody td", "7.43863, 46.95108")
        page.run(DROP, "My shops.csv", "name,lon,lat\nButcher,7.4,46.9\n")
        page.click("#notice button", "Append")
        page.wait("tbody td", "Butcher")
        self.assertEqual(server.query("SELECT count(*) FROM my_shops")["rows"], [[2]])
        row = "1\tA\tA\t\t1.5\t2.5\tP\tPPL\tXX\t\t\t\t\t\t0\t\t0\tUTC\t2020-01-01\n"
        page.run(DROP, "XX.txt", row)
        page.wait("#credits", "OpenStreetMap.*GeoNames")

    def test_a_write_is_not_called_failed_if_only_the_catalog_cannot_be_read(self):
        page = self.page
        self.open_town()
        page.wait("#places-network", "WalkBikeDrive")
        page.run("""const real = window.fetch;
            window.fetch = (url, options) => /SHOW/.test(decodeURIComponent(url) + options?.body)
              ? Promise.reject(new Error("no catalog")) : real(url, options);""")
        page.run(DROP, "more.csv", "name,lon,lat\nButcher,7.4,46.9\n")
        page.wait("#notice", "Loaded 1 row into more")
        self.assertEqual(len(page.texts("#notice .problem")), 1)

    def test_names_with_html_and_quotes_stay_text(self):
        page = self.page
        quoted = HOSTILE.replace("'", "''")
        self.run_program("shell", self.database, "-c", f"""
            CREATE TABLE "{HOSTILE}" ("name {HOSTILE}" TEXT, geom GEOMETRY);
            INSERT INTO "{HOSTILE}" VALUES ('{quoted}', 'POINT(1 1)'), ('b', 'POINT(1.01 1)');
            CREATE NETWORK "{HOSTILE}/" AS SELECT 'LINESTRING(1 1, 1.01 1)' AS geom""")
        self.server = self.serve()
        page.open(self.server.url)
        page.wait("#prompt", "Click the map")
        page.type("#places-keyword", HOSTILE + ENTER + "onerror" + ENTER)
        page.click("#places-centre")
        self.assertEqual(page.wait("tbody td:nth-child(2)", "img"), [HOSTILE])
        page.mouse(page.centre(".pin"))
        self.assertEqual(page.wait(".leaflet-tooltip"), [HOSTILE])
        page.until(lambda: page.run(INKED, ".leaflet-roads-pane canvas"), "roads")
        page.click("#tab-location")
        page.wait("tbody", "onerror")
        page.click("#location-sql button")
        page.wait("#schema", "onerror")
        page.wait("tbody", "onerror")
        self.assertEqual(page.run("return [document.title, document.querySelector('b, [src=x]')]"),
                         ["Vicinity", None])
        policy = self.server.send("GET", "/").headers["Content-Security-Policy"]
        self.assertIn("default-src 'none'; script-src 'self';", policy)
        self.assertNotRegex(policy, r"unsafe|http|\*")

    def test_it_asks_for_the_token(self):
        self.open_town("--token-file", self.write("token", "secret"))
        self.page.type("#token", "wrong" + ENTER)
        self.page.wait("#token-error")
        self.page.type("#token", "secret" + ENTER)
        self.page.wait("#prompt", "Click the map")
        self.page.click("#places-centre")
        self.page.wait(ROWS)
        self.assertNotIn("secret", self.page.run("return location.href"))
        self.server.kill()
        self.page.click("#places-centre")
        self.page.wait("#rows .problem", "does not answer")

    def test_outside_tiles_are_drawn_and_credited_if_asked_for(self):
        pictures = self.serve()
        self.database = self.folder / "other"
        self.open_town("--tile-url", pictures.url + "/console/icon.svg?{z}/{x}/{y}",
                       "--tile-credit", HOSTILE)
        self.page.wait("img.leaflet-tile-loaded")
        self.assertIn(HOSTILE, self.page.texts("#credits")[0])

    def test_a_narrow_screen_needs_no_sideways_scrolling(self):
        self.addCleanup(self.page.resize, 1280, 800)
        self.page.resize(360, 700)
        self.open_town(places={"origin": [-9.99, 45.006]}, matches={"text": "pizza"},
                       sql="SELECT * FROM places")
        for tab in ["places", "location", "matches", "sql"]:
            self.page.click(f"#tab-{tab}")
            self.page.wait(ROWS)
            self.assertLessEqual(self.page.run("return document.documentElement.scrollWidth"), 360)


if __name__ == "__main__":
    unittest.main()
