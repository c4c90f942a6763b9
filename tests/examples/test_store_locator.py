"""Sets up the store locator by its README's commands, and uses it in Chromium."""
import json
import re
import socket
import unittest

from browser import DOWN, ENTER, ESCAPE, Browser
from postgis import free_port
from program import ROOT, ProgramTest, examples

TAB, SELECT_ALL = "\ue004", "\ue009a\ue000"
HOSTILE = "<img src=x onerror=document.title='taken'><b>&amp;"
NAMES = "#stores[aria-busy=false] .name"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class StoreLocatorTest(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "examples").symlink_to(ROOT / "examples")
        api, site = free_port(), free_port()
        [commands] = examples(ROOT / "examples/store-locator/README.md", "sh")
        ports = {"7420": str(api), "8000": str(site)}
        self.run_in_bash("exec 2>&1\n" + re.sub("7420|8000", lambda port: ports[port[0]], commands))
        self.until(lambda: is_listening(api) and is_listening(site))
        self.api, self.site = f"http://127.0.0.1:{api}", f"http://127.0.0.1:{site}"
        self.page = Browser(self.folder)
        self.addCleanup(self.page.close)
        self.page.open(self.site)
        self.page.wait("#product option", "Sourdough")

    def tearDown(self):
        self.assertEqual(self.page.complaints(), [])

    def as_owner(self, sql):
        done = self.run_program("shell", self.api, "--token-file", "build/locator/token",
                                "--format", "json", "-c", sql)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)["rows"] if done.stdout else None

    def as_page(self, sql):
        """The rows, or the error's code."""
        return self.page.run("return import('./api.js').then(api => api.query(arguments[0]))"
                             ".catch(error => error.code)", sql)

    def press(self, *keys):
        self.page.call("/actions", actions=[{"type": "key", "id": "keys", "actions": [
            {"type": kind, "value": key}
            for key in "".join(keys) for kind in ("keyDown", "keyUp")]}])

    def search(self, text):
        self.page.type("#origin", SELECT_ALL + text + ENTER)

    def expect_nearest(self, origin, network="walk", condition="1"):
        """Compares the list with a plain scan of the routes to every store."""
        rows = self.as_owner(f"""
            SELECT name, network_distance('{network}', {origin}, geom) AS seconds FROM stores
            WHERE seconds IS NOT NULL AND {condition} ORDER BY seconds, id LIMIT 5""")
        expected = [[name for name, _ in rows],
                    [f"{max(1, round(seconds / 60))} min" for _, seconds in rows]]
        self.assertEqual(len(rows), 5)
        self.page.until(lambda: [self.page.texts(NAMES), self.page.texts(".time")] == expected,
                        expected)

    def route(self):
        return self.page.run("return document.querySelector('path.route').getAttribute('d')")

    def devtools(self, command, **params):
        self.page.call("/goog/cdp/execute", cmd=command, params=params)

    def test_by_keyboard_alone(self):
        self.press(TAB, "12 oak stret")
        self.assertEqual(self.page.wait("#suggestions li", "12 Oak")[0], "12 Oak StreetSlowford")
        self.press(ESCAPE)
        self.assertEqual(self.page.texts("#suggestions li"), [])
        self.press(ENTER)
        house = "(SELECT geom FROM gazetteer WHERE name = '12 Oak Street')"
        self.expect_nearest(house)
        self.press(TAB, TAB, DOWN, DOWN)
        self.expect_nearest(house, "drive")
        self.press(TAB, "Rye")
        self.expect_nearest(house, "drive", "id IN (SELECT store FROM stock "
                                            "WHERE product = 'Rye loaf' AND quantity > 0)")
        self.assertRegex(self.page.texts(".stock")[0], r"^[1-9]\d* in stock$")
        first = self.route()
        self.press(TAB, TAB, ENTER)
        self.assertEqual(self.page.texts("[aria-pressed=true] .rank, .rank.chosen"), ["2", "2"])
        self.page.until(lambda: self.route() != first)

        self.page.type("#origin", SELECT_ALL + "library")
        second = self.page.wait("#suggestions li", "Library")[1].removesuffix("library")
        self.press(DOWN, ENTER)
        self.assertEqual(self.page.run("return document.querySelector('#origin').value"), second)
        self.page.until(lambda: self.page.run(
            "return [...document.querySelectorAll('canvas')].some(canvas => canvas.getContext('2d')"
            ".getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))"), "roads")
        fetched = self.page.run("return performance.getEntriesByType('resource').map(e => e.name)")
        for url in fetched:
            self.assertTrue(url.startswith((self.api + "/", self.site + "/")), url)

    def test_on_a_phone_with_a_location_and_hostile_names(self):
        name = HOSTILE.replace("'", "''")
        self.as_owner(f"UPDATE stores SET name = '{name}', address = '{name}';"
                      f"UPDATE gazetteer SET name = '{name}' WHERE id = 1")
        self.page.resize(360, 700)
        self.page.open(self.site)
        self.page.wait(".leaflet-tile-loaded")
        self.page.mouse(self.page.centre("#map"), "down", "up")
        self.assertEqual(self.page.wait(NAMES), [HOSTILE] * 5)

        location = {"name": "geolocation"}
        self.devtools("Browser.setPermission", permission=location, setting="denied")
        self.page.click("#locate")
        self.page.wait("#error", "did not share")
        self.devtools("Browser.setPermission", permission=location, setting="granted")
        self.devtools("Emulation.setGeolocationOverride", longitude=-9.98, latitude=45.014,
                      accuracy=1)
        self.page.click("#locate")
        self.expect_nearest("ST_Point(-9.98, 45.014)")
        self.assertEqual(self.page.texts("#error"), [""])

        self.page.until(lambda: self.page.mouse(self.page.centre(".rank.chosen"))
                        or self.page.texts(".leaflet-tooltip") == [HOSTILE], "a tooltip")
        self.page.type("#origin", SELECT_ALL + "onerror")
        self.page.wait("#suggestions li", "^<img")
        self.assertEqual(self.page.run(
            "return [document.querySelectorAll('b, img').length,"
            " document.documentElement.scrollWidth <= innerWidth]"), [0, True])

    def test_what_the_key_cannot_do_and_how_errors_look(self):
        self.assertEqual(self.as_page("SELECT count(*) AS n FROM stores"), [{"n": 30}])
        for sql in ["DELETE FROM stock", "UPDATE stores SET name = 'x'", "DROP TABLE stores",
                    "CREATE KEY more WITH (access = 'write')"]:
            self.assertEqual(self.as_page(sql), "forbidden", sql)
        for sql in ["SELECT * FROM places", "FIND 1 NEAREST addresses TO ST_Point(-10, 45)"]:
            self.assertEqual(self.as_page(sql), "not_found", sql)

        self.search("zzzzzz")
        self.page.wait("#error", "no place like “zzzzzz”")
        self.as_owner("INSERT INTO gazetteer (name, geom) VALUES ('Atlantis', 'POINT(-20 40)')")
        self.search("Atlantis")
        self.page.wait("#error", "too far from our roads")

        # More requests than the key may make in a second are all answered in the end.
        self.assertEqual(self.page.run(
            "return import('./api.js').then(api => Promise.all(Array.from({length: 80}, "
            "() => api.query('SELECT 1')))).then(all => all.length)"), 80)
        self.as_owner("DROP KEY storefront")
        self.search("Oak")
        self.page.wait("#error", "key is no longer accepted")
        self.devtools("Network.enable")
        self.devtools("Network.setBlockedURLs", urls=[self.api + "/*"])
        self.search("Elm")
        self.page.wait("#error", "cannot be reached")


if __name__ == "__main__":
    unittest.main()
