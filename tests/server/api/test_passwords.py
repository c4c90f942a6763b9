"""The token or a key as the password of HTTP Basic authentication."""
import base64
import unittest

from keys import TOKEN, KeyTest


class PasswordsTest(KeyTest):
    def test_a_password_counts_as_a_bearer_token(self):
        owner = self.serve_with_token()
        [[_, key]] = owner.rows("CREATE KEY reader WITH (access = 'read')")

        def status(credentials):
            response = owner.server.send("POST", "/v1/query", "CREATE TABLE IF NOT EXISTS t (a)",
                                         Authorization="basic " + credentials)
            self.assertIn(response.headers["WWW-Authenticate"], (None, "Bearer"))
            return response.status

        for given, expected in [(f":{TOKEN}", 200), (f"a:{TOKEN}", 200), (f"ü:{TOKEN}", 200),
                                (f"gis:{key}", 403), (TOKEN, 401), (f"{TOKEN}:", 401),
                                ("a:b", 401)]:
            self.assertEqual(status(base64.b64encode(given.encode()).decode()), expected, given)
        for malformed in ["", "====", "*", TOKEN]:
            self.assertEqual(status(malformed), 401, malformed)


if __name__ == "__main__":
    unittest.main()
