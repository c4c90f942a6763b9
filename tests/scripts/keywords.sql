CREATE TABLE spots (id INTEGER PRIMARY KEY, name TEXT, tags TEXT, zip INTEGER, seen TIMESTAMP, geom GEOMETRY(0));
INSERT INTO spots VALUES
  (1, 'Café Größe', '{"amenity": "fast_food", "cuisine": "pizza;ice_cream", "outdoor_seating": "yes"}', 8001, '2020-01-01', 'POINT(1 0)'),
  (2, 'Ice, Cream & Sons', '{"shop": "pizza_oven", "outdoor_seating": "no"}', 8002, NULL, 'POINT(2 0)'),
  (3, 'McDonald’s Łódź', 'not json, cream ice', NULL, NULL, 'POINT(3 0)'),
  (4, '東京タワー', NULL, NULL, NULL, 'POINT(4 0)');
CREATE TABLE probes (keyword TEXT);
INSERT INTO probes VALUES ('CAFE grosse'), ('pizza'), ('cuisine=pizza'), ('shop=pizza'), ('Cuisine = Ice Cream'),
  ('ice cream'), ('ice, cream'), ('outdoor seating'), ('amenity'), ('food'), ('name=ice'), ('name=cafe'),
  ('mcdonald''s lodz'), ('東京'), ('json'), ('8001'), ('2020');
CREATE VIEW found AS SELECT keyword, (SELECT group_concat(id) FROM (FIND 9 NEAREST spots TO 'POINT(0 0)' MATCHING keyword)) AS ids FROM probes;
SELECT * FROM found
--> CAFE grosse|1
--> pizza|1,2
--> cuisine=pizza|1
--> shop=pizza|NULL
--> Cuisine = Ice Cream|1
--> ice cream|1
--> ice, cream|1,2
--> outdoor seating|1
--> amenity|NULL
--> food|1
--> name=ice|2
--> name=cafe|NULL
--> mcdonald's lodz|3
--> 東京|4
--> json|3
--> 8001|NULL
--> 2020|NULL

-- Rows written since the index was built match in the same way.
CREATE TABLE before AS SELECT * FROM found; SELECT count(*) FROM found;
UPDATE spots SET zip = zip;
SELECT count(*) FROM (SELECT * FROM found EXCEPT SELECT * FROM before)
--> 0

ALTER TABLE spots SET KEYWORDS (NAME, zip); SELECT keyword FROM found WHERE ids IS NOT NULL
--> CAFE grosse
--> ice, cream
--> name=ice
--> mcdonald's lodz
--> 東京
--> 8001

-- The choice follows a renamed column and a renamed table.
DROP VIEW found; ALTER TABLE spots RENAME COLUMN name TO title; ALTER TABLE spots RENAME TO sights;

--@ restart

SELECT id, matched FROM (FIND 9 NEAREST sights TO 'POINT(0 0)' MATCHING ANY ('title=ice', 'pizza'))
--> 2|["title=ice"]

ALTER TABLE sights SET KEYWORDS (titel)
--! not_found did you mean title?

CREATE VIEW seen AS SELECT * FROM sights; ALTER TABLE seen SET KEYWORDS (title)
--! invalid_argument only a stored table with a geometry can have its keywords set
