"""The command backup, given a server's URL."""
import ctypes
import http.server
import signal
import struct
import subprocess
import threading
import unittest

from keys import KeyTest
from program import BINARY, ENDLESS
from writer import BUMPED_TABLE, Writer

xxh3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits
xxh3.argtypes, xxh3.restype = [ctypes.c_char_p, ctypes.c_size_t], ctypes.c_uint64


def frames_of(stream):
    bodies, position = [], 12
    while position < len(stream):
        size, = struct.unpack_from("<I", stream, position)
        bodies.append(stream[position + 4:position + 4 + size])
        position += size + 12
    return bodies


def stream_of(bodies):
    stream, checksum = b"VICINBAK\1\0\0\0", bytes(8)
    for body in bodies:
        checksum = struct.pack("<Q", xxh3(checksum + body, 8 + len(body)))
        stream += struct.pack("<I", len(body)) + body + checksum
    return stream


class BackupTest(KeyTest):
    def setUp(self):
        super().setUp()
        self.may_close = threading.Event()
        self.addCleanup(self.may_close.set)

    def replay(self, stream):
        """The URL of a stand-in for a server, which sends that stream once."""
        may_close = self.may_close

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.wfile.write(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n" + stream)
                may_close.wait()

        stand_in = http.server.HTTPServer(("127.0.0.1", 0), Handler)
        self.addCleanup(stand_in.server_close)
        threading.Thread(target=stand_in.handle_request).start()
        return f"http://127.0.0.1:{stand_in.server_port}"

    def answer(self, database, sql):
        done = self.run_program("shell", database, "--format", "csv", "-c", sql)
        self.assertEqual(done.stderr, "")
        return done.stdout.splitlines()[1:]

    def back_up(self, url, name, *flags):
        for words in [["backup", url, name, *flags], ["check", name]]:
            done = self.run_program(*words)
            self.assertEqual((done.returncode, done.stderr), (0, ""))


class FromAServer(BackupTest):
    def test_a_copy_is_one_commit_of_a_database_that_is_being_written(self):
        server = self.serve()
        self.run_program("store", "add", server.url, "far", self.worker("w"))
        server.query(BUMPED_TABLE.format("views = 'rows,packed'") + """;
            CREATE STORAGE VIEW log ON t USING log WITH (store = 'far');
            CREATE INDEX cells ON t USING voronoi""")
        nearest = "SELECT id FROM (FIND 5 NEAREST t TO ST_Point(0.5, 0.5)) ORDER BY id"
        expected = [str(row[0]) for row in server.query(nearest)["rows"]]
        with Writer(server) as writer:
            for name in "abc":
                self.until(lambda before=writer.commits: writer.commits > before + 3)
                before = writer.commits
                self.back_up(server.url, name)
                commits, = self.answer(name, "SELECT commits FROM counter")
                self.assertGreaterEqual(int(commits), before)
                for view in ["rows", "packed", "log"]:
                    self.assertEqual(self.answer(name, f"SELECT sum(bumps) FROM t@{view}"),
                                     [str(int(commits) * Writer.ROWS_PER_COMMIT)])
                self.assertEqual(self.answer(name, nearest), expected)
                self.assertEqual(self.answer(name, "SELECT name FROM sys_stores"), ["local"])

    def test_a_slow_client_holds_up_no_writer_and_gets_the_old_state(self):
        server = self.serve()
        server.query(f"CREATE TABLE t AS {ENDLESS} SELECT randomblob(4000) FROM n LIMIT 8000")
        slow = server.connect()
        self.addCleanup(slow.close)
        slow.request("GET", "/v1/backup")
        response = slow.getresponse()
        self.assertEqual(server.query("DELETE FROM t")["stats"]["changes"], 8000)
        server.query("CHECKPOINT")
        self.back_up(self.replay(response.read()), "copy")
        self.assertEqual(self.answer("copy", "SELECT count(*) FROM t"), ["8000"])

    def test_it_needs_the_token_and_works_on_a_read_only_server(self):
        owner = self.serve_with_token()
        owner.rows("CREATE TABLE t AS SELECT 7")
        self.write("key", owner.rows("CREATE KEY app WITH (access = 'write')")[0][1])
        owner.server.kill()
        url = self.serve_with_token("--read-only").server.url
        self.assertIn("(unauthorized)", self.run_program("backup", url, "copy").stderr)
        self.assertIn("(forbidden)",
                      self.run_program("backup", url, "copy", "--token-file", "key").stderr)
        self.back_up(url, "copy", "--token-file", "token")
        self.assertEqual(self.answer("copy", "SELECT * FROM t, (SELECT name FROM sys_keys)"),
                         ["7,app"])
        self.assertIn("exists already", self.run_program("backup", url, "copy").stderr)

    def test_a_lost_file_is_named_and_a_store_that_is_down_fails_it(self):
        server = self.serve()
        server.query("CREATE TABLE t WITH (views = 'rows,log') AS SELECT 1; CHECKPOINT")
        run, = (self.database / "views").glob("*.run")
        server.kill()
        run.unlink()
        server = self.serve("--read-only")
        self.assertIn("has lost " + run.name, self.run_program("backup", server.url, "a").stderr)
        server.kill()

        server = self.serve()
        self.run_program("store", "add", server.url, "far", self.worker("w"))
        server.query("CREATE TABLE u WITH (views = 'log', store = 'far') AS SELECT 1; CHECKPOINT")
        for shard in (self.folder / "w").glob("*.parcel"):
            shard.unlink()
        self.assertIn("cannot serve the shard", self.run_program("backup", server.url, "b").stderr)
        self.assertFalse((self.folder / "b").exists())


class FromABadStream(BackupTest):
    def setUp(self):
        super().setUp()
        server = self.serve()
        server.query("CREATE TABLE t WITH (views = 'log') AS SELECT 1; CHECKPOINT")
        self.stream = server.send("GET", "/v1/backup").data
        self.bodies = frames_of(self.stream)
        self.backups = self.folder / "backups"

    def assert_refused(self, stream, cause):
        self.may_close.set()
        done = self.run_program("backup", self.replay(stream), self.backups / "copy")
        self.assertEqual(done.returncode, 1)
        self.assertIn(cause, done.stderr)
        self.assertEqual(list(self.backups.iterdir()), [])

    def test_damage_is_found_and_leaves_nothing(self):
        for end in [5, 14, len(self.stream) // 2, len(self.stream) - 1]:
            self.assert_refused(self.stream[:end], "cut short")
        for position in [15, len(self.stream) // 2, len(self.stream) - 1]:
            flipped = bytearray(self.stream)
            flipped[position] ^= 1
            self.assert_refused(flipped, "damaged on its way")
        self.assert_refused(b"<html>Welcome</html>", "not a Vicinity backup")
        self.assert_refused(b"VICINBAK\2\0\0\0", "version 2")
        self.assert_refused(stream_of(body for body in self.bodies if b".run" not in body[:20]),
                            "lacks")
        self.assert_refused(stream_of(body for body in self.bodies if body[0] != 0), "should have")
        self.assert_refused(stream_of([self.bodies[0], b"\3\4busy\5sorry\0"]), "(busy): sorry")
        self.back_up(self.replay(stream_of(self.bodies)), "copy")

    def test_no_name_leaves_the_destination(self):
        for name in [b"../../../1.run", b"1.run/../../../../x", bytes(self.backups / "x"), b"",
                     b"..", b"vicinity.db-wal", b"1.run\0"]:
            self.assert_refused(stream_of([b"\0%c%s\0text" % (len(name), name), *self.bodies]),
                                "which no database has")

    def test_a_killed_client_leaves_no_database(self):
        for sign in [signal.SIGINT, signal.SIGTERM, signal.SIGKILL]:
            with subprocess.Popen([BINARY, "backup", self.replay(self.stream[:-1]),
                                   self.backups / "copy"], stderr=subprocess.DEVNULL) as client:
                self.until(lambda: list(self.backups.glob("*/*/views/*.run")))
                client.send_signal(sign)
            self.assertEqual(len(list(self.backups.iterdir())), sign == signal.SIGKILL)
        self.assertEqual(list(self.backups.rglob("vicinity.db")), [])


if __name__ == "__main__":
    unittest.main()
