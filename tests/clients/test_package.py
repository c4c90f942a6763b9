"""Builds the Python client's wheel, installs it elsewhere, and runs the manual's examples on it."""
import os
import re
import shutil
import subprocess
import sys
import unittest
import zipfile

from program import ROOT, ProgramTest, examples

# Debian's pyproj would look for its data inside the virtual environment.
ENVIRONMENT = {"PROJ_DATA": "/usr/share/proj", **os.environ}


class PackageTest(ProgramTest):
    def python(self, interpreter, *words):
        """Runs it isolated from PYTHONPATH and the current folder."""
        done = subprocess.run([interpreter, "-I", *words], cwd=self.folder, capture_output=True,
                              text=True, env=ENVIRONMENT)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def script(self, page, url):
        return "".join(examples(ROOT / page, "python")).replace("http://127.0.0.1:7420", url)

    def test_the_wheel_works_alone_and_runs_the_manual(self):
        source = shutil.copytree(ROOT / "clients/python", self.folder / "source")
        self.python(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source)
        shutil.rmtree(source)
        [wheel] = self.folder.glob("dist/*.whl")
        version = self.run_program("--version").stdout.split()[-1]
        self.assertEqual(wheel.name, f"vicinity-{version}-py3-none-any.whl")
        with zipfile.ZipFile(wheel) as archive:
            self.assertIn("vicinity/py.typed", archive.namelist())

        self.python(sys.executable, "-m", "venv", "--without-pip", "venv")
        python = self.folder / "venv/bin/python"
        self.python(sys.executable, "-m", "pip", "--python", python, "install", "--no-index", wheel)
        self.run_program("load", self.database, self.write_town())
        url = self.serve().url
        self.assertIn("('places', 'table')",
                      self.python(python, "-c", self.script("clients/python/README.md", url)))

        # Only now may it see the system's GeoPandas.
        self.python(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", "venv")
        self.write("shops.csv", "name,lon,lat\nBaker,8,47\n")
        printed = self.python(python, "-W", "error::UserWarning", "-c",
                              self.script("docs/python.md", url))
        self.assertRegex(printed, re.compile(
            r"^Silver Juniper Café 126 \(-9\.\d+, 45\.\d+\)\n.*"
            r"Loaded\(table='catchments', rows=84, rejected=0\)\n.*"
            r"1 loaded, 0 rejected\n\[\(15,\), \(5,\)\]\n200 rows\n100 rows\n"
            r"not_found; no such table: palces; 1; 15; did you mean places\?\n$", re.S))


if __name__ == "__main__":
    unittest.main()
