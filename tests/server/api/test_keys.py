"""What an access key may do, for how long, and how much of the server it may take."""
import json
import time
import unittest

from keys import Caller, KeyTest
from program import ENDLESS, IS_SANITIZED

SCHEMA = """
CREATE TABLE stores (id INTEGER PRIMARY KEY, name TEXT, margin, geom GEOMETRY);
INSERT INTO stores VALUES (1, 'Baker', 3, ST_Point(8, 47)), (2, 'Butcher', 0, ST_Point(8.001, 47));
CREATE TABLE audit (name);
CREATE TRIGGER audited AFTER INSERT ON stores BEGIN INSERT INTO audit VALUES (new.name); END;
CREATE VIEW good AS SELECT id, name, geom FROM stores WHERE margin > 0;
CREATE VIEW nearest AS SELECT name FROM (FIND 1 NEAREST stores TO ST_Point(9, 47));
CREATE TABLE log (id INTEGER PRIMARY KEY, at TIMESTAMP, geom GEOMETRY) WITH (views = 'log');
CREATE NETWORK roads AS SELECT ST_GeomFromText('LINESTRING(8 47, 8.01 47)') AS geom;
CREATE INDEX cells ON stores USING voronoi ALONG roads;
"""
OWNERS_ALONE = """
CREATE TABLE t (x)
CREATE TEMP TABLE t (x)
CREATE TABLE t AS SELECT 1
CREATE VIEW v AS SELECT 1
CREATE INDEX i ON stores (name)
CREATE INDEX ON stores USING gist (geom)
CREATE TRIGGER t AFTER INSERT ON stores BEGIN SELECT 1; END
ALTER TABLE stores ADD COLUMN x
ALTER TABLE stores SET KEYWORDS (name)
DROP TABLE stores
DROP INDEX cells
DROP NETWORK roads
UPDATE NETWORK roads SET cost = NULL
RESET NETWORK roads
REFRESH NETWORK roads
LOAD TABLE stores FROM 'rows.csv'
CREATE STORAGE VIEW packed ON stores USING packed
ADVISE VIEWS ON log BUDGET 2
CHECKPOINT
VACUUM
ANALYZE
CREATE KEY more
DROP KEY app
SELECT * FROM sys_keys
SELECT * FROM sys_stores
SELECT * FROM _vicinity_keys
INSERT INTO stores (name) VALUES ('x'); DROP TABLE stores
""".strip().splitlines()
FOREVER = ENDLESS + "SELECT count(*) FROM n"
ROWS = "name,lon,lat\nGrocer,8,47\n"


class Keys(KeyTest):
    def start(self, *flags):
        self.write("rows.csv", ROWS)
        self.owner = self.serve_with_token("--import-dir", self.folder, *flags)
        self.owner.rows(SCHEMA)

    def running(self):
        metrics = self.owner.send("GET", "/metrics").text
        return int(metrics.split("\nvicinity_requests_running ")[1].split()[0])

    def start_many(self, caller, count, sql=FOREVER):
        connections = [caller.start(sql) for _ in range(count)]
        for connection in connections:
            self.addCleanup(connection.close)
        return connections

    def test_a_read_key_asks_whatever_the_owner_can(self):
        self.start()
        key = self.owner.create_key("app", "tables = 'stores, good, nearest, log, cells'")
        for sql in """FIND 2 NEAREST stores TO ST_Point(8, 47) ALONG roads
                FIND 2 NEAREST good TO ST_Point(8, 47) WHERE upper(name) LIKE 'B%'
                FIND MATCHES IN stores FOR 'baker'
                SELECT * FROM nearest
                SELECT * FROM good g JOIN stores s ON ST_DWithin(g.geom, s.geom, 500)
                SELECT name FROM main.good WHERE ST_DWithin(geom, ST_Point(8, 47), 500) AND id > 0
                SELECT count(*) FROM log@log
                SELECT count(*) FROM catchments('cells')
                SELECT * FROM suggestions('stores', 'ba')
                SELECT sum(cost) FROM route('roads', ST_Point(8, 47), ST_Point(8.01, 47))
                WITH RECURSIVE audit(i) AS (VALUES (1)) SELECT i, value FROM audit, json_each('[2]')
                SELECT name FROM pragma_table_info('stores')
                EXPLAIN QUERY PLAN SELECT * FROM stores
                BEGIN; SELECT 1; COMMIT
                PRAGMA table_info(good)
                DESCRIBE good""".splitlines():
            self.assertEqual(key.rows(sql), self.owner.rows(sql), sql)
        self.assertEqual(key.send("GET", "/v1/networks/roads/tiles/0/0/0").status, 200)
        self.assertEqual(key.send("GET", "/v1/settings").status, 200)

    def test_a_view_is_read_without_its_table(self):
        self.start()
        key = self.owner.create_key("app", "tables = 'good, nearest'")
        self.assertEqual(key.rows("SELECT name FROM good"), [["Baker"]])
        self.assertEqual(key.rows("SELECT * FROM nearest"), [["Butcher"]])
        self.assertEqual(key.refusal("SELECT * FROM stores"), "not_found")

    def test_a_read_key_writes_nothing(self):
        self.start()
        key = self.owner.create_key("app")
        for sql in [*OWNERS_ALONE, "INSERT INTO stores (name) VALUES ('x')", "DELETE FROM stores"]:
            self.assertEqual(key.refusal(sql), "forbidden", sql)
        self.assertEqual(key.send("POST", "/v1/tables/stores/rows", ROWS).status, 403)
        self.assertEqual(key.send("GET", "/metrics").status, 403)
        self.assertEqual(key.refusal("SELECT sql FROM sqlite_stmt"), "not_found")
        self.assertEqual(key.rows("SELECT count(*) FROM stores, audit"), [[0]])

    def test_a_write_key_writes_only_rows(self):
        self.start()
        key = self.owner.create_key("app", "access = 'write', tables = 'stores, log'")
        for sql in OWNERS_ALONE:
            self.assertEqual(key.refusal(sql), "forbidden", sql)
        key.rows("INSERT INTO stores (name, geom) VALUES ('Florist', 'POINT(8 47)')")
        key.rows("INSERT INTO log (at) VALUES ('2024-01-01'); UPDATE log SET geom = 'POINT(1 2)'")
        key.rows("DELETE FROM stores WHERE id = 2")
        self.assertEqual(key.refusal("INSERT INTO audit VALUES (1)"), "not_found")
        for target, body, status in [("/v1/tables/stores/rows", ROWS, 200),
                                     ("/v1/tables/stores/rows", "id,lon,lat\na,8,47\n", 403),
                                     ("/v1/tables/stores/rows?keywords=name", ROWS, 403),
                                     ("/v1/tables/stores/rows?views=packed", ROWS, 403),
                                     ("/v1/networks/more", ROWS, 403)]:
            self.assertEqual(key.send("POST", target, body).status, status, target)
        self.assertEqual(self.owner.rows("SELECT * FROM audit"), [["Florist"], ["Grocer"]])
        everywhere = self.owner.create_key("other", "access = 'write'")
        self.assertEqual(everywhere.send("POST", "/v1/tables/fresh/rows", ROWS).status, 403)

    def test_writes_that_share_a_commit_keep_their_own_rights(self):
        self.start()
        key = self.owner.create_key("app", "access = 'write', tables = 'stores'")
        sent = [(caller, caller.start("INSERT INTO audit VALUES (1)"))
                for caller in [self.owner, key] * 30]
        for caller, connection in sent:
            self.assertEqual(connection.getresponse().status, 404 if caller is key else 200)
            connection.close()
        self.assertEqual(self.owner.rows("SELECT count(*) FROM audit"), [[30]])

    def test_a_secret_is_stored_and_logged_nowhere(self):
        self.start("--request-log", self.folder / "log")
        reply = self.owner.query("CREATE KEY app")
        self.assertEqual([column["name"] for column in reply["columns"]], ["name", "secret"])
        secret = reply["rows"][0][1]
        Caller(self.owner.server, secret).rows("SELECT 1")
        self.until(lambda: '"key":"app"' in (self.folder / "log").read_text())
        self.owner.server.kill()
        for file in self.folder.rglob("*"):
            self.assertFalse(file.is_file() and secret[3:].encode() in file.read_bytes(), file)
        served = self.serve_with_token("--read-only").server
        self.assertEqual(Caller(served, secret).rows("SELECT 1"), [[1]])
        wrong = Caller(served, secret[:-1] + "x")
        self.assertEqual(wrong.query("SELECT 1")["error"]["message"],
                         "the key is wrong, or was dropped")
        served.kill()
        self.assertIn("only on a server that has a token",
                      Caller(self.serve(), secret).query("SELECT 1")["error"]["message"])

    def test_a_key_that_was_rolled_back_does_not_work(self):
        self.start()
        reply = self.owner.send("POST", "/v1/query?rollback=true", "CREATE KEY app")
        key = Caller(self.owner.server, json.loads(reply.text)["rows"][0][1])
        self.assertEqual(key.refusal("SELECT 1"), "unauthorized")

    def test_a_dropped_key_stops_at_once(self):
        self.start("--threads", "8")
        key, other = self.owner.create_key("app"), self.owner.create_key("other")
        connections = self.start_many(key, 4)
        self.until(lambda: self.running() == 2)  # The other two are waiting.
        self.owner.rows("BEGIN; DROP KEY other; ROLLBACK; DROP KEY app")
        self.assertEqual(key.refusal("SELECT 1"), "unauthorized")
        self.assertEqual([each.getresponse().status for each in connections], [401] * 4)
        self.owner.create_key("app")
        self.assertEqual(key.refusal("SELECT 1"), "unauthorized")
        self.assertEqual(other.rows("SELECT 1"), [[1]])

    def test_a_key_cannot_hold_the_write_lock_against_its_own_drop(self):
        self.start("--timeout", "0", "--threads", "16")
        key = self.owner.create_key("app", "access = 'write'")
        connections = self.start_many(key, 4, f"INSERT INTO audit {FOREVER}")
        self.until(lambda: self.running() == 4)
        self.owner.rows("DROP KEY APP")
        self.assertEqual([each.getresponse().status for each in connections], [401] * 4)

    def test_a_write_does_not_wait_for_all_of_a_keys_writes(self):
        self.start()
        key = self.owner.create_key("app", "access = 'write'")
        slow = "INSERT INTO audit SELECT count(*) FROM generate_series(1, 3000000)"
        connections = self.start_many(key, 12, slow)
        self.until(lambda: self.owner.rows("SELECT count(*) > 0 FROM audit") == [[1]])
        self.owner.rows("INSERT INTO audit SELECT 'owner'")
        self.assertEqual([each.getresponse().status for each in connections], [200] * 12)
        self.assertLess(self.owner.rows("SELECT rowid FROM audit WHERE name = 'owner'"), [[10]])

    def test_an_insert_that_is_too_slow_to_share_a_commit_runs_alone(self):
        self.start()
        key = self.owner.create_key("app", "access = 'write'")
        self.owner.rows("""CREATE TRIGGER slow AFTER INSERT ON audit
                           BEGIN SELECT count(*) FROM generate_series(1, 5000000); END""")
        connections = self.start_many(key, 4, "INSERT INTO audit VALUES (1)")
        self.assertEqual([each.getresponse().status for each in connections], [200] * 4)
        self.assertEqual(self.owner.rows("SELECT count(*) FROM audit"), [[4]])

    def test_past_its_rate_a_key_is_busy(self):
        self.start()
        key = self.owner.create_key("app", "rate = 5")
        other = self.owner.create_key("other", "rate = 5")
        start = time.monotonic()
        replies = [key.send("POST", "/v1/query", "SELECT 1") for _ in range(40)]
        allowed = 5 + 5 * (time.monotonic() - start)
        statuses = [reply.status for reply in replies]
        self.assertEqual(statuses[:5], [200] * 5)
        self.assertLessEqual(statuses.count(200), allowed)
        refused = replies[statuses.index(503)]
        self.assertEqual(json.loads(refused.text)["error"]["code"], "busy")
        self.assertEqual(refused.headers["Retry-After"], "1")
        self.assertEqual(other.rows("SELECT 1"), [[1]])
        self.until(lambda: key.refusal("SELECT 1") is None)

    def test_busy_keys_leave_threads_and_room_in_the_queue(self):
        self.start("--threads", "8", "--max-waiting", "8")
        greedy = [self.owner.create_key(f"greedy{i}") for i in range(3)]
        modest = self.owner.create_key("modest")
        for key, total in zip(greedy, [2, 4, 5]):
            self.start_many(key, 12)
            self.until(lambda: self.running() == total)
            self.until(lambda: key.refusal("SELECT 1") == "busy")
        for caller in [modest, self.owner] * 5:
            self.assertEqual(caller.rows("SELECT 1"), [[1]])
        self.assertEqual(self.running(), 5)

    def test_a_key_cannot_use_the_thread_that_a_connection_had_for_the_token(self):
        self.start("--threads", "4", "--max-waiting", "0")
        key = self.owner.create_key("app")
        self.start_many(key, 1)
        self.until(lambda: self.running() == 1)
        for _ in range(20):
            self.owner.rows("SELECT 1")
            self.assertEqual(key.refusal("SELECT 1"), "busy")

    def test_a_request_has_the_time_of_one_statement(self):
        self.start("--timeout", "0.5")
        key = self.owner.create_key("app")
        reply = key.query("SELECT count(*) FROM generate_series(1, 200000);" * 1000)
        self.assertIn("the request passed its time limit of 0.5 s", reply["error"]["message"])

    @unittest.skipIf(IS_SANITIZED, "a sanitizer has an allocator of its own")
    def test_a_key_has_a_quarter_of_the_memory(self):
        self.start("--max-total-memory", "200MB", "--max-memory", "200MB")
        large = "SELECT length(randomblob(80000000))"
        self.assertEqual(self.owner.rows(large), [[80_000_000]])
        self.assertIn("limit of 52428800 bytes",
                      self.owner.create_key("app").query(large)["error"]["message"])


if __name__ == "__main__":
    unittest.main()
