"""Databases that earlier versions wrote still open, and give the answers that they gave then.

Each format-N.tar.xz holds `db`, and the folder of its one worker. In format-N.sql every statement
is followed by its rows, as CSV. Neither is ever changed. For a new format, extend make.sql, copy
the latest statements and add to them, and run `test_formats.py record format-N`.
"""
import re
import shutil
import sqlite3
import sys
import tarfile
import unittest
from contextlib import closing
from pathlib import Path

from program import ProgramTest

HERE = Path(__file__).resolve().parent

# Recorded rows that a correction in docs/upgrading.md has changed, and what they are now.
CORRECTED = {"31,0.6478": "31,0.9404", "36,0.5003": "36,0.9155", "11,0.4673": "11,0.9099"}


def cases(name):
    """Each statement, with its rows."""
    blocks = [block.split("\n--> ") for block in (HERE / f"{name}.sql").read_text().split("\n\n")]
    stripped = [(sql.strip(), [row.rstrip("\n") for row in rows]) for sql, *rows in blocks]
    return [(sql, [CORRECTED.get(row, row) for row in rows]) for sql, rows in stripped]


class Formats(ProgramTest):
    def unpack(self, name):
        self.database = self.folder / name / "db"
        with tarfile.open(HERE / f"{name}.tar.xz") as archive:
            archive.extractall(self.folder / name)
        if (self.folder / name / "worker").exists():
            url = self.worker(f"{name}/worker", "--host", "one")
            with closing(sqlite3.connect(self.database / "vicinity.db")) as catalog, catalog:
                catalog.execute("UPDATE _vicinity_nodes SET url = ?", [url])

    def succeed(self, *words):
        done = self.run_program(*words)
        self.assertEqual((done.returncode, done.stderr), (0, ""), words)
        return done.stdout

    def rows(self, sql):
        return self.succeed("shell", self.database, "--format", "csv", "-c", sql).splitlines()[1:]

    def format(self):
        with closing(sqlite3.connect(self.database / "vicinity.db")) as catalog:
            return catalog.execute("PRAGMA user_version").fetchone()[0]

    def test_each_is_whole_and_answers_as_it_did(self):
        for script in sorted(HERE.glob("format-*.sql")):
            with self.subTest(script.stem):
                self.unpack(script.stem)
                self.assertEqual(f"format-{self.format()}", script.stem)
                self.succeed("check", self.database)
                for sql, rows in cases(script.stem):
                    self.assertEqual(self.rows(sql), rows, sql)
                self.succeed("check", self.database)

    def test_each_can_be_served_read_only_before_it_is_migrated(self):
        for script in sorted(HERE.glob("format-*.sql")):
            with self.subTest(script.stem):
                self.unpack(script.stem)
                server = self.serve("--read-only")
                for sql, rows in cases(script.stem):
                    if not re.match("SELECT|FIND", sql):
                        break
                    reply = server.send("POST", "/v1/query?format=csv", sql.encode())
                    self.assertEqual(reply.text.splitlines()[1:], rows, sql)
                server.kill()
                self.assertEqual(f"format-{self.format()}", script.stem)

    def test_a_geonames_table_of_format_5_gains_its_prominence(self):
        line = "{}\tParis\tParis\t\t48\t2\tP\tPPL\tFR\t\t11\t\t\t\t{}\t\t40\tUTC\t2020-01-01\n"
        (self.folder / "towns.txt").write_text(line.format(1, 900) + line.format(2, 2_000_000))
        self.succeed("load", self.database, self.folder / "towns.txt")
        with closing(sqlite3.connect(self.database / "vicinity.db")) as catalog:
            catalog.executescript("DROP TABLE _vicinity_prominence; DROP TABLE _vicinity_keys;"
                                  "PRAGMA user_version = 5")
        search = "SELECT id FROM (FIND MATCHES IN towns FOR 'paris')"
        server = self.serve("--read-only")
        self.assertEqual(server.query(search)["rows"], [[2], [1]])
        server.kill()
        self.assertEqual(self.rows(search), ["2", "1"])

    def test_the_present_format_is_among_them(self):
        self.rows("CREATE TABLE t (x)")
        self.assertTrue((HERE / f"format-{self.format()}.tar.xz").exists())

    def record(self):
        name = sys.argv[2]
        self.succeed("store", "add", "db", "east", self.worker("worker", "--host", "one"))
        shutil.copy(HERE / "sights.osm", self.folder)
        done = self.run_program("shell", "db", "-f", HERE / "make.sql")
        self.assertEqual(done.returncode, 0, done.stderr)
        with tarfile.open(HERE / f"{name}.tar.xz", "x:xz") as archive:
            for folder in ["db", "worker"]:
                archive.add(self.folder / folder, folder)
        blocks = ["\n--> ".join([sql, *self.rows(sql)]) for sql, _ in cases(name)]
        (HERE / f"{name}.sql").write_text("\n\n".join(blocks) + "\n")


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], "Formats.record"] if "record" in sys.argv else None)
