import gzip
import http.client
import json
import lzma
import re
import signal
import socket
import threading
import unittest
import zlib
from urllib.parse import quote

from program import ENDLESS, ProgramTest

POINT = {"type": "Point", "coordinates": [7.42, 43.73]}


class HttpTest(ProgramTest):
    def assert_error(self, response, status, code):
        error = json.loads(response.text)["error"]
        self.assertEqual((response.status, error["code"]), (status, code), error)
        self.assertEqual(set(error), {"code", "message", "line", "column", "hint"})

    def test_a_reply_has_columns_rows_warnings_and_stats(self):
        reply = self.serve().query("SELECT :g AS geom, 1.0 AS real, :t AS text, x'ff' AS blob",
                                   {"g": POINT, "t": "<\"é'>"})
        self.assertEqual([(c["name"], c["type"]) for c in reply["columns"]],
                         [("geom", "geometry"), ("real", "real"), ("text", "text"),
                          ("blob", "blob")])
        self.assertEqual(reply["rows"], [[POINT, 1.0, "<\"é'>", "\\xff"]])
        self.assertEqual(reply["warnings"], [])
        self.assertIn("elapsed_ms", reply["stats"])

    def test_formats_by_parameter_or_accept(self):
        server = self.serve()
        sql = "SELECT 'a,\"b' AS name, ST_Point(7.42, 43.73) AS geom"
        self.assertEqual(server.send("POST", "/v1/query?format=csv", sql).text,
                         'name,geom\n"a,""b",POINT(7.42 43.73)\n')
        geojson = server.send("POST", "/v1/query", sql,
                              Accept="text/csv;q=0.5, application/geo+json")
        self.assertEqual(json.loads(geojson.text)["features"],
                         [{"type": "Feature", "geometry": POINT, "properties": {"name": 'a,"b'}}])
        lines = server.send("GET", "/v1/query?format=ndjson&sql=" + quote(sql)).text
        self.assertEqual(json.loads(lines), {"name": 'a,"b', "geom": POINT})

    def test_mistakes_are_4xx_on_a_connection_that_stays_open(self):
        server = self.serve()
        server.query("CREATE TABLE t (x UNIQUE); INSERT INTO t VALUES (1)")
        first_socket = server.connection.sock
        as_json = {"Content_Type": "application/json; charset=utf-8"}
        for status, code, method, target, body, headers in [
            (400, "syntax_error", "POST", "/v1/query", "SELEC", {}),
            (409, "constraint", "POST", "/v1/query", "INSERT INTO t VALUES (1)", {}),
            (403, "forbidden", "GET", "/v1/query?sql=DELETE+FROM+t", None, {}),
            (403, "forbidden", "GET", "/v1/query?sql=WITH+a+AS(SELECT+1)DELETE+FROM+t", None, {}),
            (403, "forbidden", "POST", "/v1/query", "LOAD TABLE t FROM 'x.csv'", {}),
            (404, "not_found", "GET", "/elsewhere", None, {}),
            (405, "invalid_argument", "DELETE", "/v1/query", None, {}),
            (400, "invalid_argument", "GET", "/v1/query?sql=%zz", None, {}),
            (400, "invalid_argument", "POST", "/v1/query?format=xml", "SELECT 1", {}),
            (400, "invalid_argument", "POST", "/v1/query", "", {}),
            (400, "invalid_argument", "POST", "/v1/query", "SELECT 1", as_json),
            (400, "invalid_argument", "POST", "/v1/query", '{"sql": 1}', as_json),
            (400, "invalid_argument", "POST", "/v1/query", '{"sql": "", "params": 1}', as_json),
            (413, "too_large", "POST", "/v1/query", "[" * 100_000, as_json),
            (404, "not_found", "POST", "/v1/query", b"SELECT \xff\xfe", {}),
        ]:
            with self.subTest(target=target, body=body and body[:30]):
                self.assert_error(server.send(method, target, body, **headers), status, code)
        self.assertIs(server.connection.sock, first_socket)
        self.assertEqual(server.query("SELECT * FROM t")["rows"], [[1]])

    def test_what_is_not_http_or_too_large_is_answered(self):
        server = self.serve()
        for request, status in [(b"\x16\x03\x01 hello\r\n\r\n", b"400"),
                                (b"POST /v1/query HTTP/1.1\r\nHost: localhost\r\n"
                                 b"Content-Length: 999999999\r\n\r\n", b"413"),
                                (b"GET /" + b"x" * 300_000 + b" HTTP/1.1\r\n\r\n", b"413")]:
            with socket.create_connection(("127.0.0.1", server.port), 60) as raw:
                raw.sendall(request)
                self.assertEqual(raw.makefile("rb").readline().split()[1], status)

    def test_pipelined_chunked_and_expecting_requests(self):
        head = b"POST /v1/query?format=csv HTTP/1.1\r\nHost: localhost\r\n"
        with socket.create_connection(("127.0.0.1", self.serve().port), 60) as raw:
            raw.sendall(head + b"Transfer-Encoding: chunked\r\n\r\n7\r\nSELECT \r\n3\r\n1+1\r\n"
                        b"0\r\n\r\n" + head + b"Expect: 100-continue\r\nConnection: close\r\n"
                        b"Content-Length: 10\r\n\r\n")
            received = b""
            while b"100 Continue" not in received:
                received += raw.recv(4096)
            raw.sendall(b"SELECT 2+2")
            received += raw.makefile("rb").read()
        self.assertRegex(received, rb"(?s)1\+1\n2\n.*2\+2\n4\n$")

    def test_many_pipelined_requests_are_answered_in_order(self):
        for threads in ["1", "8"]:
            server = self.serve("--threads", threads)
            with socket.create_connection(("127.0.0.1", server.port), 60) as raw:
                raw.sendall(b"".join(b"GET /v1/query?format=csv&sql=SELECT+%d+n HTTP/1.1\r\n"
                                     b"Host: localhost\r\n\r\nGET /health HTTP/1.1\r\n"
                                     b"Host: localhost\r\n\r\n" % n for n in range(300))
                            + b"GET /health HTTP/1.0\r\n\r\n")
                numbers = re.findall(rb"\nn\n(\d+)\n", raw.makefile("rb").read())
            self.assertEqual(list(map(int, numbers)), list(range(300)))
            server.kill()

    def test_origin_and_host(self):
        server = self.serve("--allow-origin", "https://app.example")
        target = "/v1/query?sql=SELECT+1"
        for headers in [{"Origin": "https://other.example"}, {"Origin": "null"},
                        {"Origin": "http://127.0.0.1:1"}, {"Host": "rebound.example"},
                        {"Host": "127.0.0.1.example"}]:
            self.assert_error(server.send("GET", target, **headers), 403, "forbidden")
        self.assertEqual(server.send("GET", target, Origin=server.url).status, 200)
        self.assertEqual(server.send("GET", target, Host="[::1]:80").status, 200)
        for method, status in [("GET", 200), ("OPTIONS", 204)]:
            allowed = server.send(method, target, Origin="https://app.example")
            self.assertEqual((allowed.status, allowed.headers["Access-Control-Allow-Origin"]),
                             (status, "https://app.example"))

    def test_tokens(self):
        refused = self.run_program("serve", self.database, "--listen", "0.0.0.0:0")
        self.assertIn("needs a token", refused.stderr)
        (self.folder / "token").write_text("secret\r\n")
        server = self.serve("--token-file", self.folder / "token")
        target = "/v1/query?sql=SELECT+1"
        for value in ["", "Bearer ", "Bearer secre", "Bearer secretsecret", "Basic secret"]:
            self.assert_error(server.send("GET", target, Authorization=value), 401, "unauthorized")
        self.assertEqual(server.send("GET", "/health").status, 200)
        self.assertEqual(server.send("GET", target, Authorization="bearer secret",
                                     Host="db.example").status, 200)
        shell = self.run_program("shell", server.url, "--token-file", "token", "-c", "SELECT 6*7")
        self.assertIn("42", shell.stdout)

    def test_nothing_of_one_request_is_seen_by_the_next(self):
        server = self.serve()
        server.query("CREATE TABLE t (x); INSERT INTO t VALUES (1)")
        self.assertEqual(server.query("SELECT last_insert_rowid(), changes()")["rows"], [[0, 0]])
        for sql in ["CREATE TEMP TABLE t (y)", "CREATE VIEW temp.t AS SELECT 2",
                    "CREATE TEMP TRIGGER g BEFORE UPDATE ON t BEGIN SELECT raise(IGNORE); END"]:
            self.assertNotIn("error", server.query(sql))
            self.assertEqual(server.query("UPDATE t SET x = 1 RETURNING x")["rows"], [[1]])

    def test_a_large_result_streams_and_a_late_error_cuts_it(self):
        server = self.serve()
        whole = server.send("POST", "/v1/query", ENDLESS + "SELECT i FROM n LIMIT 400000")
        self.assertEqual(whole.headers["Transfer-Encoding"], "chunked")
        self.assertEqual(len(json.loads(whole.text)["rows"]), 400_000)
        failing = ENDLESS + "SELECT iif(i < 400000, i, ST_Point(0, 99)) FROM n"
        for form in ["json", "geojson", "csv", "ndjson"]:
            for coding in ["identity", "gzip"]:
                server.connection.close()
                with self.assertRaises(http.client.IncompleteRead) as cut:
                    server.send("POST", f"/v1/query?format={form}", failing, Accept_Encoding=coding)
                text = cut.exception.partial
                if coding == "gzip":
                    self.assertRaises(EOFError, gzip.decompress, text)
                    text = zlib.decompressobj(31).decompress(text)
                self.assertRaises(ValueError, json.loads, text)
                self.assertIn("latitude", json.loads(text.splitlines()[-1])["error"]["message"])
        done = self.run_program("shell", server.url, "--format", "csv", "-c", failing)
        self.assertEqual(done.returncode, 1)
        self.assertIn("latitude 99", done.stderr)

    def test_gzip_is_sent_only_to_those_who_take_it(self):
        server = self.serve()
        for rows in [1000, 400_000]:
            sql = ENDLESS + f"SELECT i FROM n LIMIT {rows}"
            plain = server.send("POST", "/v1/query?format=csv", sql, Accept_Encoding="gzip;q=0")
            packed = server.send("POST", "/v1/query?format=csv", sql, Accept_Encoding="br, gzip")
            self.assertEqual(packed.headers["Content-Encoding"], "gzip")
            self.assertEqual(gzip.decompress(packed.data), plain.data)

    def test_a_compressed_query_is_refused_as_such(self):
        server = self.serve()
        for encoding, compress in [("gzip", gzip.compress), ("xz", lzma.compress)]:
            reply = server.send("POST", "/v1/query", compress(b"SELECT 1"),
                                Content_Encoding=encoding)
            self.assertIn("only an upload may be compressed", reply.text)

    def test_formulas_are_guarded_on_request(self):
        server = self.serve()
        sql = "SELECT '=1+1' AS \"@a\", -5 AS b, ' -x' AS c, 'a;=b' AS d"
        self.assertEqual(server.send("POST", "/v1/query?format=csv", sql).text,
                         '@a,b,c,d\n=1+1,-5," -x",a;=b\n')
        self.assertEqual(server.send("POST", "/v1/query?format=csv&guard_formulas=true", sql).text,
                         "'@a,b,c,d\n'=1+1,-5,' -x,\"a;=b\"\n")

    def test_metrics_and_the_log_count_requests_and_keep_no_secret(self):
        server = self.serve("--request-log", self.folder / "log",
                            "--token-file", self.write("token", "hush"))
        token = {"Authorization": "Bearer hush"}
        server.send("GET", "/v1/query?sql=SELECT%0A%3F&params=[%22hush%22]", **token)
        server.send("POST", "/v1/query", "SELEC", **token)
        server.send("GET", '/else"where', **token)
        self.assertEqual(server.send("GET", "/metrics").status, 401)
        lines = server.send("GET", "/metrics", **token).text.splitlines()
        for line in lines:
            self.assertRegex(line, r'^(# (HELP|TYPE) .+|\w+(\{(\w+="[^"]*",?)+\})? [\d.e-]+)$')
        for line in ['vicinity_requests_total{route="/v1/query",status="200"} 1',
                     'vicinity_requests_total{route="other",status="404"} 1',
                     'vicinity_errors_total{code="syntax_error"} 1',
                     'vicinity_request_duration_seconds_bucket{route="/v1/query",le="+Inf"} 2']:
            self.assertIn(line, lines)
        log = (self.folder / "log").read_text()
        self.assertNotIn("hush", log + "\n".join(lines))
        self.assertEqual([(entry["path"], entry["status"], entry["error"], entry["sql"])
                          for entry in map(json.loads, log.splitlines()[:3])],
                         [("/v1/query", 200, None, "SELECT\n?"),
                          ("/v1/query", 400, "syntax_error", "SELEC"),
                          ('/else"where', 404, "not_found", None)])

    def test_a_request_can_be_tried_and_rolled_back(self):
        server = self.serve()
        tried = server.send("POST", "/v1/query?rollback=true&format=csv",
                            "CREATE TABLE t (x); INSERT INTO t VALUES (7); SELECT x FROM t")
        self.assertEqual(tried.text, "x\n7\n")
        self.assertEqual(server.query("SELECT x FROM t")["error"]["code"], "not_found")

    def test_the_name_of_a_parameter_may_be_percent_encoded(self):
        server = self.serve()
        refused = server.send("POST", "/v1/query?read%5Fonly=true", "CREATE TABLE t (x)")
        self.assertEqual(refused.status, 403)
        server.send("POST", "/v1/query?rollbac%6B", "CREATE TABLE t (x)")
        self.assertEqual(server.query("SELECT x FROM t")["error"]["code"], "not_found")

    def test_a_slip_in_a_request_is_pointed_out(self):
        server = self.serve()
        reply = server.send("POST", "/v1/query?rolback=true&_=1&nonce=2&max_rows=9", "SELECT 1")
        self.assertEqual(json.loads(reply.text)["warnings"],
                         ["the parameter 'rolback' was ignored; did you mean rollback?"])
        reply = server.send("POST", "/v1/query", '{"sql": "SELECT 1"}')
        self.assertIn("application/json", json.loads(reply.text)["error"]["hint"])

    def test_a_statement_times_out_and_changes_nothing(self):
        server = self.serve("--timeout", "0.3")
        response = server.send("POST", "/v1/query",
                               "CREATE TABLE t (x); " + ENDLESS + "INSERT INTO t SELECT i FROM n")
        self.assert_error(response, 422, "timeout")
        self.assertEqual(server.query("SHOW TABLES")["rows"], [])

    def test_a_slow_query_blocks_no_other_and_ends_when_its_client_leaves(self):
        server = self.serve("--timeout", "0")
        server.query("CREATE TABLE t (x)")
        self.start_endless(server)
        writer = self.start_endless(server, ENDLESS + "INSERT INTO t SELECT count(*) FROM n")
        self.until(lambda: self.gauge(server) == 2)
        self.assertEqual(server.query("SELECT count(*) FROM t")["rows"], [[0]])
        writer.close()
        self.assertEqual(server.query("INSERT INTO t VALUES (5) RETURNING x")["rows"], [[5]])

    def test_requests_beyond_the_threads_wait_their_turn(self):
        server = self.serve("--threads", "1", "--timeout", "0")
        running = self.start_endless(server)
        self.until(lambda: self.gauge(server) == 1)
        waiting = self.start_endless(server, "SELECT 42")
        self.assertEqual(server.send("GET", "/health").status, 200)
        running.close()
        self.assertEqual(json.loads(waiting.getresponse().read())["rows"], [[42]])

    def test_sigterm_answers_what_is_running_and_exits_cleanly(self):
        server = self.serve("--timeout", "0")
        server.query("CREATE TABLE t (x)")
        running = self.start_endless(server)
        self.until(lambda: self.gauge(server) == 1)
        server.process.send_signal(signal.SIGTERM)
        self.assertEqual(running.getresponse().status, 503)
        running.close()
        self.assertEqual(server.process.wait(60), 0)
        self.assertEqual(sorted(path.name for path in self.database.iterdir()),
                         ["vicinity.db", "views"])

    def test_acknowledged_writes_survive_kill_9(self):
        acknowledged = set()
        find = "SELECT DISTINCT id / 40 FROM (FIND 1e9 NEAREST t TO 'POINT(0 0)' MATCHING 'x')"
        for turn in range(6):
            server = self.serve()
            server.query("CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, name TEXT, "
                         "geom GEOMETRY(0))")
            found = {row[0] for row in server.query(find)["rows"]}
            self.assertLessEqual(acknowledged, found)
            self.assertEqual(server.query("SELECT count(*) FROM t")["rows"], [[40 * len(found)]])
            if turn == 5:
                break  # This turn only reads what the last kill left.
            threading.Timer(0.15 + 0.07 * turn, server.process.kill).start()
            with self.assertRaises((OSError, http.client.HTTPException)):
                for batch in range(turn * 100_000, (turn + 1) * 100_000):
                    reply = server.query(ENDLESS + "INSERT INTO t SELECT ? * 40 + i - 1, 'x', "
                                         "ST_Point(i, 0, 0) FROM n LIMIT 40", [batch])
                    self.assertEqual(reply["stats"]["changes"], 40)
                    acknowledged.add(batch)
            server.process.wait()
        self.assertTrue(acknowledged)

    def test_read_only_and_a_second_process(self):
        self.run_program("shell", self.database, "-c", "CREATE TABLE t (x)")
        server = self.serve("--read-only")
        self.assertEqual(server.query("DROP TABLE t")["error"]["code"], "forbidden")
        self.assertEqual(server.query("SELECT count(*) FROM t")["rows"], [[0]])
        second = self.run_program("shell", self.database, "-c", "SELECT 1")
        self.assertEqual(second.returncode, 1)
        self.assertIn("in use by another process", second.stderr)


if __name__ == "__main__":
    unittest.main()
