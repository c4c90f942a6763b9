CREATE TABLE pings (id INTEGER PRIMARY KEY, timestamp TIMESTAMP WITH TIME ZONE UNIQUE, geom GEOMETRY(Point, 4326), flat GEOMETRY(0));
INSERT INTO pings VALUES (1, '2016-11-24 00:00:51-06:00', 'POINT(7 43)', 'POINT(700 4300)'), (2, '20161124T0700+0200', :g, NULL) RETURNING *
--$ {"g": {"type": "Point", "coordinates": [8, 44, 100]}}
--: id integer|timestamp timestamp|geom geometry|flat geometry
--> 1|2016-11-24T06:00:51Z|POINT(7 43)|POINT(700 4300)
--> 2|2016-11-24T05:00:00Z|POINT(8 44)|NULL

SELECT id, timestamp || '', ST_SRID(flat) FROM pings WHERE timestamp BETWEEN '2016-11-24 07:00:51+01' AND '2016-11-25'
--> 1|2016-11-24T06:00:51Z|0

INSERT INTO pings (timestamp) VALUES ('2016-11-24T05:00')
--! constraint UNIQUE

UPDATE pings SET timestamp = '2016-02-30' WHERE id = 1
--! invalid_argument pings.timestamp: '2016-02-30' is not a timestamp

INSERT INTO pings (geom) VALUES (ST_Point(1, 2, 0))
--! invalid_argument pings.geom: planar geometry cannot be mixed

INSERT INTO pings (geom) VALUES (x'00')
--! invalid_argument not a geometry

INSERT INTO pings (id, timestamp) VALUES (1, '2001-01-01') ON CONFLICT (id) DO UPDATE SET timestamp = '2000-01-01 12:00:00.25';
SELECT timestamp, changes() FROM pings WHERE id = 1
--> 2000-01-01T12:00:00.250Z|1

SELECT instant('2016-W47-4'), instant('2016-329T06:00Z'), CAST('2016-11-24 01:00+01' AS TIMESTAMP) = '2016-11-24', CAST('POINT(1 2)' AS GEOMETRY(0))
--> 2016-11-24T00:00:00Z|2016-11-24T06:00:00Z|1|POINT(1 2)

CREATE TABLE copy AS SELECT timestamp AS at, geom, flat, ST_Centroid(flat) AS middle, id + 1 AS next, id FROM pings;
DESCRIBE copy
--> at|TIMESTAMP|YES|NULL|NULL
--> geom|GEOMETRY|YES|NULL|NULL
--> flat|GEOMETRY(0)|YES|NULL|NULL
--> middle|GEOMETRY(0)|YES|NULL|NULL
--> next||YES|NULL|NULL
--> id|INTEGER|YES|NULL|NULL

SELECT count(*) FROM copy WHERE at = '2016-11-24 06:00+01:00'
--> 1

-- Defaults are stored forms too, and tidying a value is no update to a trigger.
CREATE TABLE log (what TEXT);
CREATE TRIGGER watch AFTER UPDATE ON copy BEGIN INSERT INTO log VALUES ('updated'); END;
ALTER TABLE copy ADD COLUMN since TIMESTAMP DEFAULT '1999-12-31 23:00-01:00';
INSERT INTO copy (at) VALUES ('2020-02-02');
SELECT DISTINCT since || '', (SELECT count(*) FROM log) FROM copy
--> 2000-01-01T00:00:00Z|0

CREATE TABLE keyed (code TEXT PRIMARY KEY, id INTEGER, at TIMESTAMP, geom GEOMETRY) WITHOUT ROWID;
INSERT INTO keyed VALUES ('x', 4, '2020-02-02', 'POINT(1 1)');
SELECT code, at || '' FROM (FIND 1 NEAREST keyed TO ST_Point(0, 0))
--> x|2020-02-02T00:00:00Z

CREATE TABLE made (lon REAL, lat REAL, geom GEOMETRY AS (ST_Point(lon, lat)));
INSERT INTO made VALUES (1, 0);
SELECT round(distance) FROM (FIND 1 NEAREST made TO ST_Point(0, 0))
--> 111195

CREATE TABLE bad (geom GEOMETRY(Point, 38.57))
--! invalid_argument 1:40 SRID 38.57

SHOW TABLES
--> copy|table
--> keyed|table
--> log|table
--> made|table
--> pings|table

-- A join that builds an index for itself compares instants too.
CREATE TABLE fixes (at TIMESTAMP, n INTEGER); CREATE TABLE wanted (t TEXT);
INSERT INTO fixes VALUES ('2020-01-01T00:00:00Z', 1), ('2020-01-02T00:00:00Z', 2);
INSERT INTO wanted VALUES ('2020-01-01 00:00:00'), ('2020-01-02');
SELECT count(*) FROM wanted w JOIN fixes f ON f.at = w.t
--> 2

-- Making a temporary table does not disturb the query that fills it.
CREATE TABLE copied (n INTEGER); INSERT INTO copied VALUES (2), (3);
CREATE TEMP TABLE both_parts AS SELECT 1 UNION ALL SELECT n FROM copied;
CREATE TEMP TABLE copied AS SELECT * FROM copied;
SELECT (SELECT count(*) FROM both_parts), (SELECT sum(n) FROM temp.copied)
--> 3|5

-- PostgreSQL's longest spelling of the type.
CREATE TABLE spelt (a TIMESTAMP(3) WITH TIME ZONE NOT NULL, b timestamp(0) without time zone); DESCRIBE spelt
--> a|TIMESTAMP|NO|NULL|NULL
--> b|TIMESTAMP|YES|NULL|NULL
