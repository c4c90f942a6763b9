-- The outlines and entrances of OpenStreetMap's places. At the equator 0.001 degrees is 111.2 m.
--
--   1----------------------2  a street behind, which joins the front street in the east
--      14--x---s---p--13   |  doors: emergency, service, private
--      |     Store     |   |
--      11------m------12   |  the main door
--   3----------------------4
--@ town.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0.0011"/><node id="2" lon="0.01" lat="0.0011"/>
--| <node id="3" lon="0" lat="-0.0002"/><node id="4" lon="0.01" lat="-0.0002"/>
--| <node id="11" lon="0.001" lat="0"/><node id="12" lon="0.003" lat="0"/>
--| <node id="13" lon="0.003" lat="0.001"/><node id="14" lon="0.001" lat="0.001"/>
--| <node id="15" lon="0.002" lat="0"><tag k="entrance" v="main"/></node>
--| <node id="16" lon="0.0025" lat="0.001"><tag k="entrance" v="yes"/><tag k="access" v="private"/></node>
--| <node id="17" lon="0.002" lat="0.001"><tag k="entrance" v="service"/></node>
--| <node id="18" lon="0.0015" lat="0.001"><tag k="entrance" v="emergency"/></node>
--| <node id="21" lon="0.0021" lat="0.0005"><tag k="amenity" v="cafe"/><tag k="name" v="Store"/></node>
--| <node id="22" lon="0.009" lat="0.0005"><tag k="shop" v="mall"/><tag k="name" v="Store"/></node>
--| <node id="23" lon="0.002" lat="0.0005"><tag k="shop" v="mall"/><tag k="name" v="Store"/></node>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="4"/><nd ref="3"/><tag k="highway" v="residential"/></way>
--| <way id="2"><nd ref="11"/><nd ref="15"/><nd ref="12"/><nd ref="13"/><nd ref="16"/><nd ref="17"/><nd ref="18"/>
--|   <nd ref="14"/><nd ref="11"/><tag k="shop" v="mall"/><tag k="name" v="Store"/><tag k="phone" v="555"/></way>
--| </osm>

-- The node inside the outline is the same place. The cafe is of another kind, and the third store
-- is elsewhere.
LOAD TABLE places FROM 'town.osm';
LOAD NETWORK streets FROM 'town.osm' WITH (cost = 'length', snap_speed = 5, min_component = 0);
SELECT id, osm_id, category, tags ->> 'phone', ST_GeometryType(geom) FROM places
--> 1|21|/amenity/cafe|NULL|ST_Point
--> 2|22|/shop/mall|NULL|ST_Point
--> 3|23|/shop/mall|555|ST_Point

SELECT places_id, kind, ST_GeometryType(geom) FROM places_shapes
--> 3|outline|ST_Polygon
--> 3|entrance|ST_Point

CREATE VIEW to_store AS SELECT
  (SELECT round(distance) FROM (FIND 1 NEAREST places TO ST_Point(0.002, 0.0011) WHERE osm_id = 23)),
  (SELECT round(distance) FROM (FIND 1 NEAREST places TO ST_Point(0.002, 0.0011) WHERE osm_id = 23 ALONG streets));
SELECT * FROM to_store
--> 11|1946

-- FIND follows changes to the shapes, and their rollback.
DELETE FROM places_shapes WHERE kind = 'entrance';
SELECT * FROM to_store
--> 11|11

INSERT INTO places_shapes VALUES (3, 'entrance', 'POINT(0.003 0.001)');
SELECT * FROM to_store
--> 11|122

BEGIN;
DELETE FROM places_shapes;
SELECT * FROM to_store;
ROLLBACK;
SELECT * FROM to_store
--> 11|122

UPDATE places_shapes SET geom = NULL WHERE kind = 'entrance';
SELECT * FROM to_store
--> 11|11

INSERT INTO places_shapes VALUES (3, 'window', 'POINT(0 0)')
--! constraint kind

-- A row keeps its shapes until it is deleted or moved.
UPDATE places SET name = 'Mall', geom = geom, id = id + 10;
SELECT *, (SELECT group_concat(DISTINCT places_id) FROM places_shapes) FROM to_store
--> 11|11|13

--@ restart

SELECT * FROM to_store
--> 11|11

UPDATE OR ABORT places SET geom = ST_Point(0, 0), id = 5
--! constraint UNIQUE

SELECT * FROM to_store
--> 11|11

UPDATE places SET geom = 'POINT(0.002 0.0006)' WHERE id = 13;
SELECT *, (SELECT count(*) FROM places_shapes), changes() FROM to_store
--> 56|56|0|1

INSERT INTO places_shapes VALUES (11, 'entrance', 'POINT(0 0)'), (13, 'entrance', 'POINT(0 0)');
REPLACE INTO places (id, geom) SELECT id, geom FROM places WHERE id = 11;
SELECT places_id FROM places_shapes
--> 13

CREATE TRIGGER again AFTER DELETE ON places_shapes BEGIN
  INSERT INTO places (id) VALUES (99);
  INSERT INTO places_shapes VALUES (99, 'entrance', NULL);
  DELETE FROM places WHERE id = 99;
END;
DELETE FROM places
--! too_large triggers on a shapes table keep deleting

-- Another load adds to both tables. They are renamed and dropped together.
LOAD TABLE places FROM 'town.osm';
ALTER TABLE places RENAME TO spots;
DROP VIEW to_store;
DELETE FROM spots WHERE id = 13;
SELECT spots_id, kind FROM spots_shapes
--> 16|outline
--> 16|entrance

CREATE STORAGE VIEW cold ON spots_shapes USING packed
--! unsupported spots_shapes holds the shapes of spots

DROP TABLE spots;
SELECT count(*) FROM sqlite_schema WHERE name LIKE '%spots%' OR name LIKE '%places%' OR name LIKE '%owners%'
--> 0

-- Without its shapes table, a table is its points again.
LOAD TABLE places FROM 'town.osm';
DROP TABLE places_shapes;
SELECT round(distance) FROM (FIND 1 NEAREST places TO ST_Point(0.002, 0.0011) WHERE osm_id = 23)
--> 67

-- A table of the user's with that name is left alone.
CREATE TABLE places_shapes (note TEXT);
LOAD TABLE places FROM 'town.osm';
SELECT count(*) FROM places_shapes_2
--> 2
--? the name places_shapes is taken, so the outlines and entrances are in places_shapes_2

DROP TABLE places;
SELECT name FROM sqlite_schema WHERE name LIKE 'places%'
--> places_shapes

CREATE TEMP TABLE passing (osm_type, osm_id, name, category, tags, geom GEOMETRY);
LOAD TABLE passing FROM 'town.osm'
--> passing|3|0
--? passing keeps no outlines or entrances

-- The same holds for a table that has no rows view.
LOAD TABLE cold FROM 'town.osm' WITH (views = 'packed');
LOAD TABLE cold FROM 'town.osm';
CHECKPOINT;
UPDATE cold SET name = 'Mall', id = id + 10;
CHECKPOINT;
SELECT id, round(distance) FROM (FIND 2 NEAREST cold TO ST_Point(0.002, 0.0011))
--> 13|11
--> 16|11

UPDATE cold SET geom = ST_Point(0.002, 0.0006) WHERE id = 13;
SELECT DISTINCT cold_id FROM cold_shapes
--> 16

INSERT INTO cold_shapes VALUES (11, 'entrance', 'POINT(0 0)'), (12, 'entrance', 'POINT(0 0)');
REPLACE INTO cold (id, geom) VALUES (11, 'POINT(1 1)');
DELETE FROM cold WHERE id = 16;
SELECT cold_id FROM cold_shapes
--> 12

-- What is an area, and what is left of one that the edge of an extract has cut.
--@ areas.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.04" lat="0"/><node id="3" lon="0.04" lat="0.04"/>
--| <node id="4" lon="0" lat="0.04"/><node id="5" lon="0.01" lat="0.01"/><node id="6" lon="0.02" lat="0.01"/>
--| <node id="7" lon="0.02" lat="0.02"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/></way><way id="2"><nd ref="3"/><nd ref="4"/><nd ref="1"/></way>
--| <way id="3"><nd ref="5"/><nd ref="6"/><nd ref="7"/><nd ref="5"/><tag k="historic" v="citywalls"/><tag k="name" v="wall"/></way>
--| <way id="4"><nd ref="99"/><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="99"/><tag k="leisure" v="park"/><tag k="name" v="cut ring"/></way>
--| <way id="5"><nd ref="1"/><nd ref="2"/><nd ref="99"/><nd ref="3"/><nd ref="4"/><tag k="leisure" v="track"/><tag k="name" v="cut line"/></way>
--| <way id="6"><nd ref="1"/><nd ref="99"/><tag k="leisure" v="track"/><tag k="name" v="one node"/></way>
--| <relation id="1"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/>
--|   <member type="way" ref="3" role="inner"/><tag k="type" v="multipolygon"/><tag k="leisure" v="park"/><tag k="name" v="whole"/></relation>
--| <relation id="2"><member type="way" ref="1" role="outer"/><member type="way" ref="98" role="outer"/>
--|   <member type="way" ref="3" role="inner"/><tag k="type" v="multipolygon"/><tag k="leisure" v="park"/><tag k="name" v="cut outside"/></relation>
--| <relation id="3"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/><member type="way" ref="3" role="inner"/>
--|   <member type="way" ref="98" role="inner"/><tag k="type" v="multipolygon"/><tag k="leisure" v="park"/><tag k="name" v="lacks a hole"/></relation>
--| </osm>

LOAD TABLE areas FROM 'areas.osm';
SELECT name, ST_GeometryType(s.geom), round(ST_Area(s.geom) / 1e6, 1) FROM areas LEFT JOIN areas_shapes s ON areas_id = id
--> wall|ST_LineString|0
--> cut ring|ST_Polygon|9.9
--> cut line|ST_MultiLineString|0
--> one node|NULL|NULL
--> whole|ST_Polygon|19.2
--> cut outside|ST_MultiLineString|0
--> lacks a hole|ST_Polygon|19.2

-- A tunnel and a motorway pass through a wood without reaching it. The tunnel comes out at 3.
--
--              +-----------------+
--   1----2=====|=======3-----4   |
--   5----------|-----------------|----6  motorway
--              +-----------------+
--@ wood.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0.005"/><node id="2" lon="0.005" lat="0.005"/><node id="3" lon="0.015" lat="0.005"/>
--| <node id="4" lon="0.018" lat="0.005"/><node id="5" lon="0" lat="0.002"/><node id="6" lon="0.03" lat="0.002"/>
--| <node id="11" lon="0.01" lat="0"/><node id="12" lon="0.02" lat="0"/><node id="13" lon="0.02" lat="0.01"/><node id="14" lon="0.01" lat="0.01"/>
--| <node id="15" lon="0.03" lat="0.002"><tag k="amenity" v="fuel"/></node>
--| <way id="1"><nd ref="5"/><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
--| <way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="tunnel" v="yes"/></way>
--| <way id="3"><nd ref="3"/><nd ref="4"/><tag k="highway" v="residential"/></way>
--| <way id="4"><nd ref="5"/><nd ref="6"/><tag k="highway" v="motorway"/></way>
--| <way id="5"><nd ref="11"/><nd ref="12"/><nd ref="13"/><nd ref="14"/><nd ref="11"/><tag k="leisure" v="park"/></way>
--| </osm>

LOAD TABLE woods FROM 'wood.osm';
LOAD NETWORK lanes FROM 'wood.osm' WITH (cost = 'length', min_component = 0);
SELECT round(distance) FROM (FIND 1 NEAREST woods TO ST_Point(0, 0.002) MATCHING 'park' ALONG lanes)
--> 2002

-- A location on the motorway is in the wood all the same, as far as its eastern edge.
SELECT round(ST_X(geom), 5), round(cost) FROM (FIND BEST LOCATION NEAR woods MATCHING 'park' AS a,
  woods MATCHING 'fuel' AS b ALONG lanes)
--> 0.02|1112
