"""Seeded pairs of geometries as WKT, with empty, degenerate and invalid ones among them."""
import math
from collections.abc import Callable
from random import Random

Point = tuple[float, float]
SIMPLE = ["POINT", "LINESTRING", "POLYGON"]
TYPES = SIMPLE * 3 + ["MULTI" + kind for kind in SIMPLE] + ["GEOMETRYCOLLECTION"]


def listed(points: list[Point]) -> str:
    return "(" + ",".join(f"{x!r} {y!r}" for x, y in points) + ")"


class Shapes:
    """Draws vertices from one pool, so that two shapes often share some."""

    def __init__(self, dice: Random, pool: list[Point]) -> None:
        self.dice = dice
        self.pool = pool

    def ring(self, points: list[Point]) -> str:
        x, y = (sum(axis) / len(points) for axis in zip(*points))
        if self.dice.random() < 0.8:  # Otherwise it is likely to cross itself.
            points.sort(key=lambda point: math.atan2(point[1] - y, point[0] - x))
        return listed(points + points[:1])

    def polygon(self) -> str:
        if self.dice.random() < 0.8:
            return f"({self.ring(self.dice.sample(self.pool, self.dice.randint(3, 6)))})"
        xs, ys = zip(*self.pool)
        box = [(x, y) for x in (min(xs), max(xs)) for y in (min(ys), max(ys))]
        return f"({self.ring(box)},{self.ring(self.dice.sample(self.pool, 3))})"

    def line(self) -> str:
        points = self.dice.sample(self.pool, self.dice.randint(2, 5))
        chance = self.dice.random()
        if chance < 0.05:
            return listed(points[:1] * 2)
        return listed(points + points[:1] if chance < 0.2 else points)

    def body(self, kind: str) -> str:
        if kind == "POINT":
            return listed([self.dice.choice(self.pool)])
        if kind in SIMPLE:
            return self.line() if kind == "LINESTRING" else self.polygon()
        count = self.dice.randint(1, 3)
        if kind == "GEOMETRYCOLLECTION":
            parts = [part + self.body(part) for part in self.dice.choices(SIMPLE, k=count)]
        else:
            parts = [self.body(kind.removeprefix("MULTI")) for _ in range(count)]
        return f"({','.join(parts)})"

    def any(self, types: list[str]) -> str:
        kind = self.dice.choice(types)
        return f"{kind} EMPTY" if self.dice.random() < 0.06 else kind + self.body(kind)


def pairs(pool: Callable[[Random], list[Point]], types: list[str],
          count: int) -> list[tuple[str, str]]:
    made = []
    for seed in range(count):
        dice = Random(seed)
        shapes = Shapes(dice, pool(dice))
        first = shapes.any(types)
        made.append((first, first if dice.random() < 0.04 else shapes.any(types)))
    return made


def lattice(_: Random) -> list[Point]:
    """Vertices of it often lie exactly on edges."""
    return [(x, y) for x in range(5) for y in range(5)]


def village(dice: Random) -> list[Point]:
    """Within about 200 m, where the sphere is flat to a few millimetres."""
    return [(round(dice.uniform(7.4, 7.403), 9), round(dice.uniform(46.9, 46.902), 9))
            for _ in range(12)]


def globe(dice: Random) -> list[Point]:
    """A region up to 60 degrees across. A third of them lie across longitude 180."""
    x = 180 if dice.random() < 0.3 else dice.uniform(-180, 180)
    y = dice.uniform(-58, 58)
    return [(round(math.remainder(x + dice.uniform(-30, 30), 360), 5),
             round(y + dice.uniform(-30, 30), 5)) for _ in range(12)]
