"""The reference page of functions says what the entries in sql/functions/ say."""
import os
import subprocess
import sys
import unittest

from program import ROOT, ProgramTest


class FunctionReferenceTest(ProgramTest):
    def test_the_page_is_up_to_date(self) -> None:
        fresh = self.folder / "functions.md"
        subprocess.run([sys.executable, ROOT / "scripts/function_reference.py",
                        os.environ["VICINITY"], fresh], check=True)
        self.assertEqual((ROOT / "docs/functions.md").read_text(), fresh.read_text(),
                         "run scripts/function_reference.py")


if __name__ == "__main__":
    unittest.main()
