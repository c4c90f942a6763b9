"""The result format `exact`, and parameters in the same form."""
import json
import struct
import unittest

from program import ProgramTest


def point(x, y, srid):
    return {"wkb": struct.pack("<BI2d", 1, 1, x, y).hex(), "srid": srid}


class ExactFormatTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.server = self.serve()

    def lines(self, sql, *params, exact=True):
        body = json.dumps({"sql": sql, "params": params, "exact": exact})
        response = self.server.send("POST", "/v1/query?format=exact", body,
                                    Content_Type="application/json")
        return [json.loads(line) for line in response.text.splitlines()]

    def test_every_value_comes_back_as_it_went(self):
        values = [None, 2**63 - 1, 0.1, "\\x00\n", {"blob": "00ff"}, {"blob": ""},
                  {"real": "Infinity"}, {"real": "-Infinity"}, point(8, 47, 4326), point(8, 47, 0),
                  point(8, 47, 4269), point(2600000, 1200000, 2056)]
        head, *rows, outcome = self.lines("VALUES " + ",".join(["(?)"] * len(values)), *values)
        self.assertEqual(head, {"columns": [{"name": "column1", "type": "any"}]})
        self.assertEqual(rows, [[value] for value in values])
        self.assertEqual((outcome["warnings"], outcome["stats"]["changes"]), ([], 0))

    def test_a_geometry_column_names_its_srid_without_any_row(self):
        head, _ = self.lines("CREATE TABLE t (a GEOMETRY, b GEOMETRY(2056), c GEOMETRY(0));"
                             "SELECT * FROM t")
        self.assertEqual([column["srid"] for column in head["columns"]], [4326, 2056, 0])

    def test_an_object_is_json_text_unless_the_request_says_exact(self):
        self.assertEqual(self.lines("SELECT ?", {"blob": "00"}, exact=False)[1], ['{"blob":"00"}'])

    def test_malformed_values_are_refused(self):
        for value in [{}, {"blob": "0"}, {"blob": "zz"}, {"blob": 1}, {"real": "NaN"},
                      {"wkb": "01"}, {"wkb": "01", "srid": 0}, point(8, 147, 4326),
                      point(8, 47, -1), point(8, 47, "4326")]:
            with self.subTest(value=value):
                self.assertEqual(self.lines("SELECT ?", value)[0]["error"]["code"],
                                 "invalid_argument")


if __name__ == "__main__":
    unittest.main()
