#!/usr/bin/env python3
"""Check the layout: includes go downward only, folders stay small, and our headers stay light."""
import re
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The libraries and the sub-folders of each, lowest first. A file includes only from its own
# sub-folder and from those that are listed before it.
LAYERS = {
    "core": "base containers system net types spatial operations language time modules",
    "storage": "sqlite format catalog cache kernel remote scan maintenance modules",
    "datasets": "common io text gis osm layers dispatch town modules",
    "index": "common table network builder hierarchy snapped voronoi registry",
    "search": "common routing nearest spatial fuzzy location matrix sites areas",
    "planner": "find advisor modules",
    "sql": "result parser access connection functions views matrix find probe resolve print "
           "pairs rewrite tiles commands load session admin",
    "server": "http ogc api",
    "fsbridge": "",
    "cli": "",
}
ORDER = [Path(library, folder) for library, folders in LAYERS.items()
         for folder in folders.split() or [""]]
MAX_FILES = 32
HEAVY = ("boost/", "osmium/", "nlohmann/json.hpp", "CLI/")
INCLUDE = re.compile(r'#include\s*(["<])([^">]+)')


def layer_of(path: Path) -> Path:
    """The library and sub-folder of a path that is relative to the root."""
    return Path(*path.parent.parts[:2])


def faults_in(root: Path, path: Path) -> list[str]:
    layer = layer_of(path)
    if layer not in ORDER:
        return [f"{path}: {layer}/ is not among the layers in scripts/check_layers.py"]
    allowed = ORDER[:ORDER.index(layer) + 1]
    faults = []
    for number, line in enumerate((root / path).read_text().splitlines(), 1):
        found = INCLUDE.match(line)
        if found and found[1] == '"' and layer_of(Path(found[2])) not in allowed:
            faults.append(f"{path}:{number}: {layer}/ may not include {found[2]}")
        if found and path.suffix == ".h" and found[2].startswith(HEAVY):
            faults.append(f"{path}:{number}: {found[2]} is too slow to compile for a header")
    return faults


def misplaced_tests(root: Path) -> list[str]:
    """The tests of a library mirror its sub-folders."""
    tests = [path.relative_to(root / "tests") for library in LAYERS
             for path in sorted((root / "tests" / library).rglob("*test*.*"))
             if path.suffix in (".cpp", ".py")]
    return [f"tests/{path}: there is no layer {layer_of(path)}/ for it to test"
            for path in tests if layer_of(path) not in ORDER]


def main(root: Path) -> int:
    sources = [path.relative_to(root) for library in LAYERS
               for path in sorted((root / library).rglob("*")) if path.suffix in (".h", ".cpp")]
    faults = [fault for path in sources for fault in faults_in(root, path)]
    faults += [f"{folder}/ has {count} source files; split it to stay within {MAX_FILES}"
               for folder, count in Counter(path.parent for path in sources).items()
               if count > MAX_FILES]
    faults += misplaced_tests(root)
    print("\n".join(faults) or "The layers are in order.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT))
