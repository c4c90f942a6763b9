"""Replacing tables and networks by dropping a file on the console."""
import json
import unittest

from browser import ENTER
from console_case import DROP, ConsoleCase


class ReplaceTest(ConsoleCase):
    def test_a_table_is_replaced_and_its_rows_keep_their_ids(self):
        page = self.page
        server = self.serve()
        server.send("POST", "/v1/tables/shops/rows", "code,name,lon,lat\na,Baker,7,46\nb,Deli,8,46")
        page.open(server.url)
        page.wait("#prompt", "Click the map")
        page.run(DROP, "shops.csv", "code,name,lon,lat\nb,Grocer,8,46\n")
        page.click("#notice button", "Replace")
        page.type("#notice input", "cod" + ENTER)
        page.wait("#notice .problem", "cod")
        self.assertEqual(server.query("SELECT count(*) FROM shops")["rows"], [[2]])
        page.type("#notice input", "key = 'code'" + ENTER)
        page.wait("#notice", "Replaced shops with 1 row")
        self.assertEqual(server.query("SELECT rowid, name FROM shops")["rows"], [[2, "Grocer"]])

    def test_a_network_is_replaced(self):
        page = self.page
        server = self.serve()
        server.query("CREATE NETWORK roads AS SELECT 'LINESTRING(1 1, 1.01 1)' AS geom")
        page.open(server.url)
        page.wait("#notice", "no places")
        page.run(DROP, "Roads.geojson", json.dumps({"type": "FeatureCollection", "features": [
            {"type": "Feature", "properties": {},
             "geometry": {"type": "LineString", "coordinates": [[1, 1], [1.01, y]]}}
            for y in [1, 1.01]]}))
        page.click("#notice button", "Replace the network")
        page.wait("#notice", "Replaced the network roads")
        self.assertEqual(server.query("SELECT count(*) FROM edges('roads')")["rows"], [[2]])
        self.assertEqual(server.query("SHOW TABLES")["rows"], [])

    def test_an_extract_replaces_its_layers_and_networks_too(self):
        page = self.page
        town = self.write_town()
        self.run_program("load", self.database, town, "--layers", "streets")
        server = self.serve()
        state = "SELECT (SELECT count(*) FROM places), (SELECT count(*) FROM streets), " \
                "(SELECT count(*) FROM edges('walk'))"
        loaded = server.query(state)["rows"]
        server.query("""DELETE FROM places WHERE rowid > 9; DELETE FROM streets; DROP NETWORK walk;
                        CREATE NETWORK walk AS SELECT 'LINESTRING(1 1, 1.01 1)' AS geom""")
        page.open(server.url)
        page.wait("#prompt", "Click the map")
        page.run(DROP, "town.osm", town.read_text())
        page.click("#notice button", "Replace")
        page.click("#notice button", "Replace places")
        page.wait("#notice", "Replaced places with 300 rows.*table streets.*networks walk")
        self.assertEqual(server.query(state)["rows"], loaded)


if __name__ == "__main__":
    unittest.main()
