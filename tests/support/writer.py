"""A client that writes to a server, and checks what it reads, while a test does something else."""
import json
import threading

from program import ENDLESS

ROWS = 20000

# Its placeholder takes the options of the table t.
BUMPED_TABLE = f"""
    CREATE TABLE counter AS SELECT 0 AS commits;
    CREATE TABLE t (id INTEGER PRIMARY KEY, bumps INTEGER, geom GEOMETRY) WITH ({{}});
    INSERT INTO t {ENDLESS}
        SELECT i, 0, ST_Point(i % 997 / 997.0, i % 991 / 991.0) FROM n LIMIT {ROWS};
    CHECKPOINT"""


class Writer:
    """Bumps rows of BUMPED_TABLE and counts its commits, in one transaction. A second thread scans,
    and checks that the two agree. Leaving the `with` fails if any request did, or had a warning."""

    ROWS_PER_COMMIT = 100

    def __init__(self, server):
        self.server = server
        self.commits = 0
        self.scans = 0
        self.faults = []
        self.is_ending = False
        self.threads = [threading.Thread(target=self.repeat, args=[step])
                        for step in [self.write, self.scan]]

    def __enter__(self):
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self.is_ending = True
        for thread in self.threads:
            thread.join()
        assert not self.faults, self.faults

    def repeat(self, step):
        connection = self.server.connect()

        def rows_of(sql):
            connection.request("POST", "/v1/query", sql)
            reply = json.loads(connection.getresponse().read())
            assert reply.get("warnings") == [], reply
            return reply["rows"]

        try:
            while not self.is_ending:
                step(rows_of)
        except Exception as fault:
            self.faults.append(fault)
        connection.close()

    def write(self, rows_of):
        first = self.commits * self.ROWS_PER_COMMIT * 7 % ROWS
        rows_of(f"""UPDATE t SET bumps = bumps + 1
                    WHERE id > {first} AND id <= {first + self.ROWS_PER_COMMIT};
                    UPDATE counter SET commits = commits + 1;"""
                + ("CHECKPOINT" if self.commits % 10 == 0 else ""))
        self.commits += 1

    def scan(self, rows_of):
        (count, bumps, commits), = rows_of(
            "SELECT count(*), sum(bumps), (SELECT commits FROM counter) FROM t")
        assert (count, bumps) == (ROWS, commits * self.ROWS_PER_COMMIT), (count, bumps, commits)
        self.scans += 1
