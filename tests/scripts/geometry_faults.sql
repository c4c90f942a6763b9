-- A line's segments are arcs, whichever function asks. This one passes north of (-30, 53).
SELECT round(ST_Distance(l, ST_Point(-30, 50))), ST_Intersects(l, ST_Point(-30, 50)),
  ST_Distance(l, 'LINESTRING(-30 53, -30 55)'), ST_Intersects(l, 'LINESTRING(-30 53, -30 55)'),
  ST_Intersects(l, 'LINESTRING(-30 49, -30 51)'), ST_DWithin(l, ST_Point(-30, 50), 400 km),
  ST_Intersects(l, ST_MakeEnvelope(-31, 53, -29, 55)), ST_Within(l, ST_MakeEnvelope(-61, 49, 1, 51)),
  round(ST_Y(ST_Intersection(l, 'LINESTRING(-30 40, -30 60)')), 3),
  round(ST_Y(ST_ClosestPoint(l, ST_Point(-30, 50))), 3)
FROM (SELECT ST_GeomFromText('LINESTRING(-60 50, 0 50)') AS l)
--> 444200|0|0|1|0|0|1|0|53.995|53.995

-- So is a scan of a storage view, which prunes by boxes of the vertices.
CREATE TABLE flights (geom GEOMETRY) WITH (views = 'packed');
INSERT INTO flights VALUES ('LINESTRING(-60 50, 0 50)'), ('LINESTRING(179 0, -179 0)');
CHECKPOINT;
SELECT (SELECT count(*) FROM flights WHERE ST_Intersects(geom, ST_MakeEnvelope(-31, 53, -29, 55))),
  (SELECT count(*) FROM flights WHERE ST_Intersects(geom, ST_MakeEnvelope(179.5, -1, 179.6, 1))),
  (SELECT count(*) FROM flights WHERE ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 1, 1)))
--> 1|1|0

-- A polygon's edges are straight in longitude and latitude, for distance too.
SELECT round(ST_Distance(ST_MakeEnvelope(-60, 40, 0, 50), ST_Point(-30, 51))),
  ST_Distance(ST_MakeEnvelope(-60, 50, 0, 60), ST_Point(-30, 51))
--> 111195|0

-- An invalid polygon is measured as the area that it encloses.
SELECT column1, ST_Area(g), ST_X(ST_Centroid(g)), ST_Y(ST_Centroid(g))
FROM (SELECT column1, ST_GeomFromText(column2, 0) AS g FROM (VALUES
  ('crosses itself', 'POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))'),
  ('hole sticks out', 'POLYGON((0 0, 2 0, 2 2, 0 2, 0 0), (1 -5, 9 -5, 9 9, 1 9, 1 -5))'),
  ('parts overlap', 'MULTIPOLYGON(((0 0, 2 0, 2 2, 0 2, 0 0)), ((1 0, 3 0, 3 2, 1 2, 1 0)))'),
  ('has collapsed', 'POLYGON((0 0, 2 0, 1 0, 0 0))')))
--> crosses itself|2|1|1
--> hole sticks out|2|0.5|1
--> parts overlap|6|1.5|1
--> has collapsed|0|1|0

SELECT round(ST_Area(g)), round(ST_X(ST_Centroid(g)), 4), round(ST_Y(ST_Centroid(g)), 4),
  ST_Distance(g, ST_Point(10.001, 0.005)), round(ST_Distance(g, ST_Point(10.005, 0.001)))
FROM (SELECT ST_GeomFromText('POLYGON((10 0, 10.01 0.01, 10.01 0, 10 0.01, 10 0))') AS g)
--> 618217|10.005|0.005|0|315

-- A polygon that steps across longitude 180 means the rest of the world, with a warning wherever
-- it comes in.
SELECT ST_Contains('POLYGON((179 0, -179 0, -179 1, 179 1, 179 0))', ST_Point(0, 0.5))
--> 1
--? goes the long way round the globe

SELECT ST_Contains('POLYGON((179 0, -179 0, -179 1, 179 1, 179 0))', ST_Point(180, 0.5))
--> 0
--? goes the long way round the globe

SELECT ST_Area(ST_GeomFromText('POLYGON((179 0, -179 0, -179 1, 179 1, 179 0))')) > 4e12
--> 1
--? goes the long way round the globe

SELECT ST_IsEmpty(:zone)
--$ {"zone": {"type": "Polygon", "coordinates": [[[179, 0], [-179, 0], [-179, 1], [179, 0]]]}}
--> 0
--? goes the long way round the globe

CREATE TABLE zones (geom GEOMETRY);
INSERT INTO zones VALUES ('POLYGON((179 0, -179 0, -179 1, 179 0))')
--? goes the long way round the globe

SELECT count(*) FROM (FIND 1 NEAREST zones TO 'POLYGON((170 0, -170 0, -170 1, 170 0))')
--> 1
--? goes the long way round the globe

--@ zones.geojson
--| {"type": "Polygon", "coordinates": [[[179, 0], [-179, 0], [-179, 1], [179, 0]]]}

LOAD TABLE loaded FROM 'zones.geojson'
--> loaded|1|0
--? goes the long way round the globe

-- None of these is a mistake, and a stored polygon is not warned of again.
SELECT ST_IsEmpty('POLYGON((-180 -90, 180 -90, 180 90, -180 90, -180 -90))'),
  ST_IsEmpty('POLYGON((-180 -89.9, 179.99999 -89.9, 0 -70, -180 -89.9))'),
  ST_IsEmpty(ST_MakeEnvelope(-170, 0, 170, 1)), (SELECT ST_IsEmpty(geom) FROM zones),
  ST_Contains('POLYGON((-100 0, 100 0, 100 9, -100 0))', ST_Point(50, 1, 0))
--> 0|0|0|0|1

SELECT ST_AsText(ST_Collect('POINT(1 2)', 'POINT(3 4)')), ST_AsText(ST_Collect('POINT(1 2)', 'LINESTRING(0 0, 1 1)')),
  (SELECT ST_GeometryType(ST_Collect(geom)) FROM flights),
  ST_AsText(ST_ClosestPoint('POLYGON((0 0, 2 0, 2 2, 0 0))', 'POINT(1.5 0.3)')),
  ST_AsText(ST_ClosestPoint('LINESTRING(0 0, 4 0)', ST_GeomFromText('LINESTRING(1 5, 3 2)', 0))),
  ST_ClosestPoint('POINT EMPTY', 'POINT(1 1)')
--> MULTIPOINT((1 2),(3 4))|GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(0 0,1 1))|ST_MultiLineString|POINT(1.5 0.3)|POINT(3 0)|NULL

-- A line of no length in a collection leaves an empty member, on which GEOS 3.11 crashes.
SELECT ST_AsText(ST_PointOnSurface('GEOMETRYCOLLECTION(LINESTRING(1 1, 1 1), POINT(1 1))'))
--> POINT(1 1)
