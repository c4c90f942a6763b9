"""A key learns nothing of the tables and rows that it was not given.

The test is of non-interference. Two servers hold the same granted data, and only one of them holds
the hidden data too. Whatever the key sends, both must give the same answer, to the letter.
"""
import json
import re
import unittest

from keys import KeyTest

HERE = "ST_Point(8, 47)"
SHARED = f"""
CREATE TABLE stores (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY);
INSERT INTO stores VALUES (1, 'Baker', {HERE}), (2, 'Butcher', ST_Point(8.001, 47));
CREATE TABLE staff (id INTEGER PRIMARY KEY, name TEXT, wage, is_listed, geom GEOMETRY);
CREATE INDEX staff_names ON staff (name);
INSERT INTO staff VALUES (1, '"Ann"', 10, 1, {HERE});
CREATE TABLE listed (id);
INSERT INTO listed VALUES (1);
CREATE VIEW team AS SELECT id, name, geom FROM staff WHERE is_listed;
CREATE VIEW crew AS SELECT id, name, geom FROM staff s
  WHERE EXISTS (SELECT 1 FROM listed WHERE listed.id = s.id);
CREATE TRIGGER renaming INSTEAD OF UPDATE ON team
  BEGIN UPDATE staff SET name = new.name WHERE id = old.id; END;
CREATE TABLE lanes AS SELECT ST_GeomFromText('LINESTRING(8 47, 8.01 47)') AS geom;
CREATE NETWORK roads AS SELECT geom FROM lanes;
"""
HIDDEN = f"""
INSERT INTO staff VALUES (2, 'swordfish', 99, 0, ST_Point(8.00001, 47));
CREATE TABLE secrets (id INTEGER PRIMARY KEY, password TEXT, geom GEOMETRY);
INSERT INTO secrets VALUES (1, 'swordfish', {HERE});
CREATE INDEX secrets_passwords ON secrets (password);
CREATE VIEW secret_view AS SELECT * FROM secrets;
CREATE VIEW secret_find AS FIND 1 NEAREST secrets TO {HERE};
CREATE INDEX secret_cells ON secrets USING voronoi ALONG roads;
CREATE INDEX secret_pairs USING movd (stores AS a, secrets AS b);
CREATE TABLE secret_log WITH (views = 'log, packed') AS SELECT * FROM secrets;
CREATE VIRTUAL TABLE secret_boxes USING rtree (id, low, high);
CREATE TABLE edges AS SELECT * FROM secrets;
CREATE KEY secret_key;
SELECT count(*) FROM (FIND 1 NEAREST secrets TO {HERE});
"""
NAMES = """secrets SECRETS "secrets" 'secrets' [secrets] main.secrets secret secrest secret_view
secret_find secret_cells secret_pairs secret_log secret_log@log secret_boxes secret_boxes_node edges
staff sqlite_schema sqlite_master temp.sqlite_master sqlite_stmt dbstat sys_keys sys_stores
sys_cache pragma_table_list pragma_database_list pragma_page_count _vicinity_keys
'_vicinity_tables'""".split()

# Each place where SQL can name a table.
PLACES = f"""
SELECT * FROM $
SELECT * FROM $()
SELECT count(*) FROM $
SELECT pasword FROM $
SELECT 1 FROM stores JOIN ($) ON 1
SELECT 1 FROM stores LEFT JOIN (stores AS b, $ AS c) ON 1
SELECT 1 IN $
SELECT 1 IN $()
SELECT (SELECT count(*) FROM $)
SELECT 1 WHERE EXISTS (SELECT 1 FROM $)
SELECT 1 UNION SELECT 2 ORDER BY (SELECT 1 FROM $)
SELECT 1 LIMIT (SELECT count(*) FROM $)
SELECT count(*) FILTER (WHERE EXISTS (SELECT 1 FROM $))
SELECT max(1) OVER w WINDOW w AS (ORDER BY (SELECT 1 FROM $))
SELECT group_concat(name ORDER BY (SELECT 1 FROM $)) FROM stores
SELECT * FROM json_each((SELECT count(*) FROM $))
VALUES (1), ((SELECT count(*) FROM $))
WITH unused AS (SELECT * FROM $) SELECT 1
WITH stores AS (SELECT * FROM $) SELECT * FROM stores
SELECT (WITH secrets AS (SELECT 1) SELECT 1 FROM secrets), (SELECT count(*) FROM $)
WITH secrets AS (SELECT 1) SELECT 1; SELECT * FROM $
WITH secrets AS (SELECT 1 AS password) SELECT * FROM $
WITH secrets AS (SELECT 1) DELETE FROM $
FIND 1 NEAREST $ TO {HERE}
FIND 1 NEAREST stores TO (SELECT geom FROM $)
FIND 1 NEAREST stores TO {HERE} WHERE id IN (SELECT id FROM $)
FIND 1 NEAREST stores TO {HERE} MATCHING ANY (SELECT password FROM $)
FIND MATCHES IN $ FOR 'sword'
FIND BEST LOCATION NEAR stores AS a, $ AS b
FIND BEST LOCATION NEAR stores AMONG $
FIND DISTANCES FROM stores TO $
FIND 1 BEST SITES AMONG stores SERVING stores BESIDES $
EXPLAIN FIND 1 NEAREST $ TO {HERE}
EXPLAIN SELECT * FROM $
EXPLAIN QUERY PLAN SELECT * FROM $
EXPLAIN DROP TABLE $
DESCRIBE $
PRAGMA table_info($)
PRAGMA index_list($)
PRAGMA foreign_key_list($)
PRAGMA integrity_check($)
INSERT INTO $ DEFAULT VALUES
INSERT INTO stores (name) SELECT 1 FROM $
INSERT INTO stores (id) VALUES (1) ON CONFLICT DO UPDATE SET name = (SELECT 1 FROM $)
UPDATE stores SET name = 1 FROM $
UPDATE $ SET id = id
DELETE FROM stores WHERE 0 RETURNING (SELECT 1 FROM $)
DROP TABLE $
ALTER TABLE $ ADD COLUMN x
CREATE TEMP VIEW v AS SELECT * FROM $
CREATE TABLE $ (x)
ADVISE VIEWS ON $ BUDGET 2
CHECKPOINT $
""".strip().splitlines()

# Each place where a value can.
VALUES = """
SELECT * FROM suggestions($, 's')
SELECT * FROM suggestions($ || '', 's')
SELECT * FROM _vicinity_suggestions(_vicinity_pack($, 's'))
SELECT * FROM catchments($)
SELECT * FROM pragma_table_info($)
SELECT * FROM pragma_table_xinfo WHERE arg = $
SELECT * FROM pragma_table_list($)
SELECT * FROM pragma_index_list($)
SELECT * FROM pragma_index_info($ || '_passwords')
SELECT * FROM sys_views WHERE table_name = $ OR name = $
SELECT rtreecheck($)
SELECT table_tile($, 0, 0, 0)
""".strip().splitlines()

# Conditions that fail on the hidden row of a view, and on no other.
PROBES = """
SELECT id FROM $ WHERE name > '' AND json(name)
SELECT id FROM $ WHERE name > 's' AND name::geometry IS NULL
SELECT id FROM $ WHERE name > 's' AND (id < 0 OR json('{'))
SELECT id FROM $ WHERE name > 's' AND ST_Intersects(geom, 'nonsense')
SELECT json(name) AS j FROM $ WHERE name > 's' AND j
SELECT name FROM $ GROUP BY name HAVING name > 's' AND json(name)
SELECT * FROM (SELECT * FROM $) WHERE name > 's' AND json(name)
WITH w AS (SELECT name, json(name) AS j FROM $) SELECT 1 FROM w WHERE name > 's' AND j
SELECT 1 FROM stores s JOIN $ v ON v.name > 's' AND json(v.name)
SELECT 1 FROM $ v, json_each(v.name) WHERE v.name > 's'
SELECT 1 FROM stores s JOIN $ v ON ST_DWithin(s.geom, v.geom, 9) WHERE json(v.name)
SELECT id FROM $ WHERE json(name) ORDER BY geom <-> ST_Point(8, 47) LIMIT 5
FIND 5 NEAREST $ TO ST_Point(8, 47) WHERE name > 's' AND json(name)
FIND DISTANCES FROM stores TO $ WHERE name > 's' AND json(name)
UPDATE $ SET name = name WHERE name > 's' AND json(name)
EXPLAIN ANALYZE SELECT id FROM $ WHERE ST_DWithin(geom, ST_Point(8, 47), 9)
EXPLAIN QUERY PLAN SELECT * FROM $
""".strip().splitlines()

LISTS = """
SHOW TABLES
SHOW NETWORKS
SELECT table_name, name, kind FROM sys_views WHERE kind = 'rows'
SELECT count(*) FROM sys_views WHERE table_name <> 'stores'
SELECT password FROM stores
SELECT pasword AS secrets FROM stores
SELECT wage FROM team
SELECT * FROM stors
SELECT count(*) FROM edges('roads')
FIND 1 NEAREST stores TO ST_Point(8, 47) ALONG secrets
PRAGMA table_list
PRAGMA page_count
PRAGMA schema_version
PRAGMA foreign_key_check
DROP KEY secret_key
CREATE KEY secret_key
""".strip().splitlines()

ROUTES = """
/v1/query?format=gpkg&sql=SELECT+*+FROM+$
/v1/tables/$/tiles/0/0/0
/v1/tables/$/tiles/12/2139/1440?columns=password
/v1/tables/$/tiles/99/0/0
/v1/networks/$/tiles/0/0/0
/ogc/collections/$
/ogc/collections/$/schema.xsd
/ogc/collections/$/items
/ogc/collections/$/items?bbox=7,46,9,48&limit=1
/ogc/collections/$/items?name=swordfish
/ogc/collections/$/items?wage=99
/ogc/collections/$/items/2
""".split()

# Times; and in SQLite's listing of a program, addresses and the schema's version number.
VARYING = r'"(elapsed_ms|timeStamp)": ?[^,}]+|vtab:\w+|"Transaction",[^]]+'


class Leaks(KeyTest):
    def setUp(self):
        super().setUp()
        self.keys = []
        for name, script in [("without", SHARED), ("with", SHARED + HIDDEN)]:
            self.owner = self.serve_with_token(name=name)
            self.owner.rows(script)
            self.keys.append(
                self.owner.create_key("app", "access = 'write', tables = 'stores, team, crew'"))

    def assert_same(self, method, target, body=None, **headers):
        """Returns the answer."""
        answers = []
        for key in self.keys:
            reply = key.send(method, target, body, **headers)
            text = reply.text.replace(key.server.url, "URL")
            answers.append((reply.status, re.sub(VARYING, "", text)))
        self.assertEqual(*answers, (target, body))
        if "swordfish" not in target:
            self.assertNotIn("swordfish", answers[1][1])
        return answers[1]

    def assert_same_result(self, sql, params=None):
        body = json.dumps({"sql": sql, "params": params})
        # The owner goes first, so that the key meets whatever the server has kept of that.
        self.owner.send("POST", "/v1/query?rollback=true", body, Content_Type="application/json")
        return self.assert_same("POST", "/v1/query?rollback=true", body,
                                Content_Type="application/json")

    def test_wherever_a_table_is_named(self):
        for place in PLACES:
            with self.subTest(place):
                # A statement that is simply wrong would test nothing.
                self.assertNotEqual(self.owner.refusal("BEGIN; " + place.replace("$", "stores")
                                                       + "; ROLLBACK"), "syntax_error")
                for name in NAMES:
                    self.assert_same_result(place.replace("$", name))

    def test_wherever_a_value_names_one(self):
        for place in VALUES:
            for name in ["secrets", "secrest", "secret_cells", "secret_boxes", "_vicinity_keys"]:
                self.assert_same_result(place.replace("$", f"'{name}'"))
                self.assert_same_result(place.replace("$", ":name"), {"name": name})

    def test_lists_and_hints(self):
        for sql in LISTS:
            self.assert_same_result(sql)
        key = self.keys[1]
        self.assertEqual(key.rows("SHOW TABLES"),
                         [["crew", "view"], ["stores", "table"], ["team", "view"]])
        self.assertEqual(key.query("SELECT * FROM stors")["error"]["hint"], "did you mean stores?")
        self.assertNotIn("lanes", str(key.rows("SHOW NETWORKS")))

    def test_the_rows_that_a_view_leaves_out(self):
        self.assertEqual(self.owner.refusal(PROBES[0].replace("$", "crew")), "invalid_argument",
                         "without a barrier, the condition must reach the hidden row")
        for probe in PROBES:
            for view in ["team", "crew"]:
                _, text = self.assert_same_result(probe.replace("$", view))
                self.assertNotRegex(text, "syntax_error|staff")

    def test_routes(self):
        hidden = ["secrets", "secrest", "secret_view", "secret_cells", "secret_log", "staff",
                  "_vicinity_keys"]
        for route in ROUTES:
            for name in hidden:
                self.owner.send("GET", route.replace("$", name))  # So that it is cached.
                self.assertIn(self.assert_same("GET", route.replace("$", name))[0], (400, 403, 404))
        for name in hidden:
            self.assert_same("POST", f"/v1/tables/{name}/rows", "password,lon,lat\nx,8,47\n")
        for target in ["/ogc/collections", "/ogc/api", "/ogc/api.html", "/v1/settings"]:
            self.owner.send("GET", target)
            self.assertEqual(self.assert_same("GET", target)[0], 200)
        for method, target in [("GET", "/v1/backup"), ("GET", "/metrics"),
                               ("DELETE", "/v1/stores/east")]:
            self.assertEqual(self.assert_same(method, target)[0], 403)

    def test_routes_on_a_view_that_leaves_rows_out(self):
        for view in ["team", "crew"]:
            for route in ROUTES[1:]:
                self.assert_same("GET", route.replace("$", view))
            for target in [f"/v1/tables/{view}/tiles/0/0/0", f"/ogc/collections/{view}/items"]:
                self.assertIn("Ann", self.assert_same("GET", target)[1])


if __name__ == "__main__":
    unittest.main()
