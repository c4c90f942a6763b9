"""64 clients mix FINDs, scans and writes, while views are built and the server is killed.

Each client owns some rows, and checks every answer about them against its own model. SOAK_SECONDS
sets the length. The server is killed every few seconds in the first half; the second shows whether
its memory is flat.
"""
import collections
import http.client
import json
import os
import random
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from program import ProgramTest

SECONDS = float(os.environ.get("SOAK_SECONDS", 20))
CLIENTS, ROWS_EACH, SIDE = 64, 200, 40
KINDS = ["cafe", "school", "bakery", "museum"]

# Every street of the grid costs 1, so the way between two junctions is their Manhattan distance.
SCHEMA = f"""
CREATE NETWORK grid AS
  WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < {SIDE})
  SELECT ST_MakeLine(ST_Point(x.i, y.i, 0), ST_Point(x.i + column1, y.i + 1 - column1, 0)) AS geom
  FROM n x, n y, (VALUES (0), (1));
CREATE TABLE places (id INTEGER PRIMARY KEY, owner TEXT, kind TEXT, geom GEOMETRY(0));
CREATE TABLE fixes (id INTEGER PRIMARY KEY, owner TEXT, kind TEXT, at INTEGER, geom GEOMETRY(0))
  WITH (views = 'log,packed', time = 'at');
CREATE TABLE writes (owner TEXT PRIMARY KEY, count INTEGER);
"""
BUILDS = [
    "CREATE INDEX IF NOT EXISTS served ON places USING voronoi MATCHING 'cafe' ALONG grid",
    "CREATE INDEX IF NOT EXISTS cells ON places USING voronoi MATCHING 'school'",
    "CREATE INDEX IF NOT EXISTS owners ON places (owner)",
    "CREATE STORAGE VIEW IF NOT EXISTS fine ON fixes USING packed WITH (cells = 8, slices = 4)",
    "CREATE STORAGE VIEW IF NOT EXISTS copy ON places USING log",
    "ALTER STORAGE VIEW packed ON fixes SET (store = 'east', copies = 2)",
    "ALTER STORAGE VIEW packed ON fixes SET (store = 'local', copies = 1)",
    "DROP INDEX IF EXISTS served", "DROP INDEX IF EXISTS cells", "DROP INDEX IF EXISTS owners",
    "DROP STORAGE VIEW IF EXISTS fine ON fixes", "DROP STORAGE VIEW IF EXISTS copy ON places",
    "CHECKPOINT",
]


class Client:
    def __init__(self, number, soak):
        self.soak, self.random = soak, random.Random(number)
        self.owner, self.ids = f"owner{number}", range(number, CLIENTS * ROWS_EACH, CLIENTS)
        self.rows, self.writes, self.done = {}, 0, collections.Counter()
        self.connection = soak.server.connect()

    def attempt(self, sql):
        """The rows, or None if the server went away meanwhile."""
        try:
            self.connection.request("POST", "/v1/query", sql)
            reply = json.loads(self.connection.getresponse().read())
        except (ConnectionError, http.client.HTTPException):
            self.connection.close()
            time.sleep(0.05)
            return None
        assert "error" not in reply, (sql, reply)
        return reply["rows"]

    def ask(self, sql):
        while (rows := self.attempt(sql)) is None:
            assert time.monotonic() < self.soak.end + 120, "the server did not come back"
        return rows

    def expect(self, sql, rows):
        self.soak.assertEqual(self.ask(sql), rows, sql)

    def spot(self):
        return self.random.randrange(SIDE), self.random.randrange(SIDE)

    def write(self):
        rows, sql = dict(self.rows), ""
        for id in self.random.sample(self.ids, self.random.choice([1, 1, 3, 20])):
            if self.random.random() < 0.2:
                rows.pop(id, None)
                sql += f"DELETE FROM places WHERE id = {id}; DELETE FROM fixes WHERE id = {id};"
                continue
            kind, at, x, y = rows[id] = (self.random.choice(KINDS), self.writes, *self.spot())
            start, point = f"VALUES ({id}, '{self.owner}', '{kind}'", f"ST_Point({x}, {y}, 0)"
            sql += f"REPLACE INTO places {start}, {point});" + (
                f"UPDATE fixes SET kind = '{kind}', at = {at}, geom = {point} WHERE id = {id};"
                if id in self.rows else f"INSERT INTO fixes {start}, {at}, {point});")
        sql += f"REPLACE INTO writes VALUES ('{self.owner}', {self.writes + 1})"
        # A write that got no answer may have happened or not, but not in part.
        if self.attempt(sql) is not None or self.stored_writes() == self.writes + 1:
            self.rows, self.writes = rows, self.writes + 1

    def stored_writes(self):
        return self.ask(f"SELECT total(count) FROM writes WHERE owner = '{self.owner}'")[0][0]

    def nearest(self):
        (x, y), kind = self.spot(), self.random.choice(KINDS)
        best = sorted([abs(x - row[2]) + abs(y - row[3]), id]
                      for id, row in self.rows.items() if row[0] == kind)
        method = self.random.choice(["auto", "auto", "hierarchy", "expand", "voronoi"])
        self.expect(f"SELECT distance, id FROM (FIND 5 NEAREST places TO ST_Point({x}, {y}, 0) "
                    f"MATCHING ALL ('{self.owner}', '{kind}') ALONG grid USING {method})", best[:5])

    def matches(self):
        kind = self.random.choice(KINDS)
        best = sorted([id] for id, row in self.rows.items() if row[0] == kind)
        self.expect(f"SELECT id FROM (FIND 5 MATCHES IN places FOR '{kind[:-1]}' "
                    f"WHERE owner = '{self.owner}') WHERE score > 0", best[:5])

    def scan(self):
        (x, y), since = self.spot(), self.random.randrange(self.writes // 2 + 1)
        kinds = collections.Counter(row[0] for row in self.rows.values()
                                    if row[1] >= since and row[2] <= x and row[3] <= y)
        view = self.random.choice(["", "@log", "@packed"])
        self.expect(f"SELECT kind, count(*) FROM fixes{view} WHERE owner = '{self.owner}' "
                    f"AND at >= {since} AND ST_Intersects(geom, ST_MakeEnvelope(-1, -1, {x}.5, "
                    f"{y}.5, 0)) GROUP BY kind ORDER BY kind", sorted(map(list, kinds.items())))

    def build(self):
        self.ask(self.random.choice(BUILDS))
        time.sleep(0.2)

    def run(self, actions):
        try:
            while time.monotonic() < self.soak.end:
                action = self.random.choice(actions)
                getattr(self, action)()
                self.done[action] += 1
        except BaseException:
            self.soak.end = time.monotonic()
            raise
        finally:
            self.connection.close()

    def check_all(self):
        self.soak.assertEqual(self.stored_writes(), self.writes)
        rows = [[id, kind, x, y] for id, (kind, _, x, y) in sorted(self.rows.items())]
        for table in ["places", "fixes@log", "fixes@packed"]:
            self.expect(f"SELECT id, kind, ST_X(geom), ST_Y(geom) FROM {table} "
                        f"WHERE owner = '{self.owner}' ORDER BY id", rows)
        self.connection.close()


class Soak(ProgramTest):
    def restart(self):
        self.assertIsNone(self.server.process.poll(), "the server ended by itself")
        self.server.kill()
        self.server = self.serve(port=self.server.port)

    def megabytes(self):
        status = Path(f"/proc/{self.server.process.pid}/status").read_text()
        return int(status.split("RssAnon:")[1].split()[0]) // 1024

    def test_no_acknowledged_write_is_lost_and_no_answer_is_wrong(self):
        workers = [self.worker(name, "--host", name) for name in ["one", "two"]]
        self.run_program("store", "add", self.database, "east", *workers)
        self.assertEqual(self.run_program("shell", self.database, "-c", SCHEMA).stderr, "")
        self.server, self.end = self.serve(), time.monotonic() + SECONDS
        clients = [Client(number, self) for number in range(CLIENTS + 1)]
        mixes = [["write", "nearest", "nearest", "matches", "scan"]] * CLIENTS + [["build"]]
        kills, memory, chance = 0, [], random.Random(0)
        with ThreadPoolExecutor(len(clients)) as pool:
            runs = pool.map(Client.run, clients, mixes)
            while time.monotonic() < self.end - SECONDS / 2:
                time.sleep(chance.uniform(0.3, 3))
                self.restart()
                kills += 1
            while time.monotonic() < self.end:
                time.sleep(SECONDS / 20)
                memory.append(self.megabytes())
            list(runs)
        self.restart()
        for client in clients:
            client.check_all()
        self.server.kill()
        self.assertEqual(self.run_program("check", self.database).returncode, 0)
        done = sum((client.done for client in clients), collections.Counter())
        self.assertEqual(len(done), 5)
        print(f"{dict(done)} in {SECONDS:g} s, with {kills} kills; then, in MB, {memory}")


if __name__ == "__main__":
    unittest.main()
