"""The commands worker and store, and a worker's routes."""
import http.client
import json
import unittest

from program import ProgramTest

TABLE = """
CREATE TABLE t WITH (views = 'packed', store = 'east', copies = 2) AS
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000) SELECT i FROM n
"""


class Stores(ProgramTest):
    def setUp(self):
        super().setUp()
        self.token = self.write("token", "a secret\n")

    def worker(self, name):
        return super().worker(name, "--host", name, "--token-file", self.token)

    def store(self, action, *words):
        return self.run_program("store", action, self.database, *words)

    def add(self, *urls):
        return self.store("add", "east", *urls, "--token-file", "token")

    def assert_refused(self, done, text):
        self.assertEqual(done.returncode, 1, done.stdout)
        self.assertIn(text, done.stderr)

    def test_a_store_is_added_served_listed_and_removed(self):
        urls = [self.worker(name) for name in "abc"]
        self.assertEqual(self.add(*urls[:2]).returncode, 0)
        self.assertIn(urls[2], self.store("add", "east", urls[2] + "/").stdout)

        server = self.serve()
        self.assertEqual(server.query(TABLE)["warnings"], [])
        self.assertEqual(server.query("SELECT sum(i) FROM t")["rows"], [[200010000]])
        self.assertIn("offloaded to east as aggregate",
                      server.query("EXPLAIN ANALYZE SELECT sum(i) FROM t")["rows"][0][-1])
        self.assertNotIn("secret", json.dumps(server.query("SELECT * FROM _vicinity_stores")))
        self.assertEqual(server.query("DELETE FROM _vicinity_nodes")["error"]["code"], "forbidden")
        self.assertEqual(self.store("list").stdout.count("worker"), 3)
        self.assert_refused(self.store("remove", "east"), "stop its server")
        server.kill()

        server = self.serve("--no-offload", "--read-only")
        self.assertIn(" 0 partitions offloaded",
                      server.query("EXPLAIN ANALYZE SELECT sum(i) FROM t")["rows"][0][-1])
        server.kill()

        self.assertNotIn("east", self.store("remove", "east").stdout)
        self.assertEqual(list(self.folder.glob("*/*.parcel")), [])
        self.assertIn("200010000", self.run_program(
            "shell", self.database, "-c", "SELECT sum(i) FROM t").stdout)

    def test_what_cannot_be_a_store_is_refused(self):
        url = self.worker("a")
        self.assert_refused(self.store("add", "east", url), "needs a token")
        self.assert_refused(self.add(url, url.replace("127.0.0.1", "localhost")), "the same worker")
        self.assert_refused(self.add(url, "ceph://pool"), "one Ceph pool")
        self.assert_refused(self.add("ftp://127.0.0.1"), "neither")
        self.assert_refused(self.store("add", "local", url), "cannot be called")
        self.assert_refused(self.store("add", "east", "ceph://pool", "--config", "none"),
                            "cannot read")
        self.assert_refused(self.store("remove", "east"), "no store")
        self.database = self.folder / "served"
        server = self.serve()
        self.database = self.folder / "db"
        self.assert_refused(self.add(server.url), "not a Vicinity worker")
        server.kill()
        self.assert_refused(self.add(server.url), "Connection refused")
        self.assertNotIn("east", self.store("list").stdout)
        self.assert_refused(self.run_program("worker", "a", "--listen", "127.0.0.1:0"), "in use")
        self.assert_refused(self.run_program("worker", "b", "--listen", "0.0.0.0:0"), "a token")

    def test_a_worker_refuses_bad_requests_and_goes_on(self):
        connection = http.client.HTTPConnection(self.worker("a").removeprefix("http://"))
        self.addCleanup(connection.close)

        def send(method, target, body=b"", token="a secret"):
            connection.request(method, target, body, {"Authorization": "Bearer " + token})
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "{}").get("code")

        self.assertEqual(send("GET", "/v1/parcels", token="wrong"), (401, "unauthorized"))
        self.assertEqual(send("PUT", "/v1/parcels/x", b"no run" * 9), (422, "bad_input"))
        self.assertEqual(send("GET", "/v1/parcels/x"), (404, "not_found"))
        for name in ["../token", "..%2Ftoken", "", "x" * 200]:
            for method in ["GET", "PUT", "DELETE"]:
                self.assertEqual(send(method, "/v1/parcels/" + name), (400, "invalid_argument"))
        self.assertEqual(send("POST", "/v1/functions/select", b"\2\377"), (400, "invalid_argument"))
        self.assertEqual(send("POST", "/v1/functions/select", b"\7"), (422, "unsupported"))
        self.assertEqual(send("POST", "/v1/functions/erase"), (422, "unsupported"))
        self.assertEqual(send("GET", "/health", token=""), (200, None))
        self.assertEqual(list((self.folder / "a").iterdir()), [])


if __name__ == "__main__":
    unittest.main()
