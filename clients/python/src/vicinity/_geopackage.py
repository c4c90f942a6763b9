"""Writes as much of a GeoPackage as the server needs to read one table.

It is the only loadable format that declares the types of its columns and also tells NULL from
empty text. It is an SQLite database, so the standard library can write it.
"""
import contextlib
import itertools
import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ._script import quote_name

# The application id spells GPKG. The reference system -1 is the standard's "undefined".
_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT, srs_id INTEGER PRIMARY KEY, organization TEXT,
    organization_coordsys_id INTEGER, definition TEXT, description TEXT);
INSERT INTO gpkg_spatial_ref_sys
    VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL);
CREATE TABLE gpkg_contents (table_name TEXT PRIMARY KEY, data_type TEXT, identifier TEXT,
    description TEXT, last_change DATETIME, min_x REAL, min_y REAL, max_x REAL, max_y REAL,
    srs_id INTEGER);
INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('frame', 'features', -1);
CREATE TABLE gpkg_geometry_columns (table_name TEXT, column_name TEXT, geometry_type_name TEXT,
    srs_id INTEGER, z TINYINT, m TINYINT);
INSERT INTO gpkg_geometry_columns VALUES ('frame', 'geom', 'GEOMETRY', -1, 2, 2);
"""

# The magic, version 0, the flags for little-endian without an envelope, and the reference system.
_GEOMETRY_HEADER = b"GP\x00\x01\xff\xff\xff\xff"


class Field(NamedTuple):
    name: str
    #: INTEGER, REAL, TEXT or BLOB.
    type: str
    values: Sequence[Any]


def write_geopackage(path: Path, fields: Sequence[Field], wkb: Sequence[bytes | None]) -> None:
    """The table has no primary key, which the server would take for the rows' ids."""
    columns = [*(f"{quote_name(field.name)} {field.type}" for field in fields), "geom GEOMETRY"]
    geometries = (one and _GEOMETRY_HEADER + one for one in wkb)
    with contextlib.closing(sqlite3.connect(path)) as package:
        package.executescript(f"{_SCHEMA} CREATE TABLE frame ({', '.join(columns)})")
        package.executemany(
            f"INSERT INTO frame VALUES ({', '.join(itertools.repeat('?', len(columns)))})",
            zip(*(field.values for field in fields), geometries, strict=True))
        package.commit()
