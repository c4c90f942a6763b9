#!/usr/bin/env python3
"""Write docs/functions.md from the table `sys_functions`.

Usage: scripts/function_reference.py [PROGRAM [PAGE]], by default build/vicinity and that page.
"""
import csv
import io
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

INTRODUCTION = """\
<!-- Written by scripts/function_reference.py from the entries in sql/functions/. Edit those. -->
# Functions

These are the functions that Vicinity adds to those of SQLite. `SELECT * FROM sys_functions` lists
them too, and [SQL](sql.md#functions) has the rules that they share.

Brackets mark optional arguments. Unless its description says otherwise, a function gives NULL for a
NULL argument, an aggregate skips such a row, and a table-valued function gives no rows.
"""
LABELS = {"scalar": "", "aggregate": "Aggregate. ", "window": "Window function. ",
          "table": "Table-valued. "}

Function = dict[str, str]


def list_functions(program: Path) -> list[Function]:
    with tempfile.TemporaryDirectory() as folder:
        listed = subprocess.run([program, "shell", Path(folder, "empty")], check=True,
                                input=".mode csv\nSELECT * FROM sys_functions;\n",
                                stdout=subprocess.PIPE, encoding="utf-8")
    return list(csv.DictReader(io.StringIO(listed.stdout)))


def table_row(function: Function) -> str:
    description = LABELS[function["kind"]] + function["description"].replace("|", "\\|")
    if function["columns"]:
        names = ", ".join(f"`{name}`" for name in function["columns"].split(", "))
        description += f" Columns: {names}."
    return f"| `{function['name']}({function['parameters']})` | {description} |\n"


def page_for(functions: list[Function]) -> str:
    topics: dict[str, str] = {}
    for function in functions:
        topics[function["topic"]] = topics.get(function["topic"], "") + table_row(function)
    return INTRODUCTION + "".join(f"\n## {topic}\n\n| function | returns |\n|---|---|\n{rows}"
                                  for topic, rows in topics.items())


def main(program: Path = ROOT / "build/vicinity", page: Path = ROOT / "docs/functions.md") -> None:
    page.write_text(page_for(list_functions(program.resolve())), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
