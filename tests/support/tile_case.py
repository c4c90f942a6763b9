"""What the tests of tables' tiles share."""
import json
from urllib.parse import quote

import mvt
from program import ProgramTest


class TileCase(ProgramTest):
    def setUp(self):
        super().setUp()
        self.server = self.serve()

    def rows(self, sql, params=None):
        reply = self.server.query(sql, params)
        self.assertNotIn("error", reply, sql[:300])
        return reply["rows"]

    def insert(self, table, columns, rows):
        values = ", ".join(f"value ->> {i}" for i in range(len(rows[0])))
        self.rows(f"INSERT INTO {table} ({columns}) SELECT {values} FROM json_each(?)",
                  [json.dumps(rows)])

    def fetch(self, table, tile, query=""):
        return self.server.send("GET", f"/v1/tables/{quote(table, safe='')}/tiles/{tile}{query}")

    def data(self, table, tile, query=""):
        reply = self.fetch(table, tile, query)
        self.assertEqual(reply.status, 200, reply.text[:300])
        return reply.data

    def features(self, table, tile, query=""):
        return mvt.decode(self.data(table, tile, query)).features

    def ids(self, table, tile):
        return [feature.id for feature in self.features(table, tile, "?columns=")]
