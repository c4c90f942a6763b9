"""The cursor of PEP 249."""
from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import Error, InterfaceError, OperationalError, ProgrammingError, warn
from ._http import ProgressCallback
from ._result import Column, RawRow, Result
from ._script import Script, only_reads
from ._values import Parameters, encode_parameters, parse_timestamp

if TYPE_CHECKING:
    import geopandas
    import pandas

    from ._connection import Connection

Row = tuple[Any, ...]


class Description(NamedTuple):
    """One column of a result. The server reports only the first two of these."""

    name: str
    #: `integer`, `real`, `text`, `blob`, `timestamp`, `geometry` or `any`.
    type_code: str
    display_size: None = None
    internal_size: None = None
    precision: None = None
    scale: None = None
    null_ok: None = None


class Cursor:
    """Runs SQL and holds its result. Threads may not share one."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        #: How many rows fetchmany() returns by default.
        self.arraysize = 1
        #: The rows returned or, by a statement that returns none, changed. -1 if not known yet.
        self.rowcount = -1
        #: Always None. Add `RETURNING id` to an INSERT instead.
        self.lastrowid: None = None
        self._is_closed = False
        self._columns: list[Column] = []
        self._timestamps: list[int] = []
        self._rows: deque[RawRow] = deque()
        self._received = 0
        self._unread: Result | None = None
        self._failure: Error | None = None

    @property
    def description(self) -> tuple[Description, ...] | None:
        return tuple(Description(column.name, column.type) for column in self._columns) or None

    def execute(self, sql: str, parameters: Parameters = None, *, stream: bool = False,
                progress: ProgressCallback | None = None, dry_run: bool = False) -> Cursor:
        """Runs one or more statements as one transaction, and keeps the last one's result.

        With `stream`, rows are received only as they are fetched, in constant memory.
        With `dry_run`, the server undoes the writes after it has computed the result.
        """
        self._reset()
        result = self.connection._query(sql, encode_parameters(parameters), only_reads(sql),
                                        progress=progress, dry_run=dry_run)
        return self._adopt(result, stream)

    def executemany(self, sql: str, rows: Iterable[Parameters], *,
                    progress: ProgressCallback | None = None) -> Cursor:
        """Runs the SQL once for each set of parameters, all as one transaction."""
        self._reset()
        script = Script()
        for row in rows:
            script.add(sql, encode_parameters(row))
        result = self.connection._run_script(script, progress)
        self.rowcount = result.changes if result else 0
        return self

    def fetchone(self) -> Row | None:
        rows = self.fetchmany(1)
        return rows[0] if rows else None

    def fetchmany(self, size: int | None = None) -> list[Row]:
        return self._convert(self._take(self.arraysize if size is None else size))

    def fetchall(self) -> list[Row]:
        return self._convert(self._take(None))

    def to_pandas(self, size: int | None = None) -> pandas.DataFrame:
        """The remaining rows, or the next `size` of them. Geometries stay `Geometry` values."""
        from . import _frames
        return _frames.to_pandas(self._columns, self._take(size))

    def to_geopandas(self, size: int | None = None, *,
                     geometry: str | None = None) -> geopandas.GeoDataFrame:
        """The same with Shapely geometries, each column in the CRS of its SRID.

        `geometry` names the active column. The default is `geom`, or else the first geometry.
        """
        from . import _frames
        return _frames.to_geopandas(self._columns, self._take(size), geometry)

    def setinputsizes(self, sizes: object) -> None:
        """Does nothing, as PEP 249 allows."""

    def setoutputsize(self, size: int, column: int | None = None) -> None:
        """Does nothing, as PEP 249 allows."""

    def close(self) -> None:
        """Cancels the statement, if its result is still being streamed."""
        self._is_closed = True
        self._discard()

    def __iter__(self) -> Cursor:
        return self

    def __next__(self) -> Row:
        row = self.fetchone()
        if row is None:
            raise StopIteration
        return row

    def __enter__(self) -> Cursor:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self._discard()  # A forgotten stream would hold one of the server's threads.

    def _require_open(self) -> None:
        self.connection._require_open()
        if self._is_closed:
            raise InterfaceError("the cursor is closed")

    def _discard(self) -> None:
        if self._unread:
            self._unread.close()
        self._unread = self._failure = None
        self._rows.clear()

    def _reset(self) -> None:
        self._require_open()
        self._discard()
        self._columns, self._received, self.rowcount = [], 0, -1

    def _adopt(self, result: Result, stream: bool) -> Cursor:
        self._unread, self._columns = result, result.columns
        self._timestamps = [i for i, column in enumerate(result.columns)
                            if column.type == "timestamp"]
        if not stream or not result.columns:
            self._receive(None)
        return self

    def _receive(self, wanted: int | None) -> None:
        """Reads until that many rows are held, or the result ends."""
        while self._unread and (wanted is None or len(self._rows) < wanted):
            result = self._unread
            try:
                batch = result.next_batch()
            except BaseException as error:
                # Every later fetch fails too, so that a part cannot pass for the whole.
                self._discard()
                self._failure = (error if isinstance(error, Error)
                                 else OperationalError("reading the result was interrupted"))
                raise
            if batch is not None:
                self._rows.extend(batch)
                self._received += len(batch)
                continue
            self._unread = None
            self.rowcount = self._received if self._columns else result.changes
            for warning in result.warnings:
                warn(warning)

    def _take(self, size: int | None) -> list[RawRow]:
        self._require_open()
        if self._failure:
            raise self._failure
        if not self._columns:
            raise ProgrammingError("there is no result to fetch from")
        self._receive(size)
        if size is not None and size < len(self._rows):
            return [self._rows.popleft() for _ in range(size)]
        rows = list(self._rows)
        self._rows.clear()
        return rows

    def _convert(self, rows: list[RawRow]) -> list[Row]:
        for i in self._timestamps:
            for row in rows:
                row[i] = parse_timestamp(row[i])
        return list(map(tuple, rows))
