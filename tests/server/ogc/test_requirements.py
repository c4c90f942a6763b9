"""The requirements of OGC 17-069r4 (OGC API Features, Part 1), each under its identifier."""
import re
import unittest
from datetime import datetime, timezone

from ogc import OgcTest, link, path_of

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
GEOJSON = "application/geo+json"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
ITEMS = "/ogc/collections/sights/items"
RESOURCES = ["/ogc", "/ogc/", "/ogc/api", "/ogc/api.html", "/ogc/conformance", "/ogc/collections",
             "/ogc/collections/sights", "/ogc/collections/sights/schema.xsd", ITEMS, ITEMS + "/1"]


class RequirementsTest(OgcTest):
    def setUp(self):
        super().setUp()
        self.sql("""
            CREATE TABLE sights (id INTEGER PRIMARY KEY, name TEXT, at TIMESTAMP, geom GEOMETRY);
            INSERT INTO sights VALUES
              (1, 'point', '2024-05-01T12:00:00Z', 'POINT(7 46)'),
              (2, 'triangle', '2024-05-01T12:00:00.5Z', 'POLYGON((0 0, 0 4, 4 0, 0 0))'),
              (3, 'east', '2024-05-02T00:00:00Z', 'POINT(179 -17)'),
              (5, 'west', '2024-06-01T00:00:00Z', 'POINT(-179 -17)'),
              (8, 'neither', NULL, NULL);
            CREATE TABLE notes (text TEXT)""")

    def parameter(self, name):
        return self.get("/ogc/api")["components"]["parameters"][name]

    def assert_optional_in_query(self, name):
        expected = {"name": name, "in": "query", "required": False, "style": "form",
                    "explode": False}
        self.assertLessEqual(expected.items(), self.parameter(name).items())
        for path in ["/collections/sights/items", "/collections/{collectionId}/items"]:
            self.assertIn({"$ref": "#/components/parameters/" + name},
                          self.get("/ogc/api")["paths"][path]["get"]["parameters"])

    def assert_links_lead_to_their_types(self, document):
        for one in document["links"]:
            response = self.send(one["href"])
            self.assertEqual((response.status, response.headers["Content-Type"]),
                             (200, one["type"]), one)

    def test_landing_page(self):
        """/req/core/root-op, /req/core/root-success"""
        page = self.get("/ogc")
        for relation, path in [("service-desc", "/api"), ("conformance", "/conformance"),
                               ("data", "/collections"), ("self", "")]:
            self.assertEqual(link(page, relation), f"{self.server.url}/ogc{path}")
        self.assertEqual(self.get("/ogc/"), page)

    def test_api_definition(self):
        """/req/core/api-definition-op, /req/core/api-definition-success,
        /req/oas30/oas-definition-1"""
        page = self.get("/ogc")
        self.assert_links_lead_to_their_types(page)
        types = {one["rel"]: one["type"] for one in page["links"]}
        self.assertEqual((types["service-desc"], types["service-doc"]), (OPENAPI, "text/html"))
        self.assertIn("<h2>GET /collections/sights/items</h2>", self.send("/ogc/api.html").text)

    def test_the_definition_is_well_formed_and_implemented(self):
        """/req/oas30/oas-definition-2, /req/oas30/oas-impl, /req/oas30/completeness,
        /req/oas30/exceptions-codes"""
        document = self.get("/ogc/api")
        self.assertRegex(document["openapi"], r"^3\.0\.\d$")
        self.assertEqual(set(document["info"]), {"title", "version"})
        root = document["servers"][0]["url"]
        for path, item in document["paths"].items():
            parameters = [document["components"]["parameters"][one["$ref"].split("/")[-1]]
                          if "$ref" in one else one for one in item["get"]["parameters"]]
            self.assertEqual([one["name"] for one in parameters if one["in"] == "path"],
                             re.findall(r"{(\w+)}", path))
            responses = item["get"]["responses"]
            self.assertLessEqual({"200", "400", "401", "404", "500", "503"}, set(responses))
            response = self.send(root + path.format(collectionId="sights", featureId=1))
            self.assertEqual(response.status, 200, path)
            self.assertEqual([response.headers["Content-Type"]], list(responses["200"]["content"]))

    def test_conformance(self):
        """/req/core/conformance-op, /req/core/conformance-success"""
        self.assertEqual(self.get("/ogc/conformance")["conformsTo"], [
            f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}"
            for name in ["core", "geojson", "oas30"]])

    def test_http(self):
        """/req/core/http, /rec/core/head"""
        for resource in RESOURCES:
            head = self.server.send("HEAD", resource)
            self.assertEqual((head.status, head.data), (200, b""))
            refused = self.server.send("DELETE", resource)
            self.assertEqual((refused.status, refused.headers["Allow"]), (405, "GET, HEAD"))

    def test_unknown_parameters(self):
        """/req/core/query-param-unknown"""
        for resource in RESOURCES:
            self.assertIn("'colour'", self.refusal(400, resource, colour="red")["message"])
            self.assertEqual(self.send(resource, f="json").status, 200)
        self.refusal(400, "/ogc/collections", limit=1)
        self.assertEqual(self.refusal(400, ITEMS, limt=1)["hint"], "did you mean limit?")

    def test_invalid_parameters(self):
        """/req/core/query-param-invalid"""
        invalid = {
            "limit": ["0", "-1", "1.5", "ten", ""],
            "bbox": ["", "1,2,3", "1,2,3,4,5", "1,2,3,x", "0,5,1,4", "0,0,181,1", "0,-91,1,1",
                     "0,0,9,1,1,8", "nan,0,1,1", "1,2,3,4,"],
            "datetime": ["", "now", "2024", "../..", "/", "..", "2024-13-01T00:00:00Z",
                         "2024-05-02/2024-05-01", "2024-05-01/2024-05-02/2024-05-03"],
            "after": ["first", ""], "f": ["html"], "id": ["one", "1.5"]}
        for name, values in invalid.items():
            for value in values:
                self.assertIn(f"parameter {name} ",
                              self.refusal(400, ITEMS, **{name: value})["message"])
        self.assertIn("twice", self.refusal(400, ITEMS + "?limit=1&limit=2")["message"])

    def test_coordinates(self):
        """/req/core/crs84"""
        self.sql("CREATE TABLE swiss (geom GEOMETRY(2056));"
                 "INSERT INTO swiss VALUES ('POINT(2600000 1200000)')")
        geometry = self.features("swiss")[0]["geometry"]
        self.assertEqual(set(geometry), {"type", "coordinates"})
        self.assertEqual([round(one, 3) for one in geometry["coordinates"]], [7.439, 46.951])
        self.assertEqual(self.get(path_of("swiss"))["crs"], [CRS84])

    def test_collections(self):
        """/req/core/fc-md-op, /req/core/fc-md-success, /req/core/fc-md-links,
        /req/core/fc-md-items, /req/core/fc-md-items-links"""
        document = self.get("/ogc/collections")
        self.assertEqual(link(document, "self"), self.server.url + "/ogc/collections")
        self.assert_links_lead_to_their_types(document)
        [sights] = document["collections"]
        self.assertEqual((sights["id"], link(sights, "items")), ("sights", self.server.url + ITEMS))
        self.assert_links_lead_to_their_types(sights)

    def test_extent(self):
        """/req/core/fc-md-extent"""
        self.assertEqual(self.get(path_of("sights"))["extent"], {
            "spatial": {"bbox": [[-179, -17, 179, 46]], "crs": CRS84},
            "temporal": {"interval": [["2024-05-01T12:00:00Z", "2024-06-01T00:00:00Z"]]}})
        self.sql("INSERT INTO sights (geom) VALUES ('LINESTRING(178 0, -178 0)')")
        self.until(lambda: self.get(path_of("sights"))["extent"]["spatial"]["bbox"]
                   == [[-180, -17, 180, 46]])

    def test_one_collection(self):
        """/req/core/sfc-md-op, /req/core/sfc-md-success"""
        self.assertEqual([self.get(path_of("sights"))], self.get("/ogc/collections")["collections"])
        for name in ["nothing", "notes", "sys_views", "sqlite_schema", "_vicinity_tables"]:
            for rest in [[], ["items"], ["items", 1], ["schema.xsd"]]:
                error = self.refusal(404, path_of(name, *rest))
                self.assertEqual((error["code"], error["line"]), ("not_found", None))

    def test_items(self):
        """/req/core/fc-op, /req/core/fc-response, /req/geojson/definition, /req/geojson/content"""
        response = self.server.send("GET", ITEMS, Accept=GEOJSON)
        self.assertEqual(response.headers["Content-Type"], GEOJSON)
        page = self.get(ITEMS)
        self.assertEqual(page["type"], "FeatureCollection")
        self.assertEqual(page["features"][0], {
            "type": "Feature", "id": 1, "geometry": {"type": "Point", "coordinates": [7, 46]},
            "properties": {"id": 1, "name": "point", "at": "2024-05-01T12:00:00Z"}})
        self.assertEqual(page["features"][1]["geometry"]["coordinates"],
                         [[[0, 0], [4, 0], [0, 4], [0, 0]]])
        self.assertIsNone(page["features"][4]["geometry"])

    def test_limit(self):
        """/req/core/fc-limit-definition, /req/core/fc-limit-response-1"""
        self.assert_optional_in_query("limit")
        schema = self.parameter("limit")["schema"]
        self.assertEqual((schema["type"], schema["minimum"]), ("integer", 1))
        self.sql("INSERT INTO sights (geom) SELECT ST_Point(1, 1) FROM generate_series(1, 10000)")
        self.assertEqual(len(self.get(ITEMS)["features"]), schema["default"])
        self.assertEqual(len(self.get(ITEMS, limit=3)["features"]), 3)
        for limit in [schema["maximum"] + 1, 10 ** 30]:
            self.assertEqual(len(self.get(ITEMS, limit=limit)["features"]), schema["maximum"])

    def test_bbox(self):
        """/req/core/fc-bbox-definition, /req/core/fc-bbox-response"""
        self.assert_optional_in_query("bbox")
        for bbox, located in [("6,45,8,47", [1]), ("6,45,-100,8,47,100", [1]), ("7,46,7,46", [1]),
                              ("3,3,4,4", []), ("2,2,4,4", [2]), ("1,1,1.1,1.1", [2]),
                              ("170,-20,-170,-10", [3, 5]), ("-170,-20,170,-10", []),
                              ("-180,-90,180,90", [1, 2, 3, 5])]:
            self.assertEqual(self.ids("sights", bbox=bbox), located + [8], bbox)

    def test_datetime(self):
        """/req/core/fc-time-definition, /req/core/fc-time-response"""
        self.assert_optional_in_query("datetime")
        for time, timed in [("2024-05-01T12:00:00Z", [1]), ("2024-05-01t14:00:00+02:00", [1]),
                            ("2024-05-01T12:00:00.500z", [2]), ("2024-05-01", [1, 2]),
                            ("2024-05-01T12:00:00.1Z/2024-05-02T00:00:00Z", [2, 3]),
                            ("../2024-05-01T12:00:00Z", [1]), ("/2024-05-01T12:00:00Z", [1]),
                            ("2024-05-02T00:00:00Z/..", [3, 5]), ("2024-05-02T00:00:00Z/", [3, 5])]:
            self.assertEqual(self.ids("sights", datetime=time), timed + [8], time)
        unescaped = self.get(ITEMS + "?datetime=2024-05-01T14:00:00+02:00")
        self.assertEqual(unescaped["numberMatched"], 2)
        self.sql("CREATE VIEW timeless AS SELECT id, geom FROM sights")
        self.assertEqual(len(self.ids("timeless", datetime="1999-01-01T00:00:00Z")), 5)

    def test_filters_on_properties(self):
        """/rec/core/fc-filters"""
        self.assertEqual(self.ids("sights", name="east"), [3])
        self.assertEqual(self.ids("sights", name="east", id=1), [])
        self.assertEqual(self.ids("sights", name="east", bbox="0,0,9,50"), [])
        self.assertEqual(self.ids("sights", name="' OR 1 --"), [])

    def test_links_of_a_page(self):
        """/req/core/fc-links, /req/core/fc-rel-type, /rec/core/fc-next-1, -2 and -3"""
        pages = self.pages("sights", limit=2, bbox="-180,-20,180,10")
        self.assertEqual([[one["id"] for one in page["features"]] for page in pages],
                         [[2, 3], [5, 8]])
        for page in pages:
            self.assert_links_lead_to_their_types(page)
            self.assertEqual(self.get(link(page, "self"))["features"], page["features"])

    def test_counts_and_time_stamp(self):
        """/req/core/fc-timeStamp, /req/core/fc-numberMatched, /req/core/fc-numberReturned"""
        before = datetime.now(timezone.utc).replace(microsecond=0)
        pages = self.pages("sights", limit=3)
        self.assertEqual([(page["numberMatched"], page["numberReturned"]) for page in pages],
                         [(5, 3), (5, 2)])
        self.assertTrue(before <= datetime.fromisoformat(pages[0]["timeStamp"])
                        <= datetime.now(timezone.utc))
        self.sql("DELETE FROM sights WHERE id = 1")
        self.assertEqual(self.get(link(pages[0], "next")).get("numberMatched", 4), 4)
        self.assertEqual(self.get(ITEMS, limit=1)["numberMatched"], 4)

    def test_one_feature(self):
        """/req/core/f-op, /req/core/f-success, /req/core/f-links"""
        for listed in self.features("sights"):
            feature = self.get(f"{ITEMS}/{listed['id']}")
            self.assertEqual(link(feature, "self"), f"{self.server.url}{ITEMS}/{listed['id']}")
            self.assertEqual(link(feature, "collection"), self.server.url + path_of("sights"))
            self.assert_links_lead_to_their_types(feature)
            del feature["links"]
            self.assertEqual(feature, listed)
        for missing in ["4", "one", "1.5", "9" * 30]:
            self.refusal(404, f"{ITEMS}/{missing}")


if __name__ == "__main__":
    unittest.main()
