--@ a.csv
--| bus,at,speed,lon,lat
--| 1,2024-03-01 08:00,10.5,7.40,43.70
--| 2,2024-03-01 09:00,20,7.41,43.71
--| 1,2024-03-02 08:00,,7.42,43.72

LOAD TABLE fixes FROM 'a.csv' WITH (views = 'log,packed');
SELECT name, kind, lag, health, files, layout, codec FROM sys_views WHERE table_name = 'fixes' AND layout NOT NULL
--> log|log|0|ok|1|column|lz4
--> packed|packed|0|ok|1|column|zstd

SELECT * FROM fixes@packed WHERE bus = 2
--: id integer|bus integer|at timestamp|speed real|lon real|lat real|geom geometry
--> 2|2|2024-03-01T09:00:00Z|20|7.41|43.71|POINT(7.41 43.71)

SELECT count(*), avg(speed) FROM fixes f WHERE f.at < :day
--$ {"day": "2024-03-02"}
--: count(*) integer|avg(speed) real
--> 2|15.25

SHOW TABLES
--> fixes|table

SELECT * FROM fixes@rows
--! not_found rows

SELECT * FROM fixes@paked
--! not_found its views are log, packed

-- Changes show through every view at once.
INSERT INTO fixes (bus, at, geom) VALUES (3, '2024-03-03T10:00+02:00', 'POINT(7.5 43.8)') RETURNING rowid, at
--> 4|2024-03-03T08:00:00Z

UPDATE fixes SET speed = 5 WHERE speed IS NULL; DELETE FROM fixes WHERE bus = 2;
SELECT l.bus, p.speed FROM fixes@log l JOIN fixes@packed AS p ON p.rowid = l.rowid ORDER BY l.at
--> 1|10.5
--> 1|5
--> 3|5

INSERT INTO fixes (at) VALUES ('soon')
--! invalid_argument soon

INSERT INTO fixes (rowid, bus) VALUES (1, 9)
--! constraint

LOAD TABLE fixes FROM 'a.csv' ; SELECT count(*), max(rowid) FROM fixes@packed
--> 6|7

SELECT rowid, bus FROM (FIND 2 NEAREST fixes TO ST_Point(7.5, 43.8))
--> 4|3
--> 3|1

DELETE FROM fixes WHERE bus = 3; SELECT rowid FROM (FIND 1 NEAREST fixes TO ST_Point(7.5, 43.8) WHERE speed > 10)
--> 6

CREATE STORAGE VIEW fine ON fixes USING packed WITH (cells = 4, slices = 2, layout = 'row', codec = 'xz');
ALTER STORAGE VIEW fine ON fixes SET (codec = 'none');
SELECT cells, slices, layout, codec FROM sys_views WHERE name = 'fine'
--> 4|2|row|none

CREATE STORAGE VIEW fine ON fixes USING log
--! invalid_argument already

CREATE STORAGE VIEW x ON fixes USING packed WITH (cells = 0)
--! invalid_argument cells must be a whole number

CREATE STORAGE VIEW x ON fixes USING packed WITH (codec = 'zip')
--! invalid_argument zstd

CREATE STORAGE VIEW x ON fixes USING packed WITH (cels = 4)
--! invalid_argument did you mean cells?

CREATE STORAGE VIEW x ON fixes USING packed WITH (store = 'east')
--! not_found no store 'east'

-- The table can change shape and name.
ALTER TABLE fixes ADD COLUMN line TEXT DEFAULT 'A'; ALTER TABLE fixes RENAME COLUMN at TO seen;
ALTER TABLE fixes RENAME TO trips; INSERT INTO trips (bus) VALUES (8);
SELECT line, count(*), count(seen) FROM trips@fine GROUP BY line
--> A|6|5

CREATE VIEW fast AS SELECT bus, speed FROM trips WHERE speed > 15

--@ restart

SELECT * FROM fast
--> 2|20

-- What only SQLite's own tables can do is refused, and works once there is a rows view.
CREATE INDEX by_bus ON trips (bus)
--! unsupported rows view

ALTER TABLE trips DROP COLUMN lat
--! unsupported rows view

CREATE STORAGE VIEW rows ON trips USING rows; CREATE INDEX by_bus ON trips (bus);
ALTER TABLE trips DROP COLUMN lat;
SELECT (SELECT count(*) FROM trips@rows), geom FROM trips@packed WHERE rowid = 1
--> 6|POINT(7.4 43.7)

DROP STORAGE VIEW rows ON trips
--! unsupported needs a rows view for its index

DROP INDEX by_bus; DROP STORAGE VIEW rows ON trips; DROP STORAGE VIEW log ON trips;
DROP STORAGE VIEW packed ON trips; DROP STORAGE VIEW IF EXISTS packed ON trips;
SELECT * FROM fast
--> 2|20

DROP STORAGE VIEW fine ON trips
--! invalid_argument last view

DROP TABLE trips; LOAD TABLE trips FROM 'a.csv' WITH (views = 'packed'); SELECT count(*) FROM trips@packed
--> 3

DROP VIEW fast; DROP TABLE trips; SELECT count(*) FROM sys_views
--> 0

-- A table's own rules hold without a rows view.
CREATE TABLE pings (id INTEGER PRIMARY KEY, device INTEGER NOT NULL CHECK (device > 0), note TEXT DEFAULT 'none')
  WITH (views = 'log');
INSERT INTO pings (device) VALUES (1), (2); CHECKPOINT pings;
INSERT INTO pings (device) VALUES (3); SELECT * FROM pings WHERE id > 1 ORDER BY id
--> 2|2|none
--> 3|3|none

UPDATE pings SET device = 0 WHERE id = 1
--! constraint CHECK

INSERT INTO pings (device) VALUES (NULL)
--! constraint pings.device

UPDATE pings SET id = 1 WHERE id = 2
--! constraint pings.id

CREATE TABLE names (name TEXT UNIQUE) WITH (views = 'packed')
--! unsupported needs a rows view

CREATE TABLE names (name TEXT) WITH (views = 'heap')
--! invalid_argument no kind of view

CREATE TABLE names (name TEXT) WITH (views = 'log', time = 'name')
--! invalid_argument timestamps or numbers

CREATE TEMP TABLE names (name TEXT) WITH (views = 'log')
--! unsupported lasting

CREATE TABLE big WITH (views = 'rows,packed') AS SELECT 9223372036854775807 AS n UNION ALL SELECT 1;
SELECT sum(n) FROM big@packed
--! invalid_argument overflow

SELECT count(*), sum(device), min(note) FROM pings WHERE device > 9
--> 0|NULL|NULL

DELETE FROM _vicinity_runs
--! forbidden

SELECT id FROM pings WHERE has_keyword(note, 'NONE') AND id < 3 ORDER BY id
--> 1
--> 2

SELECT has_keyword('The Royal Oak; Café', 'royal oak'), has_keyword('The Royal Oak; Café', 'oak cafe'),
  has_keyword('{"cuisine": "pizza"}', 'cuisine=pizza'), has_keyword(801, 801), has_keyword(NULL, 'a')
--> 1|0|1|1|NULL

ALTER STORAGE VIEW log ON pings SET (copies = 0)
--! invalid_argument copies must be a whole number

ALTER STORAGE VIEW log ON pings SET (availability = 99.9)
--! invalid_argument between 0 and 1

ALTER STORAGE VIEW log ON pings SET (copies = 2, availability = 0.9)
--! invalid_argument not both

ALTER STORAGE VIEW log ON pings SET (copies = 2); SELECT name, health, problem FROM sys_stores
--> local|ok|pings@log wants 2 copies, and can be on 1 host
--? wants 2 copies

ADVISE PLACEMENT ON pings
--? no packed view

SELECT tier FROM sys_cache WHERE bytes <= budget
--> permanent
--> high
--> low

CREATE TABLE quiet (x) WITH (views = 'log'); ADVISE VIEWS ON quiet BUDGET '1 MB'
--! invalid_argument no scans

ADVISE VIEWS ON pings BUDGET 'lots'
--! invalid_argument not a size

-- A load goes round SQLite only while its ids ascend.
--@ b.csv
--| id,name,lon,lat
--| 5,five,1,1
--| 9,nine,1,200
--| 8,eight,2,2
--| 2,two,,

LOAD TABLE stops FROM 'b.csv' WITH (views = 'log,packed')
--! bad_input line 3

LOAD TABLE stops FROM 'b.csv' WITH (views = 'log,packed', on_error = 'skip');
INSERT INTO stops (name) VALUES ('next'); SELECT id, name FROM stops@packed ORDER BY id
--? no coordinates
--? line 3
--> 2|two
--> 5|five
--> 8|eight
--> 9|next

LOAD TABLE stops FROM 'b.csv'
--! bad_input line 2

-- SQLite may answer an OR by a scan for each side.
SELECT name FROM stops WHERE id = 2 AND name = 'two' OR id > 0 AND ST_Within(geom, ST_MakeEnvelope(0, 0, 1.5, 1.5)) ORDER BY 1
--> five
--> two

SELECT count(*) FROM stops@log WHERE id = 2 AND name = 'two' OR id = 8 AND lon > 0
--> 2

CREATE TABLE ticks (second INTEGER) WITH (views = 'log', time = 'second');
INSERT INTO ticks VALUES (1), (2), (3), (8), (9);
SELECT count(*) FROM ticks WHERE second BETWEEN 1 AND 2 OR second BETWEEN 8 AND 9
--> 4

-- Runs that are older than a column keep its default, with a rows view or without.
CREATE TABLE widened (id INTEGER PRIMARY KEY, a INT) WITH (views = 'packed'); INSERT INTO widened (a) VALUES (1), (2), (3); CHECKPOINT

ALTER TABLE widened ADD COLUMN b INT DEFAULT 7; CREATE STORAGE VIEW rows ON widened USING rows; SELECT sum(b) FROM widened@packed
--> 21

INSERT INTO widened (a) VALUES (4); CHECKPOINT; DROP STORAGE VIEW rows ON widened; SELECT sum(b) FROM widened
--> 28

UPDATE OR REPLACE widened SET id = 2 WHERE id = 1
--! unsupported UPDATE OR IGNORE or OR REPLACE

UPDATE OR IGNORE widened SET id = 3 WHERE id = 1
--! unsupported UPDATE OR IGNORE or OR REPLACE

UPDATE OR IGNORE widened SET a = 10 * a WHERE id < 3; UPDATE OR REPLACE widened SET id = 9 WHERE id = 1; SELECT sum(id), sum(a) FROM widened
--> 18|37

-- Text is taken for a number as SQLite takes it.
CREATE TABLE texts (r REAL, t TEXT) WITH (views = 'packed'); INSERT INTO texts VALUES (9e999, '5.0'), (0, '2'); CHECKPOINT

SELECT (SELECT count(*) FROM texts WHERE r = '1e999'), (SELECT count(*) FROM texts WHERE r = '1e-999'), (SELECT typeof(sum(t)) FROM texts)
--> 1|1|real

SELECT typeof(sum(t)), sum(t) FROM texts WHERE r = '1e999'
--> real|5
