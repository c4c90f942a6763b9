"""The type objects and constructors of PEP 249."""
import datetime


class TypeObject:
    """Equals the `type_code` of each type of column that it stands for."""

    def __init__(self, *codes: str) -> None:
        self._codes = codes

    def __eq__(self, other: object) -> bool:
        return other is self or (isinstance(other, str) and other in self._codes)

    def __hash__(self) -> int:
        return hash(self._codes)

    def __repr__(self) -> str:
        return f"<type object for {', '.join(self._codes) or 'no column'}>"


STRING = TypeObject("text")
BINARY = TypeObject("blob")
NUMBER = TypeObject("integer", "real")
DATETIME = TypeObject("timestamp")
GEOMETRY = TypeObject("geometry")
ROWID = TypeObject()  # A row's id is an ordinary integer.

Date = datetime.date
Time = datetime.time
Timestamp = datetime.datetime
Binary = bytes


def DateFromTicks(ticks: float) -> datetime.date:
    return datetime.date.fromtimestamp(ticks)


def TimeFromTicks(ticks: float) -> datetime.time:
    return datetime.datetime.fromtimestamp(ticks).time()


def TimestampFromTicks(ticks: float) -> datetime.datetime:
    """The local time with its zone, since the server takes a time without one to be in UTC."""
    return datetime.datetime.fromtimestamp(ticks, datetime.UTC).astimezone()
