-- The layers `streets`, `buildings` and `boundaries` of an OpenStreetMap file. At the equator 0.001
-- degrees is 111.2 m.
--
--   1====2====3--4       5-----6    Mill Lane, a path at its end, and another Mill Lane
--
--   11----->-----12                 Broadway's two carriageways, 22 m apart
--   13-----<-----14
--
--   21---22 (23) 24---25            Ring Road, on both sides of a roundabout without a name
--@ streets.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0.01"/><node id="2" lon="0.001" lat="0.01"/><node id="3" lon="0.003" lat="0.01"/>
--| <node id="4" lon="0.009" lat="0.01"/><node id="5" lon="0.02" lat="0.01"/><node id="6" lon="0.021" lat="0.01"/>
--| <node id="11" lon="0" lat="0.0052"/><node id="12" lon="0.003" lat="0.0052"/>
--| <node id="13" lon="0" lat="0.005"/><node id="14" lon="0.002" lat="0.005"/>
--| <node id="21" lon="0" lat="0"/><node id="22" lon="0.002" lat="0"/><node id="23" lon="0.0022" lat="0.0002"/>
--| <node id="24" lon="0.0024" lat="0"/><node id="25" lon="0.003" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="name" v="Mill Lane"/>
--|   <tag k="name:cy" v="Lôn y Felin"/><tag k="bridge" v="yes"/></way>
--| <way id="2"><nd ref="3"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="name" v="Mill Lane"/></way>
--| <way id="3"><nd ref="3"/><nd ref="4"/><tag k="highway" v="footway"/><tag k="name" v="Mill Lane"/></way>
--| <way id="4"><nd ref="5"/><nd ref="6"/><tag k="highway" v="track"/><tag k="name" v="Mill Lane"/></way>
--| <way id="11"><nd ref="11"/><nd ref="12"/><tag k="highway" v="primary"/><tag k="name" v="Broadway"/></way>
--| <way id="12"><nd ref="14"/><nd ref="13"/><tag k="highway" v="primary"/><tag k="name" v="Broadway"/></way>
--| <way id="21"><nd ref="21"/><nd ref="22"/><tag k="highway" v="tertiary"/><tag k="name" v="Ring Road"/></way>
--| <way id="22"><nd ref="22"/><nd ref="23"/><nd ref="24"/><nd ref="22"/><tag k="highway" v="tertiary"/>
--|   <tag k="junction" v="roundabout"/></way>
--| <way id="23"><nd ref="24"/><nd ref="25"/><tag k="highway" v="tertiary"/><tag k="name" v="Ring Road"/></way>
--| <way id="31"><nd ref="1"/><nd ref="2"/><tag k="highway" v="platform"/><tag k="name" v="Stop A"/></way>
--| <way id="32"><nd ref="1"/><nd ref="2"/><tag k="highway" v="footway"/><tag k="public_transport" v="platform"/>
--|   <tag k="name" v="Stop B"/></way>
--| <way id="33"><nd ref="1"/><nd ref="2"/><tag k="highway" v="proposed"/><tag k="name" v="Bypass"/></way>
--| <way id="34"><nd ref="1"/><nd ref="2"/><tag k="highway" v="construction"/><tag k="name" v="New Road"/></way>
--| <way id="35"><nd ref="5"/><nd ref="6"/><tag k="highway" v="footway"/><tag k="footway" v="sidewalk"/>
--|   <tag k="name" v="Broadway"/></way>
--| <way id="41"><nd ref="1"/><nd ref="2"/><nd ref="98"/><tag k="highway" v="service"/><tag k="name" v="Cut Road"/></way>
--| <way id="42"><nd ref="98"/><nd ref="3"/><nd ref="4"/><tag k="highway" v="service"/><tag k="name" v="Cut Road"/></way>
--| <way id="43"><nd ref="1"/><nd ref="99"/><tag k="highway" v="service"/><tag k="name" v="Lost Road"/></way>
--| <relation id="1"><member type="way" ref="22" role="outer"/><tag k="type" v="multipolygon"/>
--|   <tag k="highway" v="pedestrian"/><tag k="name" v="Market Square"/></relation>
--| </osm>

LOAD TABLE streets FROM 'streets.osm' WITH (layer = 'streets')
--> streets|6|0
--? left out 1 street whose geometry is incomplete

SELECT osm_type, osm_id, name, class, ST_GeometryType(geom), round(ST_Length(geom)) FROM streets
--> way|11|Broadway|primary|ST_MultiLineString|556
--> way|42|Cut Road|service|ST_MultiLineString|778
--> relation|1|Market Square|pedestrian|ST_LineString|107
--> way|2|Mill Lane|residential|ST_LineString|1001
--> way|4|Mill Lane|track|ST_LineString|111
--> way|21|Ring Road|tertiary|ST_MultiLineString|289

-- A street has the names of all its ways, but not what holds for only one of them.
SELECT tags FROM streets WHERE osm_id = 2
--> {"highway":"residential","name":"Mill Lane","name:cy":"Lôn y Felin"}

-- The same rings serve as buildings and as boundaries. Ways 1 and 2 are the halves of a square, ways
-- 3 and 4 are holes in it that share a side, and way 5 is a triangle apart.
--
--   4-----------3
--   |  8---7    |      13
--   |  | / |    |     /  |
--   |  5---6    |   11--12
--   1-----------2
--@ areas.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.003" lat="0"/>
--| <node id="3" lon="0.003" lat="0.003"/><node id="4" lon="0" lat="0.003"/>
--| <node id="5" lon="0.001" lat="0.001"/><node id="6" lon="0.002" lat="0.001"/>
--| <node id="7" lon="0.002" lat="0.002"/><node id="8" lon="0.001" lat="0.002"/>
--| <node id="11" lon="0.005" lat="0"/><node id="12" lon="0.007" lat="0"/>
--| <node id="13" lon="0.007" lat="0.002"><tag k="building" v="hut"/></node>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="boundary" v="administrative"/><tag k="name" v="Border"/></way>
--| <way id="2"><nd ref="1"/><nd ref="4"/><nd ref="3"/></way>
--| <way id="3"><nd ref="5"/><nd ref="6"/><nd ref="7"/><nd ref="5"/><tag k="building" v="no"/>
--|   <tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/><tag k="name" v="Enclave"/></way>
--| <way id="4"><nd ref="5"/><nd ref="7"/><nd ref="8"/><nd ref="5"/><tag k="building" v="shed"/>
--|   <tag k="building:levels" v="ground"/><tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/></way>
--| <way id="5"><nd ref="11"/><nd ref="12"/><nd ref="13"/><nd ref="11"/><tag k="building" v="house"/>
--|   <tag k="building:levels" v="2.5"/><tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/>
--|   <tag k="name" v="Aston"/></way>
--| <way id="6"><nd ref="1"/><nd ref="2"/><nd ref="99"/><nd ref="4"/><nd ref="1"/><tag k="building" v="yes"/>
--|   <tag k="boundary" v="administrative"/><tag k="name" v="Lacks a node"/></way>
--| <relation id="1"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/>
--|   <member type="way" ref="3" role="inner"/><member type="way" ref="4" role="inner"/>
--|   <tag k="type" v="multipolygon"/><tag k="building" v="school"/><tag k="building:levels" v="3;7"/></relation>
--| <relation id="2"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/>
--|   <member type="way" ref="2" role="outer"/><member type="way" ref="3" role="inner"/>
--|   <member type="way" ref="5" role="outer"/><member type="node" ref="97" role="admin_centre"/>
--|   <member type="relation" ref="96" role="subarea"/><tag k="type" v="boundary"/>
--|   <tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/><tag k="name" v="Aston"/></relation>
--| <relation id="3"><member type="way" ref="5" role="outer"/><member type="way" ref="98" role="outer"/>
--|   <tag k="type" v="boundary"/><tag k="boundary" v="administrative"/><tag k="name" v="Lacks a way"/></relation>
--| <relation id="4"><member type="way" ref="5" role="outer"/><member type="way" ref="1" role="outer"/>
--|   <tag k="type" v="boundary"/><tag k="boundary" v="administrative"/><tag k="name" v="Has an open ring"/></relation>
--| <relation id="5"><member type="way" ref="5" role="outer"/><tag k="type" v="boundary"/>
--|   <tag k="boundary" v="national_park"/><tag k="name" v="Park"/></relation>
--| <relation id="6"><member type="way" ref="5" role="outer"/><tag k="type" v="boundary"/>
--|   <tag k="boundary" v="administrative"/><tag k="admin_level" v="ward"/><tag k="name" v="East"/></relation>
--| </osm>

LOAD TABLE buildings FROM 'areas.osm' WITH (layer = 'Buildings')
--> buildings|3|0
--? left out 1 building whose geometry is incomplete

-- Areas are in squares of 0.001 degrees.
SELECT osm_type, osm_id, building, levels, tags ->> 'building', round(ST_Area(geom) / 12364.3, 1) FROM buildings
--> way|4|shed|NULL|shed|0.5
--> way|5|house|2.5|house|2
--> relation|1|school|7|school|8

LOAD TABLE boundaries FROM 'areas.osm' WITH (layer = 'boundaries')
--> boundaries|3|0
--? left out 3 boundaries whose geometry is incomplete

SELECT osm_type, name, admin_level, typeof(admin_level), ST_GeometryType(geom), round(ST_Area(geom) / 12364.3, 1)
FROM boundaries
--> way|Enclave|8|integer|ST_Polygon|0.5
--> relation|Aston|8|integer|ST_MultiPolygon|10.5
--> relation|East|NULL|null|ST_Polygon|2

-- A file that has nothing of a layer gives an empty table.
LOAD TABLE none FROM 'streets.osm' WITH (layer = 'boundaries')
--> none|0|0

LOAD TABLE lines FROM 'areas.osm' WITH (layer = 'lines')
--! invalid_argument no layer 'lines'; its layers are places, addresses, streets, buildings, boundaries

LOAD TABLE lines FROM 'areas.osm' WITH (layer = 'adresses')
--! invalid_argument did you mean addresses
