"""Turns a file into the body of an upload."""
import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from ._errors import ProgrammingError
from ._http import BLOCK_BYTES

#: A path, or a file that is open for reading bytes.
File = str | os.PathLike[str] | IO[bytes]

# The files that belong with one: a Shapefile's other parts, and a GeoPackage's write-ahead log.
_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}


class Body(NamedTuple):
    name: str
    content_type: str
    blocks: Iterator[bytes]


def _blocks_of(file: IO[bytes]) -> Iterator[bytes]:
    while block := file.read(BLOCK_BYTES):
        yield block


def _form_of(files: dict[str, IO[bytes]], boundary: str) -> Iterator[bytes]:
    for name, file in files.items():
        yield (f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="{name}"'
               "\r\n\r\n").encode(errors="replace")
        yield from _blocks_of(file)
        yield b"\r\n"
    yield f"--{boundary}--\r\n".encode()


def _with_companions(path: Path) -> list[Path]:
    suffixes = _COMPANIONS.get(path.suffix.lower())
    if not suffixes:
        return [path]
    return [path, *(other for other in sorted(path.parent.iterdir())
                    if other.stem == path.stem and other.suffix.lower() in suffixes)]


@contextlib.contextmanager
def to_body(file: File) -> Iterator[Body]:
    if not isinstance(file, (str, os.PathLike)):
        if not hasattr(file, "read") or not isinstance(file.read(0), bytes):
            raise ProgrammingError(f"a {type(file).__name__} cannot be uploaded",
                                   hint="give a path, a file opened in binary mode, or a frame")
        yield Body("upload", "application/octet-stream", _blocks_of(file))
        return
    with contextlib.ExitStack() as stack:
        files: dict[str, IO[bytes]] = {
            "".join(c if c.isprintable() and c != '"' else "_" for c in path.name):
            stack.enter_context(path.open("rb")) for path in _with_companions(Path(file))}
        name = next(iter(files))
        if len(files) == 1:
            yield Body(name, "application/octet-stream", _blocks_of(files[name]))
        else:
            boundary = secrets.token_hex(16)
            yield Body(name, f"multipart/form-data; boundary={boundary}", _form_of(files, boundary))
