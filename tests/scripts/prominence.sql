CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, visits INTEGER, tags TEXT, geom GEOMETRY);
INSERT INTO t VALUES (1, 'Newton', NULL, '{}', NULL), (2, 'Newton', 5, '{"stars": 3}', NULL),
  (3, 'Newton', 70, '{"stars": "2"}', NULL), (4, 'Oldham', -1, '{}', NULL);
CREATE VIEW ranked AS SELECT group_concat(id) FROM (FIND 3 MATCHES IN t FOR 'newton');
SELECT * FROM ranked
--> 1,2,3

ALTER TABLE t SET PROMINENCE (visits); SELECT * FROM ranked
--> 3,2,1

ALTER TABLE t SET PROMINENCE (-visits); SELECT * FROM ranked;
--> 2,3,1

-- It follows writes, and goes with a transaction.
ALTER TABLE t SET PROMINENCE (visits); SELECT * FROM ranked;
UPDATE t SET visits = 1000 WHERE id = 1; SELECT * FROM ranked
--> 1,3,2

BEGIN; ALTER TABLE t SET PROMINENCE (-visits); SELECT * FROM ranked; ROLLBACK;
SELECT * FROM ranked
--> 1,3,2

ALTER TABLE t SET PROMINENCE (CAST(tags ->> 'stars' AS REAL) * 1000 + "VISITS" / 10.0); SELECT * FROM ranked
--> 2,3,1

-- It follows a renamed column and a renamed table, and a restart.
ALTER TABLE t RENAME COLUMN visits TO "all ""visits"""; DROP VIEW ranked; ALTER TABLE t RENAME TO towns;
CREATE VIEW ranked AS SELECT group_concat(id) FROM (FIND 3 MATCHES IN towns FOR 'newton');

--@ restart

SELECT * FROM ranked
--> 2,3,1

-- A row on which it fails is named as the cause, and can be mended.
UPDATE towns SET tags = 'not json' WHERE id = 4; SELECT * FROM ranked
--! invalid_argument the prominence of towns: malformed JSON

ALTER TABLE towns SET PROMINENCE (name)
--! invalid_argument a prominence must be a number, but row 1 gives 'Newton'

ALTER TABLE towns SET PROMINENCE (random())
--! invalid_argument only its row's columns

ALTER TABLE towns SET PROMINENCE ((SELECT count(*) FROM towns))
--! invalid_argument only its row's columns

ALTER TABLE towns SET PROMINENCE (max(id))
--! invalid_argument only its row's columns

ALTER TABLE towns SET PROMINENCE (id * :factor)
--$ {"factor": 2}
--! invalid_argument only its row's columns

ALTER TABLE towns SET PROMINENCE (julianday('now') - id)
--! invalid_argument cannot depend on the time

ALTER TABLE towns SET PROMINENCE (size)
--! not_found 1:35 no such column: size

ALTER TABLE towns SET PROMINENCE (id, 2)
--! syntax_error a closing parenthesis

ALTER TABLE towns SET PROMINANCE (id)
--! syntax_error PROMINENCE

ALTER TABLE ranked SET PROMINENCE (1)
--! invalid_argument only a stored table with a geometry can have its prominence set

-- It is dropped with a column that it uses, and by NULL.
ALTER TABLE towns DROP COLUMN tags; SELECT * FROM ranked
--> 1,2,3

ALTER TABLE towns SET PROMINENCE (id + coalesce(ST_X(geom), 0)); SELECT * FROM ranked
--> 3,2,1

ALTER TABLE towns SET PROMINENCE (NULL); SELECT * FROM ranked
--> 1,2,3

--@ restart

SELECT count(*) FROM sys_views WHERE kind LIKE 'prominence%'
--> 0

-- A table from GeoNames starts with its population.
--@ cities.txt
--| 1	Paris	Paris		33.6	-95.5	P	PPL	US		TX				25000		180	America/Chicago	2020-01-01
--| 2	Paris	Paris	Parigi,Parijs,Lutetia	48.8	2.3	P	PPLC	FR		11				2100000		40	Europe/Paris	2020-01-01

LOAD TABLE cities FROM 'cities.txt'; SELECT id FROM (FIND MATCHES IN cities FOR 'paris')
--> 2
--> 1

-- Among OpenStreetMap's places, one with an article comes first, and a stop that is named after it last.
--@ sights.osm
--| <osm version="0.6">
--| <node id="1" lat="1" lon="1"><tag k="highway" v="bus_stop"/><tag k="name" v="Ateneum"/><tag k="wikidata" v="Q1"/></node>
--| <node id="2" lat="1" lon="2"><tag k="amenity" v="cafe"/><tag k="name" v="Ateneum"/><tag k="brand:wikidata" v="Q2"/></node>
--| <node id="3" lat="1" lon="3"><tag k="tourism" v="museum"/><tag k="name" v="Ateneum"/><tag k="wikidata" v="Q3"/></node>
--| </osm>

LOAD TABLE sights FROM 'sights.osm'; SELECT category FROM (FIND MATCHES IN sights FOR 'ateneum')
--> /tourism/museum
--> /amenity/cafe
--> /highway/bus_stop

ALTER TABLE sights RENAME COLUMN category TO kind; UPDATE sights SET tags = 'not json' WHERE osm_id = 3;
SELECT osm_id FROM (FIND MATCHES IN sights FOR 'ateneum')
--> 2
--> 3
--> 1
