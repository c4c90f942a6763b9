"""What the Python client's tests share: the package from this tree, and a server."""
import sys
import warnings

from program import ROOT, ProgramTest

sys.path.insert(0, str(ROOT / "clients/python/src"))
import vicinity  # noqa: E402

ODD_NAME = 'a "b"/c; é?%20'


def numbers(count, columns="i"):
    return (f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {count}) "
            f"SELECT {columns} FROM n")


class ClientCase(ProgramTest):
    FLAGS = ()

    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", vicinity.Warning)
        self.server = self.serve(*self.FLAGS)
        self.db = self.connect(self.server.url)

    def connect(self, *arguments, **options):
        connection = vicinity.connect(*arguments, **options)
        self.addCleanup(connection.close)
        return connection

    def rows(self, sql, parameters=None):
        return self.db.execute(sql, parameters).fetchall()

    def value(self, sql, *parameters):
        [(value,)] = self.rows(sql, parameters)
        return value

    def failure(self, kind, call, *arguments, **options):
        with self.assertRaises(kind) as caught:
            call(*arguments, **options)
        self.assertIs(type(caught.exception), kind)
        return caught.exception
