#!/usr/bin/env python3
"""Run clang-tidy on every source file of a build, but for those that have passed as they are.

A pass is remembered under a hash of the file, of our headers that it reaches, and of the settings.
"""
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "vicinity-tidy"
# Boost 1.74 does not see that this Clang has coroutines.
COMMAND = ["clang-tidy-16", "--quiet", "--extra-arg=-DBOOST_ASIO_HAS_CO_AWAIT",
           "--extra-arg=-DBOOST_ASIO_HAS_STD_COROUTINE", "--extra-arg=-Wno-unknown-warning-option",
           "--extra-arg=-Wno-error"]


@cache
def digest(path: Path) -> str:
    text = path.read_text()
    included = [digest(ROOT / name) for name in re.findall(r'^#include "(.+)"', text, re.M)]
    return hashlib.sha256("".join([text, *included]).encode()).hexdigest()


def passes(source: Path, build: str) -> bool:
    mark = PASSES / f"{digest(source)}-{digest(ROOT / '.clang-tidy')[:16]}"
    if mark.exists():
        return True
    done = subprocess.run([*COMMAND, "-p", build, str(source)], capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout or done.stderr, flush=True)
        return False
    mark.touch()
    return True


def main(build: str) -> int:
    PASSES.mkdir(parents=True, exist_ok=True)
    entries = json.loads(Path(build, "compile_commands.json").read_text())
    sources = sorted({source for entry in entries
                      if not (source := Path(entry["file"])).is_relative_to(Path(build).resolve())})
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failed = list(pool.map(lambda source: passes(source, build), sources)).count(False)
    print(f"clang-tidy found faults in {failed} of {len(sources)} files.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
