"""Replacing tables and networks by `vicinity load` and by upload, while others read them."""
import json
import unittest
from concurrent.futures import ThreadPoolExecutor

from program import ProgramTest


def version(number):
    """Every row has the version's number, and a third of the codes are new in it."""
    return "code,version,lon,lat\n" + "".join(
        f"c{i},{number},{8 + i / 1e5},47\n" for i in range(number * 1000, number * 1000 + 3000))


class Replace(ProgramTest):
    def test_the_hint_of_a_second_load_to_a_server_works(self):
        server = self.serve()
        town = self.write_town()
        load = ["load", server.url, town, "--layers", "addresses"]
        self.assertEqual(self.run_program(*load).returncode, 0)
        state = """SELECT id, osm_type, osm_id, name FROM places
                   UNION ALL SELECT id, osm_type, osm_id, housenumber FROM addresses
                   UNION ALL SELECT places_id, kind, 0, ST_AsText(geom) FROM places_shapes"""
        before = server.query(state)["rows"]
        server.query("""CREATE INDEX cells ON places USING voronoi ALONG walk;
                        UPDATE places SET name = 'Wrong' WHERE id = 5""")
        self.assertIn("vicinity load --replace", self.run_program(*load).stderr)
        done = self.run_program(*load, "--replace")
        self.assertIn("1 row inserted, updated or deleted", done.stdout)
        self.assertCountEqual(server.query(state)["rows"], before)
        self.assertGreater(server.query("SELECT count(*) FROM cells")["rows"][0][0], 0)

        town.write_bytes(town.read_bytes()[:-2000])
        self.assertNotEqual(self.run_program(*load, "--replace").returncode, 0)
        self.assertCountEqual(server.query(state)["rows"], before)

    def test_readers_never_see_a_mixture(self):
        server = self.serve()
        target = "/v1/tables/t/rows?mode=replace&key=code"
        server.send("POST", target, version(0))

        def replace():
            connection = server.connect()
            for number in range(1, 13):
                connection.request("POST", target, version(number))
                self.assertEqual(json.load(connection.getresponse())["rows"], [["t", 3000, 0]])
            connection.close()

        with ThreadPoolExecutor() as pool:
            writer = pool.submit(replace)
            while not writer.done():
                rows = server.query("""
                    SELECT version, count(*) FROM t GROUP BY 1 UNION SELECT version, count(*)
                    FROM (FIND 9999 NEAREST t TO ST_Point(8, 47)) GROUP BY 1""")["rows"]
                self.assertEqual([count for _, count in rows], [3000])
            writer.result()


if __name__ == "__main__":
    unittest.main()
