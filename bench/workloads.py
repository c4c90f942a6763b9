#!/usr/bin/env python3
"""Write generated benchmark data, the same on every run. Nothing in it is real.

roads.gr, roads.co        a country of winding roads (DIMACS), 160,000 vertices a unit of scale
restaurants.csv           160,000 places a unit on those roads, with Zipf-distributed keywords
restaurant_queries.csv    200 origins and keyword pairs in each of three classes
sites.csv                 five clustered sets of points, 930,000 in all
tracks.csv                10.2 million fixes of buses in one town; only at scale 1
"""
import argparse
import math
import random
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path

Place = tuple[float, float]

JUNCTIONS_A_SIDE = 230
BLOCK_DEGREES = 0.012
WORDS = 20_000
CLASSES = {"common": (1, 20), "medium": (100, 499), "rare": (3_000, 9_999)}
KINDS = {"stream": 230_000, "church": 225_000, "school": 200_000, "town": 165_000,
         "building": 110_000}


def lay_roads(dice: random.Random, scale: int) -> tuple[list[Place], list[tuple[int, int]]]:
    """A shaken grid with half its side roads missing. Every eighth road runs through."""
    width, height = JUNCTIONS_A_SIDE * scale, JUNCTIONS_A_SIDE
    places = [(-100 + (column + dice.uniform(-0.3, 0.3)) * BLOCK_DEGREES,
               40 + (row + dice.uniform(-0.3, 0.3)) * BLOCK_DEGREES)
              for column in range(width) for row in range(height)]
    links: list[tuple[int, int]] = []

    def join(first: int, last: int) -> None:
        (x0, y0), (x1, y1) = places[first], places[last]
        bends = dice.randint(0, 3)
        for bend in range(1, bends + 1):
            share = bend / (bends + 1)
            places.append((x0 + share * (x1 - x0) + dice.gauss(0, BLOCK_DEGREES / 15),
                           y0 + share * (y1 - y0) + dice.gauss(0, BLOCK_DEGREES / 15)))
            links.append((first, len(places) - 1))
            first = len(places) - 1
        links.append((first, last))

    for column in range(width):
        for row in range(height):
            here = column * height + row
            # Each junction keeps a way south or west, so the whole stays connected.
            goes_west = row == 0 or (column > 0 and dice.random() < 0.5)
            if column > 0 and (goes_west or row % 8 == 0 or dice.random() < 0.15):
                join(here, here - height)
            if row > 0 and (not goes_west or column % 8 == 0 or dice.random() < 0.15):
                join(here, here - 1)
    return places, links


def write_restaurants(folder: Path, scale: int) -> None:
    dice = random.Random(11)
    places, links = lay_roads(dice, scale)
    with open(folder / "roads.co", "w") as out:
        print("p aux sp co", len(places), file=out)
        for number, (x, y) in enumerate(places, 1):
            print("v", number, round(x * 1e6), round(y * 1e6), file=out)
    with open(folder / "roads.gr", "w") as out:
        print("p sp", len(places), 2 * len(links), file=out)
        for a, b in links:
            cost = round(1e6 * math.dist(places[a], places[b]))
            print(f"a {a + 1} {b + 1} {cost}\na {b + 1} {a + 1} {cost}", file=out)

    def roadside() -> str:
        a, b = dice.choice(links)
        share = dice.uniform(0.1, 0.9)
        return ",".join(f"{p + share * (q - p):.7f}" for p, q in zip(places[a], places[b]))

    popularity = list(accumulate(1 / rank for rank in range(1, WORDS + 1)))
    vocabulary = [f"w{rank}" for rank in range(1, WORDS + 1)]
    with open(folder / "restaurants.csv", "w") as out:
        print("id,lon,lat,menu", file=out)
        for number in range(1, 160_000 * scale + 1):
            menu = dict.fromkeys(dice.choices(vocabulary, cum_weights=popularity,
                                              k=dice.randint(1, 6)))
            print(number, roadside(), " ".join(menu), sep=",", file=out)
    with open(folder / "restaurant_queries.csv", "w") as out:
        print("class,lon,lat,first,second", file=out)
        for name, (commonest, rarest) in CLASSES.items():
            for _ in range(200):
                print(name, roadside(), *dice.sample(vocabulary[commonest - 1:rarest], 2),
                      sep=",", file=out)


def write_sites(folder: Path) -> None:
    dice = random.Random(12)
    regions = [(dice.uniform(-120, -72), dice.uniform(29, 47)) for _ in range(120)]
    towns = [(dice.gauss(x, 1.5), dice.gauss(y, 1)) for x, y in dice.choices(regions, k=15_000)]
    with open(folder / "sites.csv", "w") as out:
        print("kind,lon,lat", file=out)
        for kind, count in KINDS.items():
            for x, y in dice.choices(towns, k=count):
                reach = 0.03 * 3.5 ** dice.randrange(3)
                print(f"{kind},{dice.gauss(x, 1.3 * reach):.5f},{dice.gauss(y, reach):.5f}",
                      file=out)


def write_tracks(folder: Path) -> None:
    """300 days of 100 buses, each going up and down one of 60 lines through the centre."""
    dice = random.Random(13)
    lines = [(dice.uniform(0, math.pi), dice.gauss(0, 0.02), dice.uniform(0.05, 0.2))
             for _ in range(60)]
    with open(folder / "tracks.csv", "w") as out:
        print("vehicle_id,timestamp,speed,route_id,trip_id,latitude,longitude,trip_headsign",
              file=out)
        for day in range(300):
            morning = datetime(2020, 1, 1, 6) + timedelta(days=3 * day)
            for bus in range(100):
                route = dice.randrange(len(lines))
                angle, offset, reach = lines[route]
                phase = dice.uniform(0, 7)
                for step in range(340):
                    at = morning + timedelta(seconds=120 * step + dice.randrange(9))
                    speed = max(0.0, dice.gauss(7, 9))
                    phase += speed / 100
                    along = reach * math.sin(phase)
                    x = 10 + along * math.cos(angle) + offset + dice.gauss(0, 1e-4)
                    y = 30 + along * math.sin(angle) + dice.gauss(0, 1e-4)
                    leg = int(phase / math.pi + 0.5)
                    print(f"{bus},{at.isoformat()}Z,{speed:.1f},{route},"
                          f"{10_000 * day + 100 * bus + leg},{y:.6f},{x:.5f},"
                          f"{'OUTBOUND' if leg % 2 else 'INBOUND'}", file=out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=int, default=1, help="of the roads and restaurants")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    write_restaurants(arguments.folder, arguments.scale)
    write_sites(arguments.folder)
    if arguments.scale == 1:
        write_tracks(arguments.folder)


if __name__ == "__main__":
    main()
