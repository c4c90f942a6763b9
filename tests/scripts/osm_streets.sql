-- What OpenStreetMap's tags do to routes. At the equator 0.001 degrees is 111.2 m.

-- A street runs 22 m north of a tunnel and 44 m north of a motorway. They join only in the west.
--
--   1--------2   street
--   3========4   tunnel
--   5--------6   motorway, which goes on east to 7
--@ layers.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0.0004"/><node id="2" lon="0.01" lat="0.0004"/>
--| <node id="3" lon="0" lat="0.0002"/><node id="4" lon="0.01" lat="0.0002"/>
--| <node id="5" lon="0" lat="0"/><node id="6" lon="0.01" lat="0"/><node id="7" lon="0.02" lat="0"/>
--| <node id="8" lon="0.009" lat="0.0002"><tag k="shop" v="bakery"/></node>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
--| <way id="2"><nd ref="3"/><nd ref="4"/><tag k="highway" v="primary"/><tag k="tunnel" v="yes"/></way>
--| <way id="3"><nd ref="5"/><nd ref="6"/><nd ref="7"/><tag k="highway" v="motorway"/></way>
--| <way id="4"><nd ref="1"/><nd ref="3"/><nd ref="5"/><tag k="highway" v="residential"/></way>
--| </osm>

LOAD NETWORK layers FROM 'layers.osm' WITH (cost = 'length', min_component = 0);
SELECT column1, (SELECT edge FROM route('layers', ST_Point(0, 0.0004), column2) ORDER BY seq DESC)
FROM (VALUES ('over the tunnel', ST_Point(0.005, 0.0002)), ('on the motorway', ST_Point(0.005, -0.00005)),
  ('beside the motorway', ST_Point(0.005, -0.0002)), ('with no other road near', ST_Point(0.018, -0.0002)))
--> over the tunnel|1
--> on the motorway|3
--> beside the motorway|1
--> with no other road near|3

LOAD TABLE shops FROM 'layers.osm';
SELECT round(distance), round(snap_distance) FROM (FIND 1 NEAREST shops TO ST_Point(0.008, 0.0004) ALONG layers)
--> 111|22

-- The best location is not in a tunnel, even where that is the only road in the region.
SELECT count(*) FROM (FIND BEST LOCATION NEAR shops ALONG layers INSIDE ST_MakeEnvelope(0.004, 0.0001, 0.006, 0.0003))
--> 0

SELECT round(cost) FROM (FIND BEST LOCATION NEAR shops ALONG layers INSIDE ST_MakeEnvelope(0.004, 0.0001, 0.006, 0.0005))
--> 334

-- A ferry's duration is shared among its edges by length. The second ferry lacks a node, so its
-- length is unknown, and it goes at 15 km/h.
--@ ferries.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.01" lat="0"/><node id="3" lon="0.04" lat="0"/>
--| <node id="4" lon="0.01" lat="0.001"/><node id="5" lon="1" lat="0"/><node id="6" lon="1.01" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="route" v="ferry"/><tag k="duration" v="00:20"/></way>
--| <way id="2"><nd ref="2"/><nd ref="4"/><tag k="man_made" v="pier"/></way>
--| <way id="3"><nd ref="5"/><nd ref="6"/><nd ref="99"/><tag k="route" v="ferry"/><tag k="duration" v="09:00"/></way>
--| </osm>

LOAD NETWORK boats FROM 'ferries.osm' WITH (profile = 'foot', speed = 2.5);
SELECT round(network_distance('boats', column1, column2)) FROM (VALUES ('POINT(0 0)', 'POINT(0.04 0)'),
  ('POINT(0 0)', 'POINT(0.01 0)'), ('POINT(0.01 0)', 'POINT(0.01 0.001)'), ('POINT(1 0)', 'POINT(1.01 0)'))
--> 1200
--> 300
--> 160
--> 267
--? 1 of the ways in ferries.osm refer to missing nodes

LOAD NETWORK wrong FROM 'ferries.osm' WITH (speed = 50)
--! invalid_argument the option speed is for the profiles foot and bike

LOAD NETWORK wrong FROM 'ferries.osm' WITH (profile = 'bike', speed = 0)
--! invalid_argument speed must be from 0.1 to 100 km/h

LOAD NETWORK wrong FROM 'ferries.osm' WITH (profile = 'bike', speed = 'fast')
--! invalid_argument speed

--@ line.geojson
--| {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}

LOAD NETWORK wrong FROM 'line.geojson' WITH (speed = 5)
--! invalid_argument only for OpenStreetMap

-- A square that is a multipolygon of two ways, with a building in it. Node 4 is a locked gate.
--
--        2-----4-----5     6 is north of 4
--        |   11-12   |
--    0---1   14-13   7---8
--        10----------9
--@ square.osm
--| <osm version="0.6">
--| <node id="100" lon="-0.001" lat="0"/><node id="1" lon="0" lat="0"/><node id="2" lon="0" lat="0.003"/>
--| <node id="4" lon="0.002" lat="0.003"><tag k="barrier" v="gate"/><tag k="locked" v="yes"/></node>
--| <node id="5" lon="0.004" lat="0.003"/><node id="6" lon="0.002" lat="0.004"/><node id="7" lon="0.004" lat="0"/>
--| <node id="8" lon="0.005" lat="0"/><node id="9" lon="0.004" lat="-0.003"/><node id="10" lon="0" lat="-0.003"/>
--| <node id="11" lon="0.001" lat="0.002"/><node id="12" lon="0.003" lat="0.002"/>
--| <node id="13" lon="0.003" lat="-0.001"/><node id="14" lon="0.001" lat="-0.001"/>
--| <way id="1"><nd ref="100"/><nd ref="1"/><tag k="highway" v="residential"/></way>
--| <way id="2"><nd ref="7"/><nd ref="8"/><tag k="highway" v="residential"/></way>
--| <way id="3"><nd ref="4"/><nd ref="6"/><tag k="highway" v="footway"/></way>
--| <way id="4"><nd ref="1"/><nd ref="2"/><nd ref="4"/><nd ref="5"/></way>
--| <way id="5"><nd ref="1"/><nd ref="10"/><nd ref="9"/><nd ref="7"/><nd ref="5"/></way>
--| <way id="6"><nd ref="11"/><nd ref="12"/><nd ref="13"/><nd ref="14"/><nd ref="11"/><tag k="building" v="yes"/></way>
--| <relation id="9"><member type="way" ref="4" role="outer"/><member type="way" ref="5" role="outer"/>
--| <member type="way" ref="6" role="inner"/><tag k="type" v="multipolygon"/><tag k="highway" v="pedestrian"/></relation>
--| </osm>

LOAD NETWORK square FROM 'square.osm' WITH (profile = 'foot', cost = 'length', min_component = 0);
SELECT edge, round(cost) FROM route('square', 'POINT(-0.001 0)', 'POINT(0.005 0)')
--> 1|111
--> -9|157
--> -9|222
--> -9|157
--> 2|111

SELECT round(network_distance('square', 'POINT(0.001 0.003)', 'POINT(0.003 0.003)')),
  network_distance('square', 'POINT(0.001 0.003)', 'POINT(0.002 0.004)')
--> 222|NULL

-- A point that lies on a crossing still snaps to the square's edge.
SELECT round(sum(cost)) FROM route('square', 'POINT(0.0004 -0.0004)', 'POINT(0 0)')
--> 44

-- A cyclist pushes across it, and a car cannot enter.
LOAD NETWORK pushed FROM 'square.osm' WITH (profile = 'bike');
LOAD NETWORK driven FROM 'square.osm' WITH (min_component = 0);
SELECT round(network_distance(column1, 'POINT(0 0)', 'POINT(0.004 0)')) FROM (VALUES ('pushed'), ('driven'))
--> 389
--> NULL

-- A closed way is crossed if it is an area, and else is a path that goes round. A multipolygon that
-- lacks a member is not crossed, since that member may be a building.
--@ rings.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.001" lat="0"/><node id="3" lon="0.001" lat="0.001"/><node id="4" lon="0" lat="0.001"/>
--| <node id="11" lon="0.002" lat="0.001"/><node id="12" lon="0.002" lat="0.002"/><node id="13" lon="0.001" lat="0.002"/>
--| <node id="21" lon="0.003" lat="0.002"/><node id="22" lon="0.003" lat="0.003"/><node id="23" lon="0.002" lat="0.003"/>
--| <node id="31" lon="-0.001" lat="0"/><node id="32" lon="0.004" lat="0.003"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/><tag k="highway" v="pedestrian"/><tag k="area" v="yes"/></way>
--| <way id="2"><nd ref="3"/><nd ref="11"/><nd ref="12"/><nd ref="13"/><nd ref="3"/><tag k="highway" v="pedestrian"/></way>
--| <way id="3"><nd ref="12"/><nd ref="21"/><nd ref="22"/><nd ref="23"/><nd ref="12"/></way>
--| <way id="4"><nd ref="31"/><nd ref="1"/><tag k="highway" v="footway"/></way>
--| <way id="5"><nd ref="22"/><nd ref="32"/><tag k="highway" v="footway"/></way>
--| <relation id="9"><member type="way" ref="3" role="outer"/><member type="way" ref="99" role="inner"/>
--| <tag k="type" v="multipolygon"/><tag k="highway" v="pedestrian"/></relation>
--| </osm>

LOAD NETWORK rings FROM 'rings.osm' WITH (profile = 'foot', cost = 'length');
SELECT edge, round(cost) FROM route('rings', 'POINT(0 0)', 'POINT(0.003 0.003)')
--> 1|157
--> 2|222
--> -9|222

-- A way that ends inside a square joins it, if both are at street level. Here the stairs of a subway
-- end at 11, a tunnel at 13, a bridge at 14, and a footway at a locked gate, 15. All come from 20.
--
--   0---1-------------2
--       | 11 13 14 15 |
--       |   12        |
--       4-------------3
--              20
--@ subway.osm
--| <osm version="0.6">
--| <node id="100" lon="-0.001" lat="0"/><node id="1" lon="0" lat="0"/><node id="2" lon="0.005" lat="0"/>
--| <node id="3" lon="0.005" lat="-0.003"/><node id="4" lon="0" lat="-0.003"/><node id="20" lon="0.002" lat="-0.004"/>
--| <node id="11" lon="0.001" lat="-0.001"/><node id="12" lon="0.001" lat="-0.002"/>
--| <node id="13" lon="0.002" lat="-0.001"/><node id="14" lon="0.003" lat="-0.001"/>
--| <node id="15" lon="0.004" lat="-0.001"><tag k="barrier" v="gate"/><tag k="locked" v="yes"/></node>
--| <way id="1"><nd ref="100"/><nd ref="1"/><tag k="highway" v="footway"/></way>
--| <way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/><tag k="highway" v="pedestrian"/><tag k="area" v="yes"/></way>
--| <way id="3"><nd ref="11"/><nd ref="12"/><tag k="highway" v="steps"/><tag k="layer" v="-1"/></way>
--| <way id="4"><nd ref="12"/><nd ref="20"/><nd ref="13"/><tag k="highway" v="footway"/><tag k="tunnel" v="yes"/></way>
--| <way id="5"><nd ref="20"/><nd ref="14"/><tag k="highway" v="footway"/><tag k="bridge" v="yes"/></way>
--| <way id="6"><nd ref="20"/><nd ref="15"/><tag k="highway" v="footway"/></way>
--| </osm>

LOAD NETWORK subway FROM 'subway.osm' WITH (profile = 'foot', cost = 'length', min_component = 0);
SELECT edge, round(cost) FROM route('subway', 'POINT(0.001 -0.001)', 'POINT(-0.001 0)')
--> 2|157
--> 1|111

SELECT count(*) FROM edges('subway') WHERE edge = 2 AND ST_Intersects(geom, 'LINESTRING(0.002 -0.001, 0.003 -0.001, 0.004 -0.001)')
--> 0
