import json
import os
import subprocess
import unittest
import urllib.request
from pathlib import Path

from program import BINARY, ProgramTest

DEMO = Path(__file__).resolve().parents[2] / "scripts/demo.sh"


class DemoTest(ProgramTest):
    def test_it_prints_each_kind_of_answer_and_then_serves(self):
        for name in ["vicinity", "vicinity-town"]:
            (self.folder / name).symlink_to(Path(BINARY).with_name(name))
        environment = {**os.environ, "LISTEN": "127.0.0.1:0", "DATA": ""}
        with subprocess.Popen([DEMO, self.folder], env=environment, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as demo:
            try:
                printed = ""
                while "is serving" not in printed and (line := demo.stdout.readline()):
                    printed += line
                self.assertRegex(printed, r"(?s)\n5 rows.*\n[1-9]\d* rows?.*\n3 rows.*\n3 rows")
                self.assertRegex(printed, r"(?s)FOR '(\d+) (\w+ Street)'.*│ \1 +│ \2 +│ Slowford")
                self.assertNotIn("error", printed)
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                with direct.open(printed.split()[-1] + "/v1/query", b"SHOW TABLES") as reply:
                    self.assertEqual([row[0] for row in json.load(reply)["rows"]],
                                     ["addresses", "cities", "places", "places_shapes", "streets"])
            finally:
                demo.terminate()


if __name__ == "__main__":
    unittest.main()
