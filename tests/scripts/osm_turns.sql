-- Turn restrictions, delays and through traffic in OpenStreetMap. Lengths are in blocks of 0.001
-- degrees, which is 111.2 m. A pattern loads a map's streets together with a second file, which
-- each case writes anew.

-- Way 12 joins nodes 1 and 2, and so on. Ways 91 and 72 are one block long and one-way, 23 and 56
-- are three blocks long, and the rest are two.
--
--        4-----5--------6
--        |     |        |
--   9-->-1-----2--------3
--              ^
--              7
--@ grid-streets.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.002" lat="0"/><node id="3" lon="0.005" lat="0"/>
--| <node id="4" lon="0" lat="0.002"/><node id="5" lon="0.002" lat="0.002"/><node id="6" lon="0.005" lat="0.002"/>
--| <node id="7" lon="0.002" lat="-0.001"/><node id="9" lon="-0.001" lat="0"/>
--| <way id="12"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
--| <way id="14"><nd ref="1"/><nd ref="4"/><tag k="highway" v="residential"/></way>
--| <way id="23"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
--| <way id="25"><nd ref="2"/><nd ref="5"/><tag k="highway" v="residential"/></way>
--| <way id="36"><nd ref="3"/><nd ref="6"/><tag k="highway" v="residential"/></way>
--| <way id="45"><nd ref="4"/><nd ref="5"/><tag k="highway" v="residential"/></way>
--| <way id="56"><nd ref="5"/><nd ref="6"/><tag k="highway" v="residential"/></way>
--| <way id="72"><nd ref="7"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>
--| <way id="91"><nd ref="9"/><nd ref="1"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>
--| <way id="99"><nd ref="2"/><nd ref="6"/><tag k="highway" v="footway"/><tag k="bicycle" v="no"/><tag k="foot" v="no"/></way>
--| </osm>

-- `reach` has the blocks that a car drives from a node to each of the nodes 1 to 6.
LOAD NETWORK car FROM 'grid-*.osm' WITH (cost = 'length', min_component = 0);
CREATE TABLE nodes (id INTEGER PRIMARY KEY, geom GEOMETRY);
INSERT INTO nodes SELECT column1, ST_Point(column2 / 1000.0, column3 / 1000.0)
FROM (VALUES (1, 0, 0), (2, 2, 0), (3, 5, 0), (4, 0, 2), (5, 2, 2), (6, 5, 2), (7, 2, -1), (9, -1, 0));
CREATE VIEW reach AS SELECT a.id AS start, (SELECT group_concat(format('%.0f', network_distance('car', a.geom, b.geom) / 111.2), ' ')
  FROM nodes b WHERE b.id <= 6) AS blocks FROM nodes a;
SELECT * FROM reach WHERE start IN (7, 9)
--> 7|3 1 4 5 3 6
--> 9|1 3 6 3 5 8

-- A ban binds only the traffic that comes by its `from`.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (3, 7)
--> 3|5 3 0 7 5 2
--> 7|7 1 4 5 3 6

SELECT group_concat(edge, ' ') FROM route('car', 'POINT(0.002 -0.001)', 'POINT(0 0)')
--> 72 25 45 14

-- Every method of FIND obeys it, in both directions, and so does an isochrone.
SELECT id, round(distance / 111.2) FROM (FIND 1 NEAREST nodes TO 'POINT(0.002 -0.001)' WHERE id = 1 ALONG car USING scan) UNION ALL
SELECT id, round(distance / 111.2) FROM (FIND 1 NEAREST nodes TO 'POINT(0.002 -0.001)' WHERE id = 1 ALONG car USING expand) UNION ALL
SELECT id, round(distance / 111.2) FROM (FIND 1 NEAREST nodes TO 'POINT(0.002 -0.001)' WHERE id = 1 ALONG car USING voronoi) UNION ALL
SELECT id, round(distance / 111.2) FROM (FIND 1 NEAREST nodes TO 'POINT(0.002 -0.001)' WHERE id = 1 ALONG car USING hierarchy) UNION ALL
SELECT id, round(distance / 111.2) FROM (FIND 1 NEAREST nodes TO 'POINT(0 0)' WHERE id = 7 ALONG car REVERSED)
--> 1|7
--> 1|7
--> 1|7
--> 1|7
--> 7|7

SELECT DISTINCT edge FROM isochrone('car', 'POINT(0.002 -0.001)', 250 m) ORDER BY 1
--> 23
--> 25
--> 72

-- Nobody turns round at node 3, which would save four blocks on the way to node 1.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="only_right_turn"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (7, 9)
--> 7|13 1 4 11 9 6
--> 9|1 3 6 3 5 8

-- A ban through a way does not bind a trip that starts on that way.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="way" ref="25" role="via"/><member type="way" ref="45" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT blocks, round(network_distance('car', 'POINT(0.002 0.001)', 'POINT(0 0.002)') / 111.2) FROM reach WHERE start = 7
--> 13 1 4 11 3 6|3

-- All three direct ways from 9 to 6 are banned. The `via` ways may be listed in any order.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="91" role="from"/><member type="way" ref="12" role="via"/><member type="way" ref="25" role="via"/>
--|   <member type="way" ref="56" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/></relation>
--| <relation id="2"><member type="way" ref="91" role="from"/><member type="way" ref="45" role="via"/><member type="way" ref="14" role="via"/>
--|   <member type="way" ref="56" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_straight_on"/></relation>
--| <relation id="3"><member type="way" ref="36" role="to"/><member type="way" ref="23" role="via"/><member type="way" ref="12" role="via"/>
--|   <member type="way" ref="91" role="from"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (1, 9)
--> 1|0 2 5 2 4 7
--> 9|1 3 6 3 5 12

SELECT group_concat(edge, ' ') FROM route('car', 'POINT(-0.001 0)', 'POINT(0.005 0.002)')
--> 91 14 45 25 23 36

-- An order through ways holds at each junction along them, but a trip may end on the way.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="91" role="from"/><member type="way" ref="23" role="via"/><member type="way" ref="12" role="via"/>
--|   <member type="way" ref="36" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="only_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (1, 9)
--> 1|0 2 5 2 4 7
--> 9|1 3 6 13 11 8

-- Restrictions that overlap: the second and third lie inside the first. After one lap of the block
-- a car no longer comes from 91, and may turn onto 56.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="91" role="from"/><member type="way" ref="12" role="via"/><member type="way" ref="25" role="via"/>
--|   <member type="way" ref="56" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/></relation>
--| <relation id="2"><member type="way" ref="12" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_straight_on"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="only_straight_on"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT blocks FROM reach WHERE start = 9
--> 1 3 18 7 5 16

SELECT group_concat(edge, ' ') FROM route('car', 'POINT(-0.001 0)', 'POINT(0.005 0.002)')
--> 91 12 25 45 14 12 25 56

--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="way" ref="12" role="from"/><member type="node" ref="2" role="via"/>
--|   <member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_entry"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (7, 9)
--> 7|3 1 8 5 3 6
--> 9|1 3 10 3 5 8

--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_exit"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (7, 9)
--> 7|7 1 8 5 3 6
--> 9|1 3 6 3 5 8

-- Whom a restriction binds. Each of the next files has three: from 7 to 1, from 7 to 3, and from 9
-- to 4. `obeyed` says for each whether the trip is longer than its direct way.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/><tag k="except" v="bicycle"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/><tag k="except" v="psv; motorcar"/></relation>
--| </osm>

REFRESH NETWORK car;
LOAD NETWORK bike FROM 'grid-*.osm' WITH (cost = 'length', min_component = 0, profile = 'bike');
LOAD NETWORK foot FROM 'grid-*.osm' WITH (cost = 'length', min_component = 0, profile = 'foot');
LOAD NETWORK strict_foot FROM 'grid-*.osm' WITH (cost = 'length', min_component = 0, profile = 'foot', turns = true);
LOAD NETWORK lawless FROM 'grid-*.osm' WITH (cost = 'length', min_component = 0, turns = false);
CREATE VIEW obeyed AS SELECT column1 AS network, network_distance(column1, 'POINT(0.002 -0.001)', 'POINT(0 0)') > 340,
  network_distance(column1, 'POINT(0.002 -0.001)', 'POINT(0.005 0)') > 450, network_distance(column1, 'POINT(-0.001 0)', 'POINT(0 0.002)') > 340
FROM (VALUES ('car'), ('bike'), ('foot'), ('strict_foot'), ('lawless'));
SELECT * FROM obeyed
--> car|1|1|0
--> bike|1|0|1
--> foot|0|0|0
--> strict_foot|0|0|0
--> lawless|0|0|0

--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:motorcar" v="no_left_turn"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:bicycle" v="no_right_turn"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:hgv" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; REFRESH NETWORK bike; SELECT * FROM obeyed LIMIT 2
--> car|1|0|0
--> bike|0|1|0

--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction:motorcar"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction:bicycle"/><tag k="restriction" v="no_right_turn"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction:bus"/><tag k="restriction" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; REFRESH NETWORK bike; SELECT * FROM obeyed LIMIT 2
--> car|1|0|0
--> bike|0|1|0

-- The most specific tag decides. Walkers have restrictions of their own only with `turns = true`.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/><tag k="restriction:bicycle" v="give_way"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn_on_red"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:foot" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK car; REFRESH NETWORK bike; REFRESH NETWORK foot; REFRESH NETWORK strict_foot; SELECT * FROM obeyed LIMIT 4
--> car|1|0|0
--> bike|0|0|0
--> foot|0|0|0
--> strict_foot|0|0|1

-- A condition counts if it holds on a weekday at noon.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:conditional" v="no_left_turn @ (Mo-Fr 07:00-19:00)"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:conditional" v="no_right_turn @ (22:00-06:00)"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/><tag k="restriction:conditional" v="none @ (10:00-14:00)"/></relation>
--| </osm>

REFRESH NETWORK car; REFRESH NETWORK bike; SELECT * FROM obeyed LIMIT 2
--> car|1|0|0
--> bike|1|0|0

--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction:motorcar:conditional" v="no_left_turn @ (Mo-Sa)"/></relation>
--| <relation id="2"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/><tag k="hour_on" v="07:00"/><tag k="hour_off" v="09:00"/></relation>
--| <relation id="3"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/><tag k="hour_on" v="07:00"/><tag k="hour_off" v="19:00"/></relation>
--| </osm>

REFRESH NETWORK car; REFRESH NETWORK bike; SELECT * FROM obeyed LIMIT 2
--> car|1|0|1
--> bike|0|0|1

-- Relations 11 to 17 are broken: no `to`, a `via` that is elsewhere, a way that the file lacks, two
-- `from`, an unknown value, `via` ways with a gap, and an order to drive against a one-way street.
-- Relation 1 bans what a car could not do anyway, and 2 is sound.
--@ grid-rules.osm
--| <osm version="0.6">
--| <relation id="1"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="99" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/></relation>
--| <relation id="2"><member type="way" ref="91" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="14" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="11"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="12"><member type="way" ref="72" role="from"/><member type="node" ref="5" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="13"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="404" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="only_left_turn"/></relation>
--| <relation id="14"><member type="way" ref="72" role="from"/><member type="way" ref="25" role="from"/><member type="node" ref="2" role="via"/>
--|   <member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| <relation id="15"><member type="way" ref="72" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="12" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="left"/></relation>
--| <relation id="16"><member type="way" ref="72" role="from"/><member type="way" ref="25" role="via"/><member type="way" ref="36" role="via"/>
--|   <member type="way" ref="23" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="only_u_turn"/></relation>
--| <relation id="17"><member type="way" ref="12" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="72" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="only_right_turn"/></relation>
--| </osm>

REFRESH NETWORK car; SELECT * FROM reach WHERE start IN (7, 9)
--> 7|3 1 4 5 3 6
--> 9|1 3 6 7 5 8
--? 7 of the turn restrictions in grid-rules.osm lack a member, do not connect or order a turn into a closed way, and were ignored; the first is relation 11

-- They are no concern of a network without turns.
REFRESH NETWORK lawless; REFRESH NETWORK foot; SELECT * FROM obeyed WHERE network = 'lawless'
--> lawless|0|0|0

LOAD NETWORK wrong FROM 'grid-*.osm' WITH (turns = 'nodes')
--! invalid_argument turns

-- Delays. Each arm is a dead end. A car takes 11.12 s for a block, and a bicycle 26.69 s. The road
-- from west to east is the main one.
--
--   6   2
--     \ |
--   3---1---4
--       |
--       5
--@ cross-streets.osm
--| <osm version="0.6">
--| <node id="2" lon="0" lat="0.001"/><node id="3" lon="-0.001" lat="0"/><node id="4" lon="0.001" lat="0"/>
--| <node id="5" lon="0" lat="-0.001"/><node id="6" lon="-0.001" lat="0.001"/>
--| <way id="12"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="maxspeed" v="36"/></way>
--| <way id="13"><nd ref="1"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="maxspeed" v="36"/></way>
--| <way id="14"><nd ref="1"/><nd ref="4"/><tag k="highway" v="primary"/><tag k="maxspeed" v="36"/></way>
--| <way id="15"><nd ref="1"/><nd ref="5"/><tag k="highway" v="residential"/><tag k="maxspeed" v="36"/></way>
--| <way id="16"><nd ref="1"/><nd ref="6"/><tag k="highway" v="residential"/><tag k="maxspeed" v="36"/></way>
--| </osm>

--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/>
--| </osm>

-- `lost` has the seconds that a trip takes beyond those of its length.
LOAD NETWORK drive FROM 'cross-*.osm'; LOAD NETWORK ride FROM 'cross-*.osm' WITH (profile = 'bike');
LOAD NETWORK dash FROM 'cross-*.osm' WITH (turns = false);
CREATE TABLE moves (move TEXT, a TEXT, b TEXT);
INSERT INTO moves VALUES ('straight', 'POINT(0 -0.001)', 'POINT(0 0.001)'), ('right', 'POINT(0 -0.001)', 'POINT(0.001 0)'),
  ('left', 'POINT(0 -0.001)', 'POINT(-0.001 0)'), ('half left', 'POINT(0 -0.001)', 'POINT(-0.001 0.001)'),
  ('main road', 'POINT(-0.001 0)', 'POINT(0.001 0)');
CREATE VIEW lost AS SELECT move,
  (SELECT round(sum(cost - ST_Length(geom) / 10), 1) FROM route('drive', a, b)) AS car,
  (SELECT round(sum(cost - ST_Length(geom) * 0.24), 2) FROM route('ride', a, b)) AS bike,
  (SELECT round(sum(cost - ST_Length(geom) / 10), 1) FROM route('dash', a, b)) AS without_turns FROM moves;
SELECT * FROM lost
--> straight|0|0|0
--> right|2|1|0
--> left|4|4|0
--> half left|1|1|0
--> main road|0|0|0

-- A roundabout that turns clockwise shows that traffic keeps to the left.
--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="21" lon="0.01" lat="0"/><node id="22" lon="0.01" lat="0.001"/>
--| <node id="23" lon="0.011" lat="0"/>
--| <way id="20"><nd ref="21"/><nd ref="22"/><nd ref="23"/><nd ref="21"/><tag k="highway" v="residential"/><tag k="junction" v="roundabout"/></way>
--| </osm>

REFRESH NETWORK drive; REFRESH NETWORK ride; SELECT move, car, bike FROM lost WHERE move IN ('right', 'left')
--> right|4|4
--> left|2|1

--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="21" lon="0.01" lat="0"/><node id="22" lon="0.01" lat="0.001"/>
--| <node id="23" lon="0.011" lat="0"/>
--| <way id="20"><nd ref="21"/><nd ref="23"/><nd ref="22"/><nd ref="21"/><tag k="highway" v="residential"/><tag k="junction" v="roundabout"/></way>
--| </osm>

REFRESH NETWORK drive; SELECT move, car FROM lost WHERE move IN ('right', 'left')
--> right|2
--> left|4

-- With the left turn banned, a car turns round at a dead end: four blocks, 20 s for the U-turn, and
-- 2 s for a right turn.
--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/>
--| <relation id="1"><member type="way" ref="15" role="from"/><member type="node" ref="1" role="via"/><member type="way" ref="13" role="to"/>
--|   <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
--| </osm>

REFRESH NETWORK drive; SELECT count(*), round(sum(cost), 1) FROM route('drive', 'POINT(0 -0.001)', 'POINT(-0.001 0)')
--> 4|66.5

-- Signals at the junction hold everyone up. A stop sign there is for the minor road, unless it is
-- for all.
--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"><tag k="highway" v="traffic_signals"/></node>
--| </osm>

REFRESH NETWORK drive; REFRESH NETWORK ride; REFRESH NETWORK dash; SELECT * FROM lost WHERE move <> 'half left'
--> straight|5|10|0
--> right|7|11|0
--> left|9|14|0
--> main road|5|10|0

LOAD NETWORK metres FROM 'cross-*.osm' WITH (cost = 'length');
SELECT round(network_distance('metres', a, b), 1) FROM moves WHERE move = 'left'
--> 222.4

--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"><tag k="highway" v="stop"/></node>
--| </osm>

REFRESH NETWORK drive; SELECT move, car FROM lost WHERE move IN ('straight', 'main road')
--> straight|2
--> main road|0

--@ cross-rules.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"><tag k="highway" v="stop"/><tag k="stop" v="all"/></node>
--| </osm>

REFRESH NETWORK drive; SELECT move, car FROM lost WHERE move IN ('straight', 'main road')
--> straight|2
--> main road|2

-- Signs along a street, whose ways point east. Node 4 is 11 m before node 5.
--
--   1---2-----3----4-5---6
--@ street-ways.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.001" lat="0"/><node id="5" lon="0.003" lat="0"/>
--| <node id="6" lon="0.004" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="maxspeed" v="36"/></way>
--| <way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="5"/><tag k="highway" v="residential"/><tag k="maxspeed" v="36"/></way>
--| <way id="3"><nd ref="5"/><nd ref="6"/><tag k="highway" v="residential"/><tag k="maxspeed" v="36"/></way>
--| </osm>

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"><tag k="highway" v="traffic_signals"/></node><node id="4" lon="0.0029" lat="0"/>
--| </osm>

LOAD NETWORK street FROM 'street-*.osm';
CREATE VIEW waits AS SELECT round(network_distance('street', 'POINT(0 0)', 'POINT(0.004 0)') - 44.478) AS eastward,
  round(network_distance('street', 'POINT(0.004 0)', 'POINT(0 0)') - 44.478) AS westward;
SELECT * FROM waits
--> 5|5

-- Near a junction, a sign faces the traffic that is coming to it, unless a tag says otherwise.
--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"/><node id="4" lon="0.0029" lat="0"><tag k="highway" v="traffic_signals"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 5|0

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"/>
--| <node id="4" lon="0.0029" lat="0"><tag k="highway" v="traffic_signals"/><tag k="traffic_signals:direction" v="backward"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 0|5

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"/>
--| <node id="4" lon="0.0029" lat="0"><tag k="highway" v="traffic_signals"/><tag k="traffic_signals:direction" v="both"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 5|5

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"/><node id="4" lon="0.0029" lat="0"><tag k="highway" v="stop"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 2|0

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"/>
--| <node id="4" lon="0.0029" lat="0"><tag k="highway" v="stop"/><tag k="direction" v="backward"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 0|2

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"/><node id="4" lon="0.0029" lat="0"><tag k="highway" v="stop"/><tag k="direction" v="both"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 2|2

-- Only the longest wait along a stretch counts.
--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"><tag k="highway" v="traffic_signals"/><tag k="direction" v="forward"/></node>
--| <node id="4" lon="0.0029" lat="0"><tag k="highway" v="stop"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 5|0

--@ street-signs.osm
--| <osm version="0.6">
--| <node id="3" lon="0.002" lat="0"><tag k="highway" v="traffic_signals"/><tag k="traffic_signals" v="blinker"/></node>
--| <node id="4" lon="0.0029" lat="0"><tag k="highway" v="crossing"/><tag k="crossing" v="traffic_signals"/></node>
--| </osm>

REFRESH NETWORK street; SELECT * FROM waits
--> 0|0

-- Through traffic. From 10 to 4 it is four blocks by the short cut (=), and eight round it. The
-- open street from 2 to 7 lies behind the short cut, and a yard for customers lies behind that.
--
--           8
--           :
--           7
--           |
--   10--1===2===3---4
--       |       |
--       5-------6
--@ estate-streets.osm
--| <osm version="0.6">
--| <node id="10" lon="-0.001" lat="0"/><node id="1" lon="0" lat="0"/><node id="2" lon="0.001" lat="0"/>
--| <node id="3" lon="0.002" lat="0"/><node id="4" lon="0.003" lat="0"/><node id="5" lon="0" lat="-0.002"/>
--| <node id="6" lon="0.002" lat="-0.002"/><node id="7" lon="0.001" lat="0.001"/><node id="8" lon="0.001" lat="0.002"/>
--| <way id="1"><nd ref="10"/><nd ref="1"/><nd ref="5"/><nd ref="6"/><nd ref="3"/><nd ref="4"/><tag k="highway" v="residential"/></way>
--| <way id="3"><nd ref="2"/><nd ref="7"/><tag k="highway" v="residential"/></way>
--| <way id="4"><nd ref="7"/><nd ref="8"/><tag k="highway" v="service"/><tag k="access" v="customers"/></way>
--| </osm>

--@ estate-cut.osm
--| <osm version="0.6">
--| <way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="access" v="destination"/></way>
--| </osm>

LOAD NETWORK by_car FROM 'estate-*.osm' WITH (cost = 'length', min_component = 0);
LOAD NETWORK by_any_turn FROM 'estate-*.osm' WITH (cost = 'length', min_component = 0, turns = false);
LOAD NETWORK by_bike FROM 'estate-*.osm' WITH (cost = 'length', min_component = 0, profile = 'bike');
LOAD NETWORK on_foot FROM 'estate-*.osm' WITH (cost = 'length', min_component = 0, profile = 'foot');
CREATE VIEW blocks AS SELECT column1 AS a, column2 AS b,
  round(network_distance('by_car', column1, column2) / 111.2), round(network_distance('by_any_turn', column1, column2) / 111.2),
  round(network_distance('by_bike', column1, column2) / 111.2), round(network_distance('on_foot', column1, column2) / 111.2)
FROM (VALUES ('POINT(-0.001 0)', 'POINT(0.003 0)'), ('POINT(0.003 0)', 'POINT(-0.001 0)'), ('POINT(-0.001 0)', 'POINT(0.001 0)'),
  ('POINT(-0.001 0)', 'POINT(0.001 0.001)'), ('POINT(-0.001 0)', 'POINT(0.001 0.002)'), ('POINT(0.001 0.002)', 'POINT(0.003 0)'));
SELECT * FROM blocks
--> POINT(-0.001 0)|POINT(0.003 0)|8|8|8|4
--> POINT(0.003 0)|POINT(-0.001 0)|8|8|8|4
--> POINT(-0.001 0)|POINT(0.001 0)|2|2|2|2
--> POINT(-0.001 0)|POINT(0.001 0.001)|3|3|3|3
--> POINT(-0.001 0)|POINT(0.001 0.002)|4|4|4|4
--> POINT(0.001 0.002)|POINT(0.003 0)|4|4|4|4

--@ estate-cut.osm
--| <osm version="0.6">
--| <way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="access" v="customers"/></way>
--| </osm>

REFRESH NETWORK by_car; REFRESH NETWORK by_any_turn; REFRESH NETWORK by_bike; REFRESH NETWORK on_foot;
SELECT * FROM blocks WHERE b IN ('POINT(0.003 0)', 'POINT(0.001 0.002)')
--> POINT(-0.001 0)|POINT(0.003 0)|8|8|8|8
--> POINT(-0.001 0)|POINT(0.001 0.002)|4|4|4|4
--> POINT(0.001 0.002)|POINT(0.003 0)|4|4|4|4

--@ estate-cut.osm
--| <osm version="0.6">
--| <way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="service"/><tag k="service" v="parking_aisle"/></way>
--| </osm>

REFRESH NETWORK by_car; REFRESH NETWORK by_any_turn; REFRESH NETWORK by_bike; REFRESH NETWORK on_foot; SELECT * FROM blocks LIMIT 1
--> POINT(-0.001 0)|POINT(0.003 0)|8|8|4|4

--@ estate-cut.osm
--| <osm version="0.6">
--| <way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="service"/><tag k="service" v="drive-through"/><tag k="foot" v="destination"/></way>
--| </osm>

REFRESH NETWORK by_car; REFRESH NETWORK by_any_turn; REFRESH NETWORK by_bike; REFRESH NETWORK on_foot; SELECT * FROM blocks LIMIT 1
--> POINT(-0.001 0)|POINT(0.003 0)|8|8|4|8

--@ estate-cut.osm
--| <osm version="0.6">
--| <way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="vehicle:forward" v="destination"/><tag k="bicycle" v="yes"/></way>
--| </osm>

REFRESH NETWORK by_car; REFRESH NETWORK by_any_turn; REFRESH NETWORK by_bike; REFRESH NETWORK on_foot; SELECT * FROM blocks LIMIT 2
--> POINT(-0.001 0)|POINT(0.003 0)|8|8|4|4
--> POINT(0.003 0)|POINT(-0.001 0)|4|4|4|4

-- A block of four by three with no dead end, so a car that is on it cannot turn round. Its diagonal
-- is five long, and for destinations only. From a to b it would save one block.
--
--   4--------b-3
--   |      ..' |
--   |  ..m'    |
--   1-a--------2
--@ block.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.004" lat="0"/><node id="3" lon="0.004" lat="0.003"/>
--| <node id="4" lon="0" lat="0.003"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/><tag k="highway" v="residential"/></way>
--| <way id="2"><nd ref="1"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="access" v="destination"/></way>
--| </osm>

LOAD NETWORK block FROM 'block.osm' WITH (cost = 'length');
LOAD NETWORK free_block FROM 'block.osm' WITH (cost = 'length', turns = false);
WITH p(name, geom) AS (VALUES ('a', 'POINT(0.0005 0)'), ('b', 'POINT(0.0035 0.003)'), ('m', 'POINT(0.002 0.0015)'))
SELECT p.name, q.name, round(network_distance('block', p.geom, q.geom) / 111.2, 1),
  round(network_distance('free_block', p.geom, q.geom) / 111.2, 1) FROM p, p q WHERE p.name <> q.name ORDER BY 1, 2
--> a|b|7|7
--> a|m|3|3
--> b|a|7|7
--> b|m|3|3
--> m|a|3|3
--> m|b|3|3

-- A ferry's relation shares its half hour among ways 1 and 2 by length. Way 3 has a duration of its
-- own. Relation 3 lacks a way, so way 4 goes at 15 km/h.
--
--   1~~~2~~~~~~~3~~~4~~~5
--@ ferry.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.01" lat="0"/><node id="3" lon="0.03" lat="0"/><node id="4" lon="0.04" lat="0"/>
--| <node id="5" lon="0.05" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="route" v="ferry"/></way>
--| <way id="2"><nd ref="2"/><nd ref="3"/><tag k="route" v="ferry"/></way>
--| <way id="3"><nd ref="3"/><nd ref="4"/><tag k="route" v="ferry"/><tag k="duration" v="00:05"/></way>
--| <way id="4"><nd ref="4"/><nd ref="5"/><tag k="route" v="ferry"/></way>
--| <relation id="1"><member type="way" ref="1" role=""/><member type="way" ref="2" role=""/>
--|   <tag k="type" v="route"/><tag k="route" v="ferry"/><tag k="duration" v="00:30"/></relation>
--| <relation id="2"><member type="way" ref="3" role=""/>
--|   <tag k="type" v="route"/><tag k="route" v="ferry"/><tag k="duration" v="01:00"/></relation>
--| <relation id="3"><member type="way" ref="4" role=""/><member type="way" ref="404" role=""/>
--|   <tag k="type" v="route"/><tag k="route" v="ferry"/><tag k="duration" v="01:00"/></relation>
--| </osm>

LOAD NETWORK boats FROM 'ferry.osm' WITH (profile = 'foot');
SELECT edge, class, round(cost), round(reverse_cost) FROM edges('boats') ORDER BY edge
--> 1|ferry|600|600
--> 2|ferry|1200|1200
--> 3|ferry|300|300
--> 4|ferry|267|267

-- A road without a name goes by its number.
--@ names.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"/><node id="2" lon="0.001" lat="0"/><node id="3" lon="0.002" lat="0"/>
--| <node id="4" lon="0.003" lat="0"/><node id="5" lon="0.004" lat="0"/>
--| <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="name" v="Rue d&apos;Été"/><tag k="ref" v="D 6"/></way>
--| <way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="secondary_link"/><tag k="ref" v="D 7"/></way>
--| <way id="3"><nd ref="3"/><nd ref="4"/><tag k="highway" v="steps"/></way>
--| <way id="4"><nd ref="4"/><nd ref="5"/><tag k="man_made" v="pier"/><tag k="name" v="steps"/></way>
--| </osm>

LOAD NETWORK named FROM 'names.osm' WITH (profile = 'foot'); SELECT edge, name, class FROM edges('named') ORDER BY edge
--> 1|Rue d'Été|primary
--> 2|D 7|secondary_link
--> 3|NULL|steps
--> 4|steps|pier

-- The name `steps` is also a class.
SELECT edge FROM edges('named') WHERE name = 'steps'
--> 4

-- The rules are stored with the network.
--@ restart

SELECT blocks, (SELECT car FROM lost WHERE move = 'left') FROM reach WHERE start = 9
--> 1 3 6 7 5 8|6

SELECT * FROM blocks LIMIT 1
--> POINT(-0.001 0)|POINT(0.003 0)|8|8|4|4
