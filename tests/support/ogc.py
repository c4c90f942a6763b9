"""A server, and requests to its /ogc."""
import json
from urllib.parse import quote, urlencode

from program import ProgramTest


def path_of(collection, *rest):
    return "/".join(["/ogc/collections", *(quote(str(step), safe="")
                                           for step in (collection, *rest))])


def link(document, relation):
    found = [one["href"] for one in document["links"] if one["rel"] == relation]
    assert len(found) <= 1, found
    return found[0] if found else None


class OgcTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.server = self.serve()

    def sql(self, sql, params=None):
        reply = self.server.query(sql, params)
        self.assertNotIn("error", reply)
        return reply["rows"]

    def send(self, url, **parameters):
        target = url.removeprefix(self.server.url)
        return self.server.send("GET", target + ("?" + urlencode(parameters) if parameters else ""))

    def get(self, url, **parameters):
        response = self.send(url, **parameters)
        self.assertEqual(response.status, 200, response.text)
        return json.loads(response.text)

    def refusal(self, status, url, **parameters):
        response = self.send(url, **parameters)
        self.assertEqual(response.status, status, (url, parameters, response.text))
        return json.loads(response.text)["error"]

    def pages(self, collection, **parameters):
        pages = [self.get(path_of(collection, "items"), **parameters)]
        while following := link(pages[-1], "next"):
            pages.append(self.get(following))
        return pages

    def features(self, collection, **parameters):
        """Those of every page. What each page says of their number must be right."""
        pages = self.pages(collection, **parameters)
        features = [feature for page in pages for feature in page["features"]]
        for page in pages:
            self.assertEqual(page["numberReturned"], len(page["features"]))
            self.assertEqual(page.get("numberMatched", len(features)), len(features), parameters)
        return features

    def ids(self, collection, **parameters):
        return [feature["id"] for feature in self.features(collection, **parameters)]

    def listed(self):
        return [one["id"] for one in self.get("/ogc/collections")["collections"]]
