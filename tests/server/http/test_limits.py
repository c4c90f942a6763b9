"""Every limit, on a server that is killed if it takes too much memory or processor time."""
import http.client
import json
import resource
import select
import socket
import threading
import time
import unittest
from pathlib import Path

from program import ENDLESS, IS_SANITIZED, ProgramTest

COUNT = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {}) "
TANGLE = "ST_MakeLine(ST_Point(i * 7919 % 1000 / 1e3, i * i % 997 / 1e3))"
HERE = "ST_Point(-9.99, 45.006)"
SCHEMA = """
CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY(0));
INSERT INTO t VALUES (1, 'a', 'POINT(0 0)'), (2, 'b', 'POINT(100 100)')
"""


class LimitsTest(ProgramTest):
    def capped(self, *flags):
        server = self.serve("--import-dir", self.folder, *flags)
        if not IS_SANITIZED:
            # Each thread's stack counts as data.
            resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (2 << 30, 2 << 30))
            resource.prlimit(server.process.pid, resource.RLIMIT_CPU, (90, 90))
        return server

    def assert_refused(self, reply, code, text):
        error = reply.get("error", {})
        self.assertEqual(error.get("code"), code, str(reply)[:300])
        self.assertIn(text, f"{error['message']} {error['hint']}")

    def assert_busy(self, response):
        self.assertEqual((response.status, response.getheader("Retry-After")), (503, "1"))
        self.assertEqual(json.loads(response.read())["error"]["code"], "busy")

    def raw(self, server, data):
        connection = socket.create_connection(("127.0.0.1", server.port), 60)
        self.addCleanup(connection.close)
        connection.sendall(data)
        return connection

    def test_each_count_is_allowed_up_to_its_flag(self):
        def listed(item):
            return lambda n: ", ".join([item] * n)

        line = "'LINESTRING({})'".format
        cases = [
            ("--max-sql", 300, lambda n: "SELECT 1".ljust(n)),
            ("--max-statements", 3, lambda n: "SELECT 1;" * n),
            ("--max-nesting", 4, lambda n: "SELECT " + "(" * n + "1" + ")" * n),
            ("--max-k", 5, lambda n: f"FIND {n} NEAREST t TO 'POINT(0 0)'"),
            ("--max-k", 5, lambda n: f"FIND {n} MATCHES IN t FOR 'a'"),
            ("--max-k", 5, lambda n: f"FIND {n} BEST LOCATIONS NEAR t AMONG t"),
            ("--max-keywords", 3,
             lambda n: f"FIND 1 NEAREST t TO 'POINT(0 0)' MATCHING ANY ({listed('1')(n)})"),
            ("--max-criteria", 2, lambda n: f"FIND BEST LOCATION NEAR {listed('t')(n)} AMONG t"),
            ("--max-criteria", 2, lambda n: f"FIND MATCHES IN t ABOUT {listed('id = 1')(n)}"),
            ("--max-grid-steps", 200,
             lambda n: f"FIND BEST LOCATION NEAR t USING ssl({0.6 if n == 200 else 0.4})"),
            ("--max-pairs", 7,
             lambda n: "WITH a AS (SELECT value AS id, ST_Point(0, 0) AS geom FROM generate_series"
                       f"(1, {n})) FIND DISTANCES FROM a TO a WHERE id = 1"),
            ("--max-cells", 30, lambda n: "SELECT count(*) FROM ST_SquareGrid(1, "
                                          f"ST_MakeEnvelope(0.5, 0.5, 0.6, {n - 22.5}, 0))"),
            ("--max-vertices", 6, lambda n: f"SELECT ST_GeomFromText({line(listed('1 1')(n))})"),
            ("--max-vertices", 6,
             lambda n: f"INSERT INTO t (geom) VALUES ({line(listed('1 1')(n))})"),
            ("--max-vertices", 6,
             lambda n: COUNT.format(n) + "SELECT ST_MakeLine(ST_Point(i, i)) FROM n"),
            ("--max-vertices", 6, lambda n: f"LOAD TABLE lines FROM 'line{n}.csv'"),
            ("--max-result", 5000, lambda n: f"SELECT hex(zeroblob({2400 if n == 5000 else n}))")]
        for n in [6, 7]:
            self.write(f"line{n}.csv", f'wkt\n"LINESTRING({listed("1 1")(n)})"\n')
        flags = {flag: most for flag, most, _ in cases}
        server = self.capped(*[f"{flag}={most}" for flag, most in flags.items()])
        server.query(SCHEMA)
        for flag, most, make in cases:
            with self.subTest(make(most)):
                self.assertNotIn("error", server.query(make(most)))
                self.assert_refused(server.query(make(most + 1)), "too_large", flag)
        # An error would say that nothing had been changed.
        write = "UPDATE t SET name = hex(zeroblob(9000)) WHERE id = 1 RETURNING name"
        self.assertEqual(len(server.query(write)["rows"][0][0]), 18000)
        self.assertEqual(server.send("POST", "/v1/query?rollback=true", write).status, 413)

    def test_a_huge_k_means_every_row_unless_it_is_limited(self):
        server = self.capped()
        server.query(SCHEMA)
        found = server.query(f"FIND {2 ** 63 - 1} NEAREST t TO 'POINT(0 0)'")
        self.assertEqual([[len(found["rows"])]], server.query("SELECT count(*) FROM t")["rows"])

    def test_nothing_takes_more_than_its_memory_or_leaves_a_trace(self):
        self.run_program("load", self.database, self.write_town())
        server = self.capped("--max-memory", "64MB", "--timeout", "0")
        endless_rows = ("WITH RECURSIVE n(id, geom) AS (SELECT 1, ST_Point(0, 0) UNION ALL "
                        "SELECT id + 1, geom FROM n) ")
        for sql in [
                "SELECT length(randomblob(900000000))",
                "SELECT zeroblob(900000000)",
                "SELECT ST_X(zeroblob(900000000))",
                ENDLESS + "SELECT group_concat(hex(randomblob(1000))) FROM n",
                ENDLESS + "SELECT ST_MakeLine(ST_Point(i % 170, i % 80)) FROM n",
                ENDLESS + "SELECT ST_Union(ST_Point(i % 170, i * 1e-9)) FROM n",
                ENDLESS + "SELECT i, randomblob(1000000) FROM n",
                COUNT.format(3000) + f"SELECT ST_Buffer({TANGLE}, 30) FROM n",
                COUNT.format(3000) + f"SELECT ST_Union(g) FROM (SELECT {TANGLE} AS g FROM n)",
                endless_rows + "SELECT * FROM (FIND 1 NEAREST n TO ST_Point(0, 0))",
                f"FIND 1 NEAREST places TO {HERE} MATCHING ANY ({ENDLESS} SELECT 'w' || i FROM n)",
                "FIND BEST LOCATION NEAR " + ", ".join(["places"] * 30) + " USING mbrb",
                "SELECT " + "1 + " * 3_000_000 + "1",
                "SELECT ST_GeomFromGeoJSON('[' || replace(hex(zeroblob(3000000)), '00', '1,'))",
                "UPDATE places SET name = NULL RETURNING zeroblob(500000)"]:
            with self.subTest(sql[-80:]):
                self.assert_refused(server.query("DELETE FROM places WHERE id = 1;" + sql),
                                    "too_large", "--max-memory")
        self.assert_refused(server.query("SELECT ?", [0] * 5_000_000), "too_large", "--max-memory")
        self.assertEqual(server.query(
            f"SELECT count(*) FROM (FIND 1000 NEAREST places TO {HERE})")["rows"], [[300]])
        self.assertEqual(server.query("SELECT 1;\nSELECT randomblob(9e7)")["error"]["line"], 2)
        if not IS_SANITIZED:
            self.assertLess(server.peak_megabytes(), 300)

    def test_parameters_are_read_in_linear_time_and_not_kept(self):
        server = self.capped("--threads", "1")
        self.assertEqual(server.query("SELECT json_array_length(?)", [[{}] * 1_500_000])["rows"],
                         [[1_500_000]])
        before = server.peak_megabytes()
        for i in range(100):
            self.assertIn("rows", server.query(f"SELECT length(?), {i}", ["x" * 4_000_000]))
        if not IS_SANITIZED:
            self.assertLess(server.peak_megabytes() - before, 100)

    def test_parameters_count_as_the_requests_memory_while_it_runs(self):
        server = self.capped("--max-memory", "64MB")
        large, parameters = "SELECT length(randomblob(58000000))", {"unused": "x" * 10_000_000}
        self.assertIn("rows", server.query(large))
        self.assertIn("rows", server.query("SELECT 1", parameters))
        self.assert_refused(server.query(large, parameters), "too_large", "--max-memory")

    def test_indexes_the_cache_and_streamed_rows_are_not_the_requests_memory(self):
        server = self.capped("--max-memory", "48MB")
        rows = (COUNT.format(100_000) + "SELECT hex(randomblob(400)) AS name, "
                "ST_Point(i % 997 / 1e3, i % 991 / 1e3) AS geom FROM n")
        for sql in [f"CREATE TABLE t AS {rows}",
                    "FIND 1 NEAREST t TO 'POINT(0 0)'",
                    "CREATE STORAGE VIEW p ON t USING packed",
                    "SELECT max(name || '') FROM t@p",
                    "SELECT name FROM t ORDER BY name"]:
            self.assertNotIn("error", server.query(sql), sql)

    def test_requests_share_the_total_memory_and_loads_are_held_to_it(self):
        server = self.capped("--max-total-memory", "100MB", "--max-memory", "0", "--timeout", "0")
        self.assert_refused(server.query(
            f"CREATE NETWORK n AS {ENDLESS} SELECT ST_MakeLine(ST_Point(i, 0, 0), "
            "ST_Point(i, 1, 0)) AS geom FROM n"), "too_large", "--max-total-memory")
        self.write("a.json", "\x1e" + json.dumps({"type": "LineString",
                                                  "coordinates": [[1, 2]] * 2_000_000}))
        self.assert_refused(server.query("LOAD TABLE a FROM 'a.json'"), "too_large", "memory")
        large = "SELECT length(randomblob(80000000))"
        self.assertIn("rows", server.query(large))
        holder = self.start_endless(
            server, ENDLESS + "SELECT max(iif(i = 1, randomblob(30000000), NULL)) FROM n")
        self.until(lambda: self.gauge(server, "request_memory_bytes") >= 30_000_000)
        server.connection.request("POST", "/v1/query", large)
        self.assert_busy(server.connection.getresponse())
        self.assertEqual(server.query("SELECT 1")["rows"], [[1]])
        holder.close()
        self.until(lambda: self.gauge(server, "request_memory_bytes") == 0)
        self.assertIn("rows", server.query(large))

    def test_time_ends_geometry_and_a_long_request(self):
        server = self.capped("--timeout", "0.3", "--request-timeout", "1", "--load-timeout", "0.3")
        self.assert_refused(server.query(f"CREATE NETWORK n AS {ENDLESS} SELECT 'LINESTRING(0 0, "
                                         "1 1)' AS geom FROM n"), "timeout", "--load-timeout")
        zigzag = ("'POLYGON((' || group_concat((i % 2 * 340 - 170) || ' ' || (i / 1e3)) || "
                  "',170 0.001))'")
        for sql in [COUNT.format(20_000) + f"SELECT ST_Buffer({TANGLE}, 30) FROM n",
                    COUNT.format(20_000) + f"SELECT ST_Union(g) FROM (SELECT {TANGLE} AS g FROM n)",
                    COUNT.format(80_000) + f"SELECT ST_Centroid({zigzag}) FROM n"]:
            self.assert_refused(server.query(sql), "timeout", "--timeout")
        self.assert_refused(server.query((COUNT.format(10_000) + "SELECT max(i) FROM n;") * 20_000),
                            "timeout", "--request-timeout")

    def test_time_ends_matrices_sites_and_grids(self):
        self.run_program("load", self.database, self.write_town())
        self.run_program("shell", self.database, "-c", """CREATE TABLE many AS SELECT value AS id,
            ST_Point(-10 + value * 7919 % 997 / 5e4, 45 + value % 991 / 7e4) AS geom
            FROM generate_series(1, 90000)""")
        server = self.capped("--timeout", "0.3")
        matrix = "FIND DISTANCES FROM many TO many"
        sites = "BEST SITES AMONG many WHERE id <= {} SERVING many WHERE id <= 3000".format
        for sql in [f"SELECT sum(distance) FROM ({matrix})",
                    f"SELECT sum(distance) FROM ({matrix} ALONG walk)",
                    f"SELECT sum(distance) FROM ({matrix} ALONG walk USING expand)",
                    f"SELECT sum(destination_id) FROM ({matrix} ALONG walk WITHIN 1 h)",
                    f"FIND 40 {sites(3000)} COVERING 150 m TOLERANCE 0",
                    f"FIND 4 {sites(40)} USING scan",
                    "SELECT count(*) FROM ST_HexagonGrid(10, ST_MakeEnvelope(0, 0, 0.4, 0.4))",
                    "SELECT max(isochrone_area('walk', geom, 1 h)) FROM many"]:
            with self.subTest(sql):
                self.assert_refused(server.query(sql), "timeout", "--timeout")

    def test_a_matrix_streams_in_little_memory(self):
        server = self.capped("--max-memory", "100MB")
        server.query("CREATE TABLE a AS SELECT value AS id, ST_Point(value, 0, 0) AS geom "
                     "FROM generate_series(1, 4000)")
        self.assertEqual(server.query("SELECT sum(destination_id > 1) FROM "
                                      "(FIND DISTANCES FROM a TO a)")["rows"], [[4000 * 3999]])

    def test_overload_is_busy(self):
        server = self.capped("--threads", "1", "--max-waiting", "0", "--max-connections", "4",
                             "--max-request", "1MB")
        holder = self.start_endless(server)
        self.until(lambda: self.gauge(server) == 1)
        server.connection.request("POST", "/v1/query", "SELECT 1")
        self.assert_busy(server.connection.getresponse())
        idle = [self.raw(server, b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n")
                for _ in range(2)]
        for connection in idle:
            self.assertIn(b"200 OK", connection.recv(999))
        self.assert_busy(self.start_endless(server).getresponse())
        holder.close()
        self.until(lambda: "rows" in server.query("SELECT 1"))
        self.assert_refused(server.query(" " * (1 << 20)), "too_large", "--max-request")

    def test_large_bodies_that_arrive_together_are_busy(self):
        server = self.capped("--max-request", "1MB")
        head = (b"POST /v1/query HTTP/1.1\r\nHost: localhost\r\n"
                b"Content-Length: 1000001\r\n\r\nSELECT 1")
        senders = [self.raw(server, head + b" " * 999_992) for _ in range(24)]
        # The bodies may still lie in the kernel's buffers. One that ended now would leave room for
        # the next, so none ends before the first refusal.
        self.assertTrue(select.select(senders, [], [], 60)[0])
        statuses = []
        for sender in senders:
            sender.sendall(b" ")
            response = http.client.HTTPResponse(sender)
            response.begin()
            statuses.append(response.status)
        self.assertEqual(set(statuses), {200, 503})
        self.assertIn("rows", server.query("SELECT 1" + " " * 999_000))

    def test_idle_and_slow_clients_are_dropped(self):
        server = self.capped("--idle-timeout", "1", "--timeout", "0")
        idle = self.raw(server, b"")
        deaf = self.raw(server, b"GET /v1/query?sql=" + (ENDLESS + "SELECT i FROM n").replace(
            " + ", "%2B").replace(" ", "+").encode() + b" HTTP/1.1\r\nHost: localhost\r\n\r\n")
        slow = [self.raw(server, f"POST {route} HTTP/1.1\r\nHost: localhost\r\n"
                                 "Content-Length: 9999\r\n\r\n".encode())
                for route in ["/v1/query", "/v1/tables/t/rows"]]
        stop = threading.Event()

        def trickle():
            while not stop.wait(0.1):
                for connection in slow:
                    try:
                        connection.sendall(b"x")
                    except OSError:
                        pass

        thread = threading.Thread(target=trickle)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(stop.set)
        for connection in slow:
            self.assertIn(b"--idle-timeout", connection.recv(9999))
        self.assertEqual(idle.recv(1), b"")
        self.assertIn(b"200 OK", deaf.recv(99))
        self.until(lambda: self.gauge(server) == 0)

    def test_clients_that_read_no_files_do_not_keep_the_threads(self):
        server = self.capped("--threads", "1")
        deaf = [self.raw(server, b"GET /openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n" * 1500)
                for _ in range(2)]
        for connection in deaf:
            connection.recv(1)
        time.sleep(0.5)
        self.assertEqual(server.send("GET", "/health").status, 200)

    def test_a_limit_beyond_the_designs_is_refused(self):
        done = self.run_program("serve", self.database, "--max-keywords", "65")
        self.assertEqual(done.returncode, 2)
        self.assertFalse(Path(self.database).exists())


if __name__ == "__main__":
    unittest.main()
