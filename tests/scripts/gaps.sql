-- The gap between a point and its road, and points that are too far from any road.
--
-- A street of two edges runs from 0 to 1000. Travel east takes 1 s for 10, travel west 1 s for 5,
-- and a gap 1 s for 1. The origin o is at (100, 10).
--
--                                            farm (900, 80)
--        o    field (200, 30)
--   +--------------------kerb (400, 0)--+---------------------+
--        kiosk (100, -5)
CREATE TABLE lanes (id INTEGER PRIMARY KEY, cost REAL, reverse_cost REAL, geom GEOMETRY(0));
INSERT INTO lanes VALUES (1, 50, 100, 'LINESTRING(0 0, 500 0)'), (2, 50, 100, 'LINESTRING(500 0, 1000 0)');
CREATE NETWORK street WITH (unit = 's', snap_speed = 3.6, max_snap = 100) AS SELECT * FROM lanes;
CREATE TABLE shops (id INTEGER PRIMARY KEY, name TEXT, kind TEXT, geom GEOMETRY(0));
INSERT INTO shops VALUES (1, 'kiosk', 'news', 'POINT(100 -5)'), (2, 'field', 'fruit', 'POINT(200 30)'),
  (3, 'kerb', 'news', 'POINT(400 0)'), (4, 'farm', 'fruit', 'POINT(900 80)');
SELECT name, network_distance('street', 'POINT(100 10)', geom), network_distance('street', geom, 'POINT(100 10)'),
  (SELECT sum(cost) FROM route('street', 'POINT(100 10)', geom)) FROM shops
--> kiosk|15|15|15
--> field|50|60|50
--> kerb|40|70|40
--> farm|170|250|170

-- The first and last rows of a route hold the gaps, and its lines stay on the road.
SELECT edge, cost, agg_cost, geom FROM route('street', 'POINT(100 10)', 'POINT(900 80)')
--> 1|50|50|LINESTRING(100 0,500 0)
--> 2|120|170|LINESTRING(500 0,900 0)

-- The gap puts the kerb before the field, by every method.
SELECT name, distance, snap_distance FROM (FIND 4 NEAREST shops TO 'POINT(100 10)' ALONG street)
--> kiosk|15|5
--> kerb|40|0
--> field|50|30
--> farm|170|80

CREATE VIEW methods AS WITH o(here) AS (VALUES ('POINT(100 10)'), ('POINT(200 30)'))
SELECT here, 0 AS reversed, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street USING scan) UNION ALL
SELECT here, 0, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street USING expand) UNION ALL
SELECT here, 0, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street USING voronoi) UNION ALL
SELECT here, 0, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street USING hierarchy) UNION ALL
SELECT here, 1, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street REVERSED USING scan) UNION ALL
SELECT here, 1, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street REVERSED USING expand) UNION ALL
SELECT here, 1, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street REVERSED USING voronoi) UNION ALL
SELECT here, 1, name, distance FROM o, (FIND 3 NEAREST shops TO here ALONG street REVERSED USING hierarchy);
SELECT reversed, name, distance, count(*) FROM methods WHERE here = 'POINT(100 10)' GROUP BY 1, 2, 3 ORDER BY 1, 3
--> 0|kiosk|15|4
--> 0|kerb|40|4
--> 0|field|50|4
--> 1|kiosk|15|4
--> 1|field|60|4
--> 1|kerb|70|4

-- A point is 0 from itself, though no part of the street is nearest to the field.
SELECT reversed, name, distance, count(*) FROM methods WHERE here = 'POINT(200 30)' GROUP BY 1, 2, 3 ORDER BY 1, 3
--> 0|field|0|4
--> 0|kerb|50|4
--> 0|kiosk|55|4
--> 1|field|0|4
--> 1|kiosk|45|4
--> 1|kerb|70|4

SELECT name, distance FROM (FIND 1 NEAREST shops TO 'POINT(200 30)' ALONG street WITHIN 0 USING voronoi) UNION ALL
SELECT name, distance FROM (FIND 1 NEAREST shops TO 'POINT(200 30)' ALONG street WITHIN 0 USING expand) UNION ALL
SELECT name, distance FROM (FIND 1 NEAREST shops TO 'POINT(200 30)' ALONG street WITHIN 0 USING hierarchy)
--> field|0
--> field|0
--> field|0

-- Its mirror image across the street is not.
SELECT network_distance('street', 'POINT(200 30)', column1), (SELECT total(cost) FROM route('street', 'POINT(200 30)', column1))
FROM (VALUES ('POINT(200 30)'), ('POINT(200 -30)'))
--> 0|0
--> 60|60

SELECT name FROM (FIND ALL shops WITHIN 50 s OF 'POINT(100 10)' ALONG street)
--> kiosk
--> kerb
--> field

SELECT name FROM (FIND ALL shops WITHIN 49.999 OF 'POINT(100 10)' MATCHING ANY ('fruit', 'news') ALONG street)
--> kiosk
--> kerb

SELECT name, distance FROM (FIND 3 MATCHES IN shops AROUND 'POINT(100 10)' ALONG street USING threshold) UNION ALL
SELECT name, distance FROM (FIND 2 MATCHES IN shops AROUND 'POINT(200 30)' ALONG street USING scan) UNION ALL
SELECT name, distance FROM (FIND 2 MATCHES IN shops AROUND 'POINT(100 10)' ALONG street REVERSED)
--> kiosk|15
--> kerb|40
--> field|50
--> field|0
--> kerb|50
--> kiosk|15
--> field|60

-- Of 15 s, the gap leaves 5 for the road.
SELECT agg_cost, ST_Length(geom), ST_X(ST_Centroid(geom)) FROM isochrone('street', 'POINT(100 10)', 15) ORDER BY 2
--> 15|25|87.5
--> 15|50|125

SELECT count(*) FROM isochrone('street', 'POINT(100 10)', 9)
--> 0

-- A free location is on the road, and has no gap of its own. A candidate has one.
SELECT geom, cost, a_distance, b_distance FROM (FIND BEST LOCATION NEAR shops MATCHING 'field' AS a, shops MATCHING 'kerb' AS b ALONG street)
--> POINT(200 0)|50|30|20

CREATE TABLE homes (name TEXT, geom GEOMETRY(0));
INSERT INTO homes VALUES ('set back', 'POINT(200 -40)'), ('roadside', 'POINT(300 1)'), ('in the field', 'POINT(200 30)');
SELECT name, cost, a_distance, b_distance
FROM (FIND 3 BEST LOCATIONS NEAR shops MATCHING 'field' AS a, shops MATCHING 'kerb' AS b AMONG homes ALONG street)
--> in the field|50|0|50
--> roadside|62|51|11
--> set back|130|70|60

-- The cells meet where (x - 100) / 5 + 5 = (400 - x) / 10. Without gaps that would be at 200.
CREATE INDEX rounds ON shops USING voronoi MATCHING 'news' ALONG street;
SELECT shops_id, round(ST_Length(geom), 1) FROM rounds ORDER BY 1
--> 1|183.3
--> 3|816.7

-- Gaps are free by default. On a network of metres, any speed charges their length.
CREATE NETWORK free WITH (unit = 's') AS SELECT * FROM lanes;
CREATE NETWORK brisk WITH (unit = 's', snap_speed = 7.2) AS SELECT * FROM lanes;
CREATE NETWORK metres WITH (unit = 'm', snap_speed = 99) AS SELECT * FROM lanes;
CREATE NETWORK lengths WITH (snap_speed = 5) AS SELECT geom FROM lanes;
SELECT network_distance(column1, 'POINT(100 10)', 'POINT(200 30)') FROM (VALUES ('free'), ('brisk'), ('metres'), ('lengths'))
--> 10
--> 30
--> 50
--> 140

-- OpenStreetMap's times charge a gap at 5 km/h: 80 s for 0.001 degrees, which a car drives in 13.3 s.
--@ lane.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.002" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
--| </osm>

LOAD NETWORK timed FROM 'lane.osm'; LOAD NETWORK gapless FROM 'lane.osm' WITH (snap_speed = 0);
LOAD NETWORK measured FROM 'lane.osm' WITH (cost = 'length'); LOAD NETWORK paced FROM 'lane.osm' WITH (cost = 'length', snap_speed = 5);
SELECT round(network_distance(column1, 'POINT(0 0)', 'POINT(0.001 0.001)'), 1) FROM (VALUES ('timed'), ('gapless'), ('measured'), ('paced'))
--> 93.4
--> 13.3
--> 111.2
--> 222.4

CREATE NETWORK bad WITH (snap_speed = 5) AS SELECT * FROM lanes
--! invalid_argument snap_speed needs to know the unit of the costs

CREATE NETWORK bad WITH (unit = 's', snap_speed = -5) AS SELECT * FROM lanes
--! invalid_argument snap_speed must be 0, or at least 0.001 km/h

CREATE NETWORK bad WITH (unit = 's', snap_speed = 'slow') AS SELECT * FROM lanes
--! invalid_argument snap_speed must be a finite number

--@ restart

SELECT network_distance('street', 'POINT(100 10)', 'POINT(200 30)')
--> 50

-- Two of the guests are beyond max_snap, and one is exactly at it.
CREATE TABLE guests (name TEXT, geom GEOMETRY(0));
INSERT INTO guests VALUES ('near', 'POINT(100 10)'), ('at sea', 'POINT(100 500)'), ('on the limit', 'POINT(400 100)'),
  ('abroad', 'POINT(5000 0)'), ('nowhere', NULL);
SELECT g.name, f.name, f.distance FROM guests g, (FIND 1 NEAREST shops TO g.geom ALONG street) f
--> near|kiosk|15
--> on the limit|kerb|100
--? 2 points got no answer: farther from the network street than its max_snap of 100

SELECT g.name, f.name FROM guests g LEFT JOIN (FIND 1 MATCHES IN shops FOR 'news' AROUND g.geom ALONG street) f WHERE g.geom IS NOT NULL
--> near|kiosk
--> at sea|NULL
--> on the limit|kerb
--> abroad|NULL
--? 2 points got no answer

-- A point counts once, however many functions are given it, and at either end of a trip.
SELECT name, network_distance('street', geom, 'POINT(400 0)'), network_distance('STREET', 'POINT(400 0)', geom),
  (SELECT count(*) FROM route('street', geom, 'POINT(900 0)')), (SELECT count(*) > 0 FROM isochrone('street', geom, 101)) FROM guests
--> near|40|70|2|1
--> at sea|NULL|NULL|0|0
--> on the limit|100|100|2|1
--> abroad|NULL|NULL|0|0
--> nowhere|NULL|NULL|0|0
--? 2 points got no answer

-- An expression over a column counts as a column, and so does a subquery's.
SELECT network_distance('street', ST_Point(column1, 500, 0), 'POINT(0 0)') FROM (VALUES (1))
--> NULL
--? 1 point got no answer

FIND 1 NEAREST shops TO (SELECT geom FROM guests WHERE name = 'abroad') ALONG street
--? 1 point got no answer

SELECT network_distance('street', ST_Point(CAST(1 AS DOUBLE PRECISION), CAST(column1 AS REAL), 0), 'POINT(0 0)') FROM (VALUES (500))
--> NULL
--? 1 point got no answer

-- The warning comes even if the statement stops early, and does not linger.
SELECT g.name FROM guests g, (FIND ALL shops WITHIN 100 OF g.geom ALONG street) WHERE g.rowid > 1 LIMIT 1
--> on the limit
--? 1 point got no answer

SELECT network_distance('street', geom, geom) FROM guests WHERE name = 'near'
--> 0

-- A constant or a parameter is a mistake in the request.
FIND 1 NEAREST shops TO ST_Point(100, 500, 0) ALONG street
--! off_network 500 from the nearest road

FIND 1 NEAREST shops TO :here ALONG street
--$ {"here": "POINT(100 500)"}
--! off_network 500 from the nearest road

FIND 1 MATCHES IN shops AROUND ST_Point(?, ?, 0) ALONG street
--$ [100, 500]
--! off_network 500 from the nearest road

SELECT network_distance('street', geom, 'POINT(100 500)') FROM guests
--! off_network 500 from the nearest road

SELECT network_distance('street', CAST('POINT(100 500)' AS GEOMETRY(0)), 'POINT(0 0)')
--! off_network 500 from the nearest road

SELECT network_distance('street', ST_Point(CAST(:x AS DOUBLE PRECISION), 500, 0), 'POINT(0 0)')
--$ {"x": 100}
--! off_network 500 from the nearest road

SELECT network_distance('street', iif(CURRENT_DATE IS DISTINCT FROM NULL, 'POINT(100 500)', NULL), 'POINT(0 0)')
--! off_network 500 from the nearest road

SELECT * FROM route('street', 'POINT(0 0)', (SELECT :there))
--$ {"there": "POINT(100 500)"}
--! off_network 500 from the nearest road

SELECT * FROM isochrone('street', CASE WHEN 1 IS NOT NULL THEN 'POINT(100 500)' END, 1 min)
--! off_network 500 from the nearest road

-- Views and triggers keep the difference.
CREATE VIEW served AS SELECT g.name, f.name AS shop, network_distance('street', f.geom, g.geom) AS back
FROM guests g, (FIND 1 NEAREST shops TO g.geom ALONG street) f;
CREATE VIEW adrift AS SELECT * FROM route('street', 'POINT(100 500)', 'POINT(0 0)');
CREATE TABLE calls (geom GEOMETRY(0));
CREATE TABLE answers (shop TEXT, seconds REAL);
CREATE TRIGGER dispatch AFTER INSERT ON calls BEGIN
  INSERT INTO answers VALUES ((SELECT name FROM (FIND 1 NEAREST shops TO new.geom ALONG street)), network_distance('street', 'POINT(0 0)', new.geom));
END

--@ restart

SELECT * FROM served
--> near|kiosk|15
--> on the limit|kerb|100
--? 2 points got no answer

SELECT * FROM adrift
--! off_network 500 from the nearest road

INSERT INTO calls VALUES ('POINT(0 101)'), ('POINT(100 10)'), ('POINT(0 102)'); SELECT * FROM answers
--> NULL|NULL
--> kiosk|20
--> NULL|NULL
--? 2 points got no answer
