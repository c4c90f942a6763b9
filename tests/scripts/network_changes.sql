-- edges(), snap(), UPDATE NETWORK and RESET NETWORK. Costs are in seconds.
--
--   c-------13------d      Edges 11 and 12 are High Street, and cost 10 each. Edge 13 goes round by c
--   |               |      and d, and costs 60. Edge 14 is one-way east, and costs 5.
--   a--11---+---12--b-->14--e
CREATE TABLE lanes (id INTEGER PRIMARY KEY, name TEXT, class TEXT, cost REAL, reverse_cost REAL, geom GEOMETRY(0));
INSERT INTO lanes VALUES (11, 'High Street', 'main', 10, 10, 'LINESTRING(0 0, 100 0)'), (12, 'High Street', 'main', 10, 10, 'LINESTRING(100 0, 200 0)'),
  (13, '66', 'ring', 60, 60, 'LINESTRING(0 0, 0 50, 200 50, 200 0)'), (14, NULL, NULL, 5, NULL, 'LINESTRING(200 0, 300 0)');
CREATE NETWORK town WITH (unit = 's', max_snap = 30) AS SELECT * FROM lanes;
CREATE VIEW trip AS SELECT network_distance('town', 'POINT(0 0)', 'POINT(200 0)') AS there, network_distance('town', 'POINT(200 0)', 'POINT(0 0)') AS back;
CREATE VIEW changed AS SELECT e.edge, e.cost, e.reverse_cost FROM edges('town') e JOIN lanes l ON l.id = e.edge
WHERE e.cost IS NOT l.cost OR e.reverse_cost IS NOT l.reverse_cost ORDER BY 1;
SELECT edge, name, class, length, cost, reverse_cost, geom FROM edges('town') ORDER BY edge
--: edge integer|name text|class text|length real|cost real|reverse_cost real|geom geometry
--> 11|High Street|main|100|10|10|LINESTRING(0 0,100 0)
--> 12|High Street|main|100|10|10|LINESTRING(100 0,200 0)
--> 13|66|ring|300|60|60|LINESTRING(0 0,0 50,200 50,200 0)
--> 14|NULL|NULL|100|5|NULL|LINESTRING(200 0,300 0)

SELECT min(id), max(id), count(DISTINCT id), (SELECT count(*) FROM edges(NULL)) FROM EDGES('Town')
--> 1|4|4|0

SELECT s.edge, s.name, fraction, snap_distance, s.geom, e.edge FROM snap('town', 'POINT(125 -8)') s JOIN edges('town') e USING (id)
--> 12|High Street|0.25|8|POINT(125 0)|12

-- A point that is off the network has no row, even if it is a constant. A bare `geom` is the outer table's.
CREATE TABLE shops (name TEXT, geom GEOMETRY(0));
INSERT INTO shops VALUES ('baker', 'POINT(150 1)'), ('mill', 'POINT(50 51)');
SELECT (SELECT edge FROM snap('town', geom)), (SELECT count(*) FROM snap('town', 'POINT(0 -31)')), (SELECT count(*) FROM snap('town', NULL)) FROM shops
--> 12|0|0
--> 13|0|0

SELECT * FROM edges('twon')
--! not_found did you mean town?

SELECT * FROM edges('town', 1)
--! invalid_argument write edges(network)

SELECT * FROM snap('town')
--! invalid_argument write snap(network, point)

SELECT * FROM snap('town', ST_Point(0, 0))
--! invalid_argument cannot be mixed

-- A search by id, edge or name finds what it would in a table with the same rows, whatever the
-- value's type. There are enough keys for a join to build its index.
CREATE TABLE copy (id INTEGER, edge INTEGER, name TEXT); INSERT INTO copy SELECT id, edge, name FROM edges('town');
CREATE TABLE keys (k);
INSERT INTO keys VALUES (11), (11.0), (11.4), ('11'), (' 11 '), ('11.0'), ('1.1e1'), ('11x'), (x'3131'), (NULL), (1), (1.0), (0.6), ('1'), (0), (-1),
  (1e300), (4294967297), (66), (66.0), ('66'), ('High Street'), ('high street'), ('High Street '), ('main'), ('');
INSERT INTO keys SELECT * FROM keys; INSERT INTO keys SELECT * FROM keys; INSERT INTO keys SELECT * FROM keys;
SELECT (SELECT count(*) / 8 FROM keys CROSS JOIN edges('town') e ON e.edge = k), (SELECT count(*) / 8 FROM keys CROSS JOIN copy e ON e.edge = k) UNION ALL
SELECT (SELECT count(*) / 8 FROM keys CROSS JOIN edges('town') e ON e.id = k), (SELECT count(*) / 8 FROM keys CROSS JOIN copy e ON e.id = k) UNION ALL
SELECT (SELECT count(*) / 8 FROM keys CROSS JOIN edges('town') e ON e.name = k), (SELECT count(*) / 8 FROM keys CROSS JOIN copy e ON e.name = k) UNION ALL
SELECT (SELECT count(*) / 8 FROM keys CROSS JOIN edges('town') e ON e.name = k COLLATE NOCASE), (SELECT count(*) / 8 FROM keys CROSS JOIN copy e ON e.name = k COLLATE NOCASE) UNION ALL
SELECT (SELECT count(*) / 8 FROM keys CROSS JOIN edges('town') e ON e.name = k COLLATE RTRIM), (SELECT count(*) / 8 FROM keys CROSS JOIN copy e ON e.name = k COLLATE RTRIM)
--> 6|6
--> 3|3
--> 3|3
--> 5|5
--> 5|5

SELECT (SELECT count(*) FROM edges('town') WHERE name = 66), (SELECT count(*) FROM edges('town') WHERE name IS NULL),
  (SELECT count(*) FROM edges('town') WHERE edge IN (11, '12', 11.0, 99)), (SELECT count(*) FROM edges('town') WHERE edge = 11 OR name = 'High Street')
--> 1|1|2|2

-- Closing a street. Points still snap to it, so the baker can no longer be reached.
UPDATE NETWORK town SET cost = NULL, reverse_cost = NULL WHERE name = 'High Street'; SELECT changes(), * FROM trip
--> 2|60|60

SELECT name, distance, (SELECT edge FROM snap('town', 'POINT(150 1)')) FROM (FIND 2 NEAREST shops TO 'POINT(0 0)' ALONG town)
--> mill|20|12

RESET NETWORK town WHERE edge = 11; SELECT changes(), * FROM changed
--> 1|12|NULL|NULL

-- What UPDATE closed, it can open.
UPDATE NETWORK town SET cost = 12 WHERE cost IS NULL; SELECT * FROM trip
--> 22|60

RESET NETWORK town; SELECT changes(), * FROM trip
--> 4|20|20

-- Each expression sees the costs from before the statement, and the next statement sees its result.
UPDATE NETWORK town SET cost = cost * 2 WHERE ST_Intersects(geom, :works); UPDATE NETWORK town SET cost = reverse_cost, reverse_cost = cost + 1 WHERE edge = 11;
SELECT * FROM changed
--$ {"works": "POLYGON((40 -1, 60 -1, 60 1, 40 1, 40 -1))"}
--> 11|10|21

UPDATE NETWORK "TOWN" AS t SET COST = 0.5 min, "reverse_cost" = ? WHERE t.edge = ?;
UPDATE NETWORK town SET cost = 1, cost = ? min, reverse_cost = town.length / 4 WHERE class = 'ring'; SELECT * FROM changed
--$ ["2 min", 11, 1.5]
--> 11|30|120
--> 13|90|75

RESET NETWORK town AS t WHERE t.cost > 60; UPDATE NETWORK town SET cost = 0 WHERE edge = 11; SELECT * FROM trip
--> 10|60

UPDATE NETWORK town SET cost = 1 WHERE name = 'Low Street'; SELECT changes()
--> 0

-- FROM. An edge that matches twice is changed once.
RESET NETWORK town;
CREATE TABLE jams (road TEXT COLLATE NOCASE, way TEXT, factor REAL);
INSERT INTO jams VALUES ('HIGH STREET', '13', 3), ('high street', '13.0', 3), ('Elsewhere', 'none', 9);
UPDATE NETWORK town SET cost = cost * factor FROM jams WHERE road = name; SELECT changes(), * FROM trip
--> 2|60|20

-- A subquery may have an aggregate.
UPDATE NETWORK town SET cost = max(?, (SELECT sum(factor) FROM jams WHERE road = name)) WHERE class = ?; SELECT changes(), * FROM trip
--$ [1, "main"]
--> 2|12|20

-- As in SQLite, the left column's collation decides.
UPDATE NETWORK town SET cost = 1 FROM jams WHERE name = road; SELECT changes()
--> 0

RESET NETWORK town; UPDATE NETWORK town AS e SET reverse_cost = e.reverse_cost + j.factor FROM jams j WHERE e.edge = j.way; SELECT changes(), * FROM changed
--> 1|13|60|63

-- The joins of FROM are among its own tables, though the edges have an `id` and a `name` too.
CREATE TABLE works (id INTEGER, seconds REAL); INSERT INTO works VALUES (11, 44), (99, 1);
RESET NETWORK town; UPDATE NETWORK town SET cost = seconds FROM lanes JOIN works USING (id) WHERE edge = lanes.id; SELECT * FROM changed
--> 11|44|10

UPDATE NETWORK town SET cost = coalesce(w.seconds, 2) FROM works w FULL JOIN lanes l ON l.id = w.id WHERE edge = l.id AND l.class = 'main';
SELECT * FROM changed
--> 11|44|10
--> 12|2|10

UPDATE NETWORK town SET cost = 3 FROM works w RIGHT JOIN lanes l ON l.id = w.id; SELECT changes()
--> 4

RESET NETWORK town;
UPDATE NETWORK town SET cost = (1 + 0.5) min FROM shops, snap('town', shops.geom) s JOIN (SELECT 12 AS edge) USING (edge) WHERE town.id = s.id;
SELECT * FROM changed
--> 12|90|10

RESET NETWORK town;
WITH hit AS (SELECT s.id FROM shops, snap('town', shops.geom) s WHERE shops.name = 'baker'), price(seconds) AS (VALUES (7))
UPDATE NETWORK town SET cost = (SELECT seconds FROM price) WHERE id IN hit; SELECT * FROM changed
--> 12|7|10

WITH main AS (SELECT id FROM lanes WHERE class = 'main') RESET NETWORK town WHERE edge IN main;
UPDATE NETWORK town SET cost = town.cost + r.agg_cost FROM route('town', 'POINT(0 0)', 'POINT(300 0)') r JOIN lanes l ON l.id = r.edge
WHERE town.edge = r.edge AND l.class = 'main'; SELECT * FROM changed
--> 11|20|10
--> 12|30|10

RESET NETWORK town;
UPDATE NETWORK town SET cost = f.distance FROM (FIND 1 NEAREST shops TO 'POINT(0 0)' ALONG town) f WHERE edge = 14; SELECT * FROM changed
--> 14|15|NULL

RESET NETWORK town; UPDATE NETWORK town SET reverse_cost = 8; SELECT changes(), * FROM trip
--> 4|20|8
--? 1 direction of town stayed closed: UPDATE NETWORK cannot open what was closed at load

-- It leaves last_insert_rowid() alone.
RESET NETWORK town; INSERT INTO jams (rowid) VALUES (77); UPDATE NETWORK town SET cost = 15 WHERE edge = 11; SELECT last_insert_rowid()
--> 77

-- None of these errors changes anything, though some edges come before the bad one.
UPDATE NETWORK town SET cost = iif(edge = 13, 'dear', 1)
--! invalid_argument for edge 13

UPDATE NETWORK town SET cost = 1, reverse_cost = 12 - edge
--! invalid_argument reverse_cost cannot be negative

UPDATE NETWORK town SET cost = 1e999
--! invalid_argument cost must be a finite number

UPDATE NETWORK town SET cost = geom
--! invalid_argument cost must be a finite number

UPDATE NETWORK town SET cost = 1 km
--! invalid_argument in km, but distances here are in seconds

UPDATE NETWORK town SET cost = cost + 1 min
--! syntax_error 1:41 a unit cannot follow a sum

UPDATE NETWORK town SET cost = 1 FROM jams EXCEPT SELECT 1
--! syntax_error EXCEPT

UPDATE NETWORK town SET cost = 1e300
--! invalid_argument close a direction with a NULL cost

UPDATE NETWORK town SET cost = 2e15
--! invalid_argument costs add up

UPDATE NETWORK town SET cost = 1; SELECT absent
--! not_found absent

UPDATE NETWORK town SET cost = max(cost)
--! invalid_argument cannot use an aggregate function

UPDATE NETWORK town SET cost = 1, reverse_cost = sum(factor) FROM jams WHERE road = 'Low Street'
--! invalid_argument cannot use an aggregate function

UPDATE NETWORK town SET name = 'Low Street'
--! syntax_error cost or reverse_cost

UPDATE NETWORK town SET cost = 1 WHERE nmae = 'High Street'
--! not_found 1:40 no such column: nmae

UPDATE NETWORK town SET cost = :missing
--! invalid_argument :missing

UPDATE NETWORK town SET cost = 1 FROM WHERE edge = 11
--! syntax_error a table

UPDATE NETWORK town SET cost = 1 WHERE edge = 11 RETURNING edge
--! syntax_error RETURNING

UPDATE NETWORK town SET cost = 1 LIMIT 1
--! syntax_error LIMIT

UPDATE NETWORK town WHERE edge = 11
--! syntax_error SET

UPDATE NETWORK twon SET cost = 1
--! not_found did you mean town?

RESET NETWORK twon
--! not_found did you mean town?

RESET town
--! syntax_error NETWORK

RESET NETWORK town WHERE
--! syntax_error

CREATE TRIGGER closing AFTER INSERT ON jams BEGIN UPDATE NETWORK town SET cost = NULL; END
--! syntax_error

SELECT * FROM changed
--> 11|15|10

-- A transaction sees its own changes, and ROLLBACK undoes them.
BEGIN; UPDATE NETWORK town SET cost = NULL WHERE edge = 12; CREATE TABLE seen AS SELECT * FROM trip;
RESET NETWORK town WHERE edge = 12; INSERT INTO seen SELECT * FROM trip; COMMIT; SELECT * FROM seen
--> 60|20
--> 25|20

BEGIN; UPDATE NETWORK town SET cost = NULL WHERE edge = 12; SELECT * FROM trip; ROLLBACK; SELECT * FROM trip
--> 25|20

BEGIN; RESET NETWORK town; SELECT * FROM trip; ROLLBACK; SELECT * FROM trip
--> 25|20

-- A new change must not be taken for one that was undone.
BEGIN; UPDATE NETWORK town SET cost = 4 WHERE edge = 12; SAVEPOINT one; RESET NETWORK town; SELECT * FROM trip;
ROLLBACK TO one; COMMIT; SELECT * FROM trip
--> 19|20

RESET NETWORK town WHERE edge = 12

BEGIN; SAVEPOINT one; UPDATE NETWORK town SET cost = 1; SELECT * FROM trip; ROLLBACK TO one;
UPDATE NETWORK town SET reverse_cost = 11 WHERE edge = 12; RELEASE one; COMMIT; SELECT * FROM trip
--> 25|21

--@ restart

SELECT * FROM changed
--> 11|15|10
--> 12|10|11

-- A Voronoi index follows the costs. From a, the mill is 20 s away, and the baker 5 s beyond edge 11.
CREATE INDEX served ON shops USING voronoi ALONG town; UPDATE NETWORK town SET cost = 100 WHERE edge = 11;
SELECT shops_id FROM served WHERE ST_Intersects(geom, 'POINT(1 0)')
--> 2

UPDATE NETWORK town SET cost = 1 WHERE edge = 11;
SELECT shops_id, (SELECT distance FROM (FIND 1 NEAREST shops TO 'POINT(0 0)' ALONG town USING voronoi)) FROM served WHERE ST_Intersects(geom, 'POINT(1 0)')
--> 1|6

-- Costs that add up to more than 2^53 ms are counted in coarser steps, here of 0.1 s. The finer
-- steps come back when the huge cost goes.
RESET NETWORK town; UPDATE NETWORK town SET cost = 10.123 WHERE edge = 11; UPDATE NETWORK town SET cost = 5e14 WHERE edge = 14;
SELECT there, network_distance('town', 'POINT(200 0)', 'POINT(300 0)') = 5e14 FROM trip
--> 20.1|1

--@ restart

UPDATE NETWORK town SET reverse_cost = 10.456 WHERE edge = 11; SELECT * FROM trip
--> 20.1|20.5

RESET NETWORK town WHERE edge = 14; SELECT * FROM changed
--> 11|10.123|10.456

-- A cost that equals the rounded one is still a change.
UPDATE NETWORK town SET cost = 5e14 WHERE edge = 14; UPDATE NETWORK town SET cost = 10.1 WHERE edge = 11;
RESET NETWORK town WHERE edge = 14; SELECT * FROM changed
--> 11|10.1|10.456

UPDATE NETWORK town SET cost = 1e15; RESET NETWORK town; SELECT *, (SELECT count(*) FROM changed) FROM trip
--> 20|20|0

-- REFRESH keeps a change if its stretch is still there, even with a new bend or drawn the other way
-- round. Edge 14 is gone, and edge 12 gets its new reverse cost, which was not changed.
UPDATE NETWORK town SET cost = cost + 1;
DELETE FROM lanes WHERE id = 14; UPDATE lanes SET cost = 40, reverse_cost = 40, geom = 'LINESTRING(100 0, 150 -5, 200 0)' WHERE id = 12;
UPDATE lanes SET geom = 'LINESTRING(100 0, 0 0)' WHERE id = 11; INSERT INTO lanes VALUES (1, 'New Road', NULL, 1, 1, 'LINESTRING(-100 0, 0 0)');
REFRESH NETWORK town; SELECT * FROM changed
--> 11|10|11
--> 12|11|40
--> 13|61|60
--? the changes to 1 stretch of town were dropped

-- A stretch whose end has moved is another stretch. One that only has a new id is the same.
UPDATE lanes SET geom = 'LINESTRING(0 0, 0 50, 200 50)' WHERE id = 13; UPDATE lanes SET id = 21 WHERE id = 11;
REFRESH NETWORK town; SELECT * FROM changed
--> 12|11|40
--> 21|10|11
--? the changes to 1 stretch of town were dropped

--@ restart

REFRESH NETWORK town; SELECT * FROM trip
--> 22|50

BEGIN; DROP NETWORK town; ROLLBACK; SELECT * FROM trip
--> 22|50

BEGIN; DELETE FROM lanes WHERE id IN (12, 21); REFRESH NETWORK town; ROLLBACK; SELECT * FROM trip
--> 22|50
--? the changes to 2 stretches of town were dropped

DROP NETWORK town; CREATE NETWORK town WITH (unit = 's') AS SELECT * FROM lanes; SELECT * FROM trip
--> 50|50

-- Tables that have the names of these statements and functions keep working.
CREATE TABLE network (cost REAL, town TEXT); CREATE INDEX by_cost ON network (cost); INSERT INTO network VALUES (1, 'a');
UPDATE network SET cost = cost + 1; UPDATE network AS town SET cost = town.cost + 1; UPDATE network NOT INDEXED SET cost = cost + 1;
UPDATE network INDEXED BY by_cost SET cost = cost + 1 WHERE cost > 0; UPDATE OR IGNORE network SET cost = cost + 1;
WITH one AS (SELECT 1) UPDATE network SET cost = cost + (SELECT * FROM one); UPDATE main.network SET cost = cost + 1 RETURNING cost
--> 8

CREATE TABLE edges (cost REAL); CREATE TABLE snap (edge INTEGER); INSERT INTO edges (cost) VALUES (3); INSERT INTO snap (edge) VALUES (21);
UPDATE NETWORK town SET cost = edges.cost FROM edges, snap WHERE town.edge = snap.edge;
SELECT e.cost, (SELECT edge FROM snap('town', 'POINT(50 1)')) FROM snap JOIN edges('town') e USING (edge)
--> 3|21

WITH edges(n) AS (VALUES (1)), snap(n) AS (VALUES (2)), reset(network) AS (VALUES (3)) SELECT * FROM edges, snap, reset
--> 1|2|3

-- A full-text table can be called like a function, and then the name is its own.
DROP TABLE edges; DROP TABLE snap; CREATE VIRTUAL TABLE edges USING fts5(note); CREATE VIRTUAL TABLE snap USING fts5(note);
INSERT INTO edges VALUES ('town hall'), ('farm'); INSERT INTO snap VALUES ('old town'), ('mill');
UPDATE NETWORK town SET cost = 4 WHERE edge = 21; SELECT * FROM edges('town'), snap('town'), trip
--> town hall|old town|50|44

-- A network may be called `network`.
CREATE NETWORK network AS SELECT geom FROM lanes WHERE id = 1; UPDATE NETWORK network SET cost = 9;
SELECT network_distance('network', 'POINT(-100 0)', 'POINT(0 0)'), cost FROM network
--> 9|8
