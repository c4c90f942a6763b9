"""A server that has a token, and requests to it with the token or a key."""
import json

from program import ProgramTest, Server

TOKEN = "the-owners-token"


class Caller:
    def __init__(self, server, secret):
        self.server = server
        self.headers = {"Authorization": f"Bearer {secret}"}

    def send(self, method, target, body=None, **headers):
        return self.server.send(method, target, body, **self.headers, **headers)

    def query(self, sql, params=None):
        body = json.dumps({"sql": sql, "params": params})
        reply = self.send("POST", "/v1/query", body, Content_Type="application/json")
        return json.loads(reply.text)

    def rows(self, sql, params=None):
        reply = self.query(sql, params)
        assert "error" not in reply, (sql, reply)
        return reply["rows"]

    def refusal(self, sql, params=None):
        return self.query(sql, params).get("error", {}).get("code")

    def start(self, sql):
        """Sends the request on a connection of its own, and does not wait for the answer."""
        connection = self.server.connect()
        connection.request("POST", "/v1/query", sql, self.headers)
        return connection

    def create_key(self, name, options="access = 'read'"):
        return Caller(self.server, self.rows(f"CREATE KEY {name} WITH ({options})")[0][1])


class KeyTest(ProgramTest):
    def serve_with_token(self, *flags, name="db"):
        """The owner of a new server."""
        server = Server(self.folder / name, "--token-file", self.write("token", TOKEN), *flags)
        self.addCleanup(server.kill)
        return Caller(server, TOKEN)
