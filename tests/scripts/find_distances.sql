-- FIND DISTANCES. The fast road is longer than the lane, and is one-way. An island lies apart.
--
--        +------ fast, 10 s ----->+
--        |                        |
--   home 1 ---- lane, 40 s ---- school 1 ---- 20 s ---- school 2, home 2      home 3 -- school 3
--      (0, 0)                  (100, 0)                    (150, 0)                (500, 0)
CREATE TABLE lanes (id INTEGER PRIMARY KEY, cost REAL, reverse_cost REAL, geom GEOMETRY(0));
INSERT INTO lanes VALUES (1, 40, 40, 'LINESTRING(0 0, 100 0)'), (2, 10, -1, 'LINESTRING(0 0, 0 30, 100 30, 100 0)'),
  (3, 20, 20, 'LINESTRING(100 0, 150 0)'), (4, 5, 5, 'LINESTRING(500 0, 510 0)');
CREATE NETWORK town WITH (unit = 's', max_snap = 50, min_component = 1) AS SELECT * FROM lanes;
CREATE TABLE homes (id INTEGER PRIMARY KEY, floors INTEGER, geom GEOMETRY(0));
INSERT INTO homes VALUES (3, 1, 'POINT(500 0)'), (2, 3, 'POINT(150 0)'), (1, 4, 'POINT(0 0)'), (4, 9, NULL);
CREATE TABLE schools (id INTEGER PRIMARY KEY, kind TEXT, seats INTEGER, geom GEOMETRY(0));
INSERT INTO schools VALUES (1, 'primary', 100, 'POINT(100 0)'), (2, 'high', 300, 'POINT(150 0)'),
  (3, 'primary', 20, 'POINT(510 0)');
FIND DISTANCES FROM homes TO schools ALONG town
--: origin_id integer|destination_id integer|distance real|length real
--> 1|1|10|160
--> 1|2|30|210
--> 2|1|20|50
--> 2|2|0|0
--> 3|3|5|10

FIND DISTANCES FROM schools TO homes WHERE id = 1 ALONG town
--> 1|1|40|100
--> 2|1|60|150

-- Each side has its own MATCHING and WHERE, and WITHIN is inclusive.
FIND DISTANCES FROM homes WHERE floors > 2 TO schools MATCHING 'primary' WITHIN 20 s ALONG town
--> 1|1|10|160
--> 2|1|20|50

FIND DISTANCES FROM homes WHERE floors > :floors TO schools WHERE seats > :seats ALONG :roads WITHIN :limit
--$ {"floors": 3, "seats": 100, "roads": "town", "limit": "0.5 min"}
--> 1|2|30|210

FIND DISTANCES FROM homes TO schools WITHIN 50
--> 2|1|50|50
--> 2|2|0|0
--> 3|3|10|10

FIND DISTANCES FROM homes TO schools WITHIN NULL

FIND DISTANCES FROM homes WHERE 0 TO schools ALONG town

SELECT count(*), sum(distance) FROM (FIND DISTANCES FROM homes TO schools WHERE 0 ALONG town)
--> 0|NULL

-- Of two ways that cost the same, the length is that of the shorter. Changed costs count at once.
UPDATE NETWORK town SET cost = 40 WHERE edge = 2;
SELECT * FROM (FIND DISTANCES FROM homes TO schools ALONG town USING hierarchy) LIMIT 1
--> 1|1|40|100

RESET NETWORK town;
SELECT origin_id, destination_id, min(distance) FROM (FIND DISTANCES FROM homes TO schools ALONG town) GROUP BY 1
--> 1|1|10
--> 2|2|0
--> 3|3|5

-- It takes a CTE, and outer columns.
WITH spots AS (SELECT 7 AS id, ST_Point(125, 0, 0) AS geom)
SELECT value, d.* FROM generate_series(1, 2), (FIND DISTANCES FROM spots TO schools WHERE id = value ALONG town) d
--> 1|7|1|10|25
--> 2|7|2|10|25

SELECT h.id, count(d.destination_id) FROM homes h
LEFT JOIN (FIND DISTANCES FROM homes TO schools ALONG town WITHIN 10) d ON d.origin_id = h.id GROUP BY h.id
--> 1|1
--> 2|1
--> 3|1
--> 4|0

SELECT count(*) FROM (FIND DISTANCES FROM homes TO schools ALONG town) WHERE origin_id IN ('1', 2.0, 2.5, 'x', NULL)
--> 4

-- A view keeps its aggregates, and a trigger sees each new row.
CREATE VIEW seats_near AS SELECT origin_id, sum(seats), sum(s.seats * exp(-distance / 10)) AS pull
FROM (FIND DISTANCES FROM homes TO schools ALONG town) JOIN schools s ON s.id = destination_id GROUP BY 1;
CREATE TABLE log (pairs INTEGER);
CREATE TRIGGER counting AFTER INSERT ON homes BEGIN
  INSERT INTO log SELECT count(*) FROM (FIND DISTANCES FROM homes WHERE id <= NEW.id TO schools ALONG town);
END

--@ restart

SELECT * FROM seats_near
--> 1|400|51.7241
--> 2|400|313.5335
--> 3|20|12.1306

INSERT INTO homes VALUES (5, 1, 'POINT(505 0)'), (6, 1, 'POINT(50 0)');
SELECT * FROM log
--> 6
--> 8

-- Only the rows that were asked for are counted as off the network.
DROP TRIGGER counting;
INSERT INTO homes VALUES (8, 1, 'POINT(0 900)'), (9, 1, 'POINT(0 901)');
SELECT count(*) FROM (FIND DISTANCES FROM homes WHERE id < 9 TO schools ALONG town)
--> 8
--? 1 row of homes left out: farther from the network than its max_snap of 50

-- A shape is left where it is reached, and is 0 from itself and from what lies in it. The lane
-- ends within 30 of the first park, and gaps are free here.
CREATE TABLE parks (id INTEGER PRIMARY KEY, geom GEOMETRY(0));
INSERT INTO parks VALUES (1, 'POLYGON((110 -5, 120 -5, 120 5, 110 5, 110 -5))'),
  (2, 'POLYGON((140 -5, 160 -5, 160 5, 140 5, 140 -5))');
FIND DISTANCES FROM parks TO schools ALONG town
--> 1|1|0|0
--> 1|2|12|30
--> 2|1|16|40
--> 2|2|0|0

FIND DISTANCES FROM parks TO parks ALONG town
--> 1|1|0|0
--> 1|2|8|20
--> 2|1|8|20
--> 2|2|0|0

-- Two houses that stand equally far back from one road each pay their gap.
CREATE NETWORK avenue WITH (unit = 'm', snap_speed = 5) AS SELECT ST_GeomFromText('LINESTRING(0 0, 100 0)', 0) AS geom;
CREATE TABLE houses (id INTEGER PRIMARY KEY, geom GEOMETRY(0));
INSERT INTO houses VALUES (1, 'POLYGON((10 5, 20 5, 20 9, 10 9, 10 5))'), (2, 'POLYGON((20 5, 30 5, 30 9, 20 9, 20 5))'),
  (3, 'POLYGON((60 5, 70 5, 70 9, 60 9, 60 5))');
FIND DISTANCES FROM houses WHERE id = 1 TO houses ALONG avenue
--> 1|1|0|0
--> 1|2|10|0
--> 1|3|50|40

-- A copy of a table has rowids of its own.
CREATE TABLE copied AS SELECT id, geom FROM schools WHERE id > 1;
SELECT count(*) FROM (FIND DISTANCES FROM copied TO copied)
--> 4

SELECT DISTINCT origin_id FROM (FIND DISTANCES FROM copied TO copied)
--> 1
--> 2
--? origin_id is the rowid of copied, which is not its column id

-- Its words are not reserved.
CREATE TABLE distances (find INTEGER, sites INTEGER);
INSERT INTO distances VALUES (1, 2);
SELECT find distances FROM distances
--> 1

FIND DISTANCES FROM homes ALONG town
--! syntax_error TO and a table

FIND DISTANCE FROM homes TO schools
--! syntax_error DISTANCES

FIND DISTANCES FROM homes TO schools WITHIN -1
--! invalid_argument WITHIN cannot be negative

FIND DISTANCES FROM homes TO schools ALONG town WITHIN 1 km
--! invalid_argument WITHIN

FIND DISTANCES FROM homes TO schools USING hierarchy
--! unsupported the method hierarchy cannot answer this query

CREATE TABLE globe (id INTEGER PRIMARY KEY, geom GEOMETRY);
FIND DISTANCES FROM homes TO globe
--! invalid_argument

CREATE TABLE many AS SELECT value AS id, ST_Point(value, 0, 0) AS geom FROM generate_series(0, 100000);
SELECT count(*) FROM (FIND DISTANCES FROM many TO many)
--! too_large 100001 rows by 100001: this passes the limit of 10000000000 pairs in a matrix add WITHIN
