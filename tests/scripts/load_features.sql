-- GeoJSON, GPX, postcodes and other reference systems.

--@ cafes.geojson
--| {"type": "FeatureCollection", "features": [
--| {"type": "Feature", "id": 7, "geometry": {"type": "Point", "coordinates": [8.54, 47.37, 408]},
--|  "properties": {"name": "Café", "zip": "0801", "opens": "08:30", "seats": 12, "rating": 4,
--|                 "seen": "2020-02-03T14:05:00.123456+01:00", "tags": {"wifi": "yes"}, "kinds": ["a", "b"]}},
--| {"type": "Feature", "id": 9, "geometry": null,
--|  "properties": {"name": null, "rating": 4.5, "seen": "2021-01-01", "geom": "text"}}]}

LOAD TABLE cafes FROM 'cafes.geojson';
SELECT id, name, zip, opens, seats, rating, seen, tags ->> 'wifi' AS wifi, kinds ->> 1 AS kind, source_geom, geom FROM cafes
--: id integer|name text|zip text|opens text|seats integer|rating real|seen timestamp|wifi text|kind text|source_geom text|geom geometry
--> 7|Café|0801|08:30|12|4|2020-02-03T13:05:00.123456Z|yes|b|NULL|POINT(8.54 47.37)
--> 9|NULL|NULL|NULL|NULL|4.5|2021-01-01T00:00:00Z|NULL|NULL|text|NULL
--? 1 row has no coordinates

SELECT id FROM (FIND 1 NEAREST cafes TO ST_Point(8, 47) MATCHING 'wifi')
--> 7

-- Ids that repeat are kept beside new ones.

--@ lines.ndjson
--| {"type": "Feature", "id": 5, "properties": {"n": 1}, "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}
--| {"type": "Feature", "id": 5, "properties": {"n": "two"}, "geometry": {"type": "Point", "coordinates": [180.00000000000006, 0]}}

LOAD TABLE lines FROM 'lines.ndjson'; SELECT id, source_id, n, geom FROM lines
--> 1|5|1|LINESTRING(1 2,3 4)
--> 2|5|two|POINT(180 0)

--@ bare.json
--| {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}

LOAD TABLE bare FROM 'bare.json'; SELECT * FROM bare
--> 1|POLYGON((0 0,1 0,1 1,0 0))

--@ none.json
--| {"type": "FeatureCollection", "features": []}

LOAD TABLE none FROM 'none.json'
--> none|0|0

--@ swiss.json
--| {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}},
--|  "features": [{"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [2600000, 1200000]}}]}

LOAD TABLE swiss FROM 'swiss.json'; SELECT ST_X(geom), ST_Y(geom) FROM swiss
--> 7.4386|46.9511

LOAD TABLE flat FROM 'swiss.json' WITH (crs = 'planar'); SELECT geom, ST_SRID(geom) FROM flat
--> POINT(2600000 1200000)|0

-- What GDAL would pass over in silence.

--@ bad.json
--| {"type": "FeatureCollection", "features": [
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}},
--| {"type": "Feature", "properties": {}, "geometry": {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]], [[2, 2], ["1", "x"]]]}},
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Pint", "coordinates": [1, 2]}},
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [37.7, -122.4]}}]}

LOAD TABLE bad FROM 'bad.json'
--! bad_input bad.json: feature 2:

LOAD TABLE bad FROM 'bad.json' WITH (on_error = 'skip')
--> bad|1|3
--? feature 2
--? feature 3
--? feature 4: latitude -122.4

--@ swapped.json
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [37.7, -122.4]}}

LOAD TABLE swapped FROM 'swapped.json'
--! bad_input swapped, set axis_order = 'yx'

LOAD TABLE swapped FROM 'swapped.json' WITH (axis_order = 'yx'); SELECT geom FROM swapped
--> POINT(-122.4 37.7)

--@ cut.ndjson
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Po

LOAD TABLE cut FROM 'cut.ndjson' WITH (on_error = 'skip')
--! bad_input cut.ndjson, line 2: the JSON is truncated or corrupt

--@ comment.json
--| // Exported yesterday
--| {"type": "FeatureCollection", "features": []}

LOAD TABLE t FROM 'comment.json'
--! bad_input line 1: the JSON is truncated or corrupt

--@ untyped.json
--| {"type": "FeatureCollection", "features": [{"properties": {"name": "x"}, "geometry": null}]}

LOAD TABLE t FROM 'untyped.json'
--! bad_input feature 1: its type is not "Feature"

--@ other.json
--| {"name": "x", "lon": 1, "lat": 2}

LOAD TABLE other FROM 'other.json'
--! unsupported JSON, but not GeoJSON

-- Files that point elsewhere.

--@ linked.json
--| {"type": "FeatureCollection", "crs": {"type": "link", "properties": {"href": "other.prj", "type": "esriwkt"}}, "features": []}

LOAD TABLE t FROM 'linked.json'
--! bad_input its crs points at another file

--@ virtual.csv
--| <OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>cafes.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>

LOAD TABLE t FROM 'virtual.csv'
--! bad_input points at another file

--@ entity.gpx
--| <?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY e SYSTEM "cafes.geojson">]>
--| <gpx version="1.1"><wpt lat="1" lon="2"><name>&e;</name></wpt></gpx>

LOAD TABLE t FROM 'entity.gpx'
--! bad_input points at another file

LOAD TABLE t FROM 'cafes.geojson' WITH (crs = '+proj=longlat +nadgrids=./grid.gsb')
--! invalid_argument points at another file

-- A GPX track is its points for a table, and its line for a network.

--@ ride.gpx
--| <?xml version="1.0"?><gpx version="1.1" creator="t"><trk><name>Ride</name><trkseg>
--| <trkpt lat="47" lon="8"><ele>400</ele><time>2020-02-03T14:05:00+01:00</time></trkpt>
--| <trkpt lat="47.001" lon="8"><time>2020-02-03T13:06:00Z</time></trkpt></trkseg></trk></gpx>

LOAD TABLE ride FROM 'ride.gpx'; SELECT ele, time, geom FROM ride
--> 400|2020-02-03T13:05:00Z|POINT(8 47)
--> NULL|2020-02-03T13:06:00Z|POINT(8 47.001)
--? read as track_points; the option layer chooses from tracks, track_points

LOAD TABLE rides FROM 'ride.gpx' WITH (layer = 'tracks'); SELECT name, geom FROM rides
--> Ride|MULTILINESTRING((8 47,8 47.001))

LOAD NETWORK ride FROM 'ride.gpx'
--> ride|2|1
--? read as tracks

--@ both.gpx
--| <gpx version="1.1"><wpt lat="1" lon="2"><name>A</name></wpt><rte><rtept lat="1" lon="2"/></rte></gpx>

LOAD TABLE t FROM 'both.gpx'
--! bad_input set the option layer to one of waypoints, routes, route_points

--@ cut.gpx
--| <gpx version="1.1"><wpt lat="1" lon="2"><name>A</name></wpt><wpt lat="1"

LOAD TABLE t FROM 'cut.gpx'
--! bad_input truncated or corrupt

--@ postcodes.txt
--| XX	AB	Nowhere
--| XX	00100	Aville	North	N	Upper	07			47.389	8.0487	6
--| XX	00200	Btown	North	N					47.4	8.1

LOAD TABLE postcodes FROM 'postcodes.txt' WITH (on_error = 'skip'); SELECT * FROM postcodes
--? line 1: the row has 3 cells
--> 1|XX|00100|Aville|North|N|Upper|07|NULL|NULL|6|/XX/N/07|POINT(8.0487 47.389)
--> 2|XX|00200|Btown|North|N|NULL|NULL|NULL|NULL|NULL|/XX/N|POINT(8.1 47.4)

-- Delimited text in a national grid.

--@ grid.csv
--| name;east;north
--| Bern;2600000;1200000

LOAD TABLE grid FROM 'grid.csv'
--! bad_input set the option crs

LOAD TABLE grid FROM 'grid.csv' WITH (crs = 'EPSG:2056'); SELECT east, ST_X(geom), ST_Y(geom) FROM grid
--> 2600000|7.4386|46.9511

LOAD TABLE grid FROM 'grid.csv' WITH (crs = 2056, x = 'north', y = 'east')
--! bad_input swapped, set x = 'east', y = 'north'

LOAD TABLE grid FROM 'grid.csv' WITH (crs = 'EPSG:99999')
--! invalid_argument is not known

--@ shapes.csv
--| wkt
--| SRID=2056;POINT(2600000 1200000)

LOAD TABLE shapes FROM 'shapes.csv' WITH (separator = ','); SELECT ST_X(geom) FROM shapes
--> 7.4386

-- Both coordinates in one cell: the name or the range tells their order, or else an option must.

--@ pair.csv
--| name,location
--| a,"(47.37, 8.54)"

LOAD TABLE pair FROM 'pair.csv'
--! bad_input longitude or latitude may come first set the option axis_order

LOAD TABLE pair FROM 'pair.csv' WITH (axis_order = 'yx'); SELECT location, geom FROM pair
--> (47.37, 8.54)|POINT(8.54 47.37)

--@ told1.csv
--| name;Lat/Long
--| a;47.37,8.54

--@ told2.csv
--| name;coordinates
--| a;37.7 -122.4

LOAD TABLE told1 FROM 'told1.csv'; LOAD TABLE told2 FROM 'told2.csv';
SELECT geom FROM told1 UNION ALL SELECT geom FROM told2
--> POINT(8.54 47.37)
--> POINT(-122.4 37.7)

-- Lines that cross at x, and share an inner vertex at v. The spur s ends on a line.
--
--        |   |   s
--    o---x---v---+---o
--        |   |

--@ paths.csv
--| source;cost;wkt
--| survey;80;LINESTRING(0 0, 20 0, 40 0)
--| survey;20;LINESTRING(10 -10, 10 10)
--| survey;20;LINESTRING(20 -10, 20 0, 20 10)
--| survey;10;LINESTRING(30 10, 30 0)

LOAD NETWORK ends FROM 'paths.csv' WITH (crs = 'planar');
LOAD NETWORK vertices FROM 'paths.csv' WITH (crs = 'planar', join = 'vertices');
LOAD NETWORK crossings FROM 'paths.csv' WITH (crs = 'planar', join = 'crossings');
LOAD NETWORK lengths FROM 'paths.csv' WITH (crs = 'planar', join = 'crossings', cost = 'length');
SELECT column1, network_distance(column1, 'POINT(0 0)', 'POINT(10 10)'),
  network_distance(column1, 'POINT(0 0)', 'POINT(20 10)'), network_distance(column1, 'POINT(0 0)', 'POINT(30 10)')
FROM (VALUES ('ends'), ('vertices'), ('crossings'), ('lengths'))
--> ends|NULL|NULL|NULL
--> vertices|NULL|50|NULL
--> crossings|30|50|70
--> lengths|20|30|40

CREATE NETWORK named WITH (join = 'crossings') AS SELECT 'LINESTRING(0 0, 1 1)' AS geom, 1 AS source, 2 AS target
--! invalid_argument name their vertices

LOAD NETWORK points FROM 'cafes.geojson'
--! bad_input feature 1: an edge must be a line, not a Point

-- A feature on each line is read as a collection's is.
--@ kinds.ndjson
--| {"type": "Feature", "properties": {"kinds": ["a", "b"], "opens": "08:30"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
--| {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"kinds": ["c,d"], "opens": "09:15"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}]}

LOAD TABLE kinds FROM 'kinds.ndjson'; SELECT kinds ->> 0, opens FROM kinds
--> a|08:30
--> c,d|09:15

--@ some-ids.ndjson
--| {"type": "Feature", "id": 5, "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
--| {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
--| {"type": "Feature", "id": "a2", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}

LOAD TABLE some_ids FROM 'some-ids.ndjson'; SELECT id, source_id FROM some_ids
--> 1|5
--> 2|NULL
--> 3|a2

-- A projected polygon is cut at 180 degrees.
--@ fiji.csv
--| id,wkt
--| 1,"POLYGON((2122431 3999637,2154379 3999425,2154622 4032629,2122624 4032837,2122431 3999637))"

LOAD TABLE fiji FROM 'fiji.csv' WITH (crs = 'EPSG:3460');
SELECT ST_Contains(geom, ST_Point(179.95, -16.85)), ST_Contains(geom, ST_Point(30, -16.85)) FROM fiji
--> 1|0

-- What JOSM and Overpass say beside the data.
--@ josm.osm
--| <osm version='0.6' generator='JOSM'>
--| <node id='1' action='delete' visible='true' lat='0' lon='0'><tag k='amenity' v='cafe'/></node>
--| <node id='-2' action='modify' visible='true' lat='0' lon='1'><tag k='amenity' v='cafe'/></node>
--| <node id='-2' action='modify' visible='true' lat='0' lon='1'><tag k='amenity' v='cafe'/></node>
--| </osm>

LOAD TABLE josm FROM 'josm.osm'; SELECT osm_id FROM josm
--> -2

--@ partial.osm
--| <osm version="0.6" generator="Overpass API 0.7">
--| <node id="1" lat="0" lon="0"><tag k="amenity" v="cafe"/></node>
--| <remark> runtime error: Query timed out </remark>
--| </osm>

LOAD TABLE partial FROM 'partial.osm'
--! bad_input it is incomplete

--@ centre.osm
--| <osm version="0.6" generator="Overpass API 0.7">
--| <way id="1"><center lat="0" lon="0"/><tag k="amenity" v="cafe"/></way>
--| </osm>

LOAD TABLE centre FROM 'centre.osm'
--! bad_input not use center or geom
