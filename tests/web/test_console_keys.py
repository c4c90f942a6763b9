"""The console with an access key in place of the token."""
import json
import unittest
from urllib.parse import quote

from browser import CONTROL, ENTER
from console_case import DROP, ROWS, ConsoleCase
from keys import TOKEN, Caller


class KeysTest(ConsoleCase):
    def open_with_key(self, options, **state):
        self.run_program("load", self.database, self.write_town())
        server = self.serve("--token-file", self.write("token", TOKEN))
        self.owner = Caller(server, TOKEN)
        self.owner.rows("CREATE TABLE secrets(geom GEOMETRY); CREATE TABLE notes(text TEXT)")
        [[_, secret]] = self.owner.rows(f"CREATE KEY visitor WITH ({options})")
        self.page.open(server.url + "/#" + quote(json.dumps(state)))
        self.page.type("#token", secret + ENTER)

    def test_a_read_only_key_with_a_rate(self):
        page = self.page
        self.open_with_key("tables = 'places, places_shapes', rate = 8", overlays=["places"])
        page.wait("#prompt", "Click the map")
        page.click("#places-centre")
        page.wait(ROWS)
        page.wait("#places-sql pre", "places_shapes")
        page.wait("#overlays [aria-busy=false]")
        self.assertEqual(page.texts("#choose-file, #close-road, .problem"), [])
        self.assertRegex(self.owner.send("GET", "/metrics").text, r'code="busy"} [1-9]')

        page.click("#tab-sql")
        self.assertEqual(page.wait("#schema summary"), ["places", "places_shapes"])
        page.type("#editor", "DELETE FROM places" + CONTROL + ENTER)
        page.wait("#editor-error", "key visitor may only read")
        page.run(DROP, "more.csv", "name,lon,lat\nButcher,7.4,46.9\n")
        page.wait("#notice", "This key is read-only")

        page.click("#change-key", "Read-only key")
        page.type("#token", TOKEN + ENTER)
        page.wait("#schema summary", "secrets")

    def test_a_writing_key_appends_and_is_asked_for_again_once_dropped(self):
        page = self.page
        self.open_with_key("access = 'write', tables = 'notes'")
        page.wait("#notice", "This key may use no table with")
        page.run(DROP, "notes.csv", "text\nhello\n")
        self.assertEqual(page.wait("#notice button"), ["Append", "Replace…", "Cancel"])
        page.click("#notice button", "Append")
        page.wait("tbody td", "hello")
        self.owner.rows("DROP KEY visitor")
        page.type("#editor", CONTROL + ENTER)
        page.wait("#token-error")


if __name__ == "__main__":
    unittest.main()
