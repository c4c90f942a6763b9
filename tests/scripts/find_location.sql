CREATE TABLE p (id INTEGER PRIMARY KEY, kind TEXT, rating REAL, geom GEOMETRY(0));
INSERT INTO p VALUES (1, 'school', 1, 'POINT(0 0)'), (2, 'shop', 1, 'POINT(60 0)'), (3, 'stop', 1, 'POINT(30 40)'),
  (4, 'school', 4, 'POINT(500 0)'), (5, 'shop', NULL, 'POINT(600 0)');
CREATE TABLE homes (name TEXT, cost INTEGER, geom GEOMETRY(0));
INSERT INTO homes VALUES ('a', 9, 'POINT(10 0)'), ('b', 5, 'POINT(12 0)'), ('c', 1, 'POLYGON((540 -1, 560 -1, 560 1, 540 1, 540 -1))');

-- The Fermat point of a triangle sees each side at 120 degrees.
FIND BEST LOCATION NEAR p MATCHING 'school' AS school, p MATCHING 'shop' AS shop, p WHERE kind = 'stop' INSIDE 'POINT(30 0)'
--: rank integer|geom geometry|cost real|lower_bound real|school_id integer|school_distance real|shop_id integer|shop_distance real|p_id integer|p_distance real
--> 1|POINT(30 0)|100|100|1|30|2|30|3|40

SELECT cost, round(ST_X(geom), 1), round(ST_Y(geom), 1) FROM (FIND BEST LOCATION TOLERANCE 1e-12
  NEAR p MATCHING 'school', p MATCHING 'shop', p MATCHING 'stop')
--> 91.9615|30|17.3

SELECT cost, school_id FROM (FIND BEST LOCATION NEAR p MATCHING 'school' AS school SCALED BY 1 / rating, p MATCHING 'shop' WEIGHT 2)
--> 25|4

SELECT cost FROM (FIND BEST LOCATION NEAR p MATCHING 'stop' PLUS 2 * rating WEIGHT 3 OUTSIDE ST_MakeEnvelope(0, 0, 100, 50, 0))
--> 36

-- A subquery is the union of its rows, and without rows it is nowhere.
SELECT cost FROM (FIND BEST LOCATION NEAR p MATCHING 'stop' INSIDE (SELECT geom FROM homes ORDER BY rowid DESC))
--> 43.8634

SELECT count(*) FROM (FIND BEST LOCATION NEAR p INSIDE (SELECT geom FROM homes WHERE 0))
--> 0

SELECT cost FROM (FIND BEST LOCATION NEAR p MATCHING 'stop' INSIDE 'LINESTRING(0 0, 100 0)')
--> 40

-- Every point of a circle is the second best.
SELECT rank, cost FROM (FIND 3 BEST LOCATIONS NEAR p MATCHING 'stop' APART 10)
--> 1|0
--> 2|10
--> 3|10

FIND 2 BEST LOCATIONS NEAR p MATCHING 'school' AS s AMONG homes APART 5
--: rank integer|geom geometry|cost real|lower_bound real|s_id integer|s_distance real|name text|homes_cost integer
--> 1|POINT(10 0)|10|10|1|10|a|9
--> 2|POLYGON((540 -1,560 -1,560 1,540 1,540 -1))|50|50|4|50|c|1
--? AMONG counts each line or polygon of homes as one point on it

SELECT name FROM (FIND BEST LOCATION AMONG homes WHERE cost < 9 NEAR p MATCHING 'school')
--> b
--? AMONG counts each line or polygon

SELECT h.name, l.cost FROM homes h, (FIND BEST LOCATION NEAR p MATCHING 'stop' PLUS h.cost INSIDE geom) l WHERE h.name < 'c'
--> a|53.7214
--> b|48.8634

-- One way from west to east: from 60 on, the first school is out of reach.
CREATE NETWORK east AS SELECT ST_GeomFromText('LINESTRING(-100 0, 700 0)', 0) AS geom, NULL AS reverse_cost;
SELECT ST_X(geom), cost, a_id, b_id FROM (FIND 2 BEST LOCATIONS NEAR p MATCHING 'school' AS a, p MATCHING 'shop' AS b ALONG east APART 10)
--> 0|60|1|2
--> -10|80|1|2

FIND 2 BEST LOCATIONS NEAR p
--! invalid_argument APART

FIND BEST LOCATION NEAR p MATCHING 'school', p MATCHING 'ferry' AS boats
--! invalid_argument the criterion boats has no rows

FIND BEST LOCATION NEAR p MATCHING 'shop' SCALED BY rating
--! invalid_argument not NULL, for row 5 of p

FIND BEST LOCATION NEAR p SCALED BY 0
--! invalid_argument SCALED BY must be positive

FIND BEST LOCATION NEAR p PLUS -1
--! invalid_argument PLUS

FIND BEST LOCATION NEAR p WEIGHT 0
--! invalid_argument WEIGHT of p

FIND BEST LOCATION NEAR p TOLERANCE -1
--! invalid_argument TOLERANCE

FIND BEST LOCATION NEAR p AMONG homes USING ssc
--! unsupported ssc

FIND BEST LOCATION NEAR p INSIDE ST_MakeEnvelope(0, 0, 1, 1)
--! invalid_argument cannot be mixed

FIND BEST LOCATION
--! syntax_error NEAR

-- On the sphere, across 180 degrees.
CREATE TABLE buoys (kind TEXT, geom GEOMETRY);
INSERT INTO buoys VALUES ('a', ST_Point(179, 0)), ('b', ST_Point(-179, 0));
SELECT round(cost), round(abs(ST_X(geom))), round(ST_Y(geom), 5) FROM (FIND BEST LOCATION NEAR buoys MATCHING 'a', buoys MATCHING 'b'
  INSIDE ST_MakeEnvelope(170, 1, -170, 2))
--> 314499|180|1
