"""Runs the built program, which the environment variable VICINITY names."""
import contextlib
import http.client
import json
import os
import re
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

BINARY = os.environ["VICINITY"]
ROOT = Path(__file__).resolve().parents[2]
IS_SANITIZED = bool(os.environ.get("VICINITY_SANITIZER"))  # Its memory and time are not ours.
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "

needs_fuse = unittest.skipUnless(os.access("/dev/fuse", os.R_OK | os.W_OK), "FUSE is missing here")


def examples(page, language):
    """The code blocks in that language on a page of the manual."""
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def kill_group(group):
    with contextlib.suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)


class Server:
    def __init__(self, database, *flags, port=0):
        self.process = subprocess.Popen(
            [BINARY, "serve", database, "--listen", f"127.0.0.1:{port}", *flags],
            stdout=subprocess.PIPE, text=True)
        self.url = self.process.stdout.readline().split()[-1]
        self.port = int(self.url.rsplit(":", 1)[1])
        self.connection = self.connect()

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    def send(self, method, target, body=None, **headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        self.connection.request(method, target, body, named)
        response = self.connection.getresponse()
        response.data = response.read()
        response.text = response.data.decode(errors="replace")
        return response

    def peak_megabytes(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024

    def query(self, sql, params=None):
        body = json.dumps({"sql": sql, "params": params})
        return json.loads(self.send("POST", "/v1/query", body,
                                    Content_Type="application/json").text)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self.connection.close()


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.database = self.folder / "db"

    def serve(self, *flags, port=0):
        server = Server(self.database, *flags, port=port)
        self.addCleanup(server.kill)
        return server

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)

    def start_endless(self, server, sql=ENDLESS + "SELECT count(*) FROM n"):
        connection = server.connect()
        self.addCleanup(connection.close)
        connection.request("POST", "/v1/query", sql)
        return connection

    def gauge(self, server, name="requests_running"):
        return int(server.send("GET", "/metrics").text.split(f"\nvicinity_{name} ")[1].split()[0])

    def worker(self, name, *flags):
        """The URL of a new storage worker, which keeps that folder."""
        process = subprocess.Popen(
            [BINARY, "worker", self.folder / name, "--listen", "127.0.0.1:0", *flags],
            stdout=subprocess.PIPE, text=True)
        self.addCleanup(process.communicate)
        self.addCleanup(process.terminate)
        return process.stdout.readline().split()[-1]

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def write_town(self, name="town.osm"):
        return self.write(name, subprocess.check_output([Path(BINARY).with_name("vicinity-town")]))

    def run_program(self, *words, stdin=""):
        return subprocess.run([BINARY, *words], input=stdin, capture_output=True, text=True,
                              cwd=self.folder, timeout=120)

    def run_in_bash(self, script):
        """Returns what the script prints. What it leaves in the background ends with the test."""
        output = self.folder / "printed"
        environment = {"PATH": f"{Path(BINARY).parent}:{os.environ['PATH']}", "HOME": self.folder,
                       "VICINITY_CLASS_DIR": Path(BINARY).parent}
        with output.open("w") as printed:
            shell = subprocess.Popen(["bash", "-e", "-c", script], cwd=self.folder, stdout=printed,
                                     env=environment, start_new_session=True)
        self.addCleanup(kill_group, shell.pid)
        self.assertEqual(shell.wait(timeout=600), 0, script)
        return output.read_text()
