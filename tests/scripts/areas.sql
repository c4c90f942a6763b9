-- Reachable areas and catchments. A one-way street of 2.2 km runs east, at about 10 m a second.
CREATE NETWORK street WITH (unit = 's', max_snap = 200) AS
SELECT ST_GeomFromText('LINESTRING(0 0, 0.02 0)') AS geom, 222 AS cost, -1 AS reverse_cost;
SELECT column1, ST_GeometryType(area), ST_SRID(area), round(ST_XMin(area), 3), round(ST_XMax(area), 3)
FROM (SELECT column1, isochrone_area('street', ST_Point(0.01, 0), 1 min, column1) AS area FROM (VALUES (false), (true)))
--> 0|ST_Polygon|4326|0.01|0.016
--> 1|ST_Polygon|4326|0.004|0.01

-- With no cost it is a small patch around the origin.
SELECT ST_Area(isochrone_area('street', ST_Point(0.01, 0), 0)) BETWEEN 100 AND 2000, isochrone_area('street', NULL, 5)
--> 1|NULL

SELECT isochrone_area('street', column1, 60) FROM (VALUES (ST_Point(1, 1)))
--> NULL
--? 1 point got no answer

SELECT isochrone_area('street', ST_Point(1, 1), 60)
--! off_network

SELECT isochrone_area('street', ST_Point(0, 0), -1)
--! invalid_argument cannot be negative

SELECT isochrone_area('street', ST_Point(0, 0), 1, 'back')
--! invalid_argument reversed

-- A block is filled in. One with a road that is not reached is a hole.
CREATE NETWORK ring AS SELECT ST_GeomFromText(column1) AS geom FROM (VALUES
  ('LINESTRING(0 0, 0.01 0, 0.01 0.01, 0 0.01, 0 0)'), ('LINESTRING(0 0, 0.005 0.005)'));
SELECT ST_Contains(isochrone_area('ring', ST_Point(0.002, 0), 9 km), ST_Point(0.007, 0.004))
--> 1

UPDATE NETWORK ring SET cost = NULL WHERE length < 1000;
SELECT ST_Contains(area, ST_Point(0.004, 0.004)), ST_Contains(area, ST_Point(0.01, 0.004))
FROM (SELECT isochrone_area('ring', ST_Point(0.002, 0), 9 km) AS area)
--> 0|1

-- So is one with a road that nothing leads to, if the whole network is in small pieces.
CREATE NETWORK moat WITH (min_component = 50) AS SELECT ST_GeomFromText(column1) AS geom FROM (VALUES
  ('LINESTRING(0 0, 0.01 0, 0.01 0.01, 0 0.01, 0 0)'), ('LINESTRING(0.004 0.005, 0.006 0.005)'));
SELECT ST_Contains(isochrone_area('moat', ST_Point(0.002, 0), 9 km), ST_Point(0.005, 0.005))
--> 0

CREATE NETWORK flat WITH (max_snap = 1e15) AS SELECT ST_GeomFromText('LINESTRING(0 0, 1 0)', 0) AS geom;
SELECT isochrone_area('flat', ST_Point(0, 1e14, 0), 1)
--! too_large too large to draw

-- On the one-way street, each shop has the road behind it. The rest leads to none.
CREATE TABLE shops (id INTEGER PRIMARY KEY, geom GEOMETRY);
INSERT INTO shops VALUES (1, 'POINT(0.005 0)'), (2, 'POINT(0.015 0)');
CREATE INDEX cells ON shops USING voronoi ALONG street;
CREATE VIEW drawn AS SELECT shops_id, round(ST_XMax(geom), 4), ST_Contains(geom, ST_Point(0.01, 0.001)) FROM catchments('CELLS');
SELECT * FROM catchments(:name) LIMIT 0
--$ {"name": "cells"}
--: geom geometry|shops_id integer

--@ restart

SELECT * FROM drawn
--> 1|0.005|0
--> 2|0.015|1

DELETE FROM shops WHERE id = 1;
SELECT c.shops_id FROM catchments('cells') c WHERE ST_Contains(c.geom, ST_Point(0.001, 0))
--> 2

CREATE INDEX catchments ON shops USING voronoi;
SELECT count(*) FROM catchments, catchments('cells') other
--> 1

SELECT * FROM catchments('catchments')
--! invalid_argument the index catchments is not along a network

SELECT * FROM shops, catchments(id)
--! invalid_argument takes an index's name

DROP INDEX cells;
SELECT * FROM drawn
--! not_found there is no Voronoi index 'CELLS'
