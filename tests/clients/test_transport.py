"""The Python client's connections: tokens, TLS, and a proxy that fails at chosen moments."""
import contextlib
import io
import os
import select
import socket
import ssl
import subprocess
import threading
import time
import unittest

from client_case import ClientCase, numbers, vicinity

INSERT = "INSERT INTO t VALUES (1)"


class Proxy:
    """Relays to the test's server. A fault is (bytes to watch for, bytes to answer instead).

    When those bytes pass either way, they are dropped, and the connection is closed.
    """

    def __init__(self, port, tls=None):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.listener.getsockname()[1]}"
        self.port, self.tls = port, tls
        self.fault = None
        self.connections = 0
        self.rewrite = lambda data: data
        threading.Thread(target=self.accept, daemon=True).start()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        with contextlib.suppress(OSError):
            while client := self.listener.accept()[0]:
                self.connections += 1
                threading.Thread(target=self.relay, args=[client], daemon=True).start()

    def relay(self, client):
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            client = stack.enter_context(
                self.tls.wrap_socket(client, server_side=True) if self.tls else client)
            server = stack.enter_context(socket.create_connection(("127.0.0.1", self.port)))
            while True:
                source = select.select([client, server], [], [])[0][0]
                data = source.recv(1 << 16)
                if self.fault and self.fault[0] in data:
                    answer, self.fault = self.fault[1], None
                    return client.sendall(answer)
                if not data:
                    return
                (server if source is client else client).sendall(self.rewrite(data))


class FaultsTest(ClientCase):
    def setUp(self):
        super().setUp()
        self.db.execute("CREATE TABLE t (a)")
        self.proxy = Proxy(self.server.port)
        self.addCleanup(self.proxy.close)
        self.proxied = self.connect(self.proxy.url)

    def assert_state(self, rows, connections):
        self.assertEqual((self.value("SELECT count(*) FROM t"), self.proxy.connections),
                         (rows, connections))

    def test_one_connection_serves_reads_writes_and_errors(self):
        self.proxied.execute(INSERT)
        self.failure(vicinity.ProgrammingError, self.proxied.execute, "DROP TABLE none")
        self.proxied.execute(numbers(3000, "hex(zeroblob(500))"))
        self.proxied.execute(INSERT)
        self.assert_state(rows=2, connections=1)

    def test_a_connection_that_closes_as_a_request_sets_out_is_replaced(self):
        for farewell in (b"", b"HTTP/1.1 408 Request Timeout\r\nContent-Length: 0\r\n\r\n"):
            for sql in (INSERT, "SELECT 1"):
                self.proxy.fault = (b"POST", farewell)
                self.assertEqual(self.proxied.execute(sql).rowcount, 1)
        self.assert_state(rows=2, connections=5)

    def test_a_write_whose_answer_is_lost_is_not_repeated(self):
        # The first goes on a used connection, and the others on new ones.
        for answer in (b"", b"HTTP/1.1 502 Bad Gateway\r\n\r\n<html>",
                       b'HTTP/1.1 200 OK\r\n\r\n{"columns":[]}\n'):
            self.proxy.fault = (b"200 OK", answer)
            self.failure(vicinity.OutcomeUnknownError, self.proxied.execute, INSERT)
            self.failure(vicinity.NotSupportedError, self.proxied.rollback)
        self.assert_state(rows=3, connections=3)

    def test_a_proxy_that_never_says_continue(self):
        self.proxy.rewrite = lambda data: data.replace(b"Expect: 100-continue\r\n", b"")
        self.proxied.execute(INSERT)
        self.proxied.upload("u", io.BytesIO(b"lon,lat\n8,47\n"))
        self.assert_state(rows=1, connections=3)

    def test_a_path_prefix_is_kept(self):
        self.proxy.rewrite = lambda data: data.replace(b"POST /maps/v1/", b"POST /v1/")
        self.connect(self.proxy.url + "/maps/")
        self.failure(vicinity.ProgrammingError, vicinity.connect, self.proxy.url + "/other")

    def test_answers_that_are_not_vicinitys(self):
        for answer in (b"SSH-2.0\r\n\r\n", b"HTTP/1.1 200 OK\r\n\r\n<html>\n",
                       b"HTTP/1.1 301 Moved\r\nContent-Length: 0\r\n\r\n",
                       b"HTTP/1.1 200 OK\r\nContent-Length: many\r\n\r\n"):
            self.proxy.fault = (b"POST", answer)
            self.failure(vicinity.OperationalError, vicinity.connect, self.proxy.url)

    def test_a_child_process_leaves_its_parents_connection_alone(self):
        if (child := os.fork()) == 0:
            try:
                self.proxied.execute(INSERT)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        self.proxied.execute(INSERT)
        self.assert_state(rows=2, connections=2)

    def test_https_checks_the_certificate(self):
        subprocess.run("openssl req -x509 -newkey ed25519 -nodes -keyout key -out certificate "
                       "-subj /CN=test -addext subjectAltName=IP:127.0.0.1".split(),
                       cwd=self.folder, check=True, capture_output=True)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.folder / "certificate", self.folder / "key")
        proxy = Proxy(self.server.port, tls)
        self.addCleanup(proxy.close)
        self.assertIn("CERTIFICATE_VERIFY_FAILED",
                      str(self.failure(vicinity.OperationalError, vicinity.connect, proxy.url)))
        db = self.connect(proxy.url, ssl_context=ssl.create_default_context(
            cafile=self.folder / "certificate"))
        db.execute(INSERT)
        self.assertEqual(db.upload("u", io.BytesIO(b"lon,lat\n8,47\n")).rows, 1)
        self.assertEqual(db.execute(numbers(3000, "hex(zeroblob(500))")).rowcount, 3000)


class LimitsTest(ClientCase):
    FLAGS = ("--idle-timeout", "0.5", "--max-request", "100KB", "--max-upload", "100KB")

    def test_a_connection_that_the_server_closed_for_being_idle(self):
        self.db.execute("CREATE TABLE t (a)")
        reader = self.connect(self.server.url)
        with socket.create_connection(("127.0.0.1", self.server.port)) as younger:
            self.assertEqual(younger.recv(1), b"")
        self.db.execute(INSERT)
        self.assertEqual(reader.execute("SELECT count(*) FROM t").fetchall(), [(1,)])

    def test_a_body_that_is_too_large_gets_the_servers_error(self):
        large = "8,47\n" * 2_000_000
        for call, *arguments in [(self.value, "SELECT ?", large),
                                 (self.value, "CREATE TABLE t AS SELECT ?", large),
                                 (self.db.upload, "t", io.BytesIO(large.encode()))]:
            self.assertEqual(self.value("SELECT 1"), 1)
            self.assertEqual(self.failure(vicinity.OperationalError, call, *arguments).code,
                             "too_large")

    def test_the_timeout_cancels_the_statement(self):
        db = self.connect(self.server.url, timeout=1)
        self.failure(vicinity.OperationalError, db.execute, numbers(-1, "count(*)"))
        self.server.connection.close()
        self.until(lambda: self.gauge(self.server) == 0)

    def test_bad_addresses(self):
        for url in ["127.0.0.1:7420", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port",
                    "http://me:secret@127.0.0.1"]:
            error = self.failure(vicinity.InterfaceError, vicinity.connect, url)
            self.assertNotIn("secret", str(error))
        self.failure(vicinity.InterfaceError, vicinity.connect, self.server.url, "a\r\nb: c")
        self.server.kill()
        self.failure(vicinity.OperationalError, self.db.execute, INSERT)
        self.db.rollback()


class AccessTest(ClientCase):
    TOKEN = "a-long-random-line-for-the-tests"

    def setUp(self):
        super().setUp()
        self.server.kill()
        self.server = self.serve("--token-file", self.write("token", self.TOKEN))
        self.db = self.connect(self.server.url, self.TOKEN + "\n")

    def test_a_wrong_token_fails_at_once(self):
        for token in (None, "wrong"):
            error = self.failure(vicinity.OperationalError, self.connect, self.server.url, token)
            self.assertEqual(error.code, "unauthorized")
        self.assertNotIn(self.TOKEN, repr(self.db))

    def test_a_key_is_used_as_the_token_is(self):
        self.db.execute("CREATE TABLE t (a); CREATE TABLE hidden (a)")
        [(_, secret)] = self.rows("CREATE KEY k WITH (access = 'read', tables = 't', rate = 20)")
        db = self.connect(self.server.url, secret)
        self.assertEqual(db.execute("SELECT * FROM t").fetchall(), [])
        self.assertEqual([self.failure(vicinity.OperationalError, db.execute, INSERT).code,
                          self.failure(vicinity.ProgrammingError, db.execute,
                                       "SELECT * FROM hidden").code], ["forbidden", "not_found"])
        with self.assertRaises(vicinity.OperationalError) as caught:
            for _ in range(1000):
                db.execute("SELECT 1")
        self.assertEqual(caught.exception.code, "busy")
        time.sleep(caught.exception.retry_after)
        db.execute("SELECT 1")


if __name__ == "__main__":
    unittest.main()
