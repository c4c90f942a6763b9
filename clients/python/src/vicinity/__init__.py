"""The client of Vicinity, a spatial query database server. It follows DB-API 2.0 (PEP 249)."""
from ._connection import Connection, Loaded, Transaction, connect
from ._cursor import Cursor, Description
from ._errors import (
    DatabaseError, DataError, Error, IntegrityError, InterfaceError, InternalError,
    NotSupportedError, OperationalError, OutcomeUnknownError, ProgrammingError, Warning)
from ._geometry import Geometry
from ._http import Progress
from ._types import (
    BINARY, DATETIME, GEOMETRY, NUMBER, ROWID, STRING, Binary, Date, DateFromTicks, Time,
    TimeFromTicks, Timestamp, TimestampFromTicks)

__version__ = "0.1.0"

apilevel = "2.0"
threadsafety = 2  # Threads may share a connection, but not a cursor.
paramstyle = "qmark"  # `:name` works too.

__all__ = [
    "BINARY", "Binary", "Connection", "Cursor", "DATETIME", "DataError", "DatabaseError", "Date",
    "DateFromTicks", "Description", "Error", "GEOMETRY", "Geometry", "IntegrityError",
    "InterfaceError", "InternalError", "Loaded", "NUMBER", "NotSupportedError", "OperationalError",
    "OutcomeUnknownError", "ProgrammingError", "Progress", "ROWID", "STRING", "Time",
    "TimeFromTicks", "Timestamp", "TimestampFromTicks", "Transaction", "Warning", "apilevel",
    "connect", "paramstyle", "threadsafety",
]
