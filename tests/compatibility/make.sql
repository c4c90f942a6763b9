-- A small database with every kind of table, view and index. See test_formats.py.
CREATE TABLE n AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 599) SELECT i FROM n;

CREATE TABLE places (id INTEGER PRIMARY KEY, name TEXT NOT NULL, category TEXT, tags TEXT, seats INTEGER,
  opened TIMESTAMP, geom GEOMETRY);
INSERT INTO places
SELECT i, printf('%s %d', '["Café", "Royal Oak", "School", "Bäckerei", "学校"]' ->> (i % 5), i),
  '["/amenity/cafe", "/amenity/pub", "/amenity/school", "/shop/bakery", null]' ->> (i % 5),
  json_object('cuisine', iif(i % 7, 'tea', 'pizza;pasta')), i * 13 % 90, date('2020-01-01', (i * 5) || ' days'),
  ST_Point(8 + i * 37 % 101 / 1e4, 47 + i * i % 103 / 1e4)
FROM n WHERE i BETWEEN 1 AND 90;
CREATE UNIQUE INDEX names ON places (name);

CREATE TABLE plots (id INTEGER PRIMARY KEY, owner TEXT, note TEXT, geom GEOMETRY(0));
ALTER TABLE plots SET KEYWORDS (owner);
INSERT INTO plots VALUES (1, 'north', 'south', 'POLYGON((0 0, 4 0, 4 3, 0 0))'), (2, 'south', NULL, 'POINT(9 9)'),
  (3, 'south', '', NULL);

CREATE NETWORK roads AS
SELECT ST_MakeLine(ST_Point(8 + i % 6 / 500.0, 47 + i / 6 / 500.0),
  ST_Point(8 + (i % 6 + column1) / 500.0, 47 + (i / 6 + 1 - column1) / 500.0)) AS geom
FROM n, (VALUES (0), (1)) WHERE i < 36;

CREATE TABLE turns (from_edge, to_edge, cost);
INSERT INTO turns VALUES (1, 2, NULL), (1, 3, 7), (3, 3, 1);
CREATE NETWORK yard WITH (turns = 'turns', unit = 's', snap_speed = 3.6) AS
SELECT column1 AS id, column2 AS name, 'lane' AS class, ST_GeomFromText(column3, 0) AS geom FROM (VALUES
  (1, 'Tor', 'LINESTRING(0 0, 10 0)'), (2, 'Hof', 'LINESTRING(20 0, 10 0)'), (3, NULL, 'LINESTRING(10 0, 10 5)'),
  (4, 'Weg', 'LINESTRING(10 5, 20.123456789 5, 20 0)'));
UPDATE NETWORK yard SET cost = 30 WHERE name = 'Weg';
UPDATE NETWORK yard SET cost = NULL WHERE edge = 2;

CREATE INDEX cells ON places USING voronoi MATCHING 'school';
CREATE INDEX served ON places USING voronoi MATCHING 'school' ALONG roads;
CREATE INDEX daily USING movd (places MATCHING 'school' AS school, places MATCHING 'cafe' AS cafe);
CREATE VIEW teas AS SELECT id FROM (FIND 3 NEAREST places TO ST_Point(8, 47) MATCHING 'tea' ALONG roads);
CREATE VIEW reach AS SELECT id, network_distance('roads', geom, ST_Point(8, 47)) AS metres FROM places;
CREATE VIEW lanes AS SELECT * FROM edges('yard');
CREATE TABLE neighbours (id, nearest);
CREATE TRIGGER greet AFTER INSERT ON places BEGIN
  INSERT INTO neighbours SELECT new.id, id FROM (FIND 1 NEAREST places TO new.geom MATCHING 'royal oak');
END;

CREATE TABLE fixes (id INTEGER PRIMARY KEY, bus TEXT, at TIMESTAMP, speed REAL, extra, geom GEOMETRY)
  WITH (views = 'log,packed');
INSERT INTO fixes
SELECT i, 'bus ' || (i % 7), datetime('2021-03-01', (i * 17) || ' minutes'), iif(i % 50, i % 31 / 4.0, NULL),
  CASE i % 4 WHEN 0 THEN i WHEN 1 THEN 'é' || i WHEN 2 THEN x'00ff' END,
  ST_Point(8 + i % 97 / 1e4, 47 + i % 89 / 1e4)
FROM n;
CREATE STORAGE VIEW fine ON fixes USING packed WITH (cells = 4, slices = 2, codec = 'xz');
CREATE STORAGE VIEW plain ON fixes USING packed WITH (layout = 'row', codec = 'none');
CREATE TABLE pings WITH (views = 'rows,log') AS SELECT bus, at, geom FROM fixes WHERE id < 50;
CHECKPOINT;
SELECT count(*) FROM fixes WHERE at < '2021-03-02';
SELECT count(*) FROM teas, (FIND 1 NEAREST places TO ST_Point(8, 47) ALONG roads USING hierarchy);
SELECT count(*) FROM (FIND 1 NEAREST places TO ST_Point(8, 47) ALONG roads REVERSED USING voronoi);
SELECT length(road_tile('roads', 0, 0, 0));
ALTER TABLE places SET PROMINENCE (-seats);
SELECT count(*) FROM (FIND MATCHES IN places FOR 'oak' ABOUT category = '/shop', seats = 5, opened = 2020);
CREATE STORAGE VIEW far ON fixes USING packed WITH (cells = 2, slices = 2, store = 'east');
ADVISE PLACEMENT ON fixes APPLY;

LOAD TABLE sights FROM 'sights.osm';
CREATE INDEX gates ON sights USING voronoi ALONG roads;

CREATE TABLE parcels (id INTEGER PRIMARY KEY, geom GEOMETRY(2056)) WITH (views = 'rows, packed');
INSERT INTO parcels (geom) VALUES ('POINT(2600000 1200000)'), ('LINESTRING(2600010 1200000, 2600010 1200050)');

CREATE KEY storefront WITH (tables = 'places, parcels', rate = 50);

-- A second run, and then changes that only the journal knows.
UPDATE fixes SET speed = 99 WHERE id % 100 = 1;
CHECKPOINT;
DELETE FROM fixes WHERE id BETWEEN 10 AND 19;
UPDATE places SET geom = ST_Point(8.0001, 47.0002) WHERE id = 2;
DELETE FROM places WHERE id = 7;
