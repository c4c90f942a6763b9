-- FIND measures to the whole of a line or a polygon.
--
--   +-------+
--   | +---+ |      the wood has a clearing
--   | |   | |   o  the hut
--   | +---+ |
--   +-------+
--  ~~~~~~~~~~~~~~  the river
CREATE TABLE places (name TEXT, geom GEOMETRY(0));
INSERT INTO places VALUES
  ('wood', 'POLYGON((0 0, 100 0, 100 100, 0 100, 0 0), (30 30, 70 30, 70 70, 30 70, 30 30))'),
  ('river', 'LINESTRING(-500 -20, 500 -20)'), ('hut', 'POINT(150 50)');
SELECT column1, name, distance FROM (VALUES ('inside', ST_Point(10, 50, 0)),
  ('in the clearing', ST_Point(50, 45, 0)), ('far down the river', ST_Point(480, -17, 0))),
  (FIND 1 NEAREST places TO column2)
--> inside|wood|0
--> in the clearing|wood|15
--> far down the river|river|3

-- The origin may be a shape too.
SELECT name, distance FROM (FIND ALL places WITHIN 45 OF 'LINESTRING(120 90, 120 20)')
--> wood|20
--> hut|30
--> river|40

SELECT name, distance FROM (FIND 3 NEAREST places TO ST_MakeEnvelope(140, -900, 900, 900, 0))
--> river|0
--> hut|0
--> wood|40

SELECT name, distance FROM (FIND 2 MATCHES IN places AROUND ST_Point(99, 1, 0))
--> wood|0
--> river|21

-- Where a shape still counts as a point, a warning says so.
SELECT count(*) FROM (FIND BEST LOCATION NEAR places)
--> 1
--? BEST LOCATION without ALONG counts each line or polygon of places as one point on it

SELECT cost FROM (FIND BEST LOCATION NEAR places MATCHING 'hut')
--> 0

SELECT name FROM (FIND BEST LOCATION NEAR places MATCHING 'hut' AMONG places)
--> hut
--? AMONG counts each line or polygon of places

CREATE INDEX cells ON places USING voronoi
--? the index cells counts each line or polygon of places

SELECT count(*) FROM cells
--> 3
--? the index cells counts each line or polygon of places

-- On a network. A gap costs its length.
--
--            +---------+
--            |  park   |       +-----+         +-----+ with a door at the back
--   1--------2----3    |       |house|         |shop |
--            +---------+       +-----+         +--d--+
--   |                      4------------------------------5   the wall is 10 from the street
--   6----------------------+
CREATE NETWORK roads WITH (snap_speed = 3.6, max_snap = 500) AS
SELECT ST_GeomFromText(column1, 0) AS geom FROM (VALUES ('LINESTRING(0 100, 150 100)'),
  ('LINESTRING(150 100, 180 100)'), ('LINESTRING(0 100, 0 0)'), ('LINESTRING(0 0, 1000 0)'));
CREATE TABLE sights (name TEXT, geom GEOMETRY(0));
INSERT INTO sights VALUES ('park', ST_MakeEnvelope(100, 50, 200, 150, 0)),
  ('house', ST_MakeEnvelope(300, 10, 400, 40, 0)),
  ('shop', ST_Collect(ST_MakeEnvelope(500, 10, 600, 40, 0), ST_Point(590, 40, 0))),
  ('field', ST_MakeEnvelope(700, 200, 800, 300, 0)), ('island', ST_MakeEnvelope(0, 900, 9, 909, 0)),
  ('ditch', 'LINESTRING(900 -50, 900 50)');
SELECT name, distance, snap_distance FROM (FIND 9 NEAREST sights TO ST_Point(0, 0, 0) ALONG roads)
--> park|200|0
--> house|310|10
--> shop|630|40
--> field|900|200
--> ditch|900|0
--? 1 row of sights left out

-- Inside a shape it costs nothing, and only the gap if the origin's road runs inside it. Any
-- position in front of a wall is as near to it as any other.
SELECT column1, name, distance FROM (VALUES ('on the lawn', ST_Point(110, 140, 0)),
  ('behind the park', ST_Point(210, 100, 0)), ('before the house', ST_Point(350, -5, 0)),
  ('in the field', ST_Point(750, 250, 0)), ('below the field', ST_Point(790, 0, 0))),
  (FIND 1 NEAREST sights TO column2 WHERE name <> 'ditch' ALONG roads)
--> on the lawn|park|0
--> behind the park|park|30
--> before the house|house|15
--> in the field|field|0
--> below the field|field|200
--? 1 row of sights left out

-- A route ends where the place is reached, and one from a place starts there.
SELECT name, (SELECT ST_AsText(ST_MakeLine(geom)) FROM route('roads', ST_Point(0, 0, 0), s.geom)),
  network_distance('roads', s.geom, ST_Point(1000, 0, 0))
FROM sights s WHERE name IN ('park', 'house')
--> park|LINESTRING(0 0,0 100,100 100)|1200
--> house|LINESTRING(0 0,300 0)|610

SELECT count(*) FROM route('roads', ST_Point(110, 140, 0), ST_MakeEnvelope(100, 50, 200, 150, 0))
--> 0

SELECT network_distance('roads', ST_Point(0, 0, 0), ST_MakeEnvelope(0, 900, 9, 909, 0))
--! off_network from the nearest road

SELECT name FROM (FIND 1 NEAREST sights TO ST_MakeEnvelope(340, -9, 360, -1, 0) MATCHING 'house' ALONG roads)
--> house
--? 1 row of sights left out
--? a trip along a network starts from one point on a line or polygon

-- Anywhere along the house's wall would do for the house alone.
SELECT ST_AsText(geom), cost FROM (FIND BEST LOCATION NEAR sights MATCHING 'house' AS a WEIGHT 2,
  sights MATCHING 'ditch' AS b ALONG roads)
--> POINT(400 0)|520
--? 1 row of sights left out

-- Across longitude 180, a line goes the short way.
CREATE TABLE pacific (name TEXT, geom GEOMETRY);
INSERT INTO pacific VALUES ('cable', 'LINESTRING(179 0, -179 0)'), ('reef', 'POINT(179.9 0.5)'),
  ('atoll', ST_MakeEnvelope(179.5, 1, -179.5, 2));
SELECT name, round(distance / 1000) FROM (FIND 3 NEAREST pacific TO ST_Point(-179.9, 1.1))
--> atoll|0
--> reef|70
--> cable|122
