"""The commands check and backup, and what .schema shows of storage views."""
import sqlite3
import unittest
from contextlib import closing

from program import ProgramTest


class CheckTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.sql(self.database, "CREATE TABLE t (n INTEGER NOT NULL, at TIMESTAMP) WITH "
                 "(views = 'log,packed'); INSERT INTO t (n) VALUES (1), (2); CHECKPOINT")

    def sql(self, database, text):
        done = self.run_program("shell", database, "--format", "csv", stdin=text)
        self.assertEqual(done.stderr, "")
        return done.stdout

    def test_check_reports_and_changes_nothing_until_it_may_repair(self):
        next((self.database / "views").glob("*.run")).unlink()
        for flags, status, word in [([], 1, "missing"), ([], 1, "missing"),
                                    (["--repair"], 0, "packed"), ([], 0, "ok")]:
            done = self.run_program("check", self.database, *flags)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertIn(word, done.stdout)

    def test_a_damaged_catalog_is_no_crash(self):
        self.sql(self.database, "CREATE TABLE p (id INTEGER PRIMARY KEY, geom GEOMETRY);"
                 "CREATE INDEX cells ON p USING voronoi")
        with closing(sqlite3.connect(self.database / "vicinity.db")) as catalog:
            catalog.executescript("UPDATE _vicinity_indexes SET place = 1;"
                                  "DELETE FROM _vicinity_storage_views")
        done = self.run_program("shell", self.database, "-c", "SELECT * FROM cells")
        self.assertIn("(corrupt): the catalog's record of the index cells", done.stderr)
        self.assertIn(self.run_program("check", self.database, "--repair").returncode, [0, 1])

    def test_both_work_beside_a_server(self):
        self.serve().query("INSERT INTO t (n) VALUES (3)")
        self.assertEqual(self.run_program("check", self.database).returncode, 0)
        self.assertIn("in use", self.run_program("check", self.database, "--repair").stderr)
        self.assertEqual(self.run_program("backup", self.database, "copy").returncode, 0)
        self.assertEqual(self.sql("copy", "SELECT sum(n) AS n FROM t@packed"), "n\n6\n")
        self.assertIn("exists already", self.run_program("backup", self.database, "copy").stderr)

    def test_a_backup_has_what_sqlite_needs_in_a_read_only_folder(self):
        self.run_program("backup", self.database, "copy")
        self.assertEqual(sorted(path.name for path in (self.folder / "copy").glob("*.db*")),
                         ["vicinity.db", "vicinity.db-shm", "vicinity.db-wal"])

    def test_neither_makes_a_database(self):
        for words in [["check", "no"], ["check", "no", "--repair"], ["backup", "no", "copy"]]:
            self.assertIn("there is no database", self.run_program(*words).stderr)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["db"])

    def test_the_schema_makes_the_same_views_again(self):
        schema = self.sql(self.database, ".schema\n")
        self.assertIn("NOT NULL", schema)
        self.assertEqual(self.sql("again", schema + ".schema\n"), schema)
        self.assertEqual(self.sql("again", "SELECT name FROM sys_views"), "name\nlog\npacked\n")


if __name__ == "__main__":
    unittest.main()
