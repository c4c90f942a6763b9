"""Uploads a DataFrame or a GeoDataFrame with the types of its columns.

A load would create the table in longitude and latitude, and keep times only to the millisecond.
So the table is created first, and the load fills it: timestamps travel as text, which a
TIMESTAMP column converts exactly.
"""
from __future__ import annotations

import contextlib
import datetime
import struct
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy

from ._errors import DataError, Error, ProgrammingError, warn
from ._geometry import LONGITUDE_LATITUDE, Geometry, is_shape
from ._geopackage import Field, write_geopackage
from ._http import ProgressCallback
from ._script import quote_name
from ._values import format_timestamp, to_json_text, to_scalar

if TYPE_CHECKING:
    from ._connection import Connection, Loaded

_SQL_TYPES = {int: "INTEGER", float: "REAL", str: "TEXT", bytes: "BLOB"}
_TYPES_OF_DTYPES = {"b": "INTEGER", "i": "INTEGER", "u": "INTEGER", "f": "REAL", "m": "REAL"}
_EWKB_SRID_FLAG = 0x2000_0000
_LAST_EPSG_CODE = 32767  # Esri numbers its own systems above that.


class _Column(NamedTuple):
    name: str
    type: str
    #: What the file holds. For a geometry, that is WKB.
    values: list[Any]
    #: None for what is no geometry, and 0 for a geometry without a CRS.
    srid: int | None = None


def upload_frame(connection: Connection, table: str, frame: Any, query: Mapping[str, str],
                 progress: ProgressCallback | None) -> Loaded:
    if frame.ndim != 2:
        raise ProgrammingError("a Series cannot be uploaded", hint="call its to_frame() first")
    columns, geometry = _columns_of(frame)
    existing = _describe(connection, table)
    query = {"filename": "the frame", **query}
    needless = []
    if geometry and geometry.srid:
        # Given the table's own SRID as a bare number, the server leaves the coordinates alone.
        is_own = existing is None or geometry.type in existing
        is_bare = is_own or geometry.srid <= _LAST_EPSG_CODE
        query.setdefault("crs", f"{'' if is_bare else 'ESRI:'}{geometry.srid}")
    elif not geometry:
        needless.append("names no reference system")
        if not any(declared.upper().startswith("GEO") for declared in existing or []):
            needless.append("no coordinates")
    elif existing is None and "crs" in query:
        geometry = geometry._replace(type=_geometry_type(LONGITUDE_LATITUDE))
    elif existing is None:
        warn("the frame has no CRS, so its geometries are planar, with the SRID 0; "
             "set_crs(4326) says that they are longitude and latitude")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frame.gpkg")
        write_geopackage(path, [_to_field(column) for column in columns],
                         geometry.values if geometry else [None] * len(frame))
        if existing is not None:
            return connection._upload_file(table, path, query, progress, needless)
        connection.execute(_create_table(table, columns, geometry))
        is_loaded = False
        try:
            loaded = connection._upload_file(table, path, query, progress, needless)
            is_loaded = query.get("rollback") != "true"
            return loaded
        finally:
            if not is_loaded:
                _drop_if_empty(connection, table)


def _describe(connection: Connection, table: str) -> list[str] | None:
    """The declared types of the table's columns, or None if there is no such table."""
    try:
        return [row[1] or "" for row in connection.execute(f"DESCRIBE {quote_name(table)}")]
    except ProgrammingError as error:
        if error.code != "not_found":
            raise
        return None


def _create_table(table: str, columns: list[_Column], geometry: _Column | None) -> str:
    """As in any loaded table, `id` is the key unless its values cannot be one."""
    definitions = []
    if all(column.name.lower() != "id" for column in columns):
        definitions.append("id INTEGER PRIMARY KEY")
    for name, declared, values, _ in columns:
        is_key = (name.lower() == "id" and declared == "INTEGER"
                  and len(set(values) - {None}) == len(values))
        definitions.append(f"{quote_name(name)} {declared}{' PRIMARY KEY' if is_key else ''}")
    if geometry:
        definitions.append(f"geom {geometry.type}")
    return f"CREATE TABLE {quote_name(table)} ({', '.join(definitions)})"


def _drop_if_empty(connection: Connection, table: str) -> None:
    """If the table has gained rows after all, the CHECK fails the request and it stays."""
    with contextlib.suppress(Error):
        connection.execute(f"""
            CREATE TEMP TABLE upload_check (has_rows CHECK (NOT has_rows));
            INSERT INTO temp.upload_check VALUES (EXISTS (SELECT 1 FROM main.{quote_name(table)}));
            DROP TABLE main.{quote_name(table)}""")


def _columns_of(frame: Any) -> tuple[list[_Column], _Column | None]:
    """The main geometry comes apart from the other columns. A named index counts as columns."""
    named = [(name, frame.index.get_level_values(level).to_series())
             for level, name in enumerate(frame.index.names)
             if name is not None and name not in frame.columns]
    columns = [_to_column(str(name), series) for name, series in [*named, *frame.items()]]
    seen = set()
    for column in columns:
        folded = column.name.encode().lower()  # SQL ignores the case of A to Z alone.
        if not folded or folded in seen:
            raise DataError(f"the frame's column name {column.name!r} is empty or repeated")
        seen.add(folded)

    active = str(getattr(frame, "_geometry_column_name", "geom"))
    geometries = [column for column in columns if column.srid is not None]
    geometry = min(geometries, key=lambda column: column.name != active, default=None)
    others = [column for column in columns if column is not geometry]
    if any(column.name.lower() == "geom" for column in others):
        raise DataError("the name geom is kept for the frame's active geometry",
                        hint="rename that column")
    return others, geometry


def _to_column(name: str, series: Any) -> _Column:
    if series.dtype.name == "geometry":
        import geopandas.array
        srid = _srid_of(series.array.crs)
        wkb = geopandas.array.to_wkb(series.array)
        return _Column(name, _geometry_type(srid), list(wkb), srid)
    if series.dtype.kind == "M" and series.dtype.name.startswith("datetime64"):
        naive = series if series.dt.tz is None else series.dt.tz_convert(None)
        texts = numpy.datetime_as_string(naive.to_numpy(), unit="us", timezone="UTC").tolist()
        return _Column(name, "TIMESTAMP", [None if text == "NaT" else text for text in texts])
    try:
        return _from_values(name, [to_scalar(value) for value in series.tolist()],
                            _TYPES_OF_DTYPES.get(series.dtype.kind, "TEXT"))
    except (DataError, ProgrammingError) as error:
        raise DataError(f"the column {name}: {error.message}", hint=error.hint) from None


def _from_values(name: str, values: list[Any], type_if_empty: str) -> _Column:
    present = [value for value in values if value is not None]
    types = set(map(type, present))
    if not types:
        return _Column(name, type_if_empty, values)
    if types == {int, float}:
        return _Column(name, "REAL", values)
    if types == {str} and any("\0" in text for text in present):
        raise DataError("its text holds a NUL character, at which it would be cut")
    if len(types) == 1 and (declared := _SQL_TYPES.get(next(iter(types)))):
        return _Column(name, declared, values)
    if all(isinstance(value, datetime.datetime) for value in present):
        return _Column(name, "TIMESTAMP", [value and format_timestamp(value) for value in values])
    if all(is_shape(value) for value in present):
        shapes = [value if value is None or isinstance(value, Geometry) else Geometry(value)
                  for value in values]
        srids = {shape.srid for shape in shapes if shape}
        if len(srids) > 1:
            raise DataError(f"it mixes the SRIDs {sorted(srids)}")
        srid = srids.pop()
        return _Column(name, _geometry_type(srid), [shape and shape.wkb for shape in shapes], srid)
    if all(issubclass(one, Collection) and one not in _SQL_TYPES for one in types):
        return _Column(name, "TEXT", [None if value is None else to_json_text(value)
                                      for value in values])
    raise DataError(f"no SQL type holds {' and '.join(sorted(one.__name__ for one in types))}",
                    hint="convert it with astype()")


def _srid_of(crs: Any) -> int:
    if crs is None:
        return 0
    if crs.equals(f"EPSG:{LONGITUDE_LATITUDE}", ignore_axis_order=True):
        return LONGITUDE_LATITUDE
    if authority := crs.to_authority("EPSG") or crs.to_authority("ESRI"):
        return int(authority[1])
    raise DataError(f"the CRS {crs.name!r} has no EPSG or Esri code to serve as its SRID",
                    hint="convert the frame with to_crs()")


def _geometry_type(srid: int) -> str:
    return "GEOMETRY" if srid == LONGITUDE_LATITUDE else f"GEOMETRY({srid})"


def _to_field(column: _Column) -> Field:
    """A file has one geometry, so any other travels as text too: extended WKB, in hex."""
    if column.srid is not None:
        srid = column.srid
        return Field(column.name, "TEXT", [wkb and _with_srid(wkb, srid).hex()
                                           for wkb in column.values])
    return Field(column.name, "TEXT" if column.type == "TIMESTAMP" else column.type, column.values)


def _with_srid(wkb: bytes, srid: int) -> bytes:
    order = "<" if wkb[0] == 1 else ">"
    (kind,) = struct.unpack_from(order + "I", wkb, 1)
    return wkb[:1] + struct.pack(order + "2I", kind | _EWKB_SRID_FLAG, srid) + wkb[5:]
