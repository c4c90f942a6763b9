"""A real mount, used through the usual tools."""
import csv
import errno
import json
import os
import random
import signal
import subprocess
import time
import unittest
from pathlib import Path

from program import BINARY, ENDLESS, IS_SANITIZED, ProgramTest, needs_fuse

SCHEMA = """
CREATE TABLE places (id INTEGER PRIMARY KEY, name TEXT, kind TEXT, at TIMESTAMP, geom GEOMETRY)
  WITH (views = 'rows,log');
INSERT INTO places VALUES (1, 'Roma', 'pizza', '2020-01-01', 'POINT(1 2)'),
  (2, 'Napoli', 'pizza; vegan', NULL, 'POINT(3 4)'), (3, '=Baker', 'bread', NULL, 'POINT(5 6)');
CREATE TABLE "../odd/name" (x);
CREATE VIEW pizzerias AS SELECT * FROM places WHERE kind LIKE 'pizza%';
"""
LARGE = ("CREATE TABLE large AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n "
         "WHERE i < 600000) SELECT i, printf('%0100d', i) AS padding FROM n")


@needs_fuse
class MountTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.root = self.folder / "mnt"
        self.places = self.root / "tables/places"
        self.run_program("shell", self.database, "-c", SCHEMA)

    def mount(self, *words):
        process = subprocess.Popen(
            [BINARY, "mount", *words, self.root, "--state", self.folder / "state"],
            stdout=subprocess.PIPE, text=True)
        self.addCleanup(self.unmount, process)
        self.assertIn("is mounted", process.stdout.readline())
        return process

    def unmount(self, process):
        if process.returncode is None:
            process.terminate()
            process.communicate(timeout=20)
            self.assertEqual(process.returncode, 0)
            self.assertFalse(os.path.ismount(self.root))

    def sh(self, script, status=0):
        done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=self.root, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=60)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout

    def names(self, path):
        return sorted(os.listdir(self.root / path))

    def count(self):
        return int(self.sh("wc -l < tables/places/data.csv")) - 1

    def assert_refused(self, number, action, *arguments):
        with self.assertRaises(OSError) as caught:
            action(*arguments)
        self.assertEqual(errno.errorcode[caught.exception.errno], errno.errorcode[number])


class OnBoth:
    """What holds for a local database and for a server."""

    def test_the_inbox_has_free_space(self):
        self.start()
        self.assertGreater(os.statvfs(self.places / "inbox").f_bavail, 0)

    def test_tables_are_files(self):
        self.start()
        self.assertEqual(self.names("tables"), ["%2e.%2fodd%2fname", "places"])
        self.assertEqual(self.names(self.places),
                         ["data.csv", "data.geojson", "inbox", "schema.sql", "views.txt"])
        text = self.sh("cat tables/places/data.csv")
        self.assertIn("1,Roma,pizza,2020-01-01T00:00:00Z,POINT(1 2)\n", text)
        self.assertEqual((self.places / "data.csv").stat().st_size, len(text))
        self.assertEqual(self.sh("cat tables/places/views.txt"), "log\nrows\n")
        self.assertEqual(self.sh("cat tables/places/{log,rows}/data.csv"), text * 2)
        self.assertEqual(self.sh("cat tables/%*/{,rows/}data.csv"), "x\nx\n")
        self.assertRegex(self.sh("cat tables/places/schema.sql"), r'at TIMESTAMP,[^*]*VIEW "log"')
        self.assertEqual(self.sh("grep -rc Napoli . | grep -v :0 | sort"),
                         "./tables/places/data.csv:1\n./tables/places/data.geojson:1\n")
        self.assertEqual(self.sh("grep -c pizza tables/pizzerias/data.geojson"), "2\n")
        self.assertEqual(list(json.loads((self.places / "data.geojson").read_text())),
                         ["type", "features"])
        for name in ["data.geojson", "data.csv", "log/data.csv"]:
            self.assertIn("Feature Count: 3", self.sh(f"ogrinfo -al -so tables/places/{name}"))
        self.assertEqual(self.sh("cp tables/places/data.csv ../copy; cat ../copy"), text)
        for script in ["rm -f tables/places/data.csv", "echo > tables/places/data.csv",
                       "mkdir tables/new", "mv tables/places tables/other"]:
            self.assertIn("Permission denied", self.sh(script, 1))
        self.assertFalse((self.places / "none").exists())

    def test_the_inbox_takes_a_file_whole_or_not_at_all(self):
        self.start()
        self.write("good*.csv", "name,lon,lat\nNew,7,8\nNewer,7,9\n")
        self.write("bad.csv", "name,lon,lat\nFine,7,8\nOff,7,99\n")
        with open(self.places / "data.csv") as before:
            self.sh("cp -p ../good*.csv tables/places/inbox/")
            self.assertEqual((self.count(), self.names("tables/places/inbox")), (5, []))
            size = os.fstat(before.fileno()).st_size
            text = before.read()
            self.assertEqual((len(text), text.count("\n")), (size, 4))

        self.assertIn("failed to close", self.sh("cp ../bad.csv tables/places/inbox/", 1))
        self.assertRegex(self.sh("cat tables/places/inbox/bad.csv.error"), r"bad_input.*line 3")
        self.sh("touch tables/places/inbox/empty.csv", 1)
        self.sh("rm tables/places/inbox/empty.csv.error")
        self.assertEqual((self.count(), self.names("tables/places/inbox")), (5, ["bad.csv.error"]))

        # Several processes write this one, and only the last close counts.
        self.sh("{ cat ../good*.csv; cat <<< 'Last,1,1'; } > tables/places/inbox/bad.csv")
        self.assertEqual((self.count(), self.names("tables/places/inbox")), (8, []))
        self.sh("cd tables/places/inbox; gzip < ../../../../good*.csv > .temporary")
        self.assertEqual(self.count(), 8)
        self.sh("cd tables/places/inbox; mv .temporary good.csv.gz")
        self.assertEqual(self.count(), 10)

        self.sh("bash -c 'exec > tables/places/inbox/cut.csv; cat ../good*.csv; kill -9 $$' || :")
        self.assertIn("killed", self.sh("cat tables/places/inbox/cut.csv.error"))
        self.assertEqual(self.count(), 10)

    def test_saved_folders_narrow_follow_writes_and_persist(self):
        process = self.start()
        self.assertEqual(self.names("search"), ["places"])
        self.sh("cd search/places; mkdir -p pizza/vegan \"it's\" kind=bread")
        self.assertEqual(self.names("search/places/pizza"),
                         ["Napoli.2.geojson", "Roma.1.geojson", "vegan"])
        self.assertEqual(self.names("search/places/pizza/vegan"), ["Napoli.2.geojson"])
        self.assertEqual(self.names("search/places/it's"), [])
        self.assertIn("POINT (5 6)", self.sh("ogrinfo -al search/places/kind=bread/*"))

        self.sh("rm -f search/places/pizza/Roma.1.geojson")
        self.sh("printf 'name,kind,lon,lat\\nBari,pizza,1,1' > tables/places/inbox/a.csv")
        self.unmount(process)
        self.start()
        self.assertEqual(self.names("search/places/pizza"),
                         ["Bari.4.geojson", "Napoli.2.geojson", "vegan"])
        self.assertEqual(self.count(), 4)
        self.sh("cd search/places/pizza; rm -f Bari*; mv .hidden/Roma* .; rm -f .hidden/Bari*")
        self.assertEqual(len(self.names("search/places/pizza")), 4)

        self.sh("mv search/places/pizza/vegan search/places/pizza/roma")
        self.assertEqual(self.names("search/places/pizza/roma"), ["Roma.1.geojson"])
        self.assertIn("not empty", self.sh("rmdir search/places/pizza", 1))
        self.sh("rm -rf search/places/*")
        self.assertEqual((self.names("search/places"), self.count()), ([], 4))

    def test_any_name_of_a_row_makes_a_safe_file(self):
        self.run_program("shell", self.database, "-c", """
            INSERT INTO places (name, kind, geom) SELECT column1, 'odd', 'POINT(0 0)' FROM (VALUES
              ('../../etc/passwd'), ('..'), ('.'), ('a/b'), ('a_b'), ('a' || char(0) || 'b'), (''),
              (NULL), ('-rf'), ('a' || char(10) || 'b'), (CAST(x'ff41' AS TEXT)), ('.hidden'),
              (replace(hex(zeroblob(3000)), '00', 'é')), ('x.1.geojson'))""")
        self.start()
        self.sh("mkdir search/places/odd")
        names = self.names("search/places/odd")
        ids = set()
        for name in names:
            self.assertRegex(name, r"^[^-.\n][^\n]*$")
            self.assertLessEqual(len(name.encode()), 255)
            found = json.loads((self.root / "search/places/odd" / name).read_text())
            ids.add(found["features"][0]["properties"]["id"])
        self.assertEqual(ids, set(range(4, 18)))

    def test_a_query_gives_files_and_cannot_write(self):
        self.start("--guard-formulas")
        self.sh("echo 'FIND 1 NEAREST places TO ST_Point(5, 6);' > queries/near.sql")
        self.assertEqual(self.names("queries"), ["near.csv", "near.geojson", "near.sql"])
        self.assertIn("3,'=Baker", self.sh("cat queries/near.csv"))
        self.assertIn("Feature Count: 1", self.sh("ogrinfo -al -so queries/near.geojson"))
        self.sh("sed -i s/5,/1,/\\;s/6/2/ queries/near.sql")
        self.assertIn("Roma", self.sh("cat queries/near.csv"))

        for sql, reason in [("DELETE FROM places", "forbidden"), ("SELEC 1", "line 1, column 1"),
                            ("ATTACH 'x' AS y", "forbidden"), ("SELECT * FROM none", "not_found")]:
            (self.root / "queries/near.sql").write_text(sql)
            self.assertIn(reason, self.sh("cat queries/near.error"))
            self.sh("cat queries/near.csv", 1)
        self.assertEqual(self.count(), 3)

        (self.root / "queries/near.sql").write_text(ENDLESS + "SELECT count(*) FROM n")
        self.assertFalse((self.root / "queries/near.error").exists())
        self.sh("ls -l queries; timeout 0.3 cat queries/near.csv", 124)
        self.sh("rm queries/near.sql")
        self.assertEqual(self.names("queries"), [])

    def test_a_renamed_file_is_not_the_next_of_its_name(self):
        self.start()
        with open(self.root / "queries/a.tmp", "w") as first:
            first.write("SELECT 1, 2")
            first.flush()
            self.sh("mv queries/a.tmp queries/a.sql; echo other > queries/a.tmp")
            first.truncate(8)
        self.assertEqual(self.sh("cat queries/a.tmp queries/a.sql"), "other\nSELECT 1")
        self.sh("cd tables/places/inbox; echo 1 > a.part; mv a.part b.part; echo 2 > a.part; "
                "test ! a.part -ef b.part")

    def test_a_large_file_is_not_held_in_memory_and_only_sequence_reads_ahead(self):
        self.run_program("shell", self.database, "-c", LARGE)
        process = self.start()

        def figure(file, name):
            return int(Path(f"/proc/{process.pid}/{file}").read_text().split(name)[1].split()[0])

        before = figure("status", "RssAnon:")
        with open(self.root / "tables/large/data.csv", "rb", buffering=0) as file:
            with open(self.folder / "sent", "wb") as out:
                self.assertEqual(os.sendfile(out.fileno(), file.fileno(), 60_000_000, 10), 10)
            if not IS_SANITIZED:
                self.assertLess(figure("status", "RssAnon:") - before, 30_000)
            start = figure("io", "rchar:")
            for page in random.Random(1).sample(range(1000, 14000, 16), 100):
                os.pread(file.fileno(), 4096, page * 4096)
            self.assertLess(figure("io", "rchar:") - start, 2 * 100 * 4096)
            start = figure("io", "rchar:")
            for _ in range(40):
                file.read(4096)
            self.until(lambda: figure("io", "rchar:") - start > 60 * 4096)
        with open(self.root / "tables/large/data.csv") as file:
            self.assertEqual(sum(int(row["i"]) for row in csv.DictReader(file)), 180000300000)


class LocalTest(OnBoth, MountTest):
    def start(self, *flags):
        return self.mount(self.database, *flags)

    def test_what_cannot_be_mounted_is_refused(self):
        for words, reason in [(["db", "db"], "not an empty folder"), (["mnt/db", "mnt"], "lie in"),
                              (["db", "a/db", "mnt"], "two targets"),
                              (["db", "mnt", "--pin", "../db"], "cannot be pinned")]:
            done = self.run_program("mount", *words, "--state", "state")
            self.assertEqual(done.returncode, 1)
            self.assertIn(reason, done.stderr)

    def test_it_ends_when_it_is_unmounted(self):
        process = self.start()
        subprocess.run(["fusermount3", "-u", self.root], check=True)
        process.communicate(timeout=20)
        self.assertEqual(process.returncode, 0)


class ServerTest(OnBoth, MountTest):
    server = None

    def start(self, *flags):
        self.token = self.write("token", "a secret")
        self.server = self.server or self.serve("--token-file", self.token)
        return self.mount(self.server.url, "--token-file", self.token, *flags)

    def test_closing_a_file_in_the_inbox_fails_if_the_server_is_silent(self):
        self.start()
        file = os.open(self.places / "inbox/a.csv", os.O_WRONLY | os.O_CREAT)
        os.write(file, b"name,lon,lat\n" + b"a,1,1\n" * 4_000_000)
        self.server.process.send_signal(signal.SIGSTOP)
        self.assertRaises(OSError, os.close, file)

    def read_while_the_server_freezes(self, *flags):
        """What cat prints. The query ends at once for three places, but never for four."""
        self.start(*flags)
        (self.root / "queries/n.sql").write_text(
            "WITH RECURSIVE n(i) AS (SELECT count(*) FROM places UNION ALL "
            "SELECT i FROM n WHERE i > 3) SELECT sum(i) AS n FROM n")
        if flags:
            self.until(lambda: any((self.folder / "state").rglob("n.csv")))
        self.sh("printf 'name,lon,lat\\nBari,1,1' > tables/places/inbox/a.csv")
        reader = subprocess.Popen(["cat", "queries/n.csv"], cwd=self.root, text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.addCleanup(reader.kill)
        time.sleep(4)  # A server that is slow, but answers its probes, is not given up.
        self.assertIsNone(reader.poll())
        self.server.process.send_signal(signal.SIGSTOP)
        return reader.communicate(timeout=60)[0]

    def test_a_read_fails_if_the_server_freezes_during_its_query(self):
        self.assertIn(os.strerror(errno.EHOSTDOWN), self.read_while_the_server_freezes())

    def test_a_read_gets_the_pinned_copy_if_the_server_freezes_during_its_query(self):
        self.assertEqual(self.read_while_the_server_freezes("--pin", "queries/n.csv"), "n\n3\n")

    def test_pins_stay_readable_while_the_server_is_down(self):
        pins = ["--pin", "tables/places", "--pin", self.root / "queries/n.csv"]
        process = self.start(*pins)
        self.assertIn("n.csv has no pinned copy yet", self.sh("cat status.txt"))
        self.sh("echo 'SELECT count(*) AS n FROM places' > queries/n.sql")
        self.sh("printf 'name,lon,lat\\nBari,1,1' > tables/places/inbox/a.csv")
        self.until(lambda: [b"Bari" in path.read_bytes() or b"n\n4" in path.read_bytes()
                            for path in (self.folder / "state").rglob("*.csv")] == [True] * 2)
        for stop in [lambda: self.server.process.send_signal(signal.SIGSTOP), self.server.kill]:
            stop()
            self.assertEqual(self.count(), 4)
            self.assertEqual(self.sh("cat queries/n.csv"), "n\n4\n")
        self.assertRegex(self.sh("cat status.txt"),
                         r"is down.*\ntables/places is pinned as of 20.*Z, [1-9]\d* s ago")
        self.assertGreater(time.time() - (self.places / "data.csv").stat().st_mtime, 2)
        self.assertEqual(self.names("tables"), ["places"])
        self.assert_refused(errno.EROFS, (self.places / "inbox/b.csv").write_text, "name\nx")
        self.assert_refused(errno.EHOSTDOWN, (self.root / "queries/n.sql").write_text, "SELECT 1")
        self.assert_refused(errno.EHOSTDOWN, os.mkdir, self.root / "search/places/pizza")

        self.unmount(process)
        self.assertEqual(self.run_program("mount", self.server.url, "mnt", "--state", "state")
                         .returncode, 1)
        copy = next((self.folder / "state").rglob("data.geojson"))
        copy.write_bytes(copy.read_bytes().replace(b"Roma", b"Rome"))
        self.start(*pins)
        self.assertEqual(self.count(), 4)
        self.assert_refused(errno.EIO, (self.places / "data.geojson").read_text)

        self.server = self.serve("--token-file", self.token, port=self.server.port)
        self.sh("printf 'name,lon,lat\\nPisa,1,1' > tables/places/inbox/b.csv")
        self.until(lambda: b"Roma" in copy.read_bytes() and b"Pisa" in copy.read_bytes())

    def test_several_targets_make_one_tree(self):
        self.run_program("shell", "west.db", "-c",
                         "CREATE TABLE places AS SELECT 7 AS n; CREATE TABLE stops (geom GEOMETRY)")
        self.server = self.serve()
        self.mount("east=" + self.server.url, self.folder / "west.db")
        self.assertEqual(self.names("tables")[1:], ["places@east", "places@west.db", "stops"])
        self.assertEqual(self.names("search"), ["places@east", "stops"])
        self.sh("for name in a a@west.db; do echo 'SELECT count(*) n FROM places' > "
                "queries/$name.sql; done")
        self.assertEqual(self.sh("cat queries/{a,a@west.db}.csv"), "n\n3\nn\n1\n")
        self.server.kill()
        self.assertEqual(self.names("tables"), ["places@west.db", "stops"])
        self.assertEqual(self.sh("cat tables/places@west.db/data.csv"), "n\n7\n")


if __name__ == "__main__":
    unittest.main(verbosity=2)
