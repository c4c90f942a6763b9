-- FIND BEST SITES on one street, where a metre costs 1. An island lies far to the east.
--
--   homes   1 (10)    2 (10)              3 (30)    4 (1)              5 (2)
--           0         100                 300       400                2000
--   lots    west      mill      middle    east                         isle
--           0         100       200       300                          2010
CREATE NETWORK street WITH (unit = 'm', max_snap = 50, min_component = 1) AS SELECT ST_GeomFromText(column1, 0) AS geom
FROM (VALUES ('LINESTRING(0 0, 400 0)'), ('LINESTRING(2000 0, 2010 0)'));
CREATE TABLE homes (id INTEGER PRIMARY KEY, people INTEGER, geom GEOMETRY(0));
INSERT INTO homes VALUES (1, 10, 'POINT(0 0)'), (2, 10, 'POINT(100 0)'), (3, 30, 'POINT(300 0)'), (4, 1, 'POINT(400 0)');
CREATE TABLE lots (id INTEGER PRIMARY KEY, name TEXT, cost INTEGER, geom GEOMETRY(0));
INSERT INTO lots VALUES (1, 'west', 5, 'POINT(0 0)'), (2, 'mill', 6, 'POINT(100 0)'), (3, 'middle', 7, 'POINT(200 0)'),
  (4, 'east', 8, 'POINT(300 0)');
FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT people ALONG street
--: id integer|name text|lots_cost integer|geom geometry|served real|cost real|lower_bound real
--> 4|east|8|POINT(300 0)|51|5100|5100

-- WEIGHT is an expression on the row, and the clauses come in any order.
SELECT name, served, cost, lower_bound FROM (FIND 2 BEST SITES SERVING homes WEIGHT people + (id = 2) * :more
  WHERE id < 4 AMONG lots)
--$ {"more": 5}
--> mill|25|1000|1000
--> east|30|1000|1000

SELECT name, served, cost FROM (FIND BEST SITE AMONG lots WHERE cost < 7 SERVING homes ALONG street)
--> mill|4|600

-- A site that is open already keeps what it is nearest to, and wins a tie.
SELECT name, served, cost FROM (FIND 1 BEST SITES AMONG lots MATCHING ANY ('west', 'east') SERVING homes WEIGHT people
  WHERE id <> 3 BESIDES lots MATCHING 'middle' ALONG street)
--> west|10|1200

-- COVERING is inclusive, and its cost is the weight that is left.
SELECT name, served, cost, lower_bound FROM (FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT people COVERING 100 m ALONG street)
--> middle|40|11|11

SELECT count(*), sum(served), max(cost) FROM (FIND 4 BEST SITES AMONG lots SERVING homes WEIGHT people ALONG street USING scan)
--> 4|51|100

SELECT value, name FROM generate_series(3, 4), (FIND 1 BEST SITES AMONG lots WHERE id <= value SERVING homes WEIGHT people)
--> 3|middle
--> 4|east

CREATE VIEW best AS FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT people BESIDES lots WHERE id = 4
  COVERING 50 m ALONG street TOLERANCE 0 LIMIT TIME 1 min

--@ restart

SELECT served, cost FROM best
--> 10|11

CREATE TABLE many AS SELECT value AS id, ST_Point(value, 0, 0) AS geom FROM generate_series(1, 8000);
SELECT count(*), max(lower_bound < cost) FROM (FIND 7 BEST SITES AMONG many WHERE id < 200 SERVING many WHERE id < 300 LIMIT TIME 0 s)
--> 7|1
--? LIMIT TIME ended the proof with a gap of

-- Demand with no way to any site is left out, with or without COVERING.
INSERT INTO homes VALUES (5, 2, 'POINT(2000 0)'), (6, 7, 'POINT(0 900)');
SELECT name, cost FROM (FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT people ALONG street)
--> east|5100
--? 1 row of homes left out: farther from the network
--? 1 row of homes left out: no way leads to any site

DELETE FROM homes WHERE id = 6;
SELECT name, cost FROM (FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT people COVERING 100 ALONG street)
--> middle|11
--? 1 row of homes left out: no way leads to any site

-- With a lot on the island, reaching everyone comes first.
INSERT INTO lots VALUES (5, 'isle', 9, 'POINT(2010 0)');
SELECT name, served, cost, lower_bound FROM (FIND 2 BEST SITES AMONG lots SERVING homes WEIGHT people ALONG street)
--> east|51|5120|5120
--> isle|2|5120|5120

SELECT name, cost, lower_bound FROM (FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT people ALONG street)
--> east|5100|5100
--? 1 row of homes left out: no way leads to an open site

INSERT INTO homes SELECT 10 + value, 1, ST_Point(300, 0, 0) FROM generate_series(1, 10);
SELECT name FROM (FIND 2 BEST SITES AMONG lots SERVING homes WEIGHT people ALONG street)
--> east
--> isle
--? row 5 of lots is cut off from most of homes

FIND 6 BEST SITES AMONG lots SERVING homes
--! invalid_argument cannot open 6 sites: AMONG lots has 5 candidates

FIND 0 BEST SITES AMONG lots SERVING homes
--! invalid_argument at least 1

FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT 3 - id
--! invalid_argument WEIGHT must not be negative or above 1e50, but is -1, for row 4 of homes

FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT nullif(id, 2)
--! invalid_argument for row 2 of homes WHERE can leave such rows out

FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT residents
--! not_found 1:51 no such column: residents

FIND 1 BEST SITES AMONG lots SERVING homes WHERE people > 99
--! invalid_argument there is no demand to serve: SERVING homes has no rows

FIND 1 BEST SITES AMONG lots SERVING homes WEIGHT 0
--! invalid_argument there is no demand to serve: WEIGHT is 0

FIND 1 BEST SITES AMONG lots WHERE id = 5 SERVING homes WHERE id = 1 ALONG street
--! invalid_argument no row that has any weight can reach a site

FIND 1 BEST SITES AMONG lots SERVING homes COVERING -1
--! invalid_argument COVERING cannot be negative

FIND 1 BEST SITES AMONG lots SERVING homes LIMIT TIME 5 km
--! invalid_argument LIMIT TIME

FIND 1 BEST SITES AMONG lots
--! syntax_error SERVING and a table

FIND 1 BEST SITES SERVING homes
--! syntax_error AMONG and a table

FIND 1 BEST SITES AMONG lots WEIGHT cost SERVING homes
--! syntax_error WEIGHT goes after SERVING

FIND BEST LOCATION NEAR homes WEIGHT people
--! not_found write FIND 1 BEST SITES AMONG candidates SERVING homes WEIGHT people

FIND 2 BEST SITES AMONG many SERVING many
--! too_large would have to keep over 50000000 distances

FIND 20 BEST SITES AMONG many SERVING homes USING scan
--! unsupported the method scan cannot answer this query
