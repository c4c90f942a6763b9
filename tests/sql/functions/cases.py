"""What test_postgis.py compares: expressions over the geometries `a` and `b`.

A case that has a condition or its own expression for PostGIS marks a difference that
docs/postgis.md explains, or an input on which PostGIS 3.3 fails.
"""
from dataclasses import dataclass


@dataclass
class Case:
    ours: str
    theirs: str = ""  # If it differs.
    where: str = "true"  # PostGIS evaluates it.
    tolerance: float = 1e-9  # For each number in the result. With 0 the texts must be equal.


def text(expression: str, theirs: str = "", where: str = "true", tolerance: float = 1e-9) -> Case:
    """Compares two geometries vertex by vertex, with their types and SRIDs."""
    return Case(f"ST_AsEWKT({expression})", f"ST_AsEWKT({theirs or expression})", where, tolerance)


def outline(expression: str, theirs: str = "", where: str = "true",
            tolerance: float = 1e-9) -> Case:
    """Compares two geometries by what does not depend on their order of vertices or parts."""
    def summary(shape: str) -> str:
        return ("(SELECT CASE WHEN ST_IsEmpty(g) THEN 'empty' ELSE ST_SRID(g) || ' ' || "
                "ST_Area(ST_SetSRID(g, 0)) || ' ' || ST_Length(ST_SetSRID(g, 0)) || ' ' || "
                "ST_Perimeter(ST_SetSRID(g, 0)) || ' ' || ST_AsText(ST_Envelope(g)) END "
                f"FROM (SELECT {shape} AS g) AS result)")
    return Case(summary(expression), summary(theirs or expression), where, tolerance)


def grid(function: str) -> Case:
    """PostGIS gives every cell of the area's box, so its cells are filtered."""
    cells = ("(SELECT count(*) || ' ' || sum(i * 100 + j) || ' ' || "
             "sum(ST_XMin(geom) + ST_YMax(geom)) "
             f"FROM {function}(1.37, ST_Buffer(a, 0.01)) AS cell")
    return Case(cells + ")", cells + " WHERE ST_Intersects(geom, ST_Buffer(a, 0.01)))",
                f"{is_a('a', 'POLYGON')} AND {VALID} AND {FULL}", 1e-6)


def binary(expression: str) -> Case:
    return Case(f"hex({expression})", f"upper(encode({expression}, 'hex'))", tolerance=0)


def dumped(function: str) -> Case:
    return Case(
        f"(SELECT group_concat(path || ST_AsEWKT(geom), ' ') FROM {function}(a))",
        f"(SELECT string_agg(to_json(path) || ST_AsEWKT(geom), ' ') FROM {function}(a))")


def of_both(aggregate: str) -> str:
    return f"(SELECT {aggregate} FROM (SELECT a AS g UNION ALL SELECT b) AS both_shapes)"


def is_a(name: str, kind: str) -> str:
    return f"GeometryType({name}) = '{kind}'"


FULL = "NOT ST_IsEmpty(a) AND NOT ST_IsEmpty(b)"
VALID = "ST_IsValid(a) AND ST_IsValid(b)"
PLAIN = f"{VALID} AND 'GEOMETRYCOLLECTION' NOT IN (GeometryType(a), GeometryType(b))"
WHOLE_LINES = "ST_IsValidReason(a) NOT LIKE 'Too few points%'"
LINE = f"{is_a('a', 'LINESTRING')} AND ST_IsValid(a)"
POINTS = f"{is_a('a', 'POINT')} AND {is_a('b', 'POINT')}"
LINE_AND_POINT = f"{LINE} AND {is_a('b', 'POINT')} AND {FULL}"
SPLITTABLE = (f"{PLAIN} AND {FULL} AND (ST_Dimension(a) = 1 OR "
              "ST_Dimension(a) = 2 AND ST_Dimension(b) = 1)")

# These go by coordinates alone, so they are the same on the plane and on the sphere.
EVERYWHERE = [
    *(Case(f"{function}(a)") for function in """ST_AsText ST_AsEWKT ST_SRID ST_GeometryType
      GeometryType ST_IsEmpty ST_X ST_Y ST_XMin ST_XMax ST_YMin ST_YMax ST_NPoints ST_NumPoints
      ST_NumGeometries ST_NRings ST_NumInteriorRings ST_IsClosed ST_IsSimple ST_IsRing ST_IsValid
      ST_IsValidReason ST_Dimension""".split()),
    Case("ST_AsGeoJSON(a)"),
    Case("ST_AsGeoJSON(a, 3)", tolerance=0),
    Case("ST_AsText(a, 4)", tolerance=0),
    binary("ST_AsBinary(a)"),
    binary("ST_AsEWKB(a)"),
    *(text(f"{function}(a)") for function in """ST_Multi ST_Envelope ST_StartPoint ST_EndPoint
      ST_ExteriorRing ST_Reverse ST_FlipCoordinates ST_Force2D ST_CollectionExtract
      ST_MakeValid ST_MakePolygon""".split()),
    *(text(f"{function}(a, {n})") for n in (-1, 0, 1, 2, 9)
      for function in ("ST_GeometryN", "ST_PointN", "ST_InteriorRingN")),
    *(text(f"ST_CollectionExtract(a, {n})") for n in (1, 2, 3)),
    *(text(f"{function}(ST_AsText(a), ST_SRID(a))")
      for function in ("ST_GeomFromText", "ST_GeometryFromText")),
    text("ST_GeomFromEWKT(ST_AsEWKT(a))"),
    text("ST_GeomFromWKB(ST_AsBinary(a), ST_SRID(a))"),
    text("ST_GeomFromEWKB(ST_AsEWKB(a))"),
    text("ST_GeomFromGeoJSON(ST_AsGeoJSON(a))"),
    text("ST_SetSRID(a, 3857)"),
    text("ST_Point(ST_XMin(a), ST_YMax(a), ST_SRID(a))"),
    text("ST_SetSRID(ST_MakePoint(ST_XMin(a), ST_YMax(a)), 4326)"),
    outline("ST_MakeEnvelope(ST_XMin(a), ST_YMin(a), ST_XMax(a), ST_YMax(a), ST_SRID(a))",
            where="ST_Area(ST_Envelope(a)) > 0"),
    text("ST_Collect(a, b)", where=FULL),
    text(of_both("ST_Collect(g)"), where=FULL),
    text("ST_MakeLine(a, b)", where=f"{FULL} AND GeometryType(a) || GeometryType(b) "
         "IN ('POINTPOINT', 'LINESTRINGPOINT', 'LINESTRINGLINESTRING')"),
    text(of_both("ST_Extent(g)"), f"ST_SetSRID({of_both('ST_Extent(g)')}, ST_SRID(a))"),
    outline("ST_Boundary(a)"),
    outline("ST_LineMerge(a)"),
    outline("ST_MakeValid(a, 'method=structure')",
            "ST_MakeValid(a, 'method=structure keepcollapsed=true')"),
    dumped("ST_Dump"),
    dumped("ST_DumpPoints"),
    Case("a && b"),
    *(Case(f"{function}(a, b)", where=PLAIN) for function in """ST_Intersects ST_Disjoint
      ST_Contains ST_ContainsProperly ST_Within ST_Covers ST_CoveredBy ST_Touches ST_Crosses
      ST_Overlaps ST_Equals ST_Relate""".split()),
    Case("ST_Relate(a, b, 'T*F**F***')", where=PLAIN),
    Case("ST_Intersects(a, b)", "ST_Distance(a, b) = 0", where=f"{VALID} AND {FULL}"),
    Case("ST_Covers(a, ST_Boundary(a))", where=PLAIN),
    *(outline(f"{function}(a, b)", where=PLAIN)
      for function in ("ST_Intersection", "ST_Difference", "ST_SymDifference")),
    outline("ST_Union(a, b)", "ST_UnaryUnion(ST_Collect(a, b))", where=f"{VALID} AND {FULL}"),
    outline(of_both("ST_Union(g)"), where=VALID),
    outline("ST_UnaryUnion(a)", where=VALID),
    outline("ST_ConvexHull(a)", where=VALID),
    text("ST_PointOnSurface(a)", where=PLAIN),
    outline("ST_Split(a, b)", where=SPLITTABLE),
    Case("ST_NumGeometries(ST_Split(a, b))", where=SPLITTABLE),
]

PLANE = [
    *(grid(function) for function in ("ST_HexagonGrid", "ST_SquareGrid")),
    Case("ST_Length(a)"),
    Case("ST_Perimeter(a)"),
    Case("ST_Area(a)", where=VALID),
    Case("ST_Distance(a, b)", where=VALID),
    Case("ST_DWithin(a, b, 1.1)", where=VALID),
    Case("ST_HausdorffDistance(a, b)", where=PLAIN),
    Case("ST_Azimuth(a, b)", where=f"{POINTS} AND {FULL}"),
    Case("ST_Length(ST_ShortestLine(a, b))", where=VALID),
    Case("ST_Distance(ST_ClosestPoint(a, b), b)", where=VALID),
    text("ST_Centroid(a)", where=PLAIN),
    text("ST_Expand(a, 1.5)"),
    text("ST_Project(a, 2, 1)", "ST_Translate(a, 2 * sin(1), 2 * cos(1))",
         where=f"{is_a('a', 'POINT')} AND {FULL}"),
    *(text(f"ST_Simplify(a, {tolerance})", where=WHOLE_LINES) for tolerance in (0.1, 1.05, 9)),
    text("ST_SimplifyPreserveTopology(a, 1.05)"),
    text("ST_Segmentize(a, 0.7)"),
    text("ST_Snap(a, b, 1.05)", where=FULL),
    *(outline(f"ST_ConcaveHull(a, {arguments})", where=VALID)
      for arguments in ("0.3", "0, true", "1")),
    outline("ST_Buffer(a, 0.4)", "ST_Buffer(a, 0.4, 16)", where=VALID, tolerance=0.01),
    outline("ST_Buffer(a, -0.3, 4)", where=PLAIN, tolerance=0.05),
    outline("ST_Buffer(a, 0.4, 'quad_segs=2')", where=is_a("a", "POINT")),
    Case("ST_LineLocatePoint(a, b)", where=f"{LINE_AND_POINT} AND ST_IsSimple(a)"),
    *(text(f"ST_LineInterpolatePoint(a, {share})", where=LINE) for share in (0, 0.37, 1)),
    *(text(f"ST_LineSubstring(a, {span})", where=LINE) for span in ("0, 1", "0.2, 0.7", ".3, .3")),
]

# For PostGIS, `round_earth(g)` is the geography on our sphere. `flat(g)` is the geometry in metres
# on a map of the village, and `unflat(g)` the reverse.
SPHERE = [
    Case("ST_Length(a)", "ST_Length(round_earth(a))", where="ST_Dimension(a) < 2", tolerance=1e-6),
    Case("ST_Azimuth(a, b)", "ST_Azimuth(round_earth(a), round_earth(b))",
         where=f"{POINTS} AND {FULL}", tolerance=1e-7),
    text("ST_Project(a, 5e5, 4)", "ST_SetSRID(ST_Project(round_earth(a), 5e5, 4)::geometry, 4326)",
         where=f"{is_a('a', 'POINT')} AND {FULL}", tolerance=1e-7),
    Case("ST_Distance(a, b)", "ST_Distance(round_earth(a), round_earth(b))", where=VALID,
         tolerance=0.002),
    Case("ST_DistanceSphere(a, b)", "ST_DistanceSphere(a, b) * 6371008.8 / 6371008.7714",
         where=VALID, tolerance=0.002),
    Case("ST_Length(ST_ShortestLine(a, b))", "ST_Distance(round_earth(a), round_earth(b))",
         where=VALID, tolerance=0.002),
    Case("ST_GeoHash(a)", tolerance=0),
    Case("ST_GeoHash(a, 7)", tolerance=0),
    outline("ST_GeomFromGeoHash(ST_GeoHash(a, 5))",
            "ST_SetSRID(ST_GeomFromGeoHash(ST_GeoHash(a, 5)), 4326)"),
    text("ST_PointFromGeoHash(ST_GeoHash(a, 9))",
         "ST_SetSRID(ST_PointFromGeoHash(ST_GeoHash(a, 9)), 4326)"),
    *(text(f"{function}(ST_AsText(a))", f"{function}(ST_AsText(a))::geometry")
      for function in ("ST_GeogFromText", "ST_GeographyFromText")),
    text("ST_Transform(a, 3857)"),
    text("ST_Transform(ST_Transform(a, 54009), 4326)"),
]

VILLAGE = [
    text("ST_Transform(a, 2056)"),
    text("ST_Transform(ST_Transform(a, 32632), 21781)"),
    Case("ST_Area(a)", "ST_Area(flat(a))", where=VALID, tolerance=0.3),
    Case("ST_Perimeter(a)", "ST_Perimeter(flat(a))", tolerance=1e-5),
    Case("ST_DWithin(a, b, 40)", "ST_DWithin(flat(a), flat(b), 40)", where=VALID),
    Case("ST_HausdorffDistance(a, b)", "ST_HausdorffDistance(flat(a), flat(b))", where=PLAIN,
         tolerance=0.002),
    Case("ST_LineLocatePoint(a, b)", "ST_LineLocatePoint(flat(a), flat(b))",
         where=f"{LINE_AND_POINT} AND ST_IsSimple(a)", tolerance=1e-7),
    *(text(call.format(a="a", b="b"), f"unflat({call.format(a='flat(a)', b='flat(b)')})", where,
           tolerance=1e-7) for call, where in [
        ("ST_Centroid({a})", PLAIN),
        ("ST_ClosestPoint({a}, {b})", f"{VALID} AND {is_a('b', 'POINT')}"),
        ("ST_Simplify({a}, 40)", WHOLE_LINES),
        ("ST_SimplifyPreserveTopology({a}, 40)", VALID),
        ("ST_Segmentize({a}, 70)", "true"),
        ("ST_Snap({a}, {b}, 30)", f"{FULL} AND ST_IsSimple(a)"),
        ("ST_LineInterpolatePoint({a}, 0.37)", LINE),
        ("ST_LineSubstring({a}, 0.2, 0.7)", LINE)]),
    outline("ST_ConcaveHull(a, 0.3)", "unflat(ST_ConcaveHull(flat(a), 0.3))", VALID, 1e-7),
    outline("ST_Buffer(a, 20)", "unflat(ST_Buffer(flat(a), 20, 16))", VALID, 1e-5),
    outline("ST_Expand(a, 20)", "ST_Envelope(unflat(ST_Buffer(ST_Points(flat(a)), 20)))",
            tolerance=1e-5),
]

# Cases for ST_ClusterDBSCAN, as the geometry, eps and minpoints. With a minpoints of up to 3, no
# geometry can be on the border of two clusters, so there is only one right answer.
CLUSTERS = [(shape, eps, count) for shape in ("ST_StartPoint(a)", "a") for eps in (0, 4, 12)
            for count in (1, 2, 3)]
