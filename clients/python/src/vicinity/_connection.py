"""The connection of PEP 249."""
from __future__ import annotations

import contextlib
import json
import ssl
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote

from . import _errors
from ._cursor import Cursor
from ._errors import warn
from ._files import File, to_body
from ._http import Client, ProgressCallback, Request
from ._result import Result
from ._script import Script
from ._values import Parameters, encode_parameters

if TYPE_CHECKING:
    import pandas

#: A sequence stands for a list of names, as in `key=["shop", "product"]`.
Option = str | int | float | bool | Sequence[str] | None

_COMMITTED = "each request commits as it ends"
_USE_TRANSACTION = "use `with connection.transaction()` for writes that stand or fall together"


class Loaded(NamedTuple):
    """What an upload did."""

    table: str
    rows: int
    #: The bad rows that `on_error="skip"` left out.
    rejected: int


class Transaction:
    """Collects statements, to be sent together. None has run yet, so none gives a result."""

    def __init__(self) -> None:
        self._script: Script | None = Script()

    def execute(self, sql: str, parameters: Parameters = None) -> None:
        if self._script is None:
            raise _errors.InterfaceError("the transaction has ended")
        self._script.add(sql, encode_parameters(parameters))

    def executemany(self, sql: str, rows: Iterable[Parameters]) -> None:
        for row in rows:
            self.execute(sql, row)


class Connection:
    """A connection to a server, made by `connect`. Threads may share one."""

    Warning = _errors.Warning
    Error = _errors.Error
    InterfaceError = _errors.InterfaceError
    DatabaseError = _errors.DatabaseError
    DataError = _errors.DataError
    OperationalError = _errors.OperationalError
    IntegrityError = _errors.IntegrityError
    InternalError = _errors.InternalError
    ProgrammingError = _errors.ProgrammingError
    NotSupportedError = _errors.NotSupportedError

    def __init__(self, client: Client) -> None:
        self._client = client
        self._is_closed = False
        self._has_written = False  # Since the last commit() or rollback().
        self._results: weakref.WeakSet[Result] = weakref.WeakSet()

    @property
    def autocommit(self) -> bool:
        """Always true: the server keeps no transaction open between requests."""
        return True

    @autocommit.setter
    def autocommit(self, value: bool) -> None:
        if not value:
            raise _errors.NotSupportedError(_COMMITTED, hint=_USE_TRANSACTION)

    def cursor(self) -> Cursor:
        self._require_open()
        return Cursor(self)

    def execute(self, sql: str, parameters: Parameters = None, *, stream: bool = False,
                progress: ProgressCallback | None = None, dry_run: bool = False) -> Cursor:
        """`Cursor.execute` on a new cursor."""
        return self.cursor().execute(sql, parameters, stream=stream, progress=progress,
                                     dry_run=dry_run)

    def executemany(self, sql: str, rows: Iterable[Parameters], *,
                    progress: ProgressCallback | None = None) -> Cursor:
        """`Cursor.executemany` on a new cursor."""
        return self.cursor().executemany(sql, rows, progress=progress)

    @contextlib.contextmanager
    def transaction(self, *, progress: ProgressCallback | None = None) -> Iterator[Transaction]:
        """Sends the block's statements as one request, unless the block raises an exception."""
        self._require_open()
        transaction = Transaction()
        try:
            yield transaction
        finally:
            script, transaction._script = transaction._script, None
        assert script is not None
        self._run_script(script, progress)

    def upload(self, table: str, data: File | pandas.DataFrame, *, mode: str = "append",
               key: str | Sequence[str] | None = None, progress: ProgressCallback | None = None,
               **options: Option) -> Loaded:
        """Loads a file, a DataFrame or a GeoDataFrame into a table, which is created if need be.

        With `mode="replace"`, the table is made equal to the data, and a row keeps its id if its
        `key` columns are the same. The other options are those of LOAD TABLE and of HTTP uploads.
        """
        self._require_open()
        options.update(mode=None if mode == "append" else mode, key=key)
        query = {name: _option_text(value) for name, value in options.items() if value is not None}
        if not hasattr(data, "dtypes"):
            return self._upload_file(table, data, query, progress)
        from ._frame_upload import upload_frame
        return upload_frame(self, table, data, query, progress)

    def commit(self) -> None:
        """Has nothing to send, since every request has committed already."""
        self._require_open()
        self._has_written = False

    def rollback(self) -> None:
        """Raises NotSupportedError if there are writes since commit(), as it cannot undo them."""
        self._require_open()
        has_written, self._has_written = self._has_written, False
        if has_written:
            raise _errors.NotSupportedError(f"nothing was rolled back: {_COMMITTED}",
                                            hint=_USE_TRANSACTION)

    def close(self) -> None:
        """Also cancels the statements whose results are still being streamed."""
        self._is_closed = True
        for result in list(self._results):
            with contextlib.suppress(ValueError):  # Another thread is reading it.
                result.close()
        self._client.close()

    def __enter__(self) -> Connection:
        self._require_open()
        return self

    def __exit__(self, exception_type: object, *exception: object) -> None:
        self.close()
        if exception_type is not None and self._has_written:
            warn(f"the writes before the exception were not rolled back: {_COMMITTED}")

    def __repr__(self) -> str:
        return f"<{'closed ' if self._is_closed else ''}vicinity.Connection to {self._client.url}>"

    def _require_open(self) -> None:
        if self._is_closed:
            raise _errors.InterfaceError("the connection is closed")

    def _send(self, request: Request) -> Result:
        self._require_open()
        request = request._replace(query={**request.query, "format": "exact"})
        has_written = request.may_write and request.query.get("rollback") != "true"
        try:
            result = Result(self._client.post(request), request.may_write)
        except _errors.Error as error:
            has_written = has_written and isinstance(error, _errors.OutcomeUnknownError)
            raise
        finally:
            if has_written:
                self._has_written = True
        self._results.add(result)
        return result

    def _query(self, sql: str, values: list[Any] | dict[str, Any], only_reads: bool, *,
               progress: ProgressCallback | None, dry_run: bool = False) -> Result:
        try:
            body = json.dumps({"sql": sql, "params": values, "exact": True}, ensure_ascii=False,
                              allow_nan=False, separators=(",", ":")).encode()
        except (TypeError, ValueError) as error:
            raise _errors.DataError(f"the request cannot be written as JSON: {error}") from None
        # A read may be sent twice, so the server is told to enforce that it is one.
        query = {"read_only": "true"} if only_reads else {"rollback": "true"} if dry_run else {}
        return self._send(Request("/v1/query", query, "application/json", body,
                                  may_write=not query, progress=progress))

    def _run_script(self, script: Script, progress: ProgressCallback | None) -> Result | None:
        if not script:
            return None
        try:
            result = self._query(script.sql, script.values, script.only_reads, progress=progress)
            result.read_all()
        except _errors.Error as error:
            script.locate(error)
            raise
        for warning in result.warnings:
            warn(warning)
        return result

    def _upload_file(self, table: str, file: File, query: Mapping[str, str],
                     progress: ProgressCallback | None, needless: Sequence[str] = ()) -> Loaded:
        """Passes on the server's warnings, except those that contain a `needless` phrase."""
        with to_body(file) as body:
            result = self._send(Request(
                f"/v1/tables/{quote(table, safe='')}/rows", {"filename": body.name, **query},
                body.content_type, body.blocks, may_write=True, progress=progress))
        row = dict(zip((column.name for column in result.columns), result.read_all()[0]))
        for warning in result.warnings:
            if not any(phrase in warning for phrase in needless):
                warn(warning)
        return Loaded(row["table"], row["rows"], row["rejected"])


def _option_text(value: Option) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, (list, tuple)):
        return str(value)
    is_plain = all(name.isidentifier() for name in value)
    return ",".join(value) if is_plain else json.dumps(value)


def connect(url: str = "http://127.0.0.1:7420", token: str | None = None, *,
            timeout: float | None = None, ssl_context: ssl.SSLContext | None = None,
            compress: bool | None = None) -> Connection:
    """Connects to a server, and checks that it accepts `token`, which may be a key's secret.

    `timeout` is the most seconds to wait for the server to take or send anything. `compress`
    asks for results in gzip, which by default is done unless the server is on loopback.
    """
    connection = Connection(Client(url, token, timeout, ssl_context, compress))
    try:
        connection.execute("SELECT 1")
    except BaseException:
        connection.close()
        raise
    return connection
