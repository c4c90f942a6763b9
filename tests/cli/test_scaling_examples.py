"""Runs the shell examples of docs/scaling.md, on real workers and a real Ceph cluster."""
import os
import socket
import subprocess
import unittest

from program import IS_SANITIZED, ROOT, ProgramTest, examples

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
