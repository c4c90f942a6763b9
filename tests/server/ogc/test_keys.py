"""What a key sees of /ogc, once the token's requests have filled the server's caches."""
import json
import unittest

from keys import KeyTest

RESOURCES = ["", "/items", "/items/1", "/items?limit=1&bbox=0,0,9,9", "/items?salry=1",
             "/schema.xsd"]


class OgcKeysTest(KeyTest):
    def setUp(self):
        super().setUp()
        self.owner = self.serve_with_token()
        self.owner.rows("""
            CREATE TABLE staff (id INTEGER PRIMARY KEY, salary INTEGER, geom GEOMETRY);
            INSERT INTO staff SELECT value, 1, ST_Point(value / 100.0, 1)
              FROM generate_series(1, 5000);
            CREATE VIEW offices AS SELECT id, geom FROM staff WHERE id <= 3000;
            CREATE TABLE fixes WITH (views = 'packed') AS SELECT geom FROM staff""")
        self.key = self.owner.create_key("map", "access = 'read', tables = 'offices, fixes'")

    def test_only_its_own_tables_are_listed(self):
        for path in ["/ogc/collections", "/ogc/api", "/ogc/api.html"]:
            self.assertIn("staff", self.owner.send("GET", path).text)
            text = self.key.send("GET", path).text
            self.assertIn("offices", text)
            self.assertNotRegex(text, "staff|salary")

    def test_another_table_looks_like_none(self):
        for rest in RESOURCES:
            shown = self.owner.send("GET", "/ogc/collections/staff" + rest)
            self.assertEqual(shown.status, 400 if "salry" in rest else 200)
            hidden, absent = (self.key.send("GET", f"/ogc/collections/{name}{rest}")
                              for name in ["staff", "stuff"])
            self.assertEqual((hidden.status, hidden.text),
                             (404, absent.text.replace("stuff", "staff")))

    def test_it_is_given_what_the_token_is(self):
        for name in ["offices", "fixes"]:
            for rest in RESOURCES:
                answers = []
                for caller in [self.key, self.owner]:
                    self.owner.rows("UPDATE staff SET salary = salary + 1 WHERE id = 1")
                    text = caller.send("GET", f"/ogc/collections/{name}{rest}").text
                    answers.append(text.split('"timeStamp"')[0])
                self.assertEqual(*answers)
        page = self.key.send("GET", "/ogc/collections/offices/items?limit=5&bbox=29.9,0,40,2")
        self.assertEqual(json.loads(page.text)["numberMatched"], 11)

    def test_the_definition_says_that_a_token_is_needed(self):
        """/req/oas30/security"""
        document = json.loads(self.key.send("GET", "/ogc/api").text)
        self.assertEqual(document["security"], [{"token": []}])
        self.assertEqual(document["components"]["securitySchemes"]["token"]["scheme"], "bearer")
        self.owner.rows("DROP KEY map")
        for path in ["/ogc", "/ogc/api", "/ogc/collections", "/ogc/collections/offices/items"]:
            self.assertEqual(self.key.send("GET", path).status, 401)
            self.assertEqual(self.owner.server.send("GET", path).status, 401)


if __name__ == "__main__":
    unittest.main()
