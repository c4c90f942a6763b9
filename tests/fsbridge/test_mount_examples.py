"""Runs the first example of docs/mount.md, on the generated town."""
import os
import subprocess
import unittest

from program import ROOT, ProgramTest, examples, needs_fuse


@needs_fuse
class MountExamplesTest(ProgramTest):
    def test_the_first_example_reads_appends_and_searches(self):
        self.run_program("load", "city.db", self.write_town())
        self.write("new.csv", "name,lon,lat\nPizza Nuova,-9.99,45.006\n")
        self.addCleanup(subprocess.run, ["fusermount3", "-quz", self.folder / "mnt"], check=False)
        printed = self.run_in_bash(examples(ROOT / "docs/mount.md", "sh")[0])
        self.assertRegex(printed, r"(?m)^Pizza Nuova\.\d+\.geojson$")
        self.assertIn("Feature Count: 3", printed)
        self.assertFalse(os.path.ismount(self.folder / "mnt"))


if __name__ == "__main__":
    unittest.main()
