-- The order in which FIND MATCHES ranks the rows that match a text.
CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, category TEXT, tags TEXT, fame REAL, geom GEOMETRY(0));
INSERT INTO t (name, category, tags, fame, geom) VALUES
  ('Luigi', NULL, '{"operator": "York"}', 900, 'POINT(1 0)'),
  ('Yorkley', NULL, NULL, 800, 'POINT(2 0)'),
  ('York Mills', NULL, NULL, 700, 'POINT(3 0)'),
  ('Eboracum', NULL, '{"alt_name": "Jorvik;York"}', 2, 'POINT(4 0)'),
  ('York', NULL, '{"name:de": "Jork", "alt_name": "Eoforwic;City of York;Efrog;Eabhraig"}', 1, 'POINT(500 0)'),
  ('Cork', NULL, NULL, 600, 'POINT(5 0)'),
  ('Hotel Astoria', '/amenity/taxi', NULL, NULL, 'POINT(6 0)'),
  ('Astoria', '/tourism/hotel', NULL, NULL, 'POINT(7 0)'),
  ('Hotel', '/highway/bus_stop', NULL, NULL, 'POINT(8 0)'),
  ('Bench', NULL, '{"note": "York Hotel"}', 1000, 'POINT(0 0)'),
  ('Mills York', NULL, NULL, NULL, 'POINT(9 0)'),
  ('Bora', NULL, NULL, 500, 'POINT(10 0)'),
  ('Bora Bora', NULL, NULL, NULL, 'POINT(11 0)');
CREATE TABLE asked (text TEXT);
CREATE VIEW ranked AS SELECT text,
  (SELECT group_concat(name, ', ') FROM (FIND 20 MATCHES IN t FOR text) WHERE text_score > 0) FROM asked;
INSERT INTO asked VALUES ('york'), ('york mills'), ('hotel'), ('hotel astoria'), ('bora bora');
SELECT * FROM ranked
--> york|York, Eboracum, York Mills, Mills York, Yorkley, Cork, Luigi
--> york mills|York Mills, Mills York, York, Eboracum, Cork, Luigi
--> hotel|Astoria, Hotel, Hotel Astoria
--> hotel astoria|Astoria, Hotel Astoria, Hotel
--> bora bora|Bora Bora, Bora

-- Nearness and ABOUT never lift a row above one that matches more words.
SELECT name, text_score > 0 FROM (FIND 3 MATCHES IN t FOR 'eoforwic jorvik' ABOUT fame = 1000 AROUND 'POINT(0 0)')
WHERE name <> 'York' AND name <> 'Eboracum'
--> Bench|0

SELECT name FROM (FIND 1 MATCHES IN t FOR 'efrog york' ABOUT fame = 900 AROUND 'POINT(1 0)')
--> York

-- Prominence does not lift a part or a completion above a whole name, but with nearness it can.
ALTER TABLE t SET PROMINENCE (t.fame / 2);
SELECT name FROM (FIND 2 MATCHES IN t FOR 'york')
--> York
--> Eboracum

SELECT name FROM (FIND 1 MATCHES IN t FOR 'york' AROUND 'POINT(2 0)' WHERE name IN ('York', 'Yorkley'))
--> Yorkley

-- A mistyped name beats a nearer row that has the word elsewhere.
SELECT name FROM (FIND 1 MATCHES IN t FOR 'astorja ' AROUND 'POINT(6.6 0)')
--> Astoria

-- Without a column `name`, another may hold the names.
CREATE TABLE gnis (id INTEGER PRIMARY KEY, county TEXT, FEATURE_NAME TEXT, STATE_NAME TEXT, geom GEOMETRY);
INSERT INTO gnis VALUES (1, 'Lake', 'Oak Hill', 'Ohio', NULL), (2, 'Essex', 'Swan Lake Camp', 'Maine', NULL);
SELECT id FROM (FIND 2 MATCHES IN gnis FOR 'lake')
--> 2
--> 1

-- Addresses. A number matches only itself, and a street with its number is as good as a name.
CREATE TABLE homes (id INTEGER PRIMARY KEY, osm_type TEXT, name TEXT, street TEXT, housenumber TEXT, ref TEXT, geom GEOMETRY);
INSERT INTO homes (osm_type, name, street, housenumber, ref) VALUES
  ('node', 'Mill Lane', NULL, NULL, '120'), ('node', NULL, 'Mill Lane', '1200', NULL),
  ('node', NULL, 'Mill Lane', '120a', NULL), ('node', NULL, 'Old Mill Lane', '120', NULL),
  ('node', NULL, 'Mill Lane', '120', NULL), ('way', NULL, 'Abbey Road', '7', NULL), ('node', NULL, 'Abbey Way', '9', NULL);
SELECT column1, m.id, text_relaxation
FROM (VALUES ('120 Mill Lane'), ('mill ln. 120'), ('Mill Lane 120 a'), ('mill lane ١٢٠'), ('abbey way')), (FIND 1 MATCHES IN homes FOR column1) m
--> 120 Mill Lane|5|120, mill, lane
--> mill ln. 120|5|mill, ln as lane (spelling), 120
--> Mill Lane 120 a|3|mill, lane, 120 a as 120a (spacing)
--> mill lane ١٢٠|5|mill, lane, ١٢٠ as 120 (spelling)
--> abbey way|7|abbey, way

-- If the street lacks the number, its other houses beat that number in another street, even a nearer one.
CREATE TABLE doors (id INTEGER PRIMARY KEY, street TEXT, housenumber TEXT, geom GEOMETRY(0));
INSERT INTO doors (street, housenumber, geom) VALUES
  ('Rue Haute', '4', 'POINT(2 0)'), ('Rue Haute', '6', 'POINT(1 0)'), ('Rue Haute', '8', 'POINT(0 0)'),
  ('Rue Basse', '1', 'POINT(50 0)'), ('Rue Basse', '3', 'POINT(51 0)'),
  ('Landstrasse', '1', 'POINT(60 0)'), ('Landstrasse', '3', 'POINT(61 0)');
SELECT column1, (SELECT street FROM (FIND 1 MATCHES IN doors FOR column1)),
  (SELECT street FROM (FIND 1 MATCHES IN doors FOR column1 AROUND 'POINT(0 0)'))
FROM (VALUES ('4 rue basse'), ('rue basse 4'), ('basse 4'), ('landstrasse 4'), ('4 landstr.'), ('haute 4'), ('4'))
--> 4 rue basse|Rue Basse|Rue Basse
--> rue basse 4|Rue Basse|Rue Basse
--> basse 4|Rue Basse|Rue Basse
--> landstrasse 4|Landstrasse|Landstrasse
--> 4 landstr.|Landstrasse|Landstrasse
--> haute 4|Rue Haute|Rue Haute
--> 4|Rue Haute|Rue Haute

SELECT column1, (SELECT count(*) FROM (FIND MATCHES IN homes FOR column1) WHERE text_score > 0)
FROM (VALUES ('12'), ('1201'), ('120b'), ('1 20'), ('node'), ('1200'))
--> 12|0
--> 1201|0
--> 120b|0
--> 1 20|0
--> node|0
--> 1200|1
