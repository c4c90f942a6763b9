-- Two zones side by side. Stop 3 is on the line between them, and stop 4 is in neither.
CREATE TABLE zones (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY);
INSERT INTO zones VALUES (1, 'west', ST_MakeEnvelope(0, 0, 1, 1)), (2, 'east', ST_MakeEnvelope(1, 0, 2, 1));
CREATE TABLE stops (id INTEGER PRIMARY KEY, zone TEXT, geom GEOMETRY);
INSERT INTO stops (geom) VALUES ('POINT(0.5 0.5)'), ('POINT(1.5 0.5)'), ('POINT(1 0.5)'), ('POINT(3 0.5)'), (NULL);
CREATE VIEW zoned (stop, zone) AS SELECT s.id, name FROM stops s JOIN zones z ON ST_Contains(z.geom, s.geom)

-- The index adds no column, and takes no name away.
SELECT *, rowid FROM stops WHERE geom::geography && ST_MakeEnvelope(1.2, 0, 2, 1)
--: id integer|zone text|geom geometry|id integer
--> 2|NULL|POINT(1.5 0.5)|2

SELECT s.id, z.name FROM stops s LEFT JOIN zones z ON ST_Within(s.geom, z.geom) AND z.name <> 'east'
--> 1|west
--> 2|NULL
--> 3|NULL
--> 4|NULL
--> 5|NULL

-- The tables of a view are not hidden by those around it.
WITH zones AS (SELECT 1) SELECT main.zoned.stop, zone FROM zoned, zones ORDER BY stop
--> 1|west
--> 2|east

-- A subquery is searched by the id that it passes on, which must be of the geometry's own row.
SELECT id FROM (SELECT a.id, b.geom FROM stops a JOIN stops b ON b.id = a.id + 1) WHERE ST_Equals(geom, 'POINT(3 0.5)')
--> 3

WITH padded AS (SELECT s.id, s.geom FROM zones LEFT JOIN stops s ON 0)
SELECT count(*) FROM (SELECT id FROM padded ORDER BY geom <-> ST_Point(0, 0) LIMIT 5)
--> 2

-- NULL sorts first, as anywhere in SQLite.
SELECT id FROM stops ORDER BY geom <-> ST_Point(2, 0.5) LIMIT 2
--> 5
--> 2

SELECT id, round(ST_Distance(geom, :p) / 1000) AS km FROM stops WHERE id <> 2 ORDER BY km NULLS LAST, id DESC LIMIT 2
--$ {"p": "POINT(2 0.5)"}
--> 4|111
--> 3|111

SELECT name, (SELECT id FROM stops s ORDER BY s.geom <-> z.geom NULLS LAST, id DESC LIMIT 1 OFFSET 1) FROM zones z
--> west|1
--> east|2

UPDATE stops SET zone = z.name FROM zones z WHERE ST_Contains(z.geom, stops.geom);
INSERT INTO stops (geom) VALUES ('POINT(0.5 0.50001)');
DELETE FROM stops WHERE EXISTS (SELECT 1 FROM stops b WHERE b.id < stops.id AND ST_DWithin(b.geom, stops.geom, 10 m));
SELECT group_concat(id || ifnull(zone, '')) FROM stops
--> 1west,2east,3,4,5

SELECT count(*) FROM stops WHERE ST_DWithin(geom, ST_Point(0, 0), -1)
--! invalid_argument cannot be negative

SELECT count(*) FROM stops WHERE ST_Intersects(geom, ST_Point(0, 0, 0))
--! invalid_argument cannot be mixed

SELECT count(*) FROM stops s JOIN zones z ON ST_Contains(z.gom, s.geom)
--! not_found 1:60 no such column: z.gom

-- Where only ids are read, the index answers alone. A name means what it did.
SELECT id, id + 1 FROM stops WHERE ST_Within(geom, ST_MakeEnvelope(0, 0, 2, 1)) ORDER BY id DESC LIMIT 1
--: id integer|id + 1 integer
--> 3|4

SELECT id FROM stops s JOIN zones z ON ST_Contains(z.geom, s.geom)
--! invalid_argument ambiguous column name: id

SELECT (SELECT id FROM (SELECT s.id)) FROM stops s WHERE ST_Equals(geom, 'POINT(3 0.5)')
--> 4

-- Rows come in order of id, however the ids are spread.
CREATE TABLE grid (id INTEGER PRIMARY KEY, geom GEOMETRY(0));
INSERT INTO grid SELECT 3 * value, ST_Point(value * 37 % 101, value % 7, 0) FROM generate_series(-200, 200);
INSERT INTO grid VALUES (-9223372036854775808, 'POINT(0 50)'), (9223372036854775807, 'POINT(0 50)');
SELECT (SELECT group_concat(id) FROM grid WHERE geom && ST_MakeEnvelope(-50, -9, 50, value, 0))
  = (SELECT group_concat(id) FROM grid NOT INDEXED WHERE geom && ST_MakeEnvelope(-50, -9, 50, value, 0))
FROM generate_series(9, 50, 41)
--> 1
--> 1

-- Names stay text.
CREATE TABLE "it's ""odd""" ("a'b" GEOMETRY); INSERT INTO "it's ""odd""" VALUES ('POINT(1 1)');
SELECT count(*) FROM "it's ""odd""" WHERE ST_Equals("a'b", 'POINT(1 1)')
--> 1

CREATE INDEX ON stops USING gist (geom); CREATE INDEX zones_geom ON zones USING GIST ((geom::geography));
CREATE INDEX IF NOT EXISTS zones_geom ON zones USING gist (geom);
SELECT table_name, lag FROM sys_views WHERE table_name = 'zones' AND kind = 'search'
--> zones|0

CREATE INDEX zones_geom ON stops USING gist (geom)
--! invalid_argument there is already

DROP INDEX zones_geom; SELECT count(*) FROM zoned
--> 2

CREATE INDEX ON zones USING gist (name)
--! invalid_argument 1:35 USING gist takes a GEOMETRY column

ALTER TABLE zones ADD COLUMN centre GEOMETRY; CREATE INDEX ON zones USING gist (centre)
--? no index of zones.centre is kept

-- A view holds no trace of the index, so it follows a change of name.
ALTER TABLE stops RENAME TO halts; SELECT count(*) FROM zoned
--> 2
