"""Geometry values, and the conversion between well-known binary (WKB) and GeoJSON."""
import io
import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any

from ._errors import DataError

LONGITUDE_LATITUDE = 4326

# WKB numbers these from 1. The members of a multi-geometry have the type three places before it.
_TYPES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon",
          "GeometryCollection")


class Geometry:
    """A point, line, polygon or collection, with the SRID of its coordinates.

    `shape` is a GeoJSON mapping, or an object with `__geo_interface__` such as Shapely's.
    Heights are dropped.
    """

    __slots__ = ("wkb", "srid")

    def __init__(self, shape: Any, srid: int = LONGITUDE_LATITUDE) -> None:
        if getattr(shape, "is_empty", None) is True:  # Shapely 1 cannot describe an empty point.
            shape = {"type": shape.geom_type, "coordinates": (), "geometries": ()}
        #: Two-dimensional and little-endian.
        self.wkb = _to_wkb(getattr(shape, "__geo_interface__", shape))
        self.srid = srid

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return _read_geometry(io.BytesIO(self.wkb))

    @property
    def type(self) -> str:
        """GeoJSON's name for it, such as `Point`."""
        return _TYPES[self.wkb[1] - 1]

    @property
    def coordinates(self) -> Any:
        """As in GeoJSON, but a position is a tuple. A collection gives a list of its members'."""
        return _coordinates_of(self.__geo_interface__)

    def to_shapely(self) -> Any:
        import shapely.wkb
        return shapely.wkb.loads(self.wkb)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Geometry):
            return NotImplemented
        return (self.wkb, self.srid) == (other.wkb, other.srid)

    def __hash__(self) -> int:
        return hash((self.wkb, self.srid))

    def __repr__(self) -> str:
        srid = "" if self.srid == LONGITUDE_LATITUDE else f", srid={self.srid}"
        return f"Geometry({self.__geo_interface__}{srid})"


def geometry_from_server(wkb: bytes, srid: int) -> Geometry:
    """Wraps WKB that is known to be in the form that `Geometry` keeps."""
    geometry = Geometry.__new__(Geometry)
    geometry.wkb, geometry.srid = wkb, srid
    return geometry


def is_shape(value: object) -> bool:
    if isinstance(value, Mapping):
        return isinstance(value.get("type"), str) and (
            "coordinates" in value or "geometries" in value or value["type"] == "Feature")
    # Asking the class first spares computing the property.
    return hasattr(type(value), "__geo_interface__") or hasattr(value, "__geo_interface__")


def fits_on_globe(geometry: Geometry) -> bool:
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in _positions(geometry.coordinates))


def _positions(coordinates: Any) -> Iterator[tuple[float, float]]:
    if isinstance(coordinates, list):
        for part in coordinates:
            yield from _positions(part)
    elif coordinates:
        yield coordinates


def _coordinates_of(geojson: Mapping[str, Any]) -> Any:
    if "geometries" in geojson:
        return [_coordinates_of(member) for member in geojson["geometries"]]
    return geojson["coordinates"]


def _to_wkb(geojson: Any) -> bytes:
    try:
        kind = geojson["type"]
        if kind == "Feature":
            return _to_wkb(geojson["geometry"])
        if kind == "FeatureCollection":
            raise DataError("a series or a collection of features is not one geometry",
                            hint="pick one of its geometries, or take their union")
        if kind == "GeometryCollection":
            return _header(kind) + _counted([_to_wkb(member) for member in geojson["geometries"]])
        return _write_geometry("LineString" if kind == "LinearRing" else kind,
                               geojson["coordinates"])
    except (LookupError, TypeError, ValueError, struct.error) as error:
        raise DataError(f"{geojson!r:.100} is not a GeoJSON geometry") from error


def _header(kind: str) -> bytes:
    return struct.pack("<BI", 1, _TYPES.index(kind) + 1)


def _counted(parts: list[bytes]) -> bytes:
    return struct.pack("<I", len(parts)) + b"".join(parts)


def _write_line(positions: Any) -> bytes:
    return _counted([struct.pack("<2d", position[0], position[1]) for position in positions])


def _write_geometry(kind: str, coordinates: Any) -> bytes:
    header = _header(kind)
    if kind == "Point":
        return header + struct.pack("<2d", *(coordinates[:2] if len(coordinates) else
                                             (math.nan, math.nan)))
    if kind == "LineString":
        return header + _write_line(coordinates)
    if kind == "Polygon":
        return header + _counted([_write_line(ring) for ring in coordinates])
    return header + _counted([_write_geometry(kind.removeprefix("Multi"), member)
                              for member in coordinates])


def _read_count(wkb: io.BytesIO) -> int:
    return int.from_bytes(wkb.read(4), "little")


def _read_positions(wkb: io.BytesIO, count: int) -> list[tuple[float, ...]]:
    return list(struct.iter_unpack("<2d", wkb.read(16 * count)))


def _read_geometry(wkb: io.BytesIO) -> dict[str, Any]:
    wkb.read(1)  # The byte order.
    kind = _TYPES[_read_count(wkb) - 1]
    coordinates: Any
    if kind == "Point":
        position = _read_positions(wkb, 1)[0]
        coordinates = () if math.isnan(position[0]) else position
    elif kind == "LineString":
        coordinates = _read_positions(wkb, _read_count(wkb))
    elif kind == "Polygon":
        coordinates = [_read_positions(wkb, _read_count(wkb)) for _ in range(_read_count(wkb))]
    else:
        members = [_read_geometry(wkb) for _ in range(_read_count(wkb))]
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": members}
        coordinates = [member["coordinates"] for member in members]
    return {"type": kind, "coordinates": coordinates}
