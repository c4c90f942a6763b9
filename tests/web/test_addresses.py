"""The console's start field, which takes an address, and the loading of an extract's layers."""
import unittest

from browser import CONTROL, DOWN, ENTER, ESCAPE
from console_case import DROP, HOSTILE, ConsoleCase

FIELD = "#places-origin"
OPTIONS = ".start [aria-busy=false] [role=option]"
BORDER = "return getComputedStyle(document.querySelector(arguments[0])).borderTopColor"


class AddressesTest(ConsoleCase):
    def open_town_with_addresses(self):
        self.run_program("load", self.database, self.write_town(), "-o", "layer=addresses",
                         "--layers", "streets")
        self.open_town()
        self.page.wait("#prompt", "Click the map")

    def retype(self, keys):
        self.page.type(FIELD, CONTROL + "a")
        self.page.type(FIELD, keys)

    def shown(self):
        return self.page.run("return document.querySelector(arguments[0]).value", FIELD)

    def assert_starts_at(self, rows):
        """`rows` is SQL for the table and the condition of one row."""
        [[point]] = self.server.query(f"SELECT ST_PointOnSurface(geom) FROM {rows}")["rows"]
        x, y = (f"{round(degrees, 6):.10g}" for degrees in point["coordinates"])
        self.ran("places", rf"TO ST_Point\({x}, {y}\)")

    def test_an_address_a_street_a_place_or_coordinates(self):
        self.open_town_with_addresses()
        self.retype("12 oak street" + ENTER)
        self.assert_starts_at("addresses WHERE housenumber = '12' AND street = 'Oak Street'")
        self.assertEqual((self.shown(), self.page.texts(OPTIONS)), ("12 Oak Street", []))

        self.retype("west bridge" + ENTER)
        self.assert_starts_at("streets WHERE name = 'West Bridge'")

        # Every house in Elm Street matches one of these words.
        self.retype("golden elm school" + ENTER)
        self.assert_starts_at("places WHERE name = 'Golden Elm School'")

        self.retype("-9.991, 45.007" + ENTER)
        self.ran("places", r"TO ST_Point\(-9.991, 45.007\)")
        self.assertEqual(self.shown(), "-9.991, 45.007")

        for text in ["qqqq", "200, 100"]:
            self.retype(text + ENTER)
            self.page.wait("#rows .problem", "not a place")
            self.page.click("#places-centre")
            self.ran("places", "TO ST_Point")

    def test_suggestions_are_chosen_by_keyboard(self):
        self.open_town_with_addresses()
        self.assertEqual(*(self.page.run(BORDER, field) for field in [FIELD, ".chips"]))
        self.retype("7 elm street")
        self.page.wait(OPTIONS + ":first-child", "^7 Elm Street1001 Slowford$")
        self.page.type(FIELD, ESCAPE)
        self.assertEqual(self.page.texts(OPTIONS), [])

        self.retype("rowan street")
        self.page.wait(OPTIONS + ":first-child", "^Rowan Streetresidential$")
        number, street = self.page.texts(OPTIONS)[1].split()[:2]
        self.page.type(FIELD, DOWN + DOWN + ENTER)
        self.assert_starts_at(
            f"addresses WHERE housenumber = '{number}' AND street = '{street} Street'")

    def test_text_stays_text(self):
        self.open_town_with_addresses()
        street = f"O'Neil {HOSTILE}"
        self.server.query("INSERT INTO addresses (housenumber, street, geom) "
                          "VALUES ('1', ?, ST_Point(-9.995, 45.003))", [street])
        self.retype("1 O'Neil onerror'); --")
        self.page.wait(OPTIONS + ":first-child", "O'Neil")
        self.assertEqual(self.page.texts(OPTIONS)[0], f"1 {street}")
        self.page.click(OPTIONS)
        self.ran("places", r"TO ST_Point\(-9.995, 45.003\)")
        self.assertEqual(self.shown(), f"1 {street}")

    def test_an_upload_offers_the_other_layers(self):
        page = self.page
        self.server = self.serve()
        page.open(self.server.url)
        page.wait("#notice", "no places here yet")
        town = self.write_town().read_text()
        page.run(DROP, "town.osm", town)
        for layer in ["addresses", "streets"]:
            page.click("#notice label", layer)
        page.click("#notice button", "Load these layers")
        page.wait("#notice", "Loaded 1,320 rows into addresses.*Loaded the table streets")
        self.retype("12 oak street" + ENTER)
        self.assert_starts_at("addresses WHERE housenumber = '12' AND street = 'Oak Street'")

        # The same file again gives a layer, and no second copy of its places.
        page.run(DROP, "town.osm", town)
        page.wait("#notice", "a table called places already")
        self.assertEqual(page.texts("#notice label"), [" buildings", " boundaries"])
        page.click("#notice label", "buildings")
        page.click("#notice button", "Load these layers")
        page.wait("#notice", "Loaded 0 rows into buildings")
        self.assertEqual(self.server.query("SELECT count(*) FROM places")["rows"], [[300]])


if __name__ == "__main__":
    unittest.main()
