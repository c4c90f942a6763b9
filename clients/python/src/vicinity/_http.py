"""HTTP/1.1 with keep-alive. `http.client` would take a `102` for the final response.

Invariant: the body of a request that may write is sent at most once. A server may close an idle
connection just as a request sets out, and the client cannot tell that from a server that ran the
request and then failed. So on a connection that has been used before, a write is announced with
`Expect: 100-continue`, and its body follows only once the server has shown that it is listening.
Until then, nothing can have run, and it is safe to start again on a new connection.
"""
import ipaddress
import json
import os
import re
import socket
import ssl
import time
import weakref
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import quote, unquote, urlencode, urlsplit

from ._errors import Error, InterfaceError, OperationalError, OutcomeUnknownError, server_error

BLOCK_BYTES = 1 << 18
_MAX_HEAD_BYTES = 1 << 18
_CONTINUE_SECONDS = 1.0  # How long to wait for a `100`, which some proxies never send.
_MAX_IDLE_SECONDS = 60.0  # A firewall may forget an idle connection without telling either end.


class Progress(NamedTuple):
    stage: str
    #: How much of the stage is done, from 0 to 1, or None if that is unknown.
    share: float | None


ProgressCallback = Callable[[Progress], object]


class Request(NamedTuple):
    path: str
    query: Mapping[str, str]
    content_type: str
    #: Blocks are sent as they come, and always on a new connection.
    body: bytes | Iterable[bytes]
    may_write: bool
    progress: ProgressCallback | None = None


class _Broken(Exception):
    """The connection has failed, or what it carries is not HTTP."""


class _Head(NamedTuple):
    status: int
    headers: dict[str, str]


class _Stream:
    """One connection, with the bytes that have been received and not yet read."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._held = b""
        self.close = weakref.finalize(self, connected.close)
        self.process = os.getpid()
        self.idle_since = 0.0

    def send(self, data: bytes) -> None:
        try:
            for start in range(0, len(data), BLOCK_BYTES):  # So that each has the whole timeout.
                self._socket.sendall(memoryview(data)[start:start + BLOCK_BYTES])
        except OSError as error:
            raise _Broken(error) from error

    def has_input_within(self, seconds: float) -> bool:
        timeout = self._socket.gettimeout()
        self._socket.settimeout(seconds)
        try:
            self._held = self._held or self._receive()
        except _Broken as error:
            if not isinstance(error.__cause__, TimeoutError):
                raise
        finally:
            self._socket.settimeout(timeout)
        return bool(self._held)

    def read_head(self) -> _Head:
        first, *lines = self._read_until(b"\r\n\r\n").decode("latin-1").split("\r\n")
        status = re.match(r"HTTP/1\.[01] (\d{3})", first)
        if not status:
            raise _Broken(f"the answer {first!r:.60} is not HTTP")
        fields = (line.partition(":") for line in lines)
        return _Head(int(status[1]), {name.lower(): value.strip() for name, _, value in fields})

    def read_body(self, headers: Mapping[str, str]) -> Iterator[bytes]:
        try:
            if headers.get("transfer-encoding", "").lower() == "chunked":
                while size := int(self._read_until(b"\r\n").partition(b";")[0], 16):
                    yield from self._read(size)
                    self._read_until(b"\r\n")
                while self._read_until(b"\r\n"):  # Trailer fields.
                    pass
            elif "content-length" in headers:
                yield from self._read(int(headers["content-length"]))
            else:
                while block := self._held or self._receive(may_end=True):
                    self._held = b""
                    yield block
                self.close()
        except ValueError as error:
            raise _Broken("the answer's length is malformed") from error

    def _receive(self, may_end: bool = False) -> bytes:
        try:
            data = self._socket.recv(BLOCK_BYTES)
        except OSError as error:
            raise _Broken(error) from error
        if not data and not may_end:
            raise _Broken("the server closed the connection")
        return data

    def _read_until(self, mark: bytes) -> bytes:
        while mark not in self._held:
            if len(self._held) > _MAX_HEAD_BYTES:
                raise _Broken("the answer is not HTTP")
            self._held += self._receive()
        text, _, self._held = self._held.partition(mark)
        return text

    def _read(self, size: int) -> Iterator[bytes]:
        while size > 0:
            data = self._held or self._receive()
            block, self._held = data[:size], data[size:]
            size -= len(block)
            yield block


def _gunzip(blocks: Iterable[bytes]) -> Iterator[bytes]:
    decoder = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)  # Adding 16 selects gzip's framing.
    try:
        for block in blocks:
            while data := decoder.decompress(block, BLOCK_BYTES):
                yield data
                block = decoder.unconsumed_tail
    except zlib.error as error:
        raise _Broken(error) from error
    if not decoder.eof:
        raise _Broken("the compressed answer is cut short")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def lost_answer(cause: object, may_write: bool) -> OperationalError:
    if may_write:
        return OutcomeUnknownError(f"the answer to a write was lost: {cause}",
                                   hint="see whether it took effect before you send it again")
    return OperationalError(f"the answer was cut short or lost: {cause}")


class Client:
    """Sends requests to one server. Threads may share it: each request has its own connection."""

    def __init__(self, url: str, token: str | None, timeout: float | None,
                 ssl_context: ssl.SSLContext | None, compress: bool | None) -> None:
        try:
            parts = urlsplit(url)
            port = parts.port
            authority = parts.netloc.encode("idna").decode()
        except ValueError as error:
            raise InterfaceError(f"the URL is malformed: {error}") from None
        if (parts.scheme not in ("http", "https") or not parts.hostname or "@" in authority
                or parts.query):
            raise InterfaceError("the URL must be http://HOST[:PORT][/PATH], or the same in https",
                                 hint="give a token or a key as the argument token")
        self.url = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        is_secure = parts.scheme == "https"
        self._address = (parts.hostname, port or (443 if is_secure else 80))
        self._prefix = quote(parts.path.rstrip("/"), safe="/%")
        self._timeout = timeout
        self._tls = (ssl_context or ssl.create_default_context()) if is_secure else None
        self._headers = [f"Host: {authority}", "User-Agent: vicinity-python"]
        if token is not None:
            if not token.strip().isprintable():
                raise InterfaceError("the token must be one line of printable characters")
            self._headers.append(f"Authorization: Bearer {token.strip()}")
        if compress or (compress is None and not _is_loopback(parts.hostname)):
            self._headers.append("Accept-Encoding: gzip")
        self._idle: list[_Stream] = []

    def close(self) -> None:
        while stream := self._take_idle():
            stream.close()

    def post(self, request: Request) -> Generator[bytes, None, None]:
        """Yields the blocks of a successful response. Closing it early cancels the request."""
        stream = self._take_idle() if isinstance(request.body, bytes) else None
        try:
            head = self._reuse(stream, request) if stream else None
            if not stream or not head:
                stream = self._connect()
                head = self._use_new(stream, request)
            blocks = stream.read_body(head.headers)
            if head.headers.get("content-encoding") == "gzip":
                blocks = _gunzip(blocks)
            refusal = None
            if head.status == 200:
                yield from blocks
            else:
                refusal = self._to_error(head, b"".join(blocks), request.may_write)
            if stream.close.alive and head.headers.get("connection", "").lower() != "close":
                stream.idle_since = time.monotonic()
                self._idle.append(stream)
                stream = None
            if refusal:
                raise refusal
        except _Broken as error:
            raise lost_answer(error, request.may_write) from error.__cause__
        finally:
            if stream:
                stream.close()

    def _take_idle(self) -> _Stream | None:
        while True:
            try:
                stream = self._idle.pop()
            except IndexError:
                return None
            # After a fork, the connection is still the parent's.
            if (stream.process == os.getpid()
                    and time.monotonic() - stream.idle_since < _MAX_IDLE_SECONDS):
                return stream
            stream.close()

    def _connect(self) -> _Stream:
        try:
            connected = socket.create_connection(self._address, self._timeout)
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._tls:
                connected = self._tls.wrap_socket(connected, server_hostname=self._address[0])
        except OSError as error:
            raise OperationalError(f"cannot connect to {self.url}: {error}") from error
        return _Stream(connected)

    def _reuse(self, stream: _Stream, request: Request) -> _Head | None:
        """Uses an idle connection. None means that it is stale, and that nothing was written."""
        has_written = False
        try:
            if request.may_write:
                stream.send(self._head_of(request, expects=True))
                head = stream.read_head() if stream.has_input_within(_CONTINUE_SECONDS) else None
                if head and head.status == 100:
                    has_written = True
                    return self._finish(stream, request, b"")
            else:
                head = self._finish(stream, request, self._head_of(request, expects=False))
                if head.status != 408:  # Some proxies say this as they close an idle connection.
                    return head
        except _Broken as error:
            if has_written or isinstance(error.__cause__, TimeoutError):
                raise
        stream.close()
        return None

    def _use_new(self, stream: _Stream, request: Request) -> _Head:
        """Uses a new connection. A file waits for a `100`, so that it is not sent in vain."""
        if isinstance(request.body, bytes):
            return self._finish(stream, request, self._head_of(request, expects=False))
        stream.send(self._head_of(request, expects=True))
        if stream.has_input_within(_CONTINUE_SECONDS):
            head = stream.read_head()
            if head.status >= 200:
                head.headers["connection"] = "close"
                return head
        return self._finish(stream, request, b"")

    def _finish(self, stream: _Stream, request: Request, unsent_head: bytes) -> _Head:
        """Sends the body, and reports progress until the final response begins."""
        is_sent = False
        try:
            if isinstance(request.body, bytes):
                stream.send(unsent_head + request.body)
            else:
                for block in filter(None, request.body):
                    stream.send(b"%x\r\n%b\r\n" % (len(block), block))
                stream.send(b"0\r\n\r\n")
            is_sent = True
        except _Broken as error:
            # A server that refuses a body part of the way through has said why.
            if isinstance(error.__cause__, TimeoutError):
                raise
        while (head := stream.read_head()).status < 200:
            share, _, stage = head.headers.get("vicinity-progress", "").partition(" ")
            if request.progress and stage:  # A report without a stage only ends the last one.
                request.progress(Progress(unquote(stage), None if share == "?" else float(share)))
        if not is_sent:
            head.headers["connection"] = "close"
        return head

    def _head_of(self, request: Request, expects: bool) -> bytes:
        lines = [f"POST {self._prefix}{request.path}?{urlencode(request.query)} HTTP/1.1",
                 *self._headers, f"Content-Type: {request.content_type}",
                 f"Content-Length: {len(request.body)}" if isinstance(request.body, bytes)
                 else "Transfer-Encoding: chunked"]
        if expects:
            lines.append("Expect: 100-continue")
        if request.progress:
            lines.append("Vicinity-Progress: on")
        return "\r\n".join([*lines, "", ""]).encode()

    def _to_error(self, head: _Head, body: bytes, may_write: bool) -> Error:
        try:
            error = server_error(json.loads(body)["error"])
        except (ValueError, LookupError, TypeError):
            cause = f"{self.url} answered with status {head.status} and {body!r:.100}"
            # A proxy may fail after it has passed the request on.
            return lost_answer(cause, may_write) if head.status >= 500 else OperationalError(cause)
        if head.headers.get("retry-after", "").isdecimal():
            error.retry_after = float(head.headers["retry-after"])
        return error
