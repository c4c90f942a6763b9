"""Runs the shell examples of docs/scaling.md, on real workers and a real Ceph cluster."""
import contextlib
import os
import socket
import subprocess
import unittest

from program import IS_SANITIZED, ROOT, ProgramTest, examples

SUMMARY = "SELECT count(*), sum(speed) FROM fixes"


def free_port_prefix():
    """Digits that make a free port of loopback with each of 0 to 4 after them."""
    for prefix in range(2000 + os.getpid() % 500, 3000):
        with contextlib.ExitStack() as listeners:
            try:
                for digit in range(5):
                    listener = listeners.enter_context(socket.socket())
                    listener.bind(("127.0.0.1", prefix * 10 + digit))
            except OSError:
                continue
        return str(prefix)
    raise AssertionError("no five ports in a row are free")


class ScalingExamplesTest(ProgramTest):
    def ask(self, sql):
        done = self.run_program("shell", "gps.db", "--format", "csv", "-c", sql)
        self.assertEqual(done.stderr, "")
        return done.stdout.splitlines()[1:]

    def test_a_worker_is_replaced_while_serving(self):
        on_workers, _, while_serving = examples(ROOT / "docs/scaling.md", "sh")[:3]
        self.write("fixes-1.csv", "bus,speed,lon,lat\n" + "1,2,8,47\n" * 1000)
        script = on_workers + while_serving + (
            f"vicinity shell http://127.0.0.1:7420 --format csv -c '{SUMMARY}'")
        printed = self.run_in_bash(script.replace(":742", f":{free_port_prefix()}"))
        self.assertIn("1000,2000", printed)
        self.assertEqual(list(self.folder.glob("w1/*.parcel")), [])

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
