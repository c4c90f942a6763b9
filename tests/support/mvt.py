"""A strict reader of Mapbox Vector Tiles, written from version 2.1 of the specification."""
import math
import struct
from collections import namedtuple

EXTENT, BUFFER = 4096, 64
POINT, LINE, POLYGON = 1, 2, 3
Feature = namedtuple("Feature", "id type paths attributes")
Layer = namedtuple("Layer", "name features")


def varint(data, at):
    value = shift = 0
    while True:
        value |= (data[at] & 127) << shift
        at, shift = at + 1, shift + 7
        if data[at - 1] < 128:
            return value, at


def fields(data):
    """The values of a message's fields, listed by their numbers."""
    found, at = {}, 0
    while at < len(data):
        key, at = varint(data, at)
        value, at = (8, at) if key & 7 == 1 else varint(data, at)
        if key & 7 != 0:
            value, at = data[at:at + value], at + value
        found.setdefault(key >> 3, []).append(value)
    assert at == len(data)
    return found


def packed(data):
    at = 0
    while at < len(data):
        value, at = varint(data, at)
        yield value


def signed(number):
    return (number >> 1) ^ -(number & 1)


def value_of(data):
    [(kind, [value])] = fields(data).items()
    return {1: bytes.decode, 3: lambda raw: struct.unpack("<d", raw)[0], 5: int, 6: signed}[kind](
        value)


def area(ring):
    """It is positive for an outer ring."""
    return sum(a[0] * b[1] - b[0] * a[1] for a, b in zip(ring, ring[1:])) / 2


def paths_of(kind, data):
    numbers, paths, commands, x, y = packed(data), [], [], 0, 0
    for number in numbers:
        command, count = number & 7, number >> 3
        commands.append(command)
        assert count == 1 or (count > 1 and (command == 2 or kind == POINT))
        if command == 7:
            assert len(paths[-1]) >= 3 and paths[-1][0] != paths[-1][-1]
            paths[-1].append(paths[-1][0])
            continue
        for _ in range(count):
            x, y = x + signed(next(numbers)), y + signed(next(numbers))
            assert -BUFFER <= min(x, y) and max(x, y) <= EXTENT + BUFFER
            if command == 1:
                paths.append([])
            assert paths[-1][-1:] != [(x, y)]
            paths[-1].append((x, y))
    assert paths and commands == {POINT: [1], LINE: [1, 2] * len(paths),
                                  POLYGON: [1, 2, 7] * len(paths)}[kind]
    assert kind != POLYGON or (area(paths[0]) > 0 and all(map(area, paths)))
    return paths


def decode(data):
    [layer] = map(fields, fields(data)[3])
    assert layer[15] == [2] and layer[5] == [EXTENT]
    keys = [key.decode() for key in layer.get(3, [])]
    assert len(set(keys)) == len(keys) and len(set(layer.get(4, []))) == len(layer.get(4, []))
    values = [value_of(value) for value in layer.get(4, [])]
    features = []
    for feature in map(fields, layer.get(2, [])):
        tags = list(packed(feature.get(2, [b""])[0]))
        [kind], [geometry] = feature[3], feature[4]
        features.append(Feature(feature.get(1, [None])[0], kind, paths_of(kind, geometry),
                                {keys[k]: values[v] for k, v in zip(tags[::2], tags[1::2])}))
    return Layer(layer[1][0].decode(), features)


def wkt(feature):
    """In the tile's coordinates."""
    texts = ["(" + ", ".join(f"{x} {y}" for x, y in path) + ")" for path in feature.paths]
    if feature.type != POLYGON:
        return f"MULTI{'POINT' if feature.type == POINT else 'LINESTRING'}({', '.join(texts)})"
    joined = "".join(("), (" if area(ring) > 0 else ", ") + text
                     for ring, text in zip(feature.paths, texts))
    return f"MULTIPOLYGON({joined[3:]}))"


class Tile(namedtuple("Tile", "z x y")):
    @staticmethod
    def at(zoom, longitude, latitude):
        position = Tile(zoom, 0, 0).position(longitude, latitude)
        return Tile(zoom, *(min(int(step / EXTENT), 2 ** zoom - 1) for step in position))

    def position(self, longitude, latitude):
        y = 0.5 - math.log(math.tan(math.pi / 4 + math.radians(latitude) / 2)) / math.tau
        return (((longitude / 360 + 0.5) * 2 ** self.z - self.x) * EXTENT,
                (y * 2 ** self.z - self.y) * EXTENT)

    def place(self, x, y):
        """The longitude and the latitude of a position in the tile."""
        x, y = (self.x + x / EXTENT) / 2 ** self.z, (self.y + y / EXTENT) / 2 ** self.z
        return x * 360 - 180, math.degrees(2 * math.atan(math.exp(math.tau * (0.5 - y)))) - 90

    def __str__(self):
        return f"{self.z}/{self.x}/{self.y}"
