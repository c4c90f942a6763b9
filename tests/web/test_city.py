"""The console's tabs "Reach", "Access" and "New sites"."""
import unittest

from browser import ENTER
from console_case import ROWS, ConsoleCase

CENTRE = [-9.99, 45.007]


class CityTest(ConsoleCase):
    def open_tab(self, tab, **form):
        self.open_town(tab=tab, centre=CENTRE, zoom=14, **{tab: form})

    def set_limit(self, tab, amount):
        self.page.run(f"document.querySelector('#{tab}-limit').value = ''")
        self.page.type(f"#{tab}-limit", f"{amount}{ENTER}")

    def test_the_bands_follow_the_pin(self):
        page = self.page
        self.open_tab("reach", minutes=6)
        page.wait("#prompt", "place the pin")
        page.click("#reach-centre")
        bands = self.ran("reach", "6 min")
        self.assertEqual([row[0] for row in bands], [120, 240, 360])
        self.assertEqual(page.texts("#legend .ends span"), ["0", "2 min", "4 min", "6 min"])

        before = page.texts("#reach-sql pre")
        x, y = page.centre(".origin")
        page.mouse((x, y), "down", (x + 20, y), (x + 60, y))
        page.until(lambda: page.texts("#reach-sql pre") != before, "a search during the drag")
        page.mouse("up")
        self.assertNotEqual(self.ran("reach", "6 min"), bands)

        page.click("#reach-direction label", "To the pin")
        self.ran("reach", "6 min, true")
        page.wait("#legend", "Time to the pin")
        page.click("#tab-sql")
        self.assertEqual(page.texts("#legend, .origin"), [])

    def test_hexagons_by_time_and_by_count(self):
        page = self.page
        self.open_tab("access")
        times = [row[0] for row in self.ran("access", "min.distance[^$]*amenity=school")]
        self.assertGreater(len(times), 500)
        self.assertLessEqual(max(times), 900)
        page.wait("#legend", "Time to the nearest.*15 min")

        self.set_limit("access", 5)
        page.click("#access-measure label", "How many")
        counts = [row[0] for row in self.ran("access", "count[^$]*WITHIN 5 min")]
        self.assertEqual(len(counts), sum(time <= 300 for time in times))
        page.wait("#legend", f"Places within 5 min.*{max(counts)}")

    def test_new_sites_beside_those_that_are_open(self):
        page = self.page
        self.open_tab("sites", count=2)
        self.assertEqual(len(self.ran("sites", "FIND 2 BEST SITES")), 2)
        page.wait("#legend", "All trips together.*No other candidates")
        self.assertEqual(page.texts(".pin"), ["1", "2"])

        page.click("#sites-besides option", "places")
        page.type("#sites-besides-keywords-input", "amenity=library" + ENTER)
        page.click("#sites-among option", "^places$")
        page.click("#sites-goal label", "Most within reach")
        self.set_limit("sites", 5)
        rows = self.ran("sites", "AMONG places[^$]*BESIDES places MATCHING[^$]*COVERING 5 min")
        self.assertEqual([row[5]["type"] for row in rows], ["Polygon"] * 2)
        page.wait("#legend", "Left beyond 5 min.*Open already")
        self.assertEqual(len(page.texts(ROWS)), 2)


if __name__ == "__main__":
    unittest.main()
