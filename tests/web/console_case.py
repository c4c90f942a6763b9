"""What the console's tests share: a browser, and a server with the generated town."""
import json
import tempfile
from pathlib import Path
from urllib.parse import quote

from browser import Browser
from program import ProgramTest

HOSTILE = "<img src=x onerror=document.title='taken'><b>&amp;"
ROWS = "#results[aria-busy=false] tbody tr"
DROP = """const transfer = new DataTransfer();
    transfer.items.add(new File([arguments[1]], arguments[0]));
    document.body.dispatchEvent(new DragEvent('drop', {dataTransfer: transfer, bubbles: true}))"""


class ConsoleCase(ProgramTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.downloads = Path(folder.name)
        cls.page = Browser(folder.name)
        cls.addClassCleanup(cls.page.close)

    def tearDown(self):
        self.assertEqual(self.page.complaints(), [])
        self.page.open("about:blank")

    def open_town(self, *flags, **state):
        self.run_program("load", self.database, self.write_town())
        self.server = self.serve(*flags)
        self.page.open(self.server.url + "/#" + quote(json.dumps(state)))

    def ran(self, form, pattern):
        """The rows of the form's SQL, once it matches and the page has its answer."""
        sql = self.page.wait(f"#{form}-sql pre", pattern)[0]
        self.page.wait(ROWS)
        return self.server.query(sql)["rows"]
