"""Whole tables on the console's map."""
import json
import unittest
from urllib.parse import quote

from browser import CONTROL, ENTER
from console_case import HOSTILE, ConsoleCase

# Whether a table is drawn at that place of the page.
DRAWN_AT = """return [...document.querySelectorAll('.leaflet-tables-pane canvas')].some(canvas => {
    const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
    return canvas.getContext('2d').getImageData((arguments[0] - box.left) * scale,
        (arguments[1] - box.top) * scale, 1, 1).data[3] > 0})"""
PIXEL = 360 / 256 / 2 ** 12  # In degrees, near the equator, at the zoom of `open_map`.


class OverlaysTest(ConsoleCase):
    def open_map(self, sql, *overlays):
        self.server = self.serve()
        self.assertNotIn("error", self.server.query(sql))
        state = {"tab": "sql", "centre": [1, 1], "zoom": 12, "overlays": overlays}
        self.page.open(self.server.url + "/#" + quote(json.dumps(state)))
        self.page.wait("#schema summary")
        return self.page.centre("#map")

    def until_drawn(self, place, is_drawn=True):
        self.page.until(lambda: self.page.run(DRAWN_AT, *place) == is_drawn, f"a dot at {place}")

    def pick(self, place, pattern):
        self.until_drawn(place)
        self.page.mouse(place, "down", "up")
        self.page.wait(".row-popup", pattern)
        return dict(zip(self.page.texts(".row-popup dt"), self.page.texts(".row-popup dd")))

    def test_a_large_table_is_shown_clicked_and_kept_current(self):
        page = self.page
        x, y = self.open_map("""CREATE TABLE trees(id INTEGER PRIMARY KEY, kind, geom GEOMETRY);
            INSERT INTO trees SELECT value, 'fir', ST_Point(0.97 + value % 200 / 3e3,
              0.98 + value / 200 / 3e3) FROM generate_series(1, 30000)
              WHERE value % 200 NOT BETWEEN 40 AND 160;
            INSERT INTO trees VALUES (9007199254740993, 'oak', 'POINT(1 1)')""")
        page.click("input[aria-label='Show trees on the map']")
        self.until_drawn((x, y))
        page.until(lambda: "trees" in page.run("return location.hash"), "the link")
        page.open(self.server.url + "/#" + quote(json.dumps(
            {"tab": "sql", "centre": [1, 1], "zoom": 12, "overlays": ["trees", "gone"]})))
        self.until_drawn((x - 70, y))
        self.assertEqual(self.pick((x, y), "oak"),
                         {"id": "9007199254740993", "kind": "oak", "geom": "1.00000, 1.00000"})

        page.type("#editor", "DELETE FROM trees WHERE kind = 'oak'" + CONTROL + ENTER)
        self.until_drawn((x, y), False)
        self.server.query(f"INSERT INTO trees VALUES (0, 'elm', ST_Point(1, {1 - 30 * PIXEL}))")
        self.pick((x, y + 30), "elm")
        page.click("#overlays button")
        self.until_drawn((x - 70, y), False)
        self.assertEqual(page.run("return document.querySelector('#schema :checked')"), None)

    def test_shapes_views_and_names_that_stay_text(self):
        page = self.page
        quoted = HOSTILE.replace("'", "''")
        x, y = self.open_map(f"""CREATE TABLE "{HOSTILE}/"("{HOSTILE}" TEXT, geom GEOMETRY(3857));
            INSERT INTO "{HOSTILE}/" VALUES ('{quoted}',
              ST_Transform(ST_MakeEnvelope(0.97, 0.97, 1.03, 1.03, 4326), 3857));
            CREATE VIEW paths AS SELECT column1 AS name, ST_GeomFromText(column2) AS geom
              FROM (VALUES ('far', 'POINT(5 5)'), ('lane', 'LINESTRING(0.9 1, 1.1 1)'));
            CREATE VIEW plan AS SELECT ST_GeomFromText('POINT(1 1)', 0) AS geom""",
                             HOSTILE + "/", "paths", "plan")
        page.wait("#overlays .problem", "SRID 0 has no place")
        page.until(lambda: not page.texts("#overlays [aria-busy=true]"), "the tiles")
        self.assertEqual(self.pick((x, y - 40), "img")[HOSTILE], HOSTILE)
        self.assertEqual(self.pick((x + 20, y + 3), "paths")["name"], "lane")
        self.assertEqual(page.run("return [document.title, document.querySelector('b, [src=x]')]"),
                         ["Vicinity", None])


if __name__ == "__main__":
    unittest.main()
