"""Runs the examples of the README and the docs, page by page, on the generated town."""
import json
import socket
import unittest

from program import ROOT, ProgramTest, examples

LINES = [[[8, 47], [8.01, 47.01]], [[8, 47.01], [8.01, 47]]]


class ExamplesTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write_town("city.osm")
        self.write("shops.csv", "name,lon,lat\nBaker,8,47\n")
        self.write("shops-1.csv", "name,east,north\nBaker,2600000,1200000\n")
        self.write("paths.geojson", json.dumps({"type": "MultiLineString", "coordinates": LINES}))
        self.write("fixes-1.csv", "bus,at,speed,lon,lat\n" + "".join(
            f"{i % 7},2020-02-{1 + i % 28:02}T04:05Z,{i % 30},-9.99{i % 10},45.00{i % 9}\n"
            for i in range(2000)))

    def test_every_sql_example_gives_rows(self):
        pages = [page for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
                 if examples(page, "sql")]
        self.assertGreater(len(pages), 4)
        for page in pages:
            has_addresses = page.stem in ("README", "tutorial-city")
            layers = ["--layers", "addresses"] if has_addresses else []
            self.run_program("load", page.stem, "city.osm", *layers)
            for example in examples(page, "sql"):
                with self.subTest(example=example):
                    done = self.run_program("shell", page.stem, stdin=example)
                    self.assertEqual((done.returncode, done.stderr), (0, ""))
                    self.assertNotIn("\n0 rows", done.stdout)

    def test_no_sql_hides_in_another_kind_of_block(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            for block in examples(page, "text"):
                self.assertNotRegex(block, r"(?m)^(SELECT|FIND|LOAD|CREATE) ", page)

    def follow(self, tutorial):
        page = ROOT / "docs" / tutorial
        first, last = examples(page, "sh")[:2]
        self.run_in_bash(first)
        done = self.run_program("shell", "city.db", stdin="".join(examples(page, "sql")))
        for shown in examples(page, "text"):
            self.assertIn(shown, done.stdout)
        self.run_in_bash(last)

    def features(self, file):
        return json.loads((self.folder / file).read_text())["features"]

    def test_the_tutorial_from_start_to_end(self):
        self.follow("tutorial.md")
        self.assertEqual(len(self.features("homes.geojson")), 3)

    def test_the_second_tutorial_from_start_to_end(self):
        self.follow("tutorial-city.md")
        self.assertEqual([one["geometry"]["type"] for one in self.features("clinics.geojson")],
                         ["Polygon"] * 3)
        self.assertIn(3, [one["properties"]["needs_met"] for one in self.features("city.geojson")])

    def test_the_page_on_production_from_start_to_end(self):
        with socket.create_server(("127.0.0.1", 0)) as unused:
            port = unused.getsockname()[1]
        commands = "".join(examples(ROOT / "docs/production.md", "sh"))
        printed = self.run_in_bash(commands.replace(":7420", f":{port}"))
        self.assertRegex(printed, r'"rows":\[\["\w')
        self.assertIn("0 rows inserted, updated or deleted", printed)
        self.assertIn('"key":"storefront"', (self.folder / "requests.log").read_text())
        restored = self.run_program("shell", "monday.db", "-c", "SELECT name FROM sys_keys")
        self.assertIn("storefront", restored.stdout)

    def test_the_curl_examples(self):
        self.run_program("load", self.database, "city.osm")
        address = self.serve().url.removeprefix("http://")
        commands = examples(ROOT / "docs/http.md", "sh")
        self.assertGreater(len(commands), 1)
        for command in commands:
            printed = self.run_in_bash("curl() { command curl -sS \"$@\"; }\n"
                                       + command.replace("127.0.0.1:7420", address))
            self.assertEqual(len(json.loads(printed)["rows"]), 1, command)


if __name__ == "__main__":
    unittest.main()
