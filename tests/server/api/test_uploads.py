import gzip
import json
import os
import subprocess
import unittest
from unittest import mock

from program import ProgramTest

SHOPS = "name,lon,lat\na,1,2\nb,3,4\n"


class UploadsTest(ProgramTest):
    def upload(self, server, target, body, **headers):
        response = server.send("POST", target, body, **headers)
        reply = json.loads(response.text)
        return reply["rows"] if response.status == 200 else (response.status, reply["error"])

    def test_it_makes_the_table_appends_and_is_all_or_nothing(self):
        (self.folder / "tmp").mkdir()
        with mock.patch.dict(os.environ, TMPDIR=str(self.folder / "tmp")):
            server = self.serve()
        target = "/v1/tables/my%20%22shops%22%3B%2F+/rows"
        self.assertEqual(self.upload(server, target, SHOPS), [['my "shops";/+', 2, 0]])
        self.assertEqual(self.upload(server, target, gzip.compress(SHOPS.encode()),
                                     Content_Encoding="gzip")[0][1], 2)
        self.assertEqual(self.upload(server, target, iter([SHOPS.encode(), b"c,5,6\n"]))[0][1], 3)
        status, error = self.upload(server, target + "?filename=../*.csv", SHOPS + "c,1,99\n")
        self.assertEqual((status, error["code"], error["line"]), (422, "bad_input", None))
        self.assertIn("_.csv, line 4", error["message"])
        self.assertEqual(self.upload(server, target + "?on_error=skip", SHOPS + "c,1,99\n")[0][1:],
                         [2, 1])
        for query, body, status in [("?x)%3BDROP=1", SHOPS, 400), ("?crs='", SHOPS, 400),
                                    ("", "", 422), ("", b"\0\1\2binary", 422)]:
            self.assertEqual(self.upload(server, target + query, body)[0], status, query)
        self.assertEqual(server.query('SELECT count(*) FROM "my ""shops"";/+"')["rows"], [[9]])
        self.assertEqual(list((self.folder / "tmp").iterdir()), [])

    def test_a_form_holds_files_and_options(self):
        server = self.serve()
        form = ('--x\r\nContent-Disposition: form-data; name="crs"\r\n\r\nplanar\r\n'
                '--x\r\nContent-Disposition: form-data; name="f"; filename="a;b.csv"\r\n'
                f'Content-Type: text/csv\r\n\r\n{SHOPS}c,500,600\r\n--x--\r\n')
        kind = {"Content_Type": 'multipart/form-data; boundary="x"'}
        self.assertEqual(self.upload(server, "/v1/tables/t/rows", form, **kind), [["t", 3, 0]])
        self.assertEqual(self.upload(server, "/v1/tables/t/rows", form[:-9], **kind)[0], 400)
        self.assertEqual(self.upload(server, "/v1/tables/t/rows", form)[0], 422)

    def test_a_form_may_ask_for_networks_and_for_a_rollback(self):
        server = self.serve()
        town = self.write_town().read_text()
        for fields, networks in [(["networks", "rollback"], 0), (["networks"], 3)]:
            parts = [f'name="{field}"\r\n\r\ntrue' for field in fields]
            parts.append(f'name="f"; filename="town.osm"\r\n\r\n{town}')
            form = "".join(f"--x\r\nContent-Disposition: form-data; {part}\r\n" for part in parts)
            response = server.send("POST", "/v1/tables/t/rows", (form + "--x--\r\n").encode(),
                                   Content_Type="multipart/form-data; boundary=x")
            self.assertEqual(response.status, 200, response.text)
            self.assertEqual(len(server.query("SHOW NETWORKS")["rows"]), networks)

    def test_content_encoding(self):
        server = self.serve("--max-upload", "10kB")
        target = "/v1/tables/t/rows"
        kind = {"Content_Type": "multipart/form-data; boundary=x", "Content_Encoding": "gzip"}

        def form(text):
            return gzip.compress(('--x\r\nContent-Disposition: form-data; name="f"; filename="a"'
                                  f'\r\n\r\n{text}\r\n--x--\r\n').encode())

        self.assertEqual(self.upload(server, target, form(SHOPS), **kind), [["t", 2, 0]])
        self.assertEqual(self.upload(server, target, form(SHOPS)[:-9], **kind)[0], 422)
        self.assertEqual(self.upload(server, target, form(SHOPS * 999), **kind)[0], 413)
        twice = gzip.compress(gzip.compress(SHOPS.encode()))
        self.assertEqual(self.upload(server, target, twice, Content_Encoding="gzip"), [["t", 2, 0]])
        self.assertEqual(self.upload(server, target, SHOPS, Content_Encoding="utf-8"),
                         [["t", 2, 0]])
        for encoding in ["br", "gzip, gzip"]:
            status, error = self.upload(server, target, SHOPS, Content_Encoding=encoding)
            self.assertEqual((status, error["code"]), (415, "unsupported"))

    def test_load_counts_one_row_in_the_singular(self):
        self.write("one.csv", "name\na\n")
        self.assertEqual(self.run_program("load", "db", "one.csv").stdout, "table one: 1 row\n")

    def test_an_uploaded_network_cannot_be_refreshed(self):
        server = self.serve()
        line = '{"type": "LineString", "coordinates": [[8, 47], [8.01, 47.01]]}'
        self.assertEqual(self.upload(server, "/v1/networks/n", line), [["n", 2, 1]])
        self.assertIn("upload it again", server.query("REFRESH NETWORK n")["error"]["hint"])

    def test_limits_and_access(self):
        self.write("token", "secret")
        server = self.serve("--max-upload", "1kB", "--token-file", self.folder / "token")
        target, token = "/v1/tables/t/rows", {"Authorization": "Bearer secret"}
        self.assertEqual(self.upload(server, target, SHOPS)[0], 401)
        self.assertEqual(self.upload(server, target, SHOPS * 99, **token)[0], 413)
        self.assertEqual(self.upload(server, target, iter([SHOPS.encode()] * 99), **token)[0], 413)
        self.write("large.csv", SHOPS * 2_000_000)
        done = self.run_program("load", server.url, "large.csv", "--token-file", "token")
        self.assertIn("--max-upload", done.stderr)
        outside = self.write("a.cnode", "1 0 0\n2 1 1\n")
        self.assertEqual(self.upload(server, f"/v1/networks/n?nodes={outside}", "1 1 2 1.5\n",
                                     **token)[0], 403)
        server.kill()
        self.assertEqual(self.upload(self.serve("--read-only"), target, SHOPS)[0], 403)

    def test_load_does_the_same_to_a_directory_and_to_a_server(self):
        self.write_town()
        self.write("day1.csv", SHOPS)
        self.write("day2.csv", SHOPS)
        self.write("a.cnode", "1 0 0\n2 1 1\n")
        self.write("a.cedge", "1 1 2 1.5\n")
        self.write("cross.csv", 'n,WKT\n1,"LINESTRING(0 0,2 2)"\n2,"LINESTRING(0 2,2 0)"\n')
        subprocess.run(["ogr2ogr", "-a_srs", "EPSG:4326", "-select", "n", "cross.shp", "cross.csv"],
                       cwd=self.folder, check=True)
        for target in ["embedded", self.serve().url]:
            for words, printed in [
                (["town.osm"], r"table places: 300 rows\n(network \w+: \d+ vertices\n){3}"),
                (["day*.csv", "--table", "it's"], "table it's: 4 rows"),
                (["a.cedge", "--network", "n", "-o", "nodes=a.cnode"], "network n: 2 vertices"),
                (["cross.shp", "--network", "x", "-o", "join=crossings"], "network x: 5 vertices"),
            ]:
                done = self.run_program("load", target, *words)
                self.assertRegex(done.stdout, printed)
                if words == ["town.osm"]:
                    self.assertRegex(done.stderr, "^note: .*addresses, streets.*\n.*-o layer=.*\n$")
                else:
                    self.assertEqual(done.stderr, "")

    def test_load_takes_the_layers_of_an_extract(self):
        self.write_town()
        self.write("shops.csv", SHOPS)
        for target in ["embedded", self.serve().url]:
            for words, message in [
                (["town.osm", "--layers", "streets,lines"], "no layer 'lines'; its layers are"),
                (["town.osm", "-o", "layer=lines"], "no layer 'lines'; its layers are"),
                (["town.osm", "--layers", "all", "--table", "Streets"], "both places and streets"),
                (["town.osm", "--layers", "all", "-o", "keywords=absent"], "absent"),
                (["shops.csv", "--layers", "all"], "OpenStreetMap"),
            ]:
                done = self.run_program("load", target, *words)
                self.assertEqual(done.returncode, 1, words)
                self.assertIn(message, done.stderr)
            self.assertIn("0 rows", self.run_program("shell", target, "-c", "SHOW TABLES").stdout)
            for words, printed in [
                (["-o", "layer=addresses"], r"table addresses: 1320 rows\n"),
                (["--layers", "streets,places", "--layers", "Streets"],
                 r"table places: 300 rows\ntable streets: 38 rows\n(network .*\n){3}"),
                (["-o", "layer=streets", "--table", "roads", "--layers", "buildings, boundaries"],
                 r"table roads: 38 rows\ntable buildings: 0 rows\ntable boundaries: 0 rows\n"),
            ]:
                done = self.run_program("load", target, "town.osm", *words)
                self.assertEqual(done.stderr, "")
                self.assertRegex(done.stdout, f"^{printed}$")

    def test_an_upload_may_ask_for_all_layers(self):
        server = self.serve()
        town = self.write_town().read_bytes()
        self.assertEqual(self.upload(server, "/v1/networks/n?layers=all", town)[0], 400)
        self.assertEqual(self.upload(server, "/v1/tables/t/rows?layers=all", town), [["t", 300, 0]])
        self.assertEqual([row[0] for row in server.query("SHOW TABLES")["rows"]],
                         ["addresses", "boundaries", "buildings", "streets", "t", "t_shapes"])


if __name__ == "__main__":
    unittest.main()
