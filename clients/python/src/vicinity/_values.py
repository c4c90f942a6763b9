"""Converts Python's values to SQL's, and those to and from the server's format `exact`."""
import datetime
import decimal
import json
import math
import sys
import uuid
from collections.abc import Collection, Iterable, Mapping, Set
from typing import Any

from ._errors import DataError, ProgrammingError
from ._geometry import Geometry, fits_on_globe, geometry_from_server, is_shape

#: A sequence for `?`, or a mapping for `:name`.
Parameters = Iterable[Any] | Mapping[str, Any] | None


def to_scalar(value: Any) -> Any:
    """Reduces what SQL has a type for to None, int, float, str, bytes or a datetime.

    Any other value is returned as it is.
    """
    if value is None or type(value) is str:
        return value
    if isinstance(value, int):
        if not -2**63 <= value < 2**63:
            raise DataError(f"{value} does not fit in a 64-bit integer")
        return int(value)
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    # A value cannot be theirs unless the application has imported them.
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if numpy and isinstance(value, numpy.generic):
        if value.dtype.kind in "mM":  # In nanoseconds, item() would give an integer.
            value = value.astype(f"{value.dtype.kind}8[us]")
        return to_scalar(float(value) if value.dtype.kind == "f" else value.item())
    if isinstance(value, decimal.Decimal):
        is_whole = value.is_finite() and value == value.to_integral_value()
        return to_scalar(int(value) if is_whole else float(value))
    if isinstance(value, datetime.datetime):
        return value
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(seconds=1)
    if isinstance(value, (bytes, bytearray, memoryview)):
        return bytes(value)
    if isinstance(value, str):
        return str.__str__(value)  # An enumeration's own __str__ would give its name.
    return str(value) if isinstance(value, uuid.UUID) else value


def format_timestamp(time: datetime.datetime) -> str:
    """ISO 8601 in UTC. A time without a zone is in UTC already, as it is for the server."""
    if time.utcoffset() is not None:
        time = time.astimezone(datetime.UTC)
    return datetime.datetime.isoformat(time).removesuffix("+00:00") + "Z"


def parse_timestamp(value: Any) -> Any:
    """A column of timestamps may hold other values too, after a UNION. Those are left alone."""
    try:
        return datetime.datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return value


def to_json_text(value: Any) -> str:
    try:
        return json.dumps(_to_json(value), ensure_ascii=False, allow_nan=False,
                          separators=(",", ":"))
    except (TypeError, ValueError) as error:
        raise DataError(f"{value!r:.100} cannot be written as JSON: {error}") from None


def _to_json(value: Any) -> Any:
    """The value as a part of a JSON document, where booleans and large integers can stay."""
    if isinstance(value, int):
        return value
    value = to_scalar(value)
    if value is None or isinstance(value, (int, float, str)):
        return value
    if isinstance(value, datetime.datetime):
        return format_timestamp(value)
    if isinstance(value, Mapping):
        return {key: _to_json(member) for key, member in value.items()}
    if is_shape(value):
        return _to_json(value.__geo_interface__)
    if isinstance(value, Collection) and not isinstance(value, bytes):
        return [_to_json(element) for element in value]
    raise ProgrammingError(f"a value of type {type(value).__name__} cannot be sent here")


def encode_value(value: Any) -> Any:
    value = to_scalar(value)
    if isinstance(value, float) and math.isinf(value):
        return {"real": "Infinity" if value > 0 else "-Infinity"}
    if isinstance(value, bytes):
        return {"blob": value.hex()}
    if value is None or isinstance(value, (int, float, str)):
        return value
    if isinstance(value, Geometry):
        return {"wkb": value.wkb.hex(), "srid": value.srid}
    if is_shape(value):
        geometry = Geometry(value)
        # The server reads text in the plane of the column or argument that it is used with.
        return encode_value(geometry) if fits_on_globe(geometry) else geometry.wkb.hex()
    return to_json_text(value) if isinstance(value, Mapping) else _to_json(value)


def encode_parameters(parameters: Parameters) -> list[Any] | dict[str, Any]:
    if parameters is None:
        return []
    if isinstance(parameters, Mapping):
        return {name: encode_value(value) for name, value in parameters.items()}
    if (isinstance(parameters, (str, bytes, Set)) or not isinstance(parameters, Iterable)
            or is_shape(parameters)):
        raise ProgrammingError(
            f"parameters must be a sequence or a mapping, not {type(parameters).__name__}",
            hint="put a single value in a list")
    return [encode_value(value) for value in parameters]


def decode_object(members: dict[str, Any]) -> Any:
    """The value that an object in a row stands for."""
    if "wkb" in members:
        return geometry_from_server(bytes.fromhex(members["wkb"]), members["srid"])
    return bytes.fromhex(members["blob"]) if "blob" in members else float(members["real"])
