#!/usr/bin/env python3
"""Run clang-tidy on every source file of a build, but for those that have passed as they are.

A pass is remembered under a hash of the file, of our headers that it reaches, and of the settings.
Nearly all of a run goes on the system's headers, so several files are first tried as one. If that
finds anything, each is run alone.
"""
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "vicinity-tidy"
# Boost 1.74 does not see that this Clang has coroutines.
COMMAND = ["clang-tidy-16", "--quiet", "--extra-arg=-DBOOST_ASIO_HAS_CO_AWAIT",
           "--extra-arg=-DBOOST_ASIO_HAS_STD_COROUTINE", "--extra-arg=-Wno-unknown-warning-option",
           "--extra-arg=-Wno-error", f"--config-file={ROOT / '.clang-tidy'}"]
BATCH = 8

Flags = tuple[str, ...]


@cache
def digest(path: Path) -> str:
    text = path.read_text()
    included = [digest(ROOT / name) for name in re.findall(r'^#include "(.+)"', text, re.M)]
    return hashlib.sha256("".join([text, *included]).encode()).hexdigest()


def mark(source: Path) -> Path:
    return PASSES / f"{digest(source)}-{digest(ROOT / '.clang-tidy')[:16]}"


def own_names(source: Path) -> set[str]:
    """Roughly, what it defines outside any class or function."""
    return set(re.findall(r"^(?!namespace|TEST)\w(?:[^(={\n]*? )??(\w+)(?:\(| =|\{| final| :| \{)",
                          source.read_text(), re.M))


def in_batches(sources: list[Path]) -> list[list[Path]]:
    """No two files of a batch define the same name, and only its first defines macros."""
    batches: list[list[Path]] = []
    for source in sources:
        names = own_names(source)
        for batch in [] if "#define" in source.read_text() else batches:
            if len(batch) < BATCH and all(names.isdisjoint(own_names(other)) for other in batch):
                batch.append(source)
                break
        else:
            batches.append([source])
    return batches


def joined(sources: list[Path]) -> str:
    text = ""
    for source in sources:
        included = set(re.findall(r"^#include .*\n", text, re.M))
        text += "".join(line for line in source.read_text().splitlines(keepends=True)
                        if line not in included)
    return text


def faults_in(file: Path, flags: Flags) -> str:
    done = subprocess.run([*COMMAND, str(file), "--", *flags], capture_output=True, text=True)
    return "" if done.returncode == 0 else done.stdout or done.stderr or f"{file}: no answer"


def count_failures(sources: list[Path], flags: Flags) -> int:
    if len(sources) > 1:
        with tempfile.NamedTemporaryFile("w", suffix=".cpp") as file:
            print(joined(sources), file=file, flush=True)
            if faults_in(Path(file.name), (*flags, "-Wno-shadow")):
                return sum(count_failures([source], flags) for source in sources)
    elif faults := faults_in(sources[0], flags):
        print(faults, flush=True)
        return 1
    for source in sources:
        mark(source).touch()
    return 0


def main(build: str) -> int:
    PASSES.mkdir(parents=True, exist_ok=True)
    entries = json.loads(Path(build, "compile_commands.json").read_text())
    commands = {source: entry["command"] for entry in entries
                if not (source := Path(entry["file"])).is_relative_to(Path(build).resolve())}
    alike: dict[Flags, list[Path]] = defaultdict(list)
    for source, command in sorted(commands.items()):
        if not mark(source).exists():
            words = shlex.split(command)
            alike[tuple(words[1:words.index("-o")])].append(source)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = [pool.submit(count_failures, batch, flags)
                for flags, sources in alike.items() for batch in in_batches(sources)]
    failed = sum(run.result() for run in runs)
    print(f"clang-tidy found faults in {failed} of {len(commands)} files.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
