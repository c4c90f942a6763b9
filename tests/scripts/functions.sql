SELECT ST_X(g), ST_Y(g), ST_AsText(g), ST_AsGeoJSON(g), ST_GeometryType(g) FROM (SELECT ST_Point(7.5, -43) AS g)
--> 7.5|-43|POINT(7.5 -43)|{"type":"Point","coordinates":[7.5,-43]}|ST_Point

SELECT ST_GeomFromGeoJSON('{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}'),
  ST_GeomFromText('multipoint z (1 2 3, (4 5 6))'), ST_SRID(ST_GeomFromText('SRID=0;POINT(500 0)')), ST_X(NULL)
--> LINESTRING(0 0,1 1)|MULTIPOINT((1 2),(4 5))|0|NULL

-- A degree of a great circle is 111,195.08 m, at the poles and across 180 too.
SELECT ST_Distance(ST_Point(179.5, 0), ST_Point(-179.5, 0)), ST_Distance(ST_Point(0, 89.5), ST_Point(180, 89.5)),
  ST_Distance(ST_Point(12, 90), ST_Point(-70, 90)), ST_Distance(ST_Point(0, 0), ST_Point(180, 0)) / 180,
  ST_Length('LINESTRING(179.5 0, -179.5 0)'), ST_Distance('LINESTRING(-5 0, 5 0)', ST_Point(1, 1))
--> 111195.0802|111195.0802|0|111195.0802|111195.0802|111195.0802

-- A polygon's edge follows its parallel, where a great circle would bend north.
SELECT ST_Distance(ST_MakeEnvelope(-40, 50, 40, 60), ST_Point(0.3, 61)), ST_Intersects(ST_MakeEnvelope(-40, 50, 40, 60), ST_Point(0, 50.1))
--> 111195.0802|1

SELECT ST_Intersects(w, ST_Point(179, 0)), ST_Intersects(ST_Point(-179, 0), w), ST_Intersects(w, ST_Point(0, 0)),
  ST_Intersects('LINESTRING(175 0, -175 0)', ST_MakeEnvelope(-1, -1, 1, 1)), round(abs(ST_X(ST_Centroid(w))))
FROM (SELECT ST_MakeEnvelope(170, -10, -170, 10) AS w)
--> 1|1|0|0|180

SELECT ST_Contains(b, 'POINT(0 5)'), ST_Intersects(b, 'POINT(0 5)'), ST_Within('POINT(5 5)', b), ST_Area(b), ST_Length(b), ST_Centroid(b),
  ST_Area(ST_Intersection(b, ST_MakeEnvelope(5, 5, 20, 20, 0))), ST_Area(ST_Union(b, ST_MakeEnvelope(5, 5, 20, 20, 0))),
  ST_Area(ST_Difference(b, ST_MakeEnvelope(1, 1, 2, 2, 0))), ST_Area(ST_Buffer(b, -1)), ST_Distance(b, 'POINT(13 14)')
FROM (SELECT ST_MakeEnvelope(0, 0, 10, 10, 0) AS b)
--> 0|1|1|100|0|POINT(5 5)|25|300|99|64|5

SELECT ST_Area(ST_MakeEnvelope(-180, -90, 180, 90)) / (4 * pi() * 6371008.8 * 6371008.8)
--> 1

SELECT ST_DWithin(a, b, 1.112 km), ST_DWithin(a, b, 1111m), ST_DWithin(a, b, :far), ST_DWithin(a, b, 2 * m ft), ST_DWithin(a, b, m)
FROM (SELECT ST_Point(0, 0) AS a, ST_Point(0.01, 0) AS b, 2000 AS m)
--$ {"far": "1 mi"}
--> 1|0|1|1|1

-- A buffer is a circle in metres wherever it lies.
SELECT round(ST_Area(ST_Buffer(ST_Point(column1, column2), 10 km)) / (pi() * 1e8), 2) FROM (VALUES (0, 0), (20, 70), (180, 10), (5, 89.99), (0, -90))
--> 1
--> 1
--> 1
--> 1
--> 1

SELECT round(ST_Area(ST_Buffer(column1, 100)) / (200 * ST_Length(column1) + pi() * 1e4), 2)
FROM (VALUES ('LINESTRING(7 43, 7.01 43.01)'), ('LINESTRING(179.99 43, -179.99 43.01)'), ('LINESTRING(0 0, 5 5)'))
--> 1
--> 1
--> 1

SELECT ST_Area(ST_Union(column1)), ST_IsEmpty(ST_Intersection(ST_Union(column1), 'POINT(50 50)'))
FROM (VALUES (ST_MakeEnvelope(0, 0, 2, 2, 0)), (NULL), (ST_MakeEnvelope(1, 1, 3, 3, 0)), (ST_Point(9, 9, 0)))
--> 7|1

SELECT ST_Distance(e, ST_Point(0, 0)), ST_Intersects(e, e), ST_Area(ST_Buffer(e, 1)), ST_Centroid(e), ST_PointOnSurface(e)
FROM (SELECT ST_GeomFromText('GEOMETRYCOLLECTION(POINT EMPTY, LINESTRING EMPTY)') AS e)
--> NULL|0|0|POINT EMPTY|POINT EMPTY

SELECT ST_Point(43, 100)
--! invalid_argument latitude 100 is not between -90 and 90 longitude comes first

SELECT ST_Point('east', 0)
--! invalid_argument must be a finite number

SELECT ST_Point(1e999, 0, 0)
--! invalid_argument must be a finite number

SELECT ST_GeomFromText('POLYGON((0 0, 1 0, 1 1))')
--! invalid_argument ring

SELECT ST_GeomFromText('POINT(1 2) x')
--! invalid_argument expected the end at character 12

SELECT ST_GeomFromGeoJSON('{"type": "Point", "coordinates": "here"}')
--! invalid_argument not a GeoJSON geometry

SELECT ST_Distance(ST_Point(0, 0), ST_Point(0, 0, 0))
--! invalid_argument cannot be mixed

SELECT ST_DWithin(ST_Point(0, 0), ST_Point(0, 0), 5 min)
--! invalid_argument in metres

SELECT ST_X('LINESTRING(0 0, 1 1)')
--! invalid_argument take a point

-- A loop lies within its buffer, and a polygon shrinks only as far as it should.
SELECT ST_Contains(ST_Buffer(g, 100), g) FROM
  (SELECT ST_GeomFromText('LINESTRING(15 11,-4 50,-14 38,-22 40,-26 -4,-9 -36,13 -13,15 11)', 0) AS g)
--> 1

SELECT round(ST_Area(ST_Buffer(ST_GeomFromText('POLYGON((-27 72,-27 27,-30 -87,-17 -72,0 -66,45 -19,82 -14,-27 72))', 0), -30)))
--> 264

SELECT ST_Area(ST_Buffer(g, -1)) BETWEEN 28 AND 29, ST_Contains(ST_Buffer(g, 1), ST_Point(5, 5, 0)), ST_Contains(ST_Buffer(g, 2.5), ST_Point(5, 5, 0))
FROM (SELECT ST_GeomFromText('POLYGON((0 0,10 0,10 10,0 10,0 0),(3 3,7 3,7 7,3 7,3 3))', 0) AS g)
--> 1|0|1

SELECT ST_Intersects(ST_GeomFromText('LINESTRING(0 0,1 1,2 2,3 3,4 4,5 5,6 6,7 7)'), ST_GeomFromText('GEOMETRYCOLLECTION(POINT(1 1),LINESTRING(5 0,6 0))'))
--> 1

-- Were this read in quadratic time, it would outlast the test.
SELECT length(ST_GeomFromText('MULTIPOINT(' || replace(hex(zeroblob(300000)), '00', '1 2,') || '1 2)')) > 6e6
--> 1

SELECT has_keyword('a', replace(hex(zeroblob(1001)), '00', 'a '))
--! too_large at most 1000 words

-- sys_functions lists each entry, apart from the translator's own.
SELECT name, parameters, kind, columns FROM sys_functions WHERE name IN ('has_keyword', 'suggestions')
    OR name = 'ST_Collect' AND kind = 'aggregate' OR name GLOB '_*[_]pack' ORDER BY name
--> ST_Collect|geometry|aggregate|NULL
--> has_keyword|value, keyword|scalar|NULL
--> suggestions|table, text [, limit]|table|keyword, matches

-- It gives way to a table of that name.
CREATE TEMP TABLE sys_functions AS SELECT 7 AS mine; SELECT * FROM sys_functions
--> 7

-- An aggregate of geometries follows a window's frame.
SELECT ST_AsText(ST_MakeLine(ST_Point(value, 0)) OVER (ORDER BY value ROWS 1 PRECEDING)) FROM json_each('[1, 2, 3]')
--> NULL
--> LINESTRING(1 0,2 0)
--> LINESTRING(2 0,3 0)
