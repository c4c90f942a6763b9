"""Reads a response in the server's format `exact`, a batch of rows at a time."""
import json
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

from ._errors import server_error
from ._http import lost_answer
from ._values import decode_object

#: Timestamps are still text here, which pandas converts more quickly than datetimes.
RawRow = list[Any]

_ROWS = json.JSONDecoder(object_hook=decode_object)


class Column(NamedTuple):
    name: str
    type: str
    srid: int | None


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Cuts the blocks anew, so that each is one or more lines, without the last line break."""
    held: list[bytes] = []
    for block in blocks:
        lines, line_break, rest = block.rpartition(b"\n")
        if line_break:
            yield b"".join([*held, lines])
            held.clear()
        held.append(rest)


class Result:
    """A line of columns comes first, then a line for each row, then the outcome or an error.

    Rows are arrays and the other lines are objects. A result without its last line is never
    taken for a whole one.
    """

    def __init__(self, blocks: Generator[bytes, None, None], may_write: bool) -> None:
        self.warnings: list[str] = []
        self.changes = 0
        self.columns: list[Column] = []
        self._blocks = blocks
        self._may_write = may_write
        self._is_whole = False
        self._batches = self._read()
        next(self._batches)

    def next_batch(self) -> list[RawRow] | None:
        """None at the end, after which `warnings` and `changes` are known."""
        batch = next(self._batches, None)
        if batch is None and not self._is_whole:
            raise lost_answer("it was closed before its end", self._may_write)
        return batch

    def read_all(self) -> list[RawRow]:
        return [row for batch in iter(self.next_batch, None) for row in batch]

    def close(self) -> None:
        self._batches.close()

    def _parse_columns(self, line: bytes) -> list[Column]:
        try:
            return [Column(column["name"], column["type"], column.get("srid"))
                    for column in json.loads(line)["columns"]]
        except (ValueError, LookupError, TypeError):
            raise lost_answer(f"{line!r:.60} is not from Vicinity", self._may_write) from None

    def _read(self) -> Generator[list[RawRow], None, None]:
        """Yields an empty batch as soon as it has the columns."""
        has_columns, outcome = False, None
        try:
            for text in _whole_lines(self._blocks):
                if not has_columns:
                    first, _, text = text.partition(b"\n")
                    self.columns = self._parse_columns(first)
                    has_columns = True
                    yield []
                rows, _, last = text.rpartition(b"\n")
                if not last.startswith(b"{"):
                    rows, last = text, b""
                if rows := rows.strip():
                    yield _ROWS.decode((b"[%b]" % rows.replace(b"\n", b",")).decode())
                if last:
                    outcome = json.loads(last)
                    if "error" in outcome:
                        raise server_error(outcome["error"])
            if outcome is None:
                raise lost_answer("it lacks its last line", self._may_write)
            self.warnings, self.changes = outcome["warnings"], outcome["stats"]["changes"]
            self._is_whole = True
        finally:
            self._blocks.close()
