"""Holds the document against the running server. routes_test.cpp sees that it lists every route."""
import json
import unittest
from urllib.parse import urlencode

from program import ProgramTest

TYPES = {"object": dict, "array": list, "string": str, "integer": int, "number": (int, float),
         "boolean": bool}


class OpenApiTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.server = self.serve("--token-file", self.write("token", "secret"))
        self.worker_url = self.worker("worker")
        self.document = json.loads(self.server.send("GET", "/openapi.json").text)

    def resolve(self, node):
        if "$ref" not in node:
            return node
        target = self.document
        for step in node["$ref"].split("/")[1:]:
            target = target[step]
        return target

    def assert_fits(self, value, schema):
        schema = self.resolve(schema)
        if "type" not in schema or (value is None and schema.get("nullable")):
            return
        self.assertIsInstance(value, TYPES[schema["type"]])
        self.assertIn(value, schema.get("enum", [value]))
        if "properties" in schema:
            self.assertLessEqual(set(schema["required"]), set(value))
            for name, member in value.items():
                self.assert_fits(member, schema["properties"][name])
        for item in value if "items" in schema else []:
            self.assert_fits(item, schema["items"])

    def assert_documented(self, response, operation):
        described = self.resolve(operation["responses"]["200" if response.status == 200
                                                        else "default"])
        kind = response.headers["Content-Type"].split(";")[0]
        schema = described["content"][kind]["schema"]
        self.assert_fits(json.loads(response.text) if kind.endswith(("/json", "+json"))
                         else response.text, schema)

    def requests_for(self, path, item, operation):
        """One for each example of a body and each format, with the parameters' examples."""
        query, formats = {}, [None]
        for parameter in map(self.resolve,
                             item.get("parameters", []) + operation.get("parameters", [])):
            if parameter["in"] == "path":
                path = path.replace("{%s}" % parameter["name"], str(parameter["example"]))
            elif parameter["name"] == "format":
                formats = parameter["schema"]["enum"]
            elif "example" in parameter:
                is_a_worker = parameter["name"] == "url"
                query[parameter["name"]] = self.worker_url if is_a_worker else parameter["example"]
            elif parameter["name"] == "rollback":
                query["rollback"] = "true"
        content = self.resolve(operation.get("requestBody", {})).get("content", {})
        bodies = [(kind, body["example"]) for kind, body in content.items() if "example" in body]
        for kind, body in bodies or [("text/plain", None)]:
            for chosen in formats:
                yield (path + "?" + urlencode({**query, **({"format": chosen} if chosen else {})}),
                       json.dumps(body) if isinstance(body, dict) else body, kind)

    def test_every_operation_answers_as_documented(self):
        token = {"Authorization": "Bearer secret"}
        self.server.send("POST", "/v1/query", "CREATE NETWORK lanes AS SELECT "
                         "'LINESTRING(7.42 43.73, 7.43 43.73)' AS geom; "
                         "CREATE TABLE sights AS SELECT ST_Point(7.42, 43.73) AS geom", **token)
        for path, item in self.document["paths"].items():
            for method in ["get", "post", "put", "delete"]:
                operation = item.get(method)
                example = operation or item.get("get") or item["post"]
                for target, body, kind in self.requests_for(path, item, example):
                    with self.subTest(method=method, target=target):
                        response = self.server.send(method.upper(), target, body,
                                                    Content_Type=kind, **token)
                        self.assertEqual(response.status, 200 if operation else 405, response.text)
                        if not operation:
                            continue
                        self.assert_documented(response, operation)
                        stranger = self.server.send(method.upper(), target, body)
                        self.assertEqual(stranger.status,
                                         200 if operation.get("security") == [] else 401)
                        self.assert_documented(stranger, operation)


if __name__ == "__main__":
    unittest.main()
