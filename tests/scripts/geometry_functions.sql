-- tests/sql/functions/test_postgis.py compares every function with PostGIS. This script has what that
-- cannot show: units, errors, large shapes on the sphere, and where we differ on purpose.

-- Lengths and tolerances are metres on the sphere, and may have a unit. The middle vertex is 111 m
-- off the line, and the edge along the parallel is 55.6 km long.
SELECT ST_NPoints(ST_Simplify('LINESTRING(0 0, 0.5 0.001, 1 0)', 110)), ST_NPoints(ST_Simplify('LINESTRING(0 0, 0.5 0.001, 1 0)', '0.12 km')),
  ST_NPoints(ST_SimplifyPreserveTopology('POLYGON((0 0, 0.5 -0.001, 1 0, 1 1, 0.1 1, 0 1, 0 0))', 110)),
  ST_NPoints(ST_SimplifyPreserveTopology('POLYGON((0 0, 0.5 -0.001, 1 0, 1 1, 0.1 1, 0 1, 0 0))', 112))
--> 3|2|6|5

SELECT ST_Simplify(ST_GeomFromText('LINESTRING(0 0, 1 1)', 0), '1 km')
--! invalid_argument ST_Simplify's tolerance is in km, but distances here have no unit

SELECT ST_Simplify('LINESTRING(0 0, 1 1)', -1)
--! invalid_argument ST_Simplify's tolerance cannot be negative

-- A line is divided along its great circle, and a polygon's edge along its parallel.
SELECT ST_AsText(ST_Segmentize('LINESTRING(0 60, 1 60)', '30 km'), 4), ST_Segmentize('POLYGON((0 60, 1 60, 0.5 60.01, 0 60))', '30 km')
--> LINESTRING(0 60,0.5 60.0009,1 60)|POLYGON((0 60,0.5 60,1 60,0.5 60.01,0 60))

SELECT ST_Segmentize('LINESTRING(0 0, 90 0)', 0)
--! invalid_argument ST_Segmentize's length must be above 0

SELECT ST_Segmentize('LINESTRING(0 0, 90 0)', 0.001)
--! too_large vertices

-- Across longitude 180.
SELECT ST_AsText(ST_LineInterpolatePoint('LINESTRING(179 0, -177 0)', 0.5), 6), round(ST_LineLocatePoint('LINESTRING(179 0, -177 0)', 'POINT(180 5)'), 6),
  ST_Simplify('LINESTRING(179 0, 180 0, -179 0)', 1), ST_SimplifyPreserveTopology('LINESTRING(179 0, 179.5 0, -179 0)', 1),
  round(degrees(ST_Azimuth('POINT(179 0)', 'POINT(-179 0)'))), ST_AsText(ST_Project('POINT(179 0)', 222390.16, radians(90)), 4)
--> POINT(-179 0)|0.25|LINESTRING(179 0,-179 0)|LINESTRING(179 0,-179 0)|90|POINT(-179 0)

SELECT ST_AsText(ST_Expand('POINT(179.5 0)', 111195.08), 4), ST_AsText(ST_Expand('POINT(0 89.5)', 111195.08), 4), ST_Expand('POINT(0 0)', -1)
--> MULTIPOLYGON(((178.5 -1,178.5 1,180 1,180 -1,178.5 -1)),((-180 -1,-180 1,-179.5 1,-179.5 -1,-180 -1)))|POLYGON((-180 88.5,-180 90,180 90,180 88.5,-180 88.5))|POLYGON EMPTY

-- A polygon's perimeter follows its edges: here the equator, two meridians and the parallel at 60.
SELECT round(ST_Perimeter(ST_MakeEnvelope(0, 0, 10, 60)) / 111195.08, 3), ST_Covers(box, ST_Boundary(box)), ST_Touches(ST_ExteriorRing(box), box)
FROM (SELECT ST_MakeEnvelope(0, 50, 10, 60) AS box)
--> 135|1|1

-- The centroid of a triangle is the mean of its corners, at any small size.
SELECT ST_AsText(ST_Centroid('POLYGON((7 0, 7.000003 0, 7 0.000003, 7 0))'), 8), ST_AsText(ST_Centroid('POLYGON((7 0, 7.003 0, 7 0.003, 7 0))'), 8),
  ST_AsText(ST_Centroid('POLYGON((7 0, 7.12 0, 7 0.003, 7 0))'), 6), ST_AsText(ST_Centroid(ST_MakeEnvelope(0, 0, 90, 90)), 4)
--> POINT(7.000001 0.000001)|POINT(7.001 0.001)|POINT(7.04 0.001)|POINT(45 35.2644)

-- A point that was computed on a line cuts it, in spite of rounding.
SELECT ST_NumGeometries(ST_Split(line, ST_ClosestPoint(line, 'POINT(7.4 46.9)'))), ST_NumGeometries(ST_Split(line, 'POINT(7.4 46.9)')),
  ST_NumGeometries(ST_Split(line, 'MULTIPOINT(7 46, 8 47)')) FROM (SELECT 'LINESTRING(7 46, 8 47)' AS line)
--> 2|1|1

SELECT ST_Split('POLYGON((0 0, 1 0, 0 1, 0 0))', 'POINT(0 0)')
--! invalid_argument a Polygon cannot be split by a Point

SELECT ST_Split('LINESTRING(0 0, 2 0)', 'LINESTRING(1 0, 3 0)')
--! invalid_argument runs along it

-- Predicates take collections and invalid polygons, as the area that they enclose.
SELECT ST_Covers('GEOMETRYCOLLECTION(POLYGON((0 0, 2 0, 2 2, 0 2, 0 0)), POLYGON((1 0, 3 0, 3 2, 1 2, 1 0)))', 'LINESTRING(0.5 1, 2.5 1)'),
  ST_Touches('POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))', 'POINT(1 1)'), ST_Equals('POINT EMPTY', 'LINESTRING EMPTY'), ST_Disjoint('POINT EMPTY', 'POINT(0 0)')
--> 1|1|1|1

SELECT ST_Relate('POINT(0 0)', 'POINT(0 0)', 'T*')
--! invalid_argument is not a DE-9IM pattern

SELECT ST_MakePolygon('LINESTRING(0 0, 4 0, 4 4, 0 0)', 'MULTILINESTRING((2 1, 3 1, 3 2, 2 1))'), ST_MakeLine('MULTIPOINT(0 0, 1 1)', 'POINT(2 2)')
--> POLYGON((0 0,4 0,4 4,0 0),(2 1,3 1,3 2,2 1))|LINESTRING(0 0,1 1,2 2)

SELECT ST_MakePolygon('LINESTRING(0 0, 4 0, 4 4, 0 4)')
--! invalid_argument the last equal to the first

SELECT ST_LineSubstring('MULTILINESTRING((0 0, 1 1))', 0, 1)
--! invalid_argument ST_LineSubstring takes a LineString, not a MultiLineString

SELECT ST_LineSubstring('LINESTRING(0 0, 1 1)', 0.6, 0.5)
--! invalid_argument start lies after its end

SELECT ST_LineInterpolatePoint('LINESTRING(0 0, 1 1)', 50)
--! invalid_argument fraction must be from 0 to 1, not 50

SELECT ST_PointN('LINESTRING(0 0, 1 1)', 1.5)
--! invalid_argument ST_PointN's position must be a whole number

SELECT ST_NPoints(ST_Buffer('POINT(7 46)', 50, 2)), ST_NPoints(ST_Buffer('POINT(7 46)', 50, 'quad_segs=8')), ST_NPoints(ST_Buffer('POINT(7 46)', 50))
--> 9|33|65

SELECT ST_Buffer('LINESTRING(0 0, 1 1)', 50, 'endcap=flat')
--! unsupported only quad_segs=n

SELECT ST_MakeValid('POINT(0 0)', 'method=magic')
--! invalid_argument ST_MakeValid has no option

SELECT ST_FlipCoordinates('POINT(120 0)')
--! invalid_argument latitude 120

SELECT ST_PointFromGeoHash('u0ai')
--! invalid_argument is not a geohash

-- Other forms of WKB: big-endian, and with Z as ISO and as PostGIS write it.
SELECT ST_GeomFromWKB(x'00000000020000000200000000000000003FF000000000000040000000000000004008000000000000'),
  ST_GeomFromWKB(x'01E9030000000000000000F03F00000000000000400000000000000840', 0),
  ST_GeomFromEWKB('01010000A008080000000000000000F03F00000000000000400000000000000840')
--> LINESTRING(0 1,2 3)|POINT(1 2)|SRID=2056;POINT(1 2)

SELECT ST_GeomFromWKB(x'010800000000000000')
--! invalid_argument its type, 8, is not made of points, lines and polygons

SELECT ST_GeomFromWKB(x'0102000000FFFFFFFF')
--! invalid_argument it is cut short

SELECT ST_GeomFromWKB('POINT(1 2)')
--! invalid_argument is not well-known binary

-- What a cast to `geometry` becomes.
SELECT _vicinity_geometry('SRID=2056;POINT(1 2)'), ST_SRID(_vicinity_geometry(ST_Point(1, 2, 0))), ST_SRID(_vicinity_geometry('POINT(1 2)')),
  _vicinity_geometry('{"type":"Point","coordinates":[1,2]}'), _vicinity_geometry(ST_AsEWKB(ST_Point(1, 2, 3857))),
  _vicinity_geometry(hex(ST_AsBinary('POINT(1 2)'))), _vicinity_geometry(NULL)
--> SRID=2056;POINT(1 2)|0|4326|POINT(1 2)|SRID=3857;POINT(1 2)|POINT(1 2)|NULL

SELECT _vicinity_geometry(7)
--! invalid_argument is not a geometry

SELECT path, path ->> 0, geom FROM ST_Dump('SRID=2056;GEOMETRYCOLLECTION(POINT(0 0), MULTIPOINT(1 1))')
--> [1]|1|SRID=2056;POINT(0 0)
--> [2,1]|2|SRID=2056;POINT(1 1)

SELECT count(*) FROM ST_DumpPoints(NULL)
--> 0

-- Clusters are numbered in the order of their first cores. Row 1 is on the border of the second.
CREATE TABLE trees (id INTEGER PRIMARY KEY, geom GEOMETRY(0));
INSERT INTO trees (geom) VALUES ('POINT(10 0)'), ('POINT(1 0)'), ('POINT(0 0)'), ('POINT(2 0)'), (NULL), ('POINT EMPTY'), ('POINT(50 0)'),
  ('LINESTRING(11 0, 30 0)'), ('POINT(31 0)');
SELECT group_concat(coalesce(cluster, '-'), ' ') FROM (
  SELECT ST_ClusterDBSCAN(geom, 1, 3) OVER (ORDER BY id) AS cluster FROM trees)
--> 1 0 0 0 - - - 1 1

SELECT ST_ClusterDBSCAN(geom, NULL, 3) OVER () FROM trees
--! invalid_argument ST_ClusterDBSCAN's eps must be a finite number, not NULL

SELECT ST_Extent(geom), ST_Extent(geom) FILTER (WHERE id = 1), ST_Extent(geom) FILTER (WHERE id IN (5, 6)) FROM trees
--> LINESTRING(0 0,50 0)|POINT(10 0)|NULL

-- Lines that crowd each other, or are too far apart for one projection, are buffered in pieces.
WITH lines AS (SELECT ST_MakeLine(ST_Point(0, value / 100.0, 0), ST_Point(10, value / 100.0, 0)) AS geom
  FROM generate_series(0, 100))
SELECT round(ST_Area(ST_Buffer(ST_Collect(geom), 1)), 1),
  (SELECT round(ST_Area(ST_Buffer(ST_MakeLine(ST_Point(10 * (value % 2), 0, 0)), 1)), 1) FROM generate_series(0, 500))
FROM lines
--> 35.1|23.1

WITH lines AS (SELECT ST_MakeLine(ST_Point(value, 0), ST_Point(value, 0.01)) AS geom FROM generate_series(1, 70))
SELECT round(ST_Area(ST_Buffer(ST_Collect(geom), 100)) / sum(200 * ST_Length(geom) + pi() * 1e4), 3) FROM lines
--> 1
