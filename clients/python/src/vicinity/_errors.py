"""The exceptions of PEP 249, and which of them stands for each of the server's error codes."""
import inspect
import warnings
from collections.abc import Mapping
from typing import Any


class Warning(UserWarning):
    """The category of the server's warnings, and of this package's own."""


class Error(Exception):
    """The base of every error. `code` is None unless the server reported the error."""

    __module__ = "vicinity"

    def __init__(self, message: str, *, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.code: str | None = None
        #: The position in the SQL, counting characters from 1.
        self.line: int | None = None
        self.column: int | None = None
        #: Which item of an executemany() or a transaction() failed, counting from 0.
        self.index: int | None = None
        #: For the code `busy`, the seconds to wait before trying again.
        self.retry_after: float | None = None

    def __init_subclass__(cls) -> None:
        if cls.__module__ == __name__:
            cls.__module__ = "vicinity"  # A traceback then shows the name to catch.

    def __str__(self) -> str:
        place = ", ".join(f"{name} {value}" for name, value in [
            ("item", self.index), ("line", self.line), ("column", self.column)]
            if value is not None)
        return (self.message + (f" ({place})" if place else "")
                + (f"\nhint: {self.hint}" if self.hint else ""))


class InterfaceError(Error):
    """The client was misused, as by a query on a closed connection."""


class DatabaseError(Error):
    """The base of the errors that concern the server or the data."""


class DataError(DatabaseError):
    """A value or a file is invalid."""


class OperationalError(DatabaseError):
    """The server cannot be reached, refuses the caller, or has met one of its limits."""


class OutcomeUnknownError(OperationalError):
    """A write was sent and its answer was lost, so it may or may not have been committed."""


class IntegrityError(DatabaseError):
    """A constraint or a trigger rejected a row."""


class InternalError(DatabaseError):
    """The server or its files are at fault."""


class ProgrammingError(DatabaseError):
    """The statement or its parameters are wrong."""


class NotSupportedError(DatabaseError):
    """Vicinity cannot do what was asked."""


_CLASSES: dict[str, type[DatabaseError]] = {
    "syntax_error": ProgrammingError,
    "invalid_argument": ProgrammingError,
    "not_found": ProgrammingError,
    "constraint": IntegrityError,
    "bad_input": DataError,
    "off_network": DataError,
    "unauthorized": OperationalError,
    "forbidden": OperationalError,
    "too_large": OperationalError,
    "timeout": OperationalError,
    "busy": OperationalError,
    "unavailable": OperationalError,
    "unsupported": NotSupportedError,
    "corrupt": InternalError,
    "internal": InternalError,
}


def server_error(fields: Mapping[str, Any]) -> DatabaseError:
    """The exception for the member `error` of a response."""
    error = _CLASSES.get(fields["code"], DatabaseError)(fields["message"], hint=fields["hint"])
    error.code, error.line, error.column = fields["code"], fields["line"], fields["column"]
    return error


def warn(message: str) -> None:
    """Issues a warning that points at the nearest caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Warning, stacklevel=level)
