"""Runs the examples of docs/qgis.md on the generated town."""
import re
import subprocess
import unittest

from keys import KeyTest
from program import ROOT, examples

PAGE = ROOT / "docs/qgis.md"


class ManualTest(KeyTest):
    def setUp(self):
        super().setUp()
        self.run_program("load", self.database, self.write_town())
        self.owner = self.serve_with_token()
        [[_, self.key]] = self.owner.rows("".join(examples(PAGE, "sql")))
        self.address = self.owner.server.url.removeprefix("http://")

    def run_example(self, position):
        script = examples(PAGE, "sh")[position].replace("127.0.0.1:7420", self.address)
        return self.run_in_bash(f'KEY={self.key}; curl() {{ command curl -fsS "$@"; }}\n{script}')

    def count(self, rows):
        [[count]] = self.owner.rows(f"SELECT count(*) FROM {rows}")
        self.assertGreater(count, 0)
        return count

    def count_in(self, file):
        summary = subprocess.check_output(["ogrinfo", "-so", "-al", self.folder / file], text=True)
        return int(re.search(r"Feature Count: (\d+)", summary)[1])

    def test_gdal_and_a_page(self):
        self.assertEqual(len(examples(PAGE, "sh")), 3)
        self.assertIn(f"Feature Count: {self.count('schools')}\n", self.run_example(0))
        self.assertEqual(self.count_in("centre.gpkg"), self.count(
            "places WHERE category = '/amenity/restaurant' "
            "AND ST_Intersects(geom, ST_MakeEnvelope(-9.995, 45, -9.985, 45.01))"))
        self.run_example(2)
        self.assertEqual(self.count_in("page.geojson"), 5)

    def test_files(self):
        self.run_example(1)
        self.assertEqual(self.count_in("schools.gpkg"), self.count("schools"))
        self.assertEqual(self.count_in("nearest.fgb"), 5)

    def test_the_urls_for_qgis(self):
        paths = re.findall(r"\| `http://127.0.0.1:7420(\S+)` \|", PAGE.read_text())
        self.assertEqual(len(paths), 2)
        for path in paths:
            response = self.owner.server.send("GET", path.format(z=0, x=0, y=0),
                                              Authorization=f"Bearer {self.key}")
            self.assertEqual(response.status, 200, response.text)
            self.assertGreater(len(response.data), 100)


if __name__ == "__main__":
    unittest.main()
