"""Runs the shell examples of docs/scaling.md, on real workers and a real Ceph cluster."""
import os
import signal
import socket
import subprocess
import unittest
from pathlib import Path

from program import BINARY, IS_SANITIZED, ROOT, ProgramTest, examples

SUMMARY = "SELECT count(*), sum(speed) FROM fixes"


def free_port_prefix():
    """Digits that make a free port of loopback with each of 1, 2 and 3 after them."""
    for prefix in range(2000 + os.getpid() % 500, 3000):
        with socket.socket() as one, socket.socket() as two, socket.socket() as three:
            try:
                for digit, listener in enumerate([one, two, three], 1):
                    listener.bind(("127.0.0.1", prefix * 10 + digit))
            except OSError:
                continue
        return str(prefix)
    raise AssertionError("no three ports in a row are free")


class ScalingExamplesTest(ProgramTest):
    def run_in_bash(self, script):
        """Returns what the script prints. What it leaves in the background ends with the test."""
        output = self.folder / "printed"
        environment = {"PATH": f"{Path(BINARY).parent}:{os.environ['PATH']}",
                       "VICINITY_CLASS_DIR": str(Path(BINARY).parent)}
        with output.open("w") as printed:
            shell = subprocess.Popen(["bash", "-e", "-c", script], cwd=self.folder, stdout=printed,
                                     env=environment, start_new_session=True)
        if "&\n" in script:
            self.addCleanup(os.killpg, shell.pid, signal.SIGKILL)
        self.assertEqual(shell.wait(), 0, script)
        return output.read_text()

    def ask(self, sql):
        done = self.run_program("shell", "gps.db", "--format", "csv", "-c", sql)
        self.assertEqual(done.stderr, "")
        return done.stdout.splitlines()[1:]

    @unittest.skipIf(IS_SANITIZED, "an OSD cannot load an instrumented class")
    def test_a_table_goes_to_workers_and_then_to_ceph(self):
        on_workers, on_ceph = examples(ROOT / "docs/scaling.md", "sh")[:2]
        self.write("fixes-1.csv", "bus,speed,lon,lat\n" + "1,2,8,47\n" * 1000)
        printed = self.run_in_bash(on_workers.replace(":742", f":{free_port_prefix()}"))
        self.assertIn("bytes shipped", printed)
        self.assertEqual(self.ask(SUMMARY), ["1000,2000"])

        (self.folder / "scripts").symlink_to(ROOT / "scripts")
        self.addCleanup(subprocess.run, ["scripts/ceph-cluster.sh", "stop", "ceph"],
                        cwd=self.folder, check=False)
        self.run_in_bash(on_ceph)
        self.assertEqual(self.ask("SELECT DISTINCT name FROM sys_stores ORDER BY 1"),
                         ["east", "local"])
        self.assertEqual(self.ask(SUMMARY), ["1000,2000"])


if __name__ == "__main__":
    unittest.main()
