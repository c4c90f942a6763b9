#!/usr/bin/env python3
"""Check that each folder includes only from those below it, and that our headers stay light."""
import re
import sys
from pathlib import Path

LAYERS = ["core", "storage", "datasets", "index", "search", "planner", "sql", "server",
          "fsbridge", "cli"]
HEAVY = ("boost/", "osmium/", "nlohmann/json.hpp", "CLI/")
INCLUDE = re.compile(r'#include\s*(["<])([^">]+)')


def faults_in(path: Path, allowed: list[str]) -> list[str]:
    faults = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        found = INCLUDE.match(line)
        if found and found[1] == '"' and found[2].split("/")[0] not in allowed:
            faults.append(f"{path}:{number}: {allowed[-1]}/ may not include {found[2]}")
        if found and path.suffix == ".h" and found[2].startswith(HEAVY):
            faults.append(f"{path}:{number}: {found[2]} is too slow to compile for a header")
    return faults


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    faults = [fault for height, layer in enumerate(LAYERS)
              for path in sorted((root / layer).rglob("*.*"))
              for fault in faults_in(path, LAYERS[:height + 1])]
    print("\n".join(faults) or "The layers are in order.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
