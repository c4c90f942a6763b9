-- The layer `addresses` of an OpenStreetMap file. At the equator 0.001 degrees is 111.2 m.
--
-- One address is carried by a U-shaped house, its door, a shop in it and its garage. The same street
-- and number come again in a village 5 km away, and just across the town's border.
--
--   18-17   14-13
--   |  16---15  |   garage
--   |    shop   |
--   11---door---12
--@ house.osm
--| <osm version="0.6">
--| <node id="11" lon="0" lat="0"/><node id="12" lon="0.0003" lat="0"/>
--| <node id="13" lon="0.0003" lat="0.0005"/><node id="14" lon="0.0002" lat="0.0005"/>
--| <node id="15" lon="0.0002" lat="0.0001"/><node id="16" lon="0.0001" lat="0.0001"/>
--| <node id="17" lon="0.0001" lat="0.0005"/><node id="18" lon="0" lat="0.0005"/>
--| <node id="19" lon="0.00015" lat="0"><tag k="entrance" v="main"/><tag k="addr:housenumber" v="12 A"/>
--|   <tag k="addr:street" v="Mill Lane"/><tag k="addr:postcode" v="01234"/></node>
--| <node id="20" lon="0.00015" lat="0.00005"><tag k="shop" v="books"/><tag k="addr:housenumber" v="12a"/>
--|   <tag k="addr:street" v="Mill lane"/><tag k="addr:city" v="Aston"/></node>
--| <node id="21" lon="0.00005" lat="0.0003"><tag k="amenity" v="cafe"/><tag k="addr:housenumber" v="12a"/></node>
--| <node id="22" lon="0.045" lat="0"><tag k="addr:housenumber" v="12a"/><tag k="addr:street" v="Mill Lane"/></node>
--| <node id="23" lon="0.001" lat="0"><tag k="addr:housenumber" v="12a"/><tag k="addr:street" v="Mill Lane"/>
--|   <tag k="addr:city" v="Barton"/></node>
--| <node id="24" lon="0.0003" lat="0.0003"><tag k="addr:housenumber" v="12a"/><tag k="addr:street" v="High Street"/></node>
--| <node id="31" lon="0.0004" lat="0"/><node id="32" lon="0.0005" lat="0"/><node id="33" lon="0.0005" lat="0.0001"/>
--| <way id="1"><nd ref="31"/><nd ref="32"/><nd ref="33"/><nd ref="31"/><tag k="building" v="garage"/>
--|   <tag k="addr:housenumber" v="12a"/><tag k="addr:street" v="Mill Lane"/></way>
--| <way id="2"><nd ref="11"/><nd ref="19"/><nd ref="12"/><nd ref="13"/><nd ref="14"/><nd ref="15"/><nd ref="16"/>
--|   <nd ref="17"/><nd ref="18"/><nd ref="11"/><tag k="building" v="house"/>
--|   <tag k="addr:housenumber" v="12a"/><tag k="addr:street" v="Mill Lane"/><tag k="addr:city" v="Aston"/></way>
--| <way id="3"><nd ref="91"/><nd ref="92"/><nd ref="93"/><nd ref="91"/><tag k="addr:housenumber" v="1"/></way>
--| </osm>

LOAD TABLE houses FROM 'house.osm' WITH (layer = 'addresses')
--> houses|4|0
--? left out 1 address whose geometry is incomplete

SELECT group_concat(name || ' ' || lower(type), ', ') FROM pragma_table_info('houses') WHERE name <> 'geom'
--> id integer, osm_type text, osm_id integer, housenumber text, street text, postcode text, city text

SELECT osm_type, osm_id, housenumber, street, postcode, city FROM houses
--> node|22|12a|Mill Lane|NULL|NULL
--> node|23|12a|Mill Lane|NULL|Barton
--> node|24|12a|High Street|NULL|NULL
--> way|2|12a|Mill Lane|01234|Aston

-- The point is in the house, and not in its yard.
LOAD TABLE outlines FROM 'house.osm' WITH (layer = 'buildings');
SELECT b.building FROM houses h, outlines b WHERE h.osm_id = 2 AND ST_Contains(b.geom, h.geom)
--> house

-- MATCHES geocodes, and NEAREST does the reverse.
SELECT (SELECT osm_id FROM (FIND 1 MATCHES IN houses FOR '12a high street')),
       (SELECT city FROM (FIND 1 NEAREST houses TO ST_Point(0.0012, 0)))
--> 24|Barton

-- Lists, ranges and remarks. A door marks its number better than a building that has several.
--@ lists.osm
--| <osm version="0.6">
--| <node id="1" lon="0.01" lat="0"><tag k="addr:housenumber" v="1;3; 3"/></node>
--| <node id="2" lon="0.02" lat="0"><tag k="addr:housenumber" v="76, 76a,b"/></node>
--| <node id="3" lon="0.03" lat="0"><tag k="addr:housenumber" v="5 &amp; 7 bis"/></node>
--| <node id="4" lon="0.04" lat="0"><tag k="addr:housenumber" v="8, 2nd floor"/></node>
--| <node id="5" lon="0.05" lat="0"><tag k="addr:housenumber" v="14-20"/></node>
--| <node id="6" lon="0.06" lat="0"><tag k="addr:housenumber" v="14-20"/><tag k="addr:interpolation" v="even"/></node>
--| <node id="7" lon="0.07" lat="0"><tag k="addr:housenumber" v="N7, rear"/></node>
--| <node id="8" lon="0.08" lat="0"><tag k="addr:housenumber" v=" ; "/></node>
--| <node id="9" lon="0.09" lat="0"><tag k="addr:housename" v="The Lodge"/></node>
--| <node id="10" lon="0.1" lat="0"><tag k="addr:housenumber" v="7a-d"/><tag k="addr:interpolation" v="alphabetic"/></node>
--| <node id="11" lon="0" lat="0"><tag k="addr:housenumber" v="32"/><tag k="addr:street" v="Quay"/></node>
--| <node id="12" lon="0.0003" lat="0"/><node id="13" lon="0.0003" lat="0.0003"/>
--| <way id="10"><nd ref="11"/><nd ref="12"/><nd ref="13"/><nd ref="11"/></way>
--| <relation id="20"><member type="way" ref="10" role="outer"/><tag k="type" v="multipolygon"/>
--|   <tag k="building" v="yes"/><tag k="addr:housenumber" v="30,32"/><tag k="addr:street" v="Quay"/></relation>
--| </osm>

LOAD TABLE lists FROM 'lists.osm' WITH (layer = 'addresses');
SELECT osm_id, group_concat(housenumber, ' / ') FROM lists GROUP BY osm_id
--> 1|1 / 3
--> 2|76 / 76a / 76b
--> 3|5 / 7 bis
--> 4|8
--> 5|14-20
--> 6|14 / 16 / 18 / 20
--> 7|N7, rear
--> 10|7a-d
--> 11|32
--> 20|30

-- Where the street, the postcode and the city come from. Node 5 is outside the square, which is
-- both a municipality and a postcode area. Nodes 6 and 7 are two gates of one site, 556 m apart.
--@ parts.osm
--| <osm version="0.6">
--| <node id="1" lon="0.001" lat="0.001"><tag k="addr:housenumber" v="1"/><tag k="addr:place" v="Upper Farm"/></node>
--| <node id="2" lon="0.002" lat="0.001"><tag k="addr:housenumber" v="2"/></node>
--| <node id="3" lon="0.003" lat="0.001"><tag k="addr:housenumber" v="3"/></node>
--| <node id="4" lon="0.004" lat="0.001"><tag k="addr:housenumber" v="4"/><tag k="addr:street" v="Own Road"/>
--|   <tag k="addr:city" v="Little Aston"/><tag k="addr:postcode" v="AS2"/></node>
--| <node id="5" lon="0.02" lat="0.001"><tag k="addr:housenumber" v="5"/></node>
--| <node id="6" lon="0.001" lat="0.005"><tag k="addr:housenumber" v="6"/><tag k="addr:street" v="Works Road"/></node>
--| <node id="7" lon="0.006" lat="0.005"><tag k="addr:housenumber" v="6"/><tag k="addr:street" v="Works Road"/></node>
--| <node id="11" lon="0" lat="0"/><node id="12" lon="0.01" lat="0"/>
--| <node id="13" lon="0.01" lat="0.01"/><node id="14" lon="0" lat="0.01"/>
--| <way id="1"><nd ref="11"/><nd ref="12"/><nd ref="13"/><nd ref="14"/><nd ref="11"/></way>
--| <way id="2"><nd ref="11"/><nd ref="12"/><tag k="highway" v="residential"/><tag k="name" v="Low Road"/></way>
--| <relation id="1"><member type="node" ref="2" role="house"/><member type="node" ref="4" role="house"/>
--|   <tag k="type" v="associatedStreet"/><tag k="name" v="Church Row"/><tag k="addr:postcode" v="AS9"/></relation>
--| <relation id="2"><member type="way" ref="2" role="street"/><member type="node" ref="3" role="house"/>
--|   <tag k="type" v="associatedStreet"/></relation>
--| <relation id="3"><member type="way" ref="1" role="outer"/><tag k="type" v="boundary"/>
--|   <tag k="boundary" v="administrative"/><tag k="admin_level" v="6"/><tag k="name" v="Shire"/></relation>
--| <relation id="4"><member type="way" ref="1" role="outer"/><tag k="type" v="boundary"/>
--|   <tag k="boundary" v="administrative"/><tag k="admin_level" v="8"/><tag k="name" v="Aston"/></relation>
--| <relation id="5"><member type="way" ref="1" role="outer"/><tag k="type" v="boundary"/>
--|   <tag k="boundary" v="postal_code"/><tag k="postal_code" v="AS1"/></relation>
--| </osm>

LOAD TABLE parts FROM 'parts.osm' WITH (layer = 'addresses');
SELECT housenumber, street, postcode, city FROM parts
--> 1|Upper Farm|AS1|Aston
--> 2|Church Row|AS9|Aston
--> 3|Low Road|AS1|Aston
--> 4|Own Road|AS2|Little Aston
--> 5|NULL|NULL|NULL
--> 6|Works Road|AS1|Aston

-- Interpolation. Way 1 runs from 10 down to 2 round a corner, and number 8 has been surveyed. Way 2
-- has letters. The ends of way 3 are not odd, those of way 4 are a typing mistake, and the extract
-- has cut way 5.
--@ rows.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"><tag k="addr:housenumber" v="10"/><tag k="addr:street" v="Long Row"/></node>
--| <node id="2" lon="0.002" lat="0"/>
--| <node id="3" lon="0.002" lat="0.002"><tag k="addr:housenumber" v="2"/><tag k="addr:street" v="Long Row"/></node>
--| <node id="4" lon="0.0008" lat="0"><tag k="addr:housenumber" v="8"/><tag k="addr:street" v="Long Row"/></node>
--| <node id="5" lon="0.01" lat="0"><tag k="addr:housenumber" v="7"/></node>
--| <node id="6" lon="0.013" lat="0"><tag k="addr:housenumber" v="7c"/></node>
--| <node id="7" lon="0.02" lat="0"><tag k="addr:housenumber" v="20"/></node>
--| <node id="8" lon="0.021" lat="0"><tag k="addr:housenumber" v="26"/></node>
--| <node id="9" lon="0.022" lat="0"><tag k="addr:housenumber" v="9000000026"/></node>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="addr:interpolation" v="even"/></way>
--| <way id="2"><nd ref="5"/><nd ref="6"/><tag k="addr:interpolation" v="alphabetic"/><tag k="addr:street" v="Mews"/></way>
--| <way id="3"><nd ref="7"/><nd ref="8"/><tag k="addr:interpolation" v="odd"/></way>
--| <way id="4"><nd ref="8"/><nd ref="9"/><tag k="addr:interpolation" v="all"/></way>
--| <way id="5"><nd ref="7"/><nd ref="99"/><nd ref="8"/><tag k="addr:interpolation" v="even"/></way>
--| <way id="6"><nd ref="7"/><nd ref="8"/><tag k="addr:interpolation" v="3"/></way>
--| </osm>

LOAD TABLE terraces FROM 'rows.osm' WITH (layer = 'addresses');
SELECT osm_id, housenumber, street, round(1e4 * ST_X(geom)), round(1e4 * ST_Y(geom)) FROM terraces WHERE osm_type = 'way'
--> 1|6|Long Row|20|0
--> 1|4|Long Row|20|10
--> 2|7a|Mews|110|0
--> 2|7b|Mews|120|0
--> 6|23|NULL|205|0
