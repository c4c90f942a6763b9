"""The commands worker and store, and a worker's routes."""
import http.client
import json
import subprocess
import unittest

from keys import KeyTest
from program import BINARY, ENDLESS, ProgramTest
from writer import BUMPED_TABLE, Writer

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
        self.assert_refused(self.store("remove", "east"), "give its URL")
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


class WhileServing(KeyTest):
    def store(self, action, server, *words):
        return self.run_program("store", action, server.url, *words)

    def change(self, action, server, *words):
        done = self.store(action, server, *words)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def assert_refused(self, done, text):
        self.assertEqual(done.returncode, 1, done.stdout)
        self.assertIn(text, done.stderr)

    def shards(self, worker):
        return list((self.folder / worker).glob("*.parcel"))

    def test_workers_come_and_go_under_scans_and_writes(self):
        a, b, c = (self.worker(name, "--host", name) for name in "abc")
        server = self.serve()
        self.assertIn(a, self.change("add", server, "east", a))
        server.query(BUMPED_TABLE.format("views = 'packed', store = 'east'"))
        with Writer(server) as writer:
            def go_on():
                commits, scans = writer.commits, writer.scans
                self.until(lambda: writer.faults
                           or (writer.commits > commits + 10 and writer.scans > scans))

            self.change("add", server, "east", b, c)
            self.until(lambda: writer.faults or self.shards("b") or self.shards("c"))
            self.assertNotIn(a, self.change("remove", server, "east", a))
            self.assertEqual(self.shards("a"), [])
            go_on()
            self.change("add", server, "east", a)
            self.change("remove", server, "east", b, c)
            self.assertEqual(self.shards("b") + self.shards("c"), [])
            go_on()
            self.assertIn("offloaded to east",
                          server.query("EXPLAIN ANALYZE SELECT sum(bumps) FROM t")["rows"][0][-1])
            self.assertNotIn("east", self.change("remove", server, "east"))
            self.assertEqual(self.shards("a"), [])
            go_on()
        self.change("add", server, "wé/st", b, "--restore-after", "2.5")
        server.kill()
        server = self.serve()
        self.assertIn("wé/st", self.change("list", server))
        self.assertEqual(server.query("SELECT restore_after FROM _vicinity_stores")["rows"],
                         [[2.5]])
        self.assertEqual(server.query("SELECT sum(bumps) FROM t")["rows"],
                         [[writer.commits * Writer.ROWS_PER_COMMIT]])
        self.assertEqual(self.run_program("check", self.database).returncode, 0)

    def start_slow_scan(self, server):
        """It stalls partway, until its response is read."""
        connection = server.connect()
        self.addCleanup(connection.close)
        connection.request("POST", "/v1/query?format=csv", "SELECT i, hex(zeroblob(100)) FROM t")
        return connection.getresponse()

    def test_a_running_scan_keeps_its_shards(self):
        a, b = (self.worker(name, "--host", name) for name in "ab")
        server = self.serve("--no-offload", "--cache", "0")
        self.change("add", server, "east", a)
        server.query("CREATE TABLE t WITH (views = 'packed', store = 'east') AS "
                     f"{ENDLESS} SELECT i FROM n LIMIT 200000; CHECKPOINT")
        first_shards = self.shards("a")
        scan = self.start_slow_scan(server)
        self.change("add", server, "east", b)
        self.until(lambda: self.shards("b"))
        self.change("list", server)
        self.assertEqual(self.shards("a"), first_shards)
        self.assertEqual(scan.read().count(b"\n"), 200001)
        self.until(lambda: len(self.shards("a") + self.shards("b")) == len(first_shards))

        def create():
            return server.query("BEGIN; CREATE TABLE u (a) WITH (views = 'log', store = 'east');"
                                "ROLLBACK").get("error", {}).get("message")

        scan = self.start_slow_scan(server)
        command = [BINARY, "store", "remove", server.url, "east"]
        with subprocess.Popen(command) as removal:
            self.until(lambda: create() == "the store east is being removed")
            removal.kill()
        self.until(lambda: create() is None)
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as removal:
            self.until(create)
            self.assertEqual(scan.read().count(b"\n"), 200001)
        self.assertEqual((removal.returncode, self.shards("a"), self.shards("b")), (0, [], []))

    def test_only_the_token_may_change_stores_and_only_with_the_operators_files(self):
        secret = self.write("credentials/east", "a secret")
        self.write("credentials/wrong", "another")
        worker = self.worker("a", "--token-file", secret)
        owner = self.serve_with_token("--credentials-dir", secret.parent)
        self.write("key", owner.rows("CREATE KEY app WITH (access = 'write')")[0][1])

        def add(*words, token="token"):
            return self.store("add", owner.server, "east", *words, "--token-file", token)

        self.assert_refused(self.store("add", owner.server, "east", worker), "(unauthorized)")
        self.assert_refused(add(worker, token="key"), "(forbidden)")
        self.assert_refused(add(worker), "needs a token")
        for name in [secret, "../token", "..", ""]:
            self.assert_refused(add(worker, "--worker-token-file", name), "(forbidden)")
        self.assert_refused(add(worker, "--worker-token-file", "none"), "has no file none")
        self.assert_refused(add("ceph://pool"), "(forbidden)")
        self.assert_refused(add("ceph://pool", "--config", "../token"), "(forbidden)")
        self.assert_refused(add("--client", "../x"), "(forbidden)")
        self.assertEqual(add(worker, "--worker-token-file", "east").returncode, 0)
        self.assert_refused(add("--worker-token-file", "wrong"), "the token is wrong")
        self.assert_refused(self.store("remove", owner.server, "east", "--token-file", "key"),
                            "(forbidden)")
        for target, body in [("?urls=" + worker, None), ("", "url=" + worker)]:
            self.assertEqual(owner.send("DELETE", "/v1/stores/east" + target, body).status, 400)
        self.assertEqual(owner.send("POST", "/v1/stores/east?restore_after=-1").status, 400)
        self.assertEqual(owner.rows("SELECT health FROM sys_stores WHERE name = 'east'"), [["ok"]])
        owner.server.kill()
        owner = self.serve_with_token("--read-only")
        self.assert_refused(add(worker), "read-only")

    def test_a_worker_must_be_where_the_operator_allows(self):
        port = self.worker("a").rsplit(":", 1)[1]
        # Both reach this worker, though neither is spelt as a loopback address.
        mapped, short = f"http://[::ffff:127.0.0.1]:{port}", f"http://127.1:{port}"
        for rules, url, is_allowed in [([], mapped, False), (["127.0.0.0/8"], short, False),
                                       (["::ffff:127.0.0.2/127"], mapped, False),
                                       (["::ffff:127.0.0.2/126"], mapped, True),
                                       (["127.1"], short, True)]:
            server = self.serve(*(f"--allow-workers={rule}" for rule in rules))
            done = self.store("add", server, f"store{len(rules[0]) if rules else 0}", url)
            self.assertEqual("--allow-workers" in done.stderr, not is_allowed, done.stderr)
            server.kill()
        self.assert_refused(self.run_program("serve", "db", "--allow-workers", "127.0.0.0/33"),
                            "neither a host nor")


if __name__ == "__main__":
    unittest.main()
