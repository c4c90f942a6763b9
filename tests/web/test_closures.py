"""Closing and reopening roads by clicking the console's map."""
import json
import time
import unittest
from urllib.parse import quote

from browser import ENTER, ESCAPE
from console_case import HOSTILE, ROWS, ConsoleCase

# The trip starts at S. Its nearest place is east, or west once the short road is closed.
#
#             +----- bypass -----+
#             |                  |
#   west -----S----- short -----east
#        lane
START, SHORT, BYPASS, LANE, FIELD = (1, 0), (1.002, 0), (1.002, 0.002), (0.998, 0), (1.002, 0.001)
ROADS = """SELECT column1 AS id, column2 AS name, column3 AS geom FROM (VALUES
    (1, '{}', 'LINESTRING(1 0, 1.004 0)'),
    (2, 'bypass', 'LINESTRING(1 0, 1 0.002, 1.004 0.002, 1.004 0)'),
    (3, 'lane', 'LINESTRING(1 0, 0.995 0)'))""".format(HOSTILE.replace("'", "''"))
NETWORK = HOSTILE + '"'
QUOTED = '"' + NETWORK.replace('"', '""') + '"'
ZOOM = 16
NAMES = "tbody td:nth-child(2)"


class ClosuresTest(ConsoleCase):
    def open_roads(self, *flags, sql="", **state):
        loaded = self.run_program("shell", self.database, "-c", f"""
            CREATE TABLE places (name TEXT, geom GEOMETRY);
            INSERT INTO places VALUES ('east', 'POINT(1.004 0)'), ('west', 'POINT(0.995 0)');
            CREATE NETWORK {QUOTED} AS {ROADS};
            CREATE NETWORK other AS {ROADS}; {sql}""")
        self.assertEqual(loaded.returncode, 0, loaded.stderr)
        self.server = self.serve(*flags)
        state = {"centre": SHORT, "zoom": ZOOM, "places": {"origin": START, "network": NETWORK},
                 **state}
        self.link = self.server.url + "/#" + quote(json.dumps(state))
        self.page.open(self.link)
        self.page.wait(ROWS)

    def pixel(self, place):
        """On the equator, a degree is as many pixels in both directions."""
        x, y = self.page.centre("#map")
        scale = 256 * 2 ** ZOOM / 360
        return round(x + (place[0] - SHORT[0]) * scale), round(y - (place[1] - SHORT[1]) * scale)

    def click_at(self, place):
        time.sleep(0.6)  # Or it could be half of a double click.
        self.page.mouse(self.pixel(place), "down", "up")

    def closed(self, network=NETWORK):
        return [row[0] for row in self.server.query(
            "SELECT edge FROM edges(?) WHERE cost IS NULL AND reverse_cost IS NULL ORDER BY edge",
            [network])["rows"]]

    def wait_for_barriers(self, count):
        self.page.until(lambda: count == self.page.run(
            "return document.querySelector('.barrier').getAttribute('d').split('L').length > 1 ?"
            " document.querySelector('.barrier').getAttribute('d').split('M').length - 1 : 0"),
            f"{count} barriers")

    def wait_for_places(self, *names):
        self.page.until(lambda: self.page.texts(NAMES) == list(names), names)

    def is_on(self):
        return self.page.texts("#close-road[aria-pressed=true]") != []

    def test_a_click_closes_a_road_and_another_reopens_it(self):
        page = self.page
        self.open_roads()
        self.wait_for_places("east", "west")
        self.assertIn(f"“{NETWORK}” for everyone", page.texts("#closer-note")[0])
        sql = page.texts("#places-sql pre")
        page.click("#close-road")
        self.assertTrue(self.is_on())
        self.click_at(FIELD)
        page.wait("#prompt", "no road")
        self.assertEqual(self.closed(), [])

        self.click_at(SHORT)  # A route is drawn over it.
        self.wait_for_places("west", "east")
        self.wait_for_barriers(1)
        self.assertIn(f"Closed a stretch of {HOSTILE} for everyone", page.texts("#prompt")[0])
        self.assertEqual((self.closed(), self.closed("other")), ([1], []))
        self.assertEqual(page.texts("#places-sql pre"), sql)
        self.assertEqual(page.run("return [document.title, document.querySelector('b, [src=x]')]"),
                         ["Vicinity", None])

        self.click_at((SHORT[0], 0.0002))  # 9 pixels off.
        self.wait_for_places("east", "west")
        self.wait_for_barriers(0)
        page.mouse(self.pixel(LANE), "down", "up", "down", "up")
        self.wait_for_places("east")
        self.wait_for_barriers(1)
        self.assertEqual(self.closed(), [3])

    def test_the_keyboard_closes_the_road_at_the_centre_and_escape_ends_it(self):
        page = self.page
        self.open_roads()
        page.type("#close-road", ENTER)
        page.type("#map", ENTER)
        self.wait_for_places("west", "east")
        page.type("#map", ESCAPE)
        self.assertEqual((self.is_on(), page.texts("#prompt")), (False, [""]))
        self.click_at((1.003, 0.0015))
        page.wait("#places-sql pre", r"TO ST_Point\(1\.00[23]")
        self.assertEqual(self.closed(), [1])

    def test_closures_by_sql_are_drawn_and_reopening_all_keeps_other_changes(self):
        page = self.page
        self.open_roads(sql=f"""
            UPDATE NETWORK {QUOTED} SET cost = NULL, reverse_cost = NULL WHERE edge < 3;
            UPDATE NETWORK {QUOTED} SET cost = 999, reverse_cost = NULL WHERE edge = 3""")
        self.wait_for_barriers(2)
        page.click("#tab-sql")
        self.wait_for_barriers(0)
        page.open(self.link)
        page.click("#places-network label", "other")
        self.wait_for_places("east", "west")
        self.wait_for_barriers(0)
        page.click("#places-network label", "onerror")
        page.wait("#closed-count", "^2 stretches closed")
        self.wait_for_places("west")
        page.click("#reopen-all")
        self.wait_for_places("east", "west")
        self.wait_for_barriers(0)
        self.assertEqual(page.texts("#reopen-all"), [])
        self.assertEqual(self.server.query("SELECT cost, reverse_cost FROM edges(?) WHERE edge = 3",
                                           [NETWORK])["rows"], [[999, None]])

    def test_the_best_location_moves_and_drawing_a_region_closes_nothing(self):
        page = self.page
        needs = [{"table": "places", "keywords": [name]} for name in ["east", "west"]]
        self.open_roads(tab="location",
                        location={"criteria": needs, "network": "other", "count": 1})
        before = page.texts(NAMES)
        page.click("#region-draw")
        page.click("#close-road")
        self.assertEqual(page.texts("#region-draw"), ["Draw"])
        self.click_at(SHORT)
        page.until(lambda: page.texts(NAMES) not in ([], before), "a higher cost")
        page.click("#region-draw")
        self.assertFalse(self.is_on())
        self.click_at(BYPASS)
        page.click("#close-road")
        page.click("#location-network label", "Straight")
        page.wait("#close-road:disabled[aria-pressed=false]")
        self.wait_for_barriers(0)
        page.click("#location-network label", "other")
        page.click("#close-road")
        page.click("#tab-places")
        self.assertFalse(self.is_on())
        self.assertEqual((self.closed("other"), self.closed()), ([1], []))

    def test_a_read_only_server_shows_closures_but_no_buttons(self):
        self.open_roads("--read-only", sql=f"""
            UPDATE NETWORK {QUOTED} SET cost = NULL, reverse_cost = NULL WHERE edge = 1""")
        self.wait_for_barriers(1)
        self.assertEqual(self.page.texts("#closer button, #closer-note"), [])

    def test_an_error_is_shown_and_the_next_click_works(self):
        page = self.page
        self.open_roads(places={"origin": START, "network": "other"})
        page.click("#close-road")
        self.server.query("DROP NETWORK other")
        self.click_at(SHORT)
        page.wait("#closer-error .problem", "other")
        self.server.query(f"CREATE NETWORK other AS {ROADS}")
        self.click_at(SHORT)
        self.wait_for_barriers(1)
        self.assertEqual(page.texts("#closer-error .problem"), [])

    def test_a_trip_that_is_only_its_two_gaps_is_listed_and_drawn(self):
        page = self.page
        self.open_roads(sql=f"""CREATE NETWORK gaps WITH (snap_speed = 5) AS {ROADS};
            INSERT INTO places VALUES ('opposite', 'POINT(1.002 -0.0002)')""",
                        places={"origin": (1.002, 0.0002), "network": "gaps"})
        name, distance, _, _, route, _ = self.ran("places", "ALONG gaps")[0]
        self.assertEqual((name, round(distance)), ("opposite", 44))
        self.assertEqual(len({tuple(point) for point in route["coordinates"]}), 1)
        self.assertEqual(page.texts("tbody tr:first-child td")[1:3], ["opposite", "44 m"])
        self.assertEqual((len(page.texts(".pin")), page.texts("#rows .warning")), (3, []))
        page.click("tbody tr")
        self.assertEqual(page.texts(".pin.chosen"), ["1"])


if __name__ == "__main__":
    unittest.main()
