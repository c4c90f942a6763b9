--@ g.gr
--| c one way round a triangle, with a loop and a repeated arc
--| p sp 3 5
--| a 1 2 10
--| a 1 2 7
--| a 2 3 20
--| a 3 1 30
--| a 3 3 0

--@ g.co
--| p aux sp co 3
--| v 1 0 0
--| v 2 10000 0
--| v 3 0 10000

LOAD NETWORK given FROM 'g.gr' WITH (nodes = 'g.co');
LOAD NETWORK measured FROM 'g.gr' WITH (nodes = 'g.co', cost = 'length');
SELECT network_distance('given', a, b), network_distance('given', b, a), network_distance('measured', a, b)
FROM (SELECT ST_Point(0, 0) AS a, ST_Point(0.01, 0) AS b)
--> 7|50|1111.951

SELECT * FROM isochrone('given', ST_Point(0, 0), 1 km)
--! invalid_argument no unit

LOAD NETWORK x FROM 'g.gr'
--! invalid_argument nodes

LOAD NETWORK x FROM 'g.gr' WITH (nodes = '../g.co')
--! forbidden

LOAD TABLE x FROM 'g.gr'
--! bad_input LOAD NETWORK

--@ cut.gr
--| p sp 3 5
--| a 1 2 10

LOAD NETWORK x FROM 'cut.gr' WITH (nodes = 'g.co')
--! bad_input promises 5 entries, but it has 1

--@ e.cedge
--| 0 0 1 0.002025
--| 1 1 9 1

--@ e.cnode
--| 0 1000 0
--| 1 2000 0

LOAD NETWORK x FROM 'e.cedge' WITH (nodes = 'e.cnode')
--! bad_input e.cnode, line 1

LOAD NETWORK x FROM 'e.cedge' WITH (nodes = 'e.cnode', crs = 'planar')
--! bad_input e.cedge, line 2: vertex 9 is not in e.cnode

LOAD NETWORK x FROM 'e.cedge' WITH (nodes = 'e.cnode', crs = 'planar', on_error = 'skip');
SELECT network_distance('x', 'POINT(2000 0)', 'POINT(1000 0)') * 1e6
--> 2025
--? skipped e.cedge, line 2

-- Ways before nodes, as Overpass sends them. Each step east is 0.001 degrees, 111.195 m.
--
--   5 - - - 6       1>2 is one-way at 36 km/h. 5-6 is a footway. 3 is a bollard.
--   |       |       The way on from 4 runs through a node that the file lacks.
--   1--->---2---3---4 . . ? . . 7
--@ town.osm
--| <?xml version="1.0"?>
--| <osm version="0.6">
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/><tag k="maxspeed" v="36"/></way>
--| <way id="2"><nd ref="1"/><nd ref="5"/><nd ref="6"/><nd ref="2"/><tag k="highway" v="footway"/></way>
--| <way id="3"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="99"/><nd ref="7"/><tag k="highway" v="residential"/></way>
--| <way id="4"><nd ref="11"/><nd ref="12"/><nd ref="13"/></way>
--| <way id="5"><nd ref="13"/><nd ref="14"/><nd ref="11"/></way>
--| <way id="6"><nd ref="15"/><nd ref="16"/><nd ref="17"/><nd ref="18"/><nd ref="15"/><tag k="leisure" v="park"/></way>
--| <way id="7"><nd ref="98"/><nd ref="99"/><tag k="shop" v="kiosk"/></way>
--| <relation id="1"><member type="way" ref="4" role="outer"/><member type="way" ref="5" role="outer"/><member type="way" ref="6" role="inner"/>
--| <tag k="type" v="multipolygon"/><tag k="amenity" v="school"/><tag k="name" v="Ring &amp; Yard"/></relation>
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.001" lat="0"/><node id="4" lon="0.003" lat="0"/>
--| <node id="3" lon="0.002" lat="0"><tag k="barrier" v="bollard"/></node>
--| <node id="5" lon="0" lat="0.001"><tag k="amenity" v="cafe"/><tag k="name" v="Zoë's"/></node>
--| <node id="6" lon="0.001" lat="0.001"><tag k="natural" v="tree"/></node><node id="7" lon="0.005" lat="0"/>
--| <node id="11" lon="1" lat="1"/><node id="12" lon="1.1" lat="1"/><node id="13" lon="1.1" lat="1.1"/><node id="14" lon="1" lat="1.1"/>
--| <node id="15" lon="1.02" lat="1.02"/><node id="16" lon="1.08" lat="1.02"/><node id="17" lon="1.08" lat="1.08"/><node id="18" lon="1.02" lat="1.08"/>
--| </osm>

LOAD TABLE places FROM 'town.osm';
SELECT id, osm_type, osm_id, name, category, tags ->> 'name', ST_Within(geom, ST_MakeEnvelope(1, 1, 1.1, 1.1)),
  ST_Within(geom, ST_MakeEnvelope(1.02, 1.02, 1.08, 1.08)) FROM places
--> 1|node|5|Zoë's|/amenity/cafe|Zoë's|0|0
--> 2|way|6|NULL|/leisure/park|NULL|1|1
--> 3|way|7|NULL|/shop/kiosk|NULL|NULL|NULL
--> 4|relation|1|Ring & Yard|/amenity/school|Ring & Yard|1|0
--? 1 row has no coordinates

LOAD NETWORK walk FROM 'town.osm' WITH (profile = 'foot', cost = 'length', min_component = 0);
LOAD NETWORK drive FROM 'town.osm' WITH (profile = car, min_component = 0);
SELECT column1, network_distance(column1, ST_Point(0, 0), ST_Point(0.001, 0)), network_distance(column1, ST_Point(0.001, 0), ST_Point(0, 0)),
  network_distance(column1, ST_Point(0.001, 0), ST_Point(0.005, 0)) FROM (VALUES ('walk'), ('drive'))
--> walk|111.195|111.195|222.39
--> drive|11.12|NULL|NULL
--? 1 of the ways in town.osm refer to missing nodes

LOAD NETWORK y FROM 'town.osm' WITH (profile = 'fot')
--! invalid_argument did you mean foot?

--@ cut.osm
--| <osm version="0.6">
--| <node id="1" lon="0"

LOAD TABLE cut FROM 'cut.osm'
--! bad_input cut.osm, line 2

--   1 >escalator> 2 -platform- 3 -- 4 -- 5 -emergency access- 6 -open track- 7
--                                 locked
--@ more-tags.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.001" lat="0"/><node id="3" lon="0.002" lat="0"/>
--| <node id="4" lon="0.003" lat="0"><tag k="barrier" v="gate"/><tag k="locked" v="yes"/></node>
--| <node id="5" lon="0.004" lat="0"/><node id="6" lon="0.005" lat="0"/><node id="7" lon="0.006" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="steps"/><tag k="conveying" v="forward"/></way>
--| <way id="2"><nd ref="2"/><nd ref="3"/><tag k="railway" v="platform"/></way>
--| <way id="3"><nd ref="3"/><nd ref="4"/><nd ref="5"/><tag k="highway" v="service"/></way>
--| <way id="4"><nd ref="5"/><nd ref="6"/><tag k="highway" v="service"/><tag k="service" v="emergency_access"/></way>
--| <way id="5"><nd ref="6"/><nd ref="7"/><tag k="highway" v="track"/><tag k="access" v="yes"/></way>
--| </osm>

LOAD NETWORK on_foot FROM 'more-tags.osm' WITH (profile = 'foot', cost = 'length', min_component = 0);
SELECT round(network_distance('on_foot', 'POINT(0 0)', 'POINT(0.002 0)')), network_distance('on_foot', 'POINT(0.001 0)', 'POINT(0 0)'),
  network_distance('on_foot', 'POINT(0.002 0)', 'POINT(0.004 0)')
--> 222|NULL|NULL

LOAD NETWORK by_car FROM 'more-tags.osm' WITH (profile = 'car', cost = 'length', min_component = 0);
SELECT network_distance('by_car', 'POINT(0.004 0)', 'POINT(0.005 0)'), round(network_distance('by_car', 'POINT(0.005 0)', 'POINT(0.006 0)'))
--> NULL|111
