-- Apostrophes, possessives and elisions.
CREATE TABLE names (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY DEFAULT 'POINT(0 0)');
INSERT INTO names (name) VALUES ('Tilda''s Bakery'), ('L’Orangerie'), ('Tilda Road'), ('McDonalds'),
  ('Caffè dell´Arte'), ('O`Brien'), ('Hawaiʻi Poke');
CREATE TABLE probes (keyword TEXT);
INSERT INTO probes VALUES ('tildas'), ('tilda'), ('tilda´s'), ('tilda bakery'), ('name=tildas bakery'),
  ('orangerie'), ('lorangerie'), ('l''orangerie'), ('mcdonald’s'), ('caffe arte'), ('obrien'), ('hawaii');
CREATE VIEW found AS SELECT keyword,
  (SELECT group_concat(id) FROM (FIND 9 NEAREST names TO 'POINT(0 0)' MATCHING keyword)) AS ids,
  (SELECT group_concat(id) FROM names WHERE has_keyword(name, replace(keyword, 'name=', ''))) AS scanned
FROM probes;
SELECT keyword, ids FROM found WHERE ids IS scanned
--> tildas|1
--> tilda|1,3
--> tilda´s|1
--> tilda bakery|1
--> name=tildas bakery|1
--> orangerie|2
--> lorangerie|2
--> l'orangerie|2
--> mcdonald’s|4
--> caffe arte|5
--> obrien|6
--> hawaii|7

-- Rows written since the index was built match in the same way.
CREATE TABLE before AS SELECT * FROM found; UPDATE names SET name = name;
SELECT count(*) FROM (SELECT * FROM found EXCEPT SELECT * FROM before)
--> 0

SELECT has_keyword('O''Connell', 'connell'), has_keyword('Tilda', 'tildas'), has_keyword('C''s', 's')
--> 0|0|0

-- Incidental text is found only by its key. A table's own notes are searched.
CREATE TABLE spots (id INTEGER PRIMARY KEY, name TEXT, notes TEXT, timezone TEXT, link TEXT, tags TEXT,
  geom GEOMETRY DEFAULT 'POINT(0 0)');
INSERT INTO spots (name, notes, timezone, link, tags) VALUES
  ('One', 'leaky roof', 'Europe/London', 'https://example.org/pharmacy',
   '{"note": "by the pharmacy", "wheelchair:description": "ramp", "source:geometry": "bing"}'),
  ('www.tea.example', NULL, NULL, NULL,
   '{"was:amenity": "pharmacy", "disused:atm": "yes", "generator:source": "solar", "menu": "www.example.org"}'),
  ('Three', NULL, NULL, NULL,
   '{"diet:vegan": "only", "outdoor_seating": "terrace", "wheelchair": "designated", "internet_access": "wlan"}'),
  ('Four', NULL, NULL, NULL,
   '{"diet:vegan": "no", "outdoor_seating": "no", "wheelchair": "limited", "cuisine": "thai"}');
DELETE FROM probes;
INSERT INTO probes VALUES ('roof'), ('london'), ('timezone=Europe/London'), ('pharmacy'), ('ramp'), ('bing'),
  ('was:amenity=pharmacy'), ('atm'), ('solar'), ('www.tea.example'), ('www.example.org'), ('vegan'), ('outdoor seating'),
  ('wheelchair'), ('internet access'), ('cuisine');
CREATE VIEW spotted AS SELECT * FROM (
  SELECT keyword, (SELECT group_concat(id) FROM (FIND 9 NEAREST spots TO 'POINT(0 0)' MATCHING keyword)) AS ids
  FROM probes) WHERE ids NOT NULL;
SELECT * FROM spotted
--> roof|1
--> timezone=Europe/London|1
--> was:amenity=pharmacy|2
--> solar|2
--> www.tea.example|2
--> vegan|3
--> outdoor seating|3
--> wheelchair|3
--> internet access|3

DROP TABLE before; CREATE TABLE before AS SELECT * FROM spotted; UPDATE spots SET name = name;
SELECT count(*), (SELECT count(*) FROM spotted) FROM (SELECT * FROM spotted INTERSECT SELECT * FROM before)
--> 9|9

SELECT count(*) FROM suggestions('spots', 'pharm') UNION ALL SELECT count(*) FROM suggestions('spots', 'note=')
--> 0
--> 0

ALTER TABLE spots SET KEYWORDS (timezone, link); SELECT * FROM spotted
--> london|1
--> timezone=Europe/London|1
--> pharmacy|1
