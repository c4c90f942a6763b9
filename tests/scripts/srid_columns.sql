-- A column with an SRID gives it to text, and to planar values that have none.
CREATE TABLE plots (id INTEGER PRIMARY KEY, geom GEOMETRY(Point, 2056));
INSERT INTO plots (geom) VALUES ('POINT(2600000 1200000)'), (ST_Point(2600003, 1200004, 0)),
  ('SRID=2056;POINT(2600100 1200000)') RETURNING geom
--> SRID=2056;POINT(2600000 1200000)
--> SRID=2056;POINT(2600003 1200004)
--> SRID=2056;POINT(2600100 1200000)

INSERT INTO plots (geom) VALUES ('SRID=3857;POINT(1 2)')
--! invalid_argument plots.geom: SRID 3857 cannot be mixed with SRID 2056

INSERT INTO plots (geom) VALUES (ST_Point(7, 46))
--! invalid_argument SRID 4326 cannot be mixed with SRID 2056

CREATE TABLE towns (geom GEOMETRY); INSERT INTO towns SELECT geom FROM plots
--! invalid_argument ST_Transform

-- A copy keeps the declaration. A computed column is GEOMETRY(0), where each value keeps its own.
CREATE TABLE copy AS SELECT geom, CAST('SRID=3857;POINT(1 2)' AS GEOMETRY(0)) AS other FROM plots WHERE id = 1;
DESCRIBE copy
--> geom|GEOMETRY(2056)|YES|NULL|NULL
--> other|GEOMETRY(0)|YES|NULL|NULL

SELECT * FROM copy
--> SRID=2056;POINT(2600000 1200000)|SRID=3857;POINT(1 2)

SELECT id, distance, geom FROM (FIND 2 NEAREST plots TO 'POINT(2600003 1200004)')
--> 2|0|SRID=2056;POINT(2600003 1200004)
--> 1|5|SRID=2056;POINT(2600000 1200000)

FIND 1 NEAREST plots TO ST_Point(0, 0, 3857)
--! invalid_argument SRID 3857 cannot be mixed with SRID 2056

-- Storage views keep it, however the rows arrive.
CREATE TABLE packed WITH (views = 'packed') AS SELECT geom FROM plots;
INSERT INTO packed VALUES ('LINESTRING(2600000 1200001, 2600001 1200001)')

--@ restart

SELECT geom FROM packed WHERE ST_DWithin(geom, 'POINT(2600000 1200000)', 5)
--> SRID=2056;POINT(2600000 1200000)
--> SRID=2056;POINT(2600003 1200004)
--> SRID=2056;LINESTRING(2600000 1200001,2600001 1200001)

SELECT count(*) FROM packed WHERE ST_DWithin(geom, ST_Point(0, 0, 3857), 5)
--! invalid_argument SRID 3857 cannot be mixed with SRID 2056

-- Hexadecimal EWKB, as pg_dump writes it, and GeoJSON with PostGIS's crs member.
SELECT CAST('010100002008080000000000000000F03F0000000000000040' AS GEOMETRY(0)),
  CAST('00000000013FF00000000000004000000000000000' AS GEOMETRY),
  CAST('{"type":"Point","crs":{"type":"name","properties":{"name":"EPSG:2056"}},"coordinates":[1,2]}' AS GEOMETRY(0)),
  CAST('{"type":"Point","crs":{"type":"name","properties":{"name":"EPSG:4269"}},"coordinates":[1,2]}' AS GEOMETRY)
--> SRID=2056;POINT(1 2)|POINT(1 2)|SRID=2056;POINT(1 2)|POINT(1 2)

SELECT ST_AsGeoJSON(geom) FROM plots WHERE id = 1
--> {"type":"Point","crs":{"type":"name","properties":{"name":"EPSG:2056"}},"coordinates":[2600000,1200000]}

SELECT CAST('0101000000000000000000F03F' AS GEOMETRY)
--! invalid_argument not well-known binary: it is cut short

-- A load into a column with an SRID reprojects what names another system, and keeps the rest.
--@ named.csv
--| name,wkt
--| own,SRID=3857;POINT(0.125 0.25)
--| other,SRID=4326;POINT(1 0)
--| bare,POINT(5 6)
--| hex,0101000020E610000000000000000010400000000000000000

--@ degrees.csv
--| name,lon,lat
--| option,2,0

--@ features.json
--| {"type":"FeatureCollection","features":[{"type":"Feature","properties":{"name":"geojson"},"geometry":{"type":"Point","coordinates":[3,0]}}]}

--@ metres.json
--| {"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:3857"}},
--| "features":[{"type":"Feature","properties":{"name":"crs"},"geometry":{"type":"Point","coordinates":[0.5,0.75]}}]}

CREATE TABLE marks (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY(Point, 3857));
LOAD TABLE marks FROM 'named.csv'; LOAD TABLE marks FROM 'degrees.csv' WITH (crs = 'EPSG:4326');
LOAD TABLE marks FROM 'features.json'; LOAD TABLE marks FROM 'metres.json';
SELECT name, iif(ST_X(geom) > 9, ST_AsEWKT(geom, 0), geom) FROM marks
--> own|SRID=3857;POINT(0.125 0.25)
--> other|SRID=3857;POINT(111319 0)
--> bare|SRID=3857;POINT(5 6)
--> hex|SRID=3857;POINT(445278 0)
--> option|SRID=3857;POINT(222639 0)
--> geojson|SRID=3857;POINT(333958 0)
--> crs|SRID=3857;POINT(0.5 0.75)
