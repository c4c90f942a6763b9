--   c-------d      a-b is one-way east and costs 10; the way back, by d and c, costs 60.
--   |       |
--   a--->---b      e--f
CREATE TABLE segments (id INTEGER PRIMARY KEY, cost REAL, reverse_cost REAL, geom GEOMETRY(0));
INSERT INTO segments VALUES (11, 10, -1, 'LINESTRING(0 0, 100 0)'), (12, 20, 20, 'LINESTRING(100 0, 100 50)'),
  (13, 40, 40, 'MULTILINESTRING((100 50, 0 50), (0 50, 0 0))'), (14, 1, NULL, 'LINESTRING(200 0, 210 0)'), (15, 1, 1, NULL);
CREATE NETWORK town WITH (unit = 's', max_snap = :snap) AS SELECT * FROM segments WHERE id > :above
--$ {"snap": 30, "above": -1}
--> town|6|5
--? 1 of the edge query's rows had no geometry

SELECT network_distance('town', 'POINT(0 0)', 'POINT(100 0)'), network_distance('town', 'POINT(100 0)', 'POINT(0 0)'),
  network_distance('town', 'POINT(60 1)', 'POINT(50 -1)'), network_distance('town', 'POINT(0 0)', 'POINT(200 0)'),
  network_distance('town', NULL, 'POINT(0 0)')
--> 10|60|69|NULL|NULL

SELECT * FROM route('town', 'POINT(50 0)', 'POINT(100 25)')
--: seq integer|edge integer|cost real|agg_cost real|geom geometry
--> 1|11|5|5|LINESTRING(50 0,100 0)
--> 2|12|10|15|LINESTRING(100 0,100 25)

SELECT edge, agg_cost, geom FROM isochrone('town', 'POINT(50 0)', 0.25 min)
--> 11|5|LINESTRING(50 0,100 0)
--> 12|15|LINESTRING(100 0,100 25)

-- A bare name in a table function's argument is the outer table's.
CREATE TABLE stops (name TEXT, geom GEOMETRY(0));
INSERT INTO stops VALUES ('b', 'POINT(100 0)'), ('far', 'POINT(100 500)');
SELECT (SELECT sum(cost) FROM route('town', 'POINT(0 0)', geom)) FROM stops WHERE name = 'b'
--> 10

SELECT name, score FROM (FIND 5 NEAREST stops TO 'POINT(0 0)' MATCHING 'b' ALONG town WITHIN :d min)
--$ {"d": 1}
--> b|290
--? 1 row of stops left out

FIND 1 NEAREST stops TO 'POINT(0 0)' ALONG town WITHIN 1 km
--! invalid_argument in km, but distances here are in seconds

FIND 1 NEAREST stops TO 'POINT(0 500)' ALONG town
--! off_network 450 from the nearest road

FIND 1 NEAREST stops TO 'POINT(0 0)' ALONG twon
--! not_found 1:44 no such network: twon did you mean town?

-- A network is a copy, until it is refreshed. Its parameters are kept.
UPDATE segments SET reverse_cost = 15 WHERE id = 11; DELETE FROM segments WHERE id = 15;
SELECT network_distance('town', 'POINT(100 0)', 'POINT(0 0)')
--> 60

--@ restart

REFRESH NETWORK town; SELECT network_distance('town', 'POINT(100 0)', 'POINT(0 0)')
--> 15

SHOW NETWORKS
--> town|6|5|s|CREATE NETWORK town WITH (unit = 's', max_snap = (30)) AS SELECT * FROM segments WHERE id > (-1)

CREATE NETWORK town AS SELECT geom FROM segments
--! invalid_argument already exists

DROP NETWORK town; SELECT absent
--! not_found

DROP NETWORK town; DROP NETWORK IF EXISTS town; SHOW NETWORKS

-- Lines that cross on a bridge, and ends that meet by name though they lie apart.
CREATE NETWORK named AS SELECT ST_GeomFromText(column1, 0) AS geom, column2 AS source, column3 AS target FROM (VALUES
  ('LINESTRING(0 0, 10 0)', 'a', 'b'), ('LINESTRING(10 0, 20 0)', 'x', 'y'), ('LINESTRING(50 0, 60 0)', 'b', 'c'));
SELECT network_distance('named', 'POINT(0 0)', 'POINT(20 0)'), network_distance('named', 'POINT(0 0)', 'POINT(60 0)')
--> NULL|20

-- Of edges that coincide the cheapest counts, even if it has another corner.
CREATE NETWORK doubled AS SELECT ST_GeomFromText(column1, 0) AS geom, column2 AS cost FROM (VALUES
  ('LINESTRING(0 0, 10 0)', 50), ('LINESTRING(10 0, 0 0)', 40), ('LINESTRING(0 0, 3 0, 10 0)', 20));
SELECT network_distance('doubled', 'POINT(4 1)', 'POINT(6 1)')
--> 4

-- An islet is passed over when a larger component is within 200.
CREATE TABLE lanes (geom GEOMETRY(0));
INSERT INTO lanes VALUES ('LINESTRING(0 0, 500 0)'), ('LINESTRING(500 0, 900 0)'), ('LINESTRING(0 150, 9 150)'), ('LINESTRING(0 250, 9 250)');
CREATE NETWORK joined WITH (min_component = 3) AS SELECT geom FROM lanes;
SELECT network_distance('joined', 'POINT(5 150)', 'POINT(900 0)'), network_distance('joined', 'POINT(5 250)', 'POINT(900 0)')
--> 895|NULL

-- On the sphere: a hundredth of a degree is 1,112 m.
CREATE NETWORK equator AS SELECT geom, ST_Length(geom) AS cost FROM (SELECT ST_GeomFromText('LINESTRING(179.99 20, -179.99 20)') AS geom
  UNION ALL SELECT ST_GeomFromText('LINESTRING(10 0, 10.02 0)'));
SELECT round(network_distance('equator', ST_Point(10, 0), ST_Point(10.01, 0.001))),
  round(network_distance('equator', ST_Point(179.995, 20), ST_Point(-179.995, 20))),
  (SELECT max(agg_cost) FROM isochrone('equator', ST_Point(10, 0), 0.5 mi))
--> 1112|1045|804.672

SELECT network_distance('equator', ST_Point(0, 10), ST_Point(10, 0))
--! off_network swap

SELECT * FROM isochrone('equator', ST_Point(10, 0), 5 min)
--! invalid_argument in min, but distances here are in metres

CREATE NETWORK bad AS SELECT ST_Point(0, 0) AS geom
--! invalid_argument row 1 of the edge query: an edge must be a line

CREATE NETWORK bad AS SELECT geom, 'dear' AS cost FROM lanes
--! invalid_argument cost must be a finite number

CREATE NETWORK bad AS SELECT geom, 1e300 AS cost FROM lanes
--! invalid_argument costs add up

CREATE NETWORK bad WITH (max_snp = 3) AS SELECT geom FROM lanes
--! invalid_argument did you mean max_snap?

CREATE NETWORK empty AS SELECT geom FROM lanes WHERE 0; FIND 1 NEAREST stops TO 'POINT(0 0)' ALONG empty
--! off_network no edges

-- A view's columns are named as they were written.
CREATE VIEW trips AS SELECT DISTINCT network_distance('joined', geom, 'POINT(900 0)'), name,
  network_distance('joined', geom, geom) zero, 1 + network_distance('joined', geom, geom) FROM stops WHERE name = 'b';
SELECT * FROM trips
--: network_distance('joined', geom, 'POINT(900 0)') real|name text|zero real|1 + network_distance('joined', geom, geom) real
--> 800|b|0|1

-- With no origin there is no trip, wherever it was to end.
SELECT network_distance('equator', 'POINT EMPTY', ST_Point(0, 10))
--> NULL
