-- The option `turns` of a network of one's own. Edge 5 costs 50, and the others cost their length
-- of 10. The places a and c are dead ends.
--
--           d---5---.
--           3       |
--   a---1---o---2---b
--           4
--           c
CREATE TABLE lanes (id INTEGER PRIMARY KEY, cost REAL, geom GEOMETRY(0));
INSERT INTO lanes VALUES (1, 10, 'LINESTRING(-10 0, 0 0)'), (2, 10, 'LINESTRING(0 0, 10 0)'), (3, 10, 'LINESTRING(0 10, 0 0)'),
  (4, 10, 'LINESTRING(0 0, 0 -10)'), (5, 50, 'LINESTRING(10 0, 10 10, 0 10)');
CREATE TABLE places (name TEXT, geom GEOMETRY(0));
INSERT INTO places VALUES ('a', 'POINT(-10 0)'), ('b', 'POINT(10 0)'), ('c', 'POINT(0 -10)'), ('d', 'POINT(0 10)');
CREATE TABLE rules (from_edge, to_edge, cost);
INSERT INTO rules VALUES (1, 3, NULL), (1, 2, 5), (4, 2, 1.5);
CREATE NETWORK yard WITH (turns = 'rules') AS SELECT * FROM lanes;
CREATE VIEW costs AS SELECT name, network_distance('yard', geom, 'POINT(-10 0)') AS a, network_distance('yard', geom, 'POINT(10 0)') AS b,
  network_distance('yard', geom, 'POINT(0 -10)') AS c, network_distance('yard', geom, 'POINT(0 10)') AS d FROM places;
SELECT * FROM costs
--> a|0|25|20|40
--> b|20|0|20|20
--> c|20|21.5|0|20
--> d|20|20|20|0

-- A U-turn at a dead end is free.
SELECT edge, cost, agg_cost FROM route('yard', 'POINT(-10 0)', 'POINT(0 10)')
--> 1|10|10
--> 4|10|20
--> 4|10|30
--> 3|10|40

-- A turn's cost is in the row of the edge that it leads onto. A trip that starts or ends at the
-- junction makes no turn.
SELECT edge, cost, agg_cost FROM route('yard', 'POINT(-4 0)', 'POINT(2 0)')
--> 1|4|4
--> 2|7|11

SELECT network_distance('yard', 'POINT(-10 0)', 'POINT(0 0)'), network_distance('yard', 'POINT(0 0)', 'POINT(10 0)'),
  network_distance('yard', 'POINT(0 0)', 'POINT(0 10)')
--> 10|10|10

SELECT edge, geom FROM isochrone('yard', 'POINT(-10 0)', 17) ORDER BY edge
--> 1|LINESTRING(-10 0,0 0)
--> 2|LINESTRING(0 0,2 0)
--> 4|LINESTRING(0 0,0 -7)

SELECT group_concat(name || distance, ' ') FROM (FIND 4 NEAREST places TO 'POINT(-10 0)' ALONG yard USING scan) UNION ALL
SELECT group_concat(name || distance, ' ') FROM (FIND 4 NEAREST places TO 'POINT(-10 0)' ALONG yard USING expand) UNION ALL
SELECT group_concat(name || distance, ' ') FROM (FIND 4 NEAREST places TO 'POINT(-10 0)' ALONG yard USING voronoi) UNION ALL
SELECT group_concat(name || distance, ' ') FROM (FIND 4 NEAREST places TO 'POINT(-10 0)' ALONG yard USING hierarchy) UNION ALL
SELECT group_concat(name || distance, ' ') FROM (FIND 4 NEAREST places TO 'POINT(0 10)' ALONG yard REVERSED)
--> a0.0 c20.0 b25.0 d40.0
--> a0.0 c20.0 b25.0 d40.0
--> a0.0 c20.0 b25.0 d40.0
--> a0.0 c20.0 b25.0 d40.0
--> d0.0 b20.0 c20.0 a40.0

-- The table is read when the network is built. An edge and itself state a U-turn.
INSERT INTO rules VALUES (4, 4, 7); SELECT d FROM costs WHERE name = 'a'
--> 40

REFRESH NETWORK yard; SELECT d FROM costs WHERE name = 'a'
--> 47

-- Without the U-turn at c there is only the long way, since b is no dead end.
UPDATE rules SET cost = NULL WHERE to_edge = 4; REFRESH NETWORK yard; SELECT d FROM costs WHERE name = 'a'
--> 75

INSERT INTO rules VALUES (2, 2, 3); REFRESH NETWORK yard;
SELECT group_concat(edge, ' '), sum(cost) FROM route('yard', 'POINT(-10 0)', 'POINT(0 10)')
--> 1 2 2 3|48

-- Of several rows for one turn the dearest counts. Numbers may be text, as a CSV file gives them.
INSERT INTO rules VALUES ('1', 2.0, '6'), (1, 2, 0); REFRESH NETWORK yard; SELECT b FROM costs WHERE name = 'a'
--> 26

--@ restart

SELECT * FROM costs WHERE name = 'a'
--> a|0|26|20|49

-- A turn keeps its cost when those of its edges change.
UPDATE NETWORK yard SET cost = 1 WHERE edge IN (1, 2); SELECT b FROM costs WHERE name = 'a'
--> 8

-- A view will do, with its columns in any order and case. A negative cost forbids, as for an edge.
CREATE VIEW "no way out" AS SELECT 'sign' AS note, -1 AS Cost, id AS TO_EDGE, 1 AS from_edge FROM lanes WHERE id BETWEEN 2 AND 4;
CREATE NETWORK shut WITH (turns = 'No Way Out') AS SELECT * FROM lanes;
SELECT network_distance('shut', 'POINT(-10 0)', 'POINT(10 0)'), network_distance('shut', 'POINT(10 0)', 'POINT(-10 0)')
--> NULL|20

CREATE NETWORK plain WITH (turns = false) AS SELECT * FROM lanes; CREATE NETWORK bare WITH (turns = true) AS SELECT * FROM lanes;
SELECT network_distance(column1, 'POINT(-10 0)', 'POINT(0 10)') FROM (VALUES ('plain'), ('bare'))
--> 20
--> 20

-- Without a column id, an edge is known by the number of its row. These two lines meet only where
-- `join` cuts them, and there both turns from the first onto the second cost 4.
CREATE TABLE crossing (geom GEOMETRY(0));
INSERT INTO crossing VALUES ('LINESTRING(-10 0, 10 0)'), ('LINESTRING(0 -10, 0 10)');
CREATE VIEW slow AS SELECT 1 AS from_edge, 2 AS to_edge, 4 AS cost;
CREATE NETWORK cut WITH (turns = 'slow', join = 'crossings') AS SELECT geom FROM crossing;
SELECT name, network_distance('cut', 'POINT(-10 0)', geom), network_distance('cut', geom, 'POINT(-10 0)') FROM places WHERE name > 'a'
--> b|20|20
--> c|24|20
--> d|24|20

CREATE NETWORK bad WITH (turns = 'slow') AS SELECT geom FROM crossing
--! invalid_argument there is no turn from edge 1 to edge 2, because they do not meet

-- A file of lines takes the table too.
--@ lanes.csv
--| id,cost,wkt
--| 1,10,"LINESTRING(0 0, 0.001 0)"
--| 2,10,"LINESTRING(0.001 0, 0.002 0)"

LOAD NETWORK filed FROM 'lanes.csv' WITH (turns = 'slow'); SELECT network_distance('filed', 'POINT(0 0)', 'POINT(0.002 0)')
--> 24

CREATE NETWORK bad WITH (turns = 'rulez') AS SELECT * FROM lanes
--! not_found did you mean rules?

CREATE NETWORK bad WITH (turns = 'lanes') AS SELECT * FROM lanes
--! invalid_argument the table of turns lanes has no column from_edge

-- Each of these requests fails as a whole, so `rules` keeps its seven rows.
INSERT INTO rules VALUES (1, 5, 1); REFRESH NETWORK yard
--! invalid_argument there is no turn from edge 1 to edge 5, because they do not meet

INSERT INTO rules VALUES (1, 9, NULL); REFRESH NETWORK yard
--! invalid_argument a turn names the edge 9, which is not there

INSERT INTO rules VALUES (NULL, 2, 1); REFRESH NETWORK yard
--! invalid_argument row 8 of rules: from_edge must be an edge's id, not NULL

INSERT INTO rules VALUES (1, 2.5, 1); REFRESH NETWORK yard
--! invalid_argument row 8 of rules: to_edge must be an edge's id

INSERT INTO rules VALUES (1, 2, 'dear'); REFRESH NETWORK yard
--! invalid_argument row 8 of rules: cost must be a finite number

INSERT INTO rules VALUES (1, 2, 1e999); REFRESH NETWORK yard
--! invalid_argument row 8 of rules: cost must be a finite number

INSERT INTO rules VALUES (1, 2, 1e300); REFRESH NETWORK yard
--! invalid_argument costs add up

DROP TABLE rules; REFRESH NETWORK yard
--! not_found rules

-- The network does not need its table.
DROP TABLE rules; SELECT b FROM costs WHERE name = 'a'
--> 8

--   +---------+     A ring, with a one-way slip road (5) that nobody may turn onto. A point beside
--   |         |     that would be out of reach, so it snaps to the ring instead.
--   | 5       |
--   +----1----+
CREATE TABLE ring AS SELECT column1 AS id, ST_GeomFromText(column2, 0) AS geom, column3 AS reverse_cost FROM (VALUES
  (1, 'LINESTRING(0 0, 10 0)', 10), (2, 'LINESTRING(10 0, 10 10)', 10), (3, 'LINESTRING(10 10, 0 10)', 10),
  (4, 'LINESTRING(0 10, 0 0)', 10), (5, 'LINESTRING(0 0, 5 2, 10 0)', NULL));
CREATE TABLE no_slip AS SELECT column1 AS from_edge, 5 AS to_edge, NULL AS cost FROM (VALUES (1), (4));
CREATE NETWORK slip_open WITH (min_component = 4, turns = true) AS SELECT * FROM ring;
CREATE NETWORK slip_barred WITH (min_component = 4, turns = 'no_slip') AS SELECT * FROM ring;
SELECT (SELECT edge FROM snap('slip_open', 'POINT(5 2)')), (SELECT edge FROM snap('slip_barred', 'POINT(5 2)'))
--> 5|1
