"""Makes a DataFrame or a GeoDataFrame of a result."""
from collections.abc import Sequence
from typing import Any

import numpy
import pandas

from ._errors import DataError, ProgrammingError
from ._geometry import LONGITUDE_LATITUDE, Geometry
from ._result import Column, RawRow
from ._values import parse_timestamp

_DECLARED: dict[str, type] = {"integer": int, "real": float, "text": str, "geometry": Geometry}


def to_pandas(columns: list[Column], rows: list[RawRow]) -> Any:
    return _frame_of(columns, [_to_array(column, [row[i] for row in rows])
                               for i, column in enumerate(columns)])


def to_geopandas(columns: list[Column], rows: list[RawRow], active: str | None) -> Any:
    import geopandas
    arrays, geometries = [], []
    for i, column in enumerate(columns):
        values = [row[i] for row in rows]
        types = _types_in(column, values)
        # An expression that gave only NULLs has no type, and then its name decides.
        if types == {Geometry} or (not types and column.name in (active, "geom", "geometry")):
            geometries.append(column.name)
            arrays.append(_to_geometries(column, values))
        else:
            arrays.append(_to_array(column, values))
    if active is None and geometries:
        active = "geom" if "geom" in geometries else geometries[0]
    if active not in geometries:
        raise ProgrammingError(f"the result has no geometry column {active or ''}".strip(),
                               hint="to_pandas() needs none")
    if [column.name for column in columns].count(active) > 1:
        raise ProgrammingError(f"the result has several columns called {active}",
                               hint="tell them apart with AS")
    return geopandas.GeoDataFrame(_frame_of(columns, arrays), geometry=active)


def _frame_of(columns: list[Column], arrays: list[Any]) -> Any:
    frame = pandas.DataFrame(dict(enumerate(arrays)), copy=False)
    frame.columns = [column.name for column in columns]  # Names may repeat.
    return frame


def _types_in(column: Column, values: Sequence[Any]) -> set[type]:
    """In SQLite, a value need not have its column's type. That counts only if all are NULL."""
    types = set(map(type, values)) - {type(None)}
    return types or ({_DECLARED[column.type]} if column.type in _DECLARED else set())


def _to_array(column: Column, values: list[Any]) -> Any:
    if column.type == "timestamp":
        return _to_timestamps(values)
    types = _types_in(column, values)
    if types == {int}:
        if None in values:
            return pandas.array(values, dtype="Int64")
        return numpy.array(values, dtype="int64")
    # A float holds every integer up to 2**53.
    if types == {float} or (types == {int, float} and all(
            abs(value) <= 2**53 for value in values if isinstance(value, int))):
        return numpy.array(values, dtype="float64")
    # Text gets whichever dtype this version of pandas gives it.
    return pandas.Series(values, dtype=pandas.Series([""]).dtype if types == {str} else object)


def _to_timestamps(values: list[Any]) -> Any:
    try:
        if all(value is None or value.endswith("Z") for value in values):
            naive = numpy.array([value and value[:-1] for value in values], dtype="datetime64[us]")
            return pandas.Series(naive).dt.tz_localize("UTC")
    except (AttributeError, ValueError):
        pass  # A value is no time, or is outside the years 1678 to 2261 that pandas 1 can hold.
    return pandas.Series([parse_timestamp(value) for value in values], dtype=object)


def _crs_of(srid: int) -> Any:
    import pyproj
    if srid == 0:
        return None
    for authority in ("EPSG", "ESRI"):
        try:
            return pyproj.CRS.from_authority(authority, srid)
        except pyproj.exceptions.CRSError:
            pass
    raise DataError(f"PROJ does not know the SRID {srid}",
                    hint="ST_SetSRID(geom, 0) gives geometries without a CRS")


def _to_geometries(column: Column, values: list[Geometry | None]) -> Any:
    import geopandas.array
    import shapely
    srids = {value.srid for value in values if value is not None}
    if len(srids) > 1:
        raise DataError(f"the column {column.name} mixes the SRIDs {sorted(srids)}",
                        hint="bring them into one with ST_Transform or ST_SetSRID")
    declared = LONGITUDE_LATITUDE if column.srid is None else column.srid
    crs = _crs_of(srids.pop() if srids else declared)
    if shapely.__version__.startswith("1.") and not geopandas.options.use_pygeos:
        # There from_wkb() makes and destroys a GEOS reader for every geometry.
        import shapely.geos
        read = shapely.geos.WKBReader(shapely.geos.lgeos).read
        shapes = numpy.fromiter((value and read(value.wkb) for value in values), object)
        return geopandas.array.GeometryArray(shapes, crs=crs)
    wkb = numpy.array([value and value.wkb for value in values], dtype=object)
    return geopandas.array.from_wkb(wkb, crs=crs)
