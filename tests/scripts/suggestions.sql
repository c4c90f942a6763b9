CREATE TABLE p (name TEXT, tags TEXT, geom GEOMETRY);
INSERT INTO p VALUES
  ('Pizza Roma', '{"cuisine": "pizza", "outdoor_seating": "yes"}', 'POINT(0 0)'),
  ('Pizzería Uno', '{"cuisine": "pizza;ice_cream"}', 'POINT(1 0)'),
  ('Pier', '{"highway": "bus_stop"}', 'POINT(2 0)')

SELECT * FROM suggestions('p', 'PIZ')
--: keyword text|matches integer
--> pizza|2
--> cuisine=pizza|2
--> pizzeria|1

SELECT column1, keyword FROM (VALUES ('ice c'), ('outd'), ('highway='), ('cuisine=i'), ('zz'), (NULL)), suggestions('p', column1)
--> ice c|ice cream
--> ice c|cuisine=ice cream
--> outd|outdoor
--> outd|outdoor seating
--> highway=|highway=bus stop
--> cuisine=i|cuisine=ice cream

-- They follow writes, and each count is what MATCHING finds.

DELETE FROM p WHERE rowid = 2; INSERT INTO p VALUES ('Pizzicato', NULL, 'POINT(3 0)');
SELECT keyword, matches, (SELECT count(*) FROM (FIND 9 NEAREST p TO 'POINT(0 0)' MATCHING s.keyword))
FROM suggestions('p', 'piz') s
--> pizza|1|1
--> pizzicato|1|1
--> cuisine=pizza|1|1

SELECT count(*) FROM suggestions('p', '', 2)
--> 2

CREATE VIEW v AS SELECT * FROM p; SELECT * FROM suggestions('v', 'a')
--! invalid_argument only a stored table

CREATE NETWORK flat AS SELECT ST_GeomFromText('LINESTRING(0 0, 5 9)', 0) AS geom; SELECT network_extent('flat')
--> POLYGON((0 0,5 0,5 9,0 9,0 0))

SELECT road_tile('flat', 0, 0, 0)
--! unsupported planar

-- A word of deleted rows takes no live word's place.
CREATE TABLE menu (name TEXT, geom GEOMETRY); INSERT INTO menu VALUES ('pizza', 'POINT(0 0)'), ('pizza', 'POINT(0 0)'), ('pie', 'POINT(0 0)');
SELECT keyword FROM suggestions('menu', 'pi', 1)
--> pizza

DELETE FROM menu WHERE name = 'pizza'; SELECT keyword FROM suggestions('menu', 'pi', 1)
--> pie
