#!/usr/bin/env python3
"""Check that random drives on OpenStreetMap extracts take no forbidden turn.

This reads the restrictions by itself, and shares no code with the program. It judges only those
that leave no doubt: they always bind a car, their ways meet end to end, and none of those is closed
to cars. The same drives are repeated with `turns = false`, where some must be caught, or else the
check proves nothing.
"""
import argparse
import csv
import io
import random
import re
import subprocess
import sys
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from pathlib import Path

DRIVES = 1000
SEED = 1
STREETS = {"primary", "secondary", "tertiary", "unclassified", "residential"}
CAR = ["motorcar", "motor_vehicle", "vehicle"]  # The most specific comes first.

Point = tuple[int, int]  # Longitude and latitude in 1e-7 degrees, as OpenStreetMap stores them.
Tags = dict[str, str]


class Message:
    """The fields of a Protocol Buffers message, by number."""

    def __init__(self, data: bytes) -> None:
        self.numbers: dict[int, int] = {}
        self.parts: dict[int, list[bytes]] = defaultdict(list)
        stream = io.BytesIO(data)
        while stream.tell() < len(data):
            number, wire_type = divmod(self.varint(stream), 8)
            if wire_type == 0:
                self.numbers[number] = self.varint(stream)
            elif wire_type == 2:
                self.parts[number].append(stream.read(self.varint(stream)))
            else:
                stream.read(8 if wire_type == 1 else 4)

    @staticmethod
    def varint(stream: io.BytesIO) -> int:
        value = shift = 0
        while True:
            byte = stream.read(1)[0]
            value |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                return value

    def packed(self, number: int) -> list[int]:
        data = b"".join(self.parts[number])
        stream = io.BytesIO(data)
        return [self.varint(stream) for byte in data if byte < 128]

    def deltas(self, number: int) -> list[int]:
        return list(accumulate(map(signed, self.packed(number))))


def signed(zigzag: int) -> int:
    return (zigzag >> 1) ^ -(zigzag & 1)


@dataclass
class Relation:
    id: int
    tags: Tags
    members: list[tuple[str, str, int]]  # Role, type and id.

    def having(self, role: str, kind: str) -> list[int]:
        return [member[2] for member in self.members if member[:2] == (role, kind)]


@dataclass
class Extract:
    nodes: dict[int, Point] = field(default_factory=dict)
    ways: dict[int, list[int]] = field(default_factory=dict)
    streets: list[int] = field(default_factory=list)
    closed_ways: set[int] = field(default_factory=set)
    relations: list[Relation] = field(default_factory=list)

    def add_block(self, block: Message) -> None:
        """Read a PrimitiveBlock; see https://wiki.openstreetmap.org/wiki/PBF_Format."""
        if block.numbers.get(17, 100) != 100 or block.numbers.get(19) or block.numbers.get(20):
            sys.exit("only the default granularity and offsets of coordinates are read")
        texts = [text.decode() for text in Message(block.parts[1][0]).parts[1]]

        def tags_of(item: Message) -> Tags:
            return {texts[key]: texts[value] for key, value in zip(item.packed(2), item.packed(3))}

        for group in map(Message, block.parts[2]):
            for node in map(Message, group.parts[1]):
                self.nodes[signed(node.numbers[1])] = (signed(node.numbers[9]),
                                                       signed(node.numbers[8]))
            for dense in map(Message, group.parts[2]):
                self.nodes.update(zip(dense.deltas(1), zip(dense.deltas(9), dense.deltas(8))))
            for way in map(Message, group.parts[3]):
                self.ways[way.numbers[1]] = way.deltas(8)
                tags = tags_of(way)
                access = next((tags[key] for key in CAR + ["access"] if key in tags), "yes")
                if access in ("no", "private"):
                    self.closed_ways.add(way.numbers[1])
                elif tags.get("highway") in STREETS:
                    self.streets.append(way.numbers[1])
            for relation in map(Message, group.parts[4]):
                roles = [texts[role] for role in relation.packed(8)]
                kinds = [("node", "way", "relation")[kind] for kind in relation.packed(10)]
                self.relations.append(Relation(relation.numbers[1], tags_of(relation),
                                               list(zip(roles, kinds, relation.deltas(9)))))


def read_extract(path: Path) -> Extract:
    extract = Extract()
    with path.open("rb") as file:
        while size := file.read(4):
            header = Message(file.read(int.from_bytes(size, "big")))
            blob = Message(file.read(header.numbers[3]))
            if header.parts[1] == [b"OSMData"]:
                data = blob.parts[1][0] if blob.parts[1] else zlib.decompress(blob.parts[3][0])
                extract.add_block(Message(data))
    return extract


@dataclass
class Restriction:
    """What a car must, or must not, do after it reaches `start` by `from_way`."""
    id: int
    is_mandatory: bool
    from_way: int
    start: Point
    moves: list[tuple[int, Point]]  # Each is a way, and the point that is left along it.


def value_for_cars(tags: Tags) -> str:
    """Such as no_left_turn; empty unless the relation binds cars at all times."""
    if any(key.endswith(":conditional") or key in ("hour_on", "day_on") for key in tags):
        return ""
    if tags.get("type") not in ["restriction"] + [f"restriction:{mode}" for mode in CAR]:
        return ""
    for mode in CAR:
        if f"restriction:{mode}" in tags:
            return tags[f"restriction:{mode}"]
    is_excepted = set(re.split(r"\s*;\s*", tags.get("except", ""))) & set(CAR)
    return "" if is_excepted else tags.get("restriction", "")


def restrictions_of(relation: Relation, extract: Extract) -> Iterator[Restriction]:
    value = value_for_cars(relation.tags)
    from_ways, via_ways, to_ways = (relation.having(role, "way") for role in ("from", "via", "to"))
    via_nodes = relation.having("via", "node")
    lines = {way: extract.ways.get(way, []) for way in from_ways + via_ways + to_ways}
    if (not re.fullmatch(r"(no|only)_(\w+_turn|straight_on|entry|exit)", value)
            or (len(from_ways) != 1 and value != "no_entry")
            or (len(to_ways) != 1 and value != "no_exit")
            or len(via_nodes) != (0 if via_ways else 1)
            or not extract.closed_ways.isdisjoint(lines)
            or any(len(line) < 2 or line[0] == line[-1] for line in lines.values())
            or any(node not in extract.nodes for line in lines.values() for node in line)):
        return
    ends = {way: (line[0], line[-1]) for way, line in lines.items()}
    for from_way in from_ways:
        for start in ends[from_way]:
            if via_nodes and via_nodes != [start]:
                continue
            node, left = start, set(via_ways)
            moves: list[tuple[int, Point]] = []
            while onward := [way for way in sorted(left) if node in ends[way]]:
                way = onward[0]
                left.remove(way)
                line = lines[way] if lines[way][0] == node else lines[way][::-1]
                moves += [(way, extract.nodes[passed]) for passed in line[:-1]]
                node = line[-1]
            for to_way in to_ways:
                if not left and node in ends[to_way]:
                    yield Restriction(relation.id, value.startswith("only_"), from_way,
                                      extract.nodes[start], moves + [(to_way, extract.nodes[node])])


@dataclass
class Drive:
    distance: float  # By network_distance.
    cost: float = 0  # The sum over the route's rows.
    moves: list[tuple[int, Point]] = field(default_factory=list)

    def violations(self, restrictions: dict[tuple[int, Point], list[Restriction]]) -> list[int]:
        found = []
        for i, ((way, _), (_, point)) in enumerate(pairwise(self.moves), 1):
            for rule in restrictions.get((way, point), []):
                taken = self.moves[i:i + len(rule.moves)]
                # A drive may end before it has carried out all of an order.
                if taken != rule.moves[:len(taken)] if rule.is_mandatory else taken == rule.moves:
                    found.append(rule.id)
        return found


def random_trips(extract: Extract) -> list[tuple[str, str]]:
    """Pairs of points in WKT, each somewhere along a street."""
    segments = [(extract.nodes[a], extract.nodes[b]) for way in extract.streets
                for a, b in pairwise(extract.ways[way])
                if a in extract.nodes and b in extract.nodes]
    dice = random.Random(SEED)

    def place() -> str:
        (a, b), share = dice.choice(segments), dice.random()
        return "POINT({:.7f} {:.7f})".format(*((p + (q - p) * share) / 1e7 for p, q in zip(a, b)))

    return [(place(), place()) for _ in range(DRIVES)]


def drive(program: Path, path: Path, trips: list[tuple[str, str]], turns: bool) -> dict[int, Drive]:
    """The trips that have a route, by their number."""
    values = ", ".join(f"({i}, '{a}', '{b}')" for i, (a, b) in enumerate(trips))
    quoted = str(path.resolve()).replace("'", "''")
    query = f"""
        WITH given(trip, a, b) AS (VALUES {values}), trips AS MATERIALIZED (
            SELECT *, network_distance('car', a, b) AS distance FROM given)
        SELECT trip, distance, edge, cost, ST_AsText(geom) AS line
        FROM trips LEFT JOIN route('car', a, b) ORDER BY trip, seq;"""
    with tempfile.TemporaryDirectory() as folder:
        for sql in (f"LOAD NETWORK car FROM '{quoted}' WITH (turns = {turns});", query):
            done = subprocess.run([program.resolve(), "shell", f"{folder}/db", "--format", "csv"],
                                  input=sql, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                sys.exit(done.stderr)
    drives: dict[int, Drive] = {}
    for row in csv.DictReader(io.StringIO(done.stdout)):
        if not row["distance"] and not row["edge"]:
            continue
        one = drives.setdefault(int(row["trip"]), Drive(float(row["distance"] or "inf")))
        one.cost += float(row["cost"] or 0)
        numbers = [round(float(text) * 1e7) for text in re.findall(r"[^ ,()A-Z]+", row["line"])]
        points = list(zip(numbers[::2], numbers[1::2]))
        one.moves += [(int(row["edge"]), point) for point in points[:-1]]
    return drives


def check(program: Path, path: Path) -> list[str]:
    """Print the shares of drives that take a forbidden turn, and return the faults."""
    extract = read_extract(path)
    restrictions: dict[tuple[int, Point], list[Restriction]] = defaultdict(list)
    for relation in extract.relations:
        for rule in restrictions_of(relation, extract):
            restrictions[rule.from_way, rule.start].append(rule)
    trips = random_trips(extract)
    faults, shares = [], []
    for turns in (True, False):
        drives = drive(program, path, trips, turns)
        caught = 0
        for number, one in drives.items():
            trip = "from {} to {}".format(*trips[number])
            violations = one.violations(restrictions)
            caught += bool(violations)
            if turns and violations:
                faults.append(f"the drive {trip} breaks relation {violations[0]}")
            if abs(one.cost - one.distance) > 1e-6:
                faults.append(f"the route {trip} costs {one.cost}, not {one.distance}")
        shares.append(f"{caught} of {len(drives)} ({caught / max(len(drives), 1):.1%})")
        if len(drives) < DRIVES / 2:
            faults.append(f"only {len(drives)} drives have a route")
        if not turns and restrictions and caught == 0:
            faults.append("no forbidden turn was found even with turns = false")
    count = len({rule.id for rules in restrictions.values() for rule in rules})
    print(f"{path.name}: {count} restrictions, broken by {shares[0]} drives, "
          f"and by {shares[1]} with turns = false", flush=True)
    return [f"{path.name}: {fault}" for fault in faults]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the program vicinity")
    parser.add_argument("extracts", type=Path, nargs="+", help="files in .osm.pbf format")
    arguments = parser.parse_args()
    faults = [fault for path in arguments.extracts for fault in check(arguments.program, path)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
