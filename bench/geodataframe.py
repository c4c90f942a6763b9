#!/usr/bin/python3
"""Times reading a table into a GeoDataFrame, beside geopandas.read_postgis on a local PostGIS."""
import argparse
import contextlib
import gc
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy
import pandas
import shapely
import sqlalchemy
from shapely.geometry import Point, Polygon

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT / "clients/python/src"), str(ROOT / "tests/support")]
import vicinity  # noqa: E402
from postgis import Postgis  # noqa: E402

# Each table's name, and how many corners its shapes have.
TABLES = {"points": 1, "buildings": 8, "parcels": 64}


def generate(rows: int, corners: int) -> Any:
    """Places with a name, a category, a count, a rating that may be NULL, and a time."""
    dice = numpy.random.default_rng(corners)
    centres = dice.uniform((-10, 40), (10, 55), (rows, 2))
    angles = numpy.linspace(0, 2 * numpy.pi, corners, endpoint=False)
    circle = numpy.column_stack([numpy.cos(angles), numpy.sin(angles)])
    shapes = [Point(centre) if corners == 1
              else Polygon(centre + circle * dice.uniform(1e-4, 2e-4, (corners, 1)))
              for centre in centres]
    return geopandas.GeoDataFrame({
        "id": numpy.arange(1, rows + 1),
        "name": [f"Place number {i}" for i in range(rows)],
        "category": dice.choice(["cafe", "school", "bakery", "pharmacy"], rows),
        "visits": dice.integers(0, 10**6, rows),
        "rating": numpy.where(dice.random(rows) < 0.1, numpy.nan, dice.uniform(1, 5, rows)),
        "seen": pandas.to_datetime(dice.integers(16 * 10**8, 17 * 10**8, rows), unit="s", utc=True),
        "geom": geopandas.GeoSeries(shapes, crs=4326)}, geometry="geom")


@contextlib.contextmanager
def serve(program: str) -> Iterator[vicinity.Connection]:
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            [program, "serve", f"{folder}/db", "--listen", "127.0.0.1:0"],
            stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            with vicinity.connect(server.stdout.readline().split()[-1]) as connection:
                yield connection
        finally:
            server.terminate()


def copy_to_postgis(postgis: Postgis, table: str, frame: Any) -> None:
    lines = frame.to_wkb(hex=True).to_csv(header=False, index=False)
    postgis.run(f"""
        CREATE TABLE {table} (id bigint PRIMARY KEY, name text, category text, visits bigint,
                              rating float8, seen timestamptz, geom geometry(Geometry, 4326));
        COPY {table} FROM STDIN CSV;\n{lines}\\.\nVACUUM ANALYZE {table};""")


def require_equal(read: Any, source: Any) -> None:
    """Every value and every coordinate, to the bit. The unit of a time's dtype may differ."""
    if read.crs != source.crs:
        sys.exit(f"the CRS is {read.crs}, and should be {source.crs}")
    got, expected = (frame.to_wkb().sort_values("id", ignore_index=True)
                     .astype({"seen": "datetime64[ns, UTC]"}) for frame in (read, source))
    pandas.testing.assert_frame_equal(got, expected, check_exact=True)


def median_seconds(readers: list[Callable[[], Any]], source: Any, turns: int) -> list[float]:
    """The readers take turns, after one untimed reading each, which is checked."""
    for read in readers:
        require_equal(read(), source)
    times: list[list[float]] = [[] for _ in readers]
    for _ in range(turns):
        for read, own in zip(readers, times):
            gc.collect()
            start = time.perf_counter()
            frame = read()
            own.append(time.perf_counter() - start)
            del frame
    return [statistics.median(own) for own in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", default=str(ROOT / "build/vicinity"))
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--turns", type=int, default=5)
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        ours = stack.enter_context(serve(options.program))
        postgis = Postgis()
        stack.callback(postgis.remove)
        postgis.start()
        theirs = stack.enter_context(sqlalchemy.create_engine(postgis.url).connect())
        print(f"\n{options.rows:,} rows into a GeoDataFrame, with GeoPandas {geopandas.__version__}"
              f", pandas {pandas.__version__} and Shapely {shapely.__version__}\n\n"
              "| geometry | Vicinity | PostGIS | ratio |\n| --- | --- | --- | --- |")
        for table, corners in TABLES.items():
            source = generate(options.rows, corners)
            ours.upload(table, source)
            copy_to_postgis(postgis, table, source)
            sql = f"SELECT * FROM {table}"
            own, other = median_seconds([lambda: ours.execute(sql).to_geopandas(),
                                         lambda: geopandas.read_postgis(sql, theirs)],
                                        source, options.turns)
            label = "points" if corners == 1 else f"polygons of {corners} corners"
            print(f"| {label} | {own:.2f} s | {other:.2f} s | {other / own:.2f}x |", flush=True)


if __name__ == "__main__":
    main()
