CREATE TABLE homes (id INTEGER PRIMARY KEY, name TEXT, wants TEXT, budget INTEGER, geom GEOMETRY(0));
INSERT INTO homes VALUES (1, 'west', 'tea', 5, 'POINT(0 0)'), (2, 'east', 'fish', 50, 'POINT(100 0)'), (3, 'lost', 'tea', 1, NULL);
CREATE TABLE shops (id INTEGER PRIMARY KEY, name TEXT, price INTEGER, geom GEOMETRY(0));
INSERT INTO shops VALUES (1, 'tea room', 9, 'POINT(10 0)'), (2, 'tea stall', 2, 'POINT(30 0)'),
  (3, 'fish bar', 20, 'POINT(40 0)'), (4, 'fish van', 60, 'POINT(95 0)');

-- In TO and MATCHING a name means the outer table. In WHERE it means the row first.
SELECT h.name, s.name FROM homes h, (FIND 1 NEAREST shops TO geom MATCHING wants WHERE price <= budget AND name <> h.name) s
--> west|tea stall
--> east|fish bar

SELECT h.name, s.name FROM homes h LEFT JOIN (FIND 1 NEAREST shops TO h.geom WITHIN 7) s ON true ORDER BY h.id
--> west|NULL
--> east|fish van
--> lost|NULL

SELECT (SELECT name FROM (FIND 1 NEAREST shops TO geom)) FROM homes ORDER BY id
--: (SELECT name FROM (FIND 1 NEAREST shops TO geom)) text
--> tea room
--> fish van
--> NULL

-- So too inside a subquery of the argument, and for a table with no name.
SELECT s.name FROM (SELECT name FROM homes WHERE id = 2),
  (FIND 1 NEAREST shops TO (SELECT g FROM (SELECT geom AS g, homes.name AS n FROM homes) WHERE n = name)) s
--> fish van

SELECT a.name, b.name FROM shops a, (FIND 1 NEAREST shops TO a.geom WHERE id <> a.id) b WHERE a.id < 3
--> tea room|tea stall
--> tea stall|fish bar

-- One FIND feeds the next.
SELECT b.name FROM (FIND 1 NEAREST shops TO 'POINT(0 0)' MATCHING 'van'), (FIND 1 NEAREST homes TO geom) b
--> east

SELECT * FROM homes h, shops t, (FIND 1 NEAREST shops TO geom)
--! invalid_argument 1:58 ambiguous column name: geom

FIND 1 NEAREST shops TO geom
--! not_found 1:25 no such column: geom

WITH here AS (SELECT ST_Point(:x, 0, 0) AS geom), cheap AS (SELECT id FROM shops WHERE price < :most)
SELECT name FROM here, (FIND 1 NEAREST shops TO geom WHERE id IN cheap)
--$ {"x": 100, "most": 30}
--> fish bar

WITH dear AS (SELECT * FROM shops WHERE price > 10), nearest AS (FIND 1 NEAREST dear TO ST_Point(0, 0, 0) MATCHING 'fish')
SELECT name, distance FROM nearest
--> fish bar|40

WITH RECURSIVE walk(step, id, geom) AS (
  SELECT 0, 0, ST_Point(0, 0, 0)
  UNION ALL SELECT step + 1, n.id, n.geom FROM walk, (FIND 1 NEAREST shops TO geom WHERE id > walk.id) n)
SELECT group_concat(id) FROM walk
--> 0,1,2,3,4

-- A FIND inside another's WHERE.
SELECT name FROM (FIND 9 NEAREST shops TO 'POINT(0 0)' WHERE EXISTS (FIND ALL homes WITHIN 10 OF geom))
--> tea room
--> fish van

SELECT name, rank() OVER (ORDER BY price DESC) FROM (FIND 2 NEAREST shops TO 'POINT(0 0)')
UNION ALL SELECT name, 0 FROM (FIND 1 NEAREST homes TO 'POINT(70 0)')
--> tea room|1
--> tea stall|2
--> east|0

UPDATE homes SET budget = (SELECT price FROM (FIND 1 NEAREST shops TO geom)) RETURNING budget
--> 9
--> 60
--> NULL

-- A statement that feeds on its own table sees it as it was.
INSERT INTO shops (name, geom) SELECT 'copy', geom FROM (FIND 99 NEAREST shops TO 'POINT(0 0)');
SELECT count(*) FROM (FIND 99 NEAREST shops TO 'POINT(0 0)')
--> 8

DELETE FROM shops WHERE id IN (SELECT id FROM (FIND 99 NEAREST shops TO 'POINT(0 0)' MATCHING 'copy'));
CREATE TABLE kept AS FIND 1 NEAREST shops TO 'POINT(0 0)';
SELECT name, distance FROM (FIND 1 NEAREST kept TO 'POINT(12 0)')
--> tea room|2

CREATE VIEW teas AS SELECT id * 10 AS id, upper(name) AS label, geom FROM shops WHERE name LIKE 'tea%';
CREATE VIEW nearest_tea AS SELECT h.name, t.id, t.label FROM homes h, (FIND 1 NEAREST teas TO h.geom WHERE id > 0) t;
CREATE TABLE visits (name TEXT, shop TEXT, geom GEOMETRY(0));
CREATE TRIGGER guide AFTER INSERT ON visits BEGIN
  UPDATE visits SET shop = (SELECT name FROM (FIND 1 NEAREST shops TO NEW.geom)) WHERE rowid = NEW.rowid;
END;

--@ restart

SELECT * FROM nearest_tea
--> west|10|TEA ROOM
--> east|20|TEA STALL

INSERT INTO visits VALUES ('me', NULL, ST_Point(41, 0, 0)); SELECT shop FROM visits
--> fish bar

DROP VIEW teas; SELECT * FROM nearest_tea
--! not_found teas

CREATE VIEW twice AS SELECT 1 AS id, geom FROM shops; FIND 1 NEAREST twice TO 'POINT(0 0)'
--! invalid_argument comes twice

CREATE VIEW bare AS SELECT geom FROM shops; FIND 1 NEAREST bare TO 'POINT(0 0)'
--! invalid_argument no column id

-- Views that search each other in a circle end in an error.
CREATE VIEW one AS SELECT * FROM shops;
CREATE VIEW other AS SELECT id, geom FROM (FIND 1 NEAREST shops TO 'POINT(0 0)' WHERE id IN (SELECT id FROM one));
DROP VIEW one; CREATE VIEW one AS SELECT * FROM other; SELECT * FROM one
--! invalid_argument depends on itself

-- Nothing reserves the word.
CREATE TABLE find (find INTEGER, nearest INTEGER); INSERT INTO find (find, nearest) VALUES (1, 2);
SELECT find, (find + 1), find nearest FROM find
--> 1|2|1

-- Common tables that are worded alike may still have other rows.
CREATE TABLE twins (id INTEGER PRIMARY KEY, kind TEXT, at TIMESTAMP, geom GEOMETRY);
INSERT INTO twins VALUES (1, 'a', '2020-01-01T10:00Z', 'POINT(0 0)'), (2, 'b', '2020-01-01T14:00Z', 'POINT(1 1)');
SELECT kind FROM (WITH c AS (SELECT * FROM twins WHERE kind = :a) SELECT * FROM (FIND 1 NEAREST c TO 'POINT(0 0)')) UNION ALL
SELECT kind FROM (WITH c AS (SELECT * FROM twins WHERE kind = :b) SELECT * FROM (FIND 1 NEAREST c TO 'POINT(0 0)'))
--$ {"a": "a", "b": "b"}
--> a
--> b

-- An outer timestamp compares as an instant.
SELECT id, (SELECT count(*) FROM (FIND 1 NEAREST twins TO h.geom WHERE h.at < '2020-01-01 12:00')) FROM twins h
--> 1|1
--> 2|0

-- What a function makes of one is plain text again.
CREATE TABLE offers (id INTEGER PRIMARY KEY, since TEXT, geom GEOMETRY); INSERT INTO offers VALUES (1, '', 'POINT(0 0)');
SELECT h.id, f.id FROM twins h, (FIND 1 NEAREST offers TO h.geom WHERE since <= date(h.at) AND since < h.at || '' AND ((h.at)) < '2020-01-01 12:00') f
--> 1|1

-- Each firing of a trigger sees the rows that its statement has written so far.
CREATE TABLE masts (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY(0));
CREATE TABLE heard (mast INT, by_name INT, cost REAL);
CREATE TRIGGER spaced BEFORE INSERT ON masts WHEN EXISTS (SELECT 1 FROM (FIND ALL masts WITHIN 5 OF new.geom)) BEGIN SELECT RAISE(IGNORE); END;
CREATE TRIGGER noted AFTER INSERT ON masts BEGIN
  INSERT INTO heard SELECT new.id, (SELECT count(*) FROM (FIND 9 MATCHES IN masts FOR 'mast')), (SELECT cost FROM (FIND BEST LOCATION NEAR masts AMONG masts WHERE id = new.id));
END;
INSERT INTO masts VALUES (1, 'mast', 'POINT(0 0)'), (2, 'mast', 'POINT(3 0)'), (3, 'mast', 'POINT(9 0)'), (4, 'mast', 'POINT(11 0)'), (5, 'mast', 'POINT(20 0)');
SELECT mast, by_name, cost = 0 FROM heard
--> 1|1|1
--> 3|2|1
--> 5|3|1

-- The statement's own FIND still keeps the rows that it began with, whatever its triggers do.
CREATE TRIGGER moved AFTER UPDATE ON masts BEGIN INSERT INTO heard SELECT id, NULL, NULL FROM (FIND 1 NEAREST masts TO 'POINT(100 0)' MATCHING 'mast'); END;
DELETE FROM heard;
UPDATE masts SET geom = ST_Point(50 - id, 0, 0), name = 'mast ' || (SELECT f.distance FROM (FIND 1 NEAREST masts TO ST_Point(50, id - id, 0)) f);
SELECT group_concat(name), (SELECT group_concat(mast) FROM heard) FROM masts
--> mast 30.0,mast 30.0,mast 30.0|1,1,1

-- A twin in the statement, or in another trigger, does not hold a trigger's FIND back.
DELETE FROM masts; DELETE FROM heard; DROP TRIGGER moved;
INSERT INTO masts (geom) SELECT ST_Point(column1, 0, 0) FROM (VALUES (0), (1), (2)) v
  WHERE NOT EXISTS (SELECT 1 FROM (FIND ALL masts WITHIN 0.1 OF ST_Point(v.column1, 0, 0)));
SELECT count(*) FROM masts
--> 1

-- WHERE is tested again if it reads another table.
CREATE TABLE rides (id INTEGER PRIMARY KEY, driver INT);
CREATE TRIGGER assign AFTER INSERT ON rides BEGIN
  UPDATE rides SET driver = (SELECT id FROM (FIND 1 NEAREST twins TO 'POINT(0 0)' WHERE id NOT IN (SELECT driver FROM rides WHERE driver NOT NULL))) WHERE id = new.id;
END;
INSERT INTO rides (id) VALUES (1), (2), (3); SELECT driver FROM rides
--> 1
--> 2
--> NULL

-- A FIND that first ran inside another keeps its rows for its twin too.
CREATE TABLE flock (id INTEGER PRIMARY KEY, n INT, geom GEOMETRY(0)); INSERT INTO flock (geom) VALUES ('POINT(0 0)'), ('POINT(1 0)'), ('POINT(2 0)');
UPDATE flock AS o SET geom = 'POINT(99 99)', n = CASE WHEN id = 1
  THEN (SELECT count(*) FROM (FIND 9 NEAREST flock TO o.geom WHERE id IN (SELECT id FROM (FIND ALL flock WITHIN 5 OF 'POINT(0 0)'))))
  ELSE (SELECT count(*) FROM (FIND ALL flock WITHIN 5 OF 'POINT(0 0)')) END;
SELECT group_concat(n) FROM flock
--> 3,3,3

-- An outer timestamp is an instant wherever a column would be.
SELECT h.id FROM twins h, (FIND 1 NEAREST offers TO h.geom WHERE CASE '2020-01-01 10:00' WHEN h.at THEN 1 END AND nullif(h.at, '2020-01-01 10:00') IS NULL
  AND max(h.at, '2020-01-01 11:00') = '2020-01-01 11:00' AND (h.at, 1) = ('2020-01-01 10:00', 1) AND CAST(h.at AS TEXT) = '2020-01-01 10:00'
  AND since <= substr((h.at), 1, 10) AND '2020-01-01 10:00' = CASE WHEN 1 THEN h.at END)
--> 1
