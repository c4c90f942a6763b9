-- LOAD with mode = 'replace'.
--@ monday.csv
--| code,name,rank,lon,lat
--| a,Baker,1,8,47
--| b,Butcher,2,8.1,47
--| c,Grocer,3,8.2,47

--@ tuesday.csv
--| code,name,rank,lon,lat
--| d,Florist,3,8.3,47
--| b,Butcher,1,8.1,47.5
--| a,Baker,0,8,47

-- A table that is missing is created.
LOAD TABLE shops FROM 'monday.csv' WITH (mode = 'replace', key = 'code')
--> shops|3|0

CREATE TABLE seen (what);
CREATE TRIGGER added AFTER INSERT ON shops BEGIN INSERT INTO seen VALUES ('+' || new.code); END;
CREATE TRIGGER changed AFTER UPDATE ON shops BEGIN INSERT INTO seen VALUES ('~' || new.code); END;
CREATE TRIGGER removed AFTER DELETE ON shops BEGIN INSERT INTO seen VALUES ('-' || old.code); END;
CREATE TABLE stock (shop REFERENCES shops ON DELETE CASCADE);
INSERT INTO stock VALUES (1), (2), (3);
CREATE UNIQUE INDEX ranks ON shops (rank);
CREATE INDEX cells ON shops USING voronoi;
CREATE VIEW northmost AS FIND 1 NEAREST shops TO ST_Point(8, 48)

-- The same file changes nothing, with a key or without one.
LOAD TABLE shops FROM 'monday.csv' WITH (mode = 'replace', key = 'code');
LOAD TABLE shops FROM 'monday.csv' WITH (mode = 'replace');
SELECT total_changes(), (SELECT count(*) FROM seen)
--> 0|0

-- b takes the rank that a has until a later row, and d does not get the id that c had.
LOAD TABLE shops FROM 'tuesday.csv' WITH (mode = 'replace', key = 'code')
--> shops|3|0

SELECT id, code, rank FROM shops ORDER BY id
--> 1|a|0
--> 2|b|1
--> 4|d|3

SELECT (SELECT group_concat(what, ' ') FROM seen), (SELECT group_concat(shop) FROM stock),
       (SELECT code FROM northmost), (SELECT count(*) FROM cells)
--> -c +d ~a ~b|1,2|b|3

--@ swapped.csv
--| code,name,rank,lon,lat
--| a,Baker,1,8,47
--| b,Butcher,0,8.1,47.5

-- As with an UPDATE, two rows cannot trade a value that must be unique.
LOAD TABLE shops FROM 'swapped.csv' WITH (mode = 'replace', key = 'code')
--! bad_input UNIQUE constraint failed: shops.rank

--@ twice.csv
--| code,name,rank,lon,lat
--| a,Baker,5,8,47
--| a,Banker,6,8,47

LOAD TABLE shops FROM 'twice.csv' WITH (mode = 'replace', key = 'code')
--! bad_input line 3: an earlier row has code = 'a' too

--@ broken.csv
--| code,name,rank,lon,lat
--| e,Tailor,7,8,47
--| f,Cobbler,8,8,147

LOAD TABLE shops FROM 'broken.csv' WITH (mode = 'replace')
--! bad_input line 3

--@ other.csv
--| code,title,lon,lat
--| a,Baker,8,47

LOAD TABLE shops FROM 'other.csv' WITH (mode = 'replace')
--! bad_input the table shops has no column title

LOAD TABLE shops FROM 'monday.csv' WITH (mode = 'replace', key = 'cod')
--! invalid_argument did you mean code?

LOAD TABLE shops FROM 'monday.csv' WITH (key = 'code')
--! invalid_argument needs mode = 'replace'

LOAD TABLE shops FROM 'monday.csv' WITH (mode = 'replce')
--! invalid_argument did you mean replace?

-- None of those changed anything.
SELECT group_concat(id || code), (SELECT count(*) FROM seen) FROM shops
--> 1a,2b,4d|4

LOAD TABLE shops FROM 'twice.csv' WITH (mode = 'replace', key = 'code', on_error = 'skip')
--> shops|1|1
--? an earlier row has code = 'a' too

--@ grown.csv
--| code,name,rank,opened,lon,lat
--| a,Baker,5,2020-01-31,8,47

LOAD TABLE shops FROM 'grown.csv' WITH (mode = 'replace', key = 'code'); SELECT id, opened FROM shops
--> 1|2020-01-31T00:00:00Z
--? added the column opened to shops

LOAD TABLE shops FROM 'monday.csv' WITH (mode = 'replace', key = 'code');
SELECT id, rank, opened FROM shops WHERE code = 'a'
--> 1|1|2020-01-31T00:00:00Z
--? the file lacks opened; the rows that stay keep their values there

--@ first.csv
--| id,code,lon,lat
--| 10,a,8,47
--| 20,b,9,47

--@ second.csv
--| id,code,lon,lat
--| 5,a,8,47
--| 20,c,9,47

-- A file's own ids are the key.
LOAD TABLE numbered FROM 'first.csv'; LOAD TABLE numbered FROM 'second.csv' WITH (mode = 'replace');
SELECT id, code FROM numbered
--> 5|a
--> 20|c

LOAD TABLE numbered FROM 'first.csv'
--! bad_input mode = 'replace'

-- Unless the option names another, as it must for an export that numbers its rows afresh.
LOAD TABLE numbered FROM 'first.csv' WITH (mode = 'replace', key = 'code');
SELECT id, code, source_id FROM numbered
--> 5|a|10
--> 21|b|20

-- Then the table's primary key, and values as the table would store them.
CREATE TABLE coded (code TEXT PRIMARY KEY, name, rank TEXT, geom GEOMETRY(2056));
LOAD TABLE coded FROM 'monday.csv' WITH (crs = 'EPSG:4326');
LOAD TABLE coded FROM 'monday.csv' WITH (crs = 'EPSG:4326', mode = 'replace');
SELECT changes()
--> 0

LOAD TABLE coded FROM 'tuesday.csv' WITH (crs = 'EPSG:4326', mode = 'replace');
SELECT rowid, code FROM coded ORDER BY 1
--> 1|a
--> 2|b
--> 4|d

--@ tree.csv
--| id,parent,lon,lat
--| 1,,8,47
--| 3,1,8,47

-- A row that the file has is there afterwards, even if deleting another took it along.
CREATE TABLE tree (id INTEGER PRIMARY KEY, parent INTEGER REFERENCES tree ON DELETE CASCADE, geom GEOMETRY);
INSERT INTO tree (id, parent) VALUES (1, NULL), (2, 1), (3, 2);
LOAD TABLE tree FROM 'tree.csv' WITH (mode = 'replace'); SELECT id, parent FROM tree
--> 1|NULL
--> 3|1

INSERT INTO tree (id) VALUES (4);
CREATE TRIGGER back AFTER DELETE ON tree BEGIN INSERT INTO tree (id) VALUES (old.id); END;
LOAD TABLE tree FROM 'tree.csv' WITH (mode = 'replace')
--! constraint a trigger on tree puts back the rows

CREATE TABLE bare (code PRIMARY KEY, name, rank, geom GEOMETRY) WITHOUT ROWID;
LOAD TABLE bare FROM 'monday.csv' WITH (mode = 'replace')
--! unsupported has no rowids

-- In the newer extract the cafe has gone, the park has grown, and the house has another number.
--@ old.osm
--| <osm version="0.6">
--| <node id="1" lon="8" lat="47"><tag k="amenity" v="cafe"/></node>
--| <node id="2" lon="8.001" lat="47"><tag k="shop" v="bakery"/><tag k="addr:housenumber" v="3;5"/></node>
--| <node id="3" lon="8.002" lat="47.001"/><node id="4" lon="8.003" lat="47.001"/>
--| <node id="5" lon="8.003" lat="47.002"/>
--| <way id="1"><nd ref="3"/><nd ref="4"/><nd ref="5"/><nd ref="3"/><tag k="leisure" v="park"/></way>
--| <way id="2"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="name" v="High"/></way>
--| </osm>

--@ new.osm
--| <osm version="0.6">
--| <node id="1" lon="8" lat="47"/>
--| <node id="2" lon="8.001" lat="47"><tag k="shop" v="bakery"/><tag k="addr:housenumber" v="1;3;5"/></node>
--| <node id="3" lon="8.002" lat="47.001"/><node id="4" lon="8.003" lat="47.001"/>
--| <node id="5" lon="8.003" lat="47.004"/>
--| <way id="1"><nd ref="3"/><nd ref="4"/><nd ref="5"/><nd ref="3"/><tag k="leisure" v="park"/></way>
--| <way id="2"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="name" v="High"/></way>
--| <way id="3"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
--| </osm>

LOAD TABLE places FROM 'old.osm'; LOAD TABLE houses FROM 'old.osm' WITH (layer = 'addresses');
LOAD NETWORK walk FROM 'old.osm' WITH (profile = 'foot');
CREATE INDEX nearest ON places USING voronoi ALONG walk;
UPDATE NETWORK walk SET cost = 500 WHERE name = 'High';
LOAD TABLE places FROM 'old.osm' WITH (mode = 'replace');
SELECT changes()
--> 0
--? counts each line or polygon

LOAD NETWORK walk FROM 'new.osm' WITH (profile = 'foot')
--! invalid_argument mode = 'replace' (vicinity load --replace)

LOAD NETWORK walk FROM 'monday.csv' WITH (mode = 'append')
--! invalid_argument the option mode cannot be 'append'

LOAD NETWORK walk FROM 'broken.csv' WITH (mode = 'replace')
--! bad_input broken.csv

LOAD TABLE places FROM 'new.osm' WITH (mode = 'replace');
LOAD TABLE houses FROM 'new.osm' WITH (mode = 'replace', layer = 'addresses');
LOAD NETWORK walk FROM 'new.osm' WITH (mode = 'replace', profile = 'foot');
SELECT p.id, category, round(ST_YMax(s.geom), 3) FROM places p LEFT JOIN places_shapes s ON places_id = p.id
--> 2|/shop/bakery|NULL
--> 3|/leisure/park|47.004

SELECT id, housenumber FROM houses
--> 1|3
--> 2|5
--> 3|1

SELECT (SELECT count(*) FROM edges('walk')), (SELECT cost FROM edges('walk') WHERE name = 'High'),
       (SELECT id FROM (FIND 1 NEAREST places TO ST_Point(8, 47) ALONG walk USING voronoi))
--> 2|500|2

REFRESH NETWORK walk
--> walk|3|2
