FIND 2 NEAREST t TO ST_Point(1, 1, 0) MATCHING ANY ('oak' WEIGHT 2, 'mill') WHERE id > 0 ALONG n REVERSED WITHIN 9 RANK BY 2 * relevance - distance USING hierarchy

FIND 1 NEAREST t TO 'POINT(1 0)' MATCHING 'oak' ALONG n USING voronoi

FIND 3 NEAREST p TO 'POINT(0 0)' MATCHING 'cuisine=pizza' ALONG r WITHIN 2 min USING expand

FIND ALL p WITHIN 1.5 km OF '{"type":"Point","coordinates":[0,0]}' USING tree

WITH RECURSIVE c(x) AS (SELECT 1) SELECT * FROM t h, (FIND ALL t WITHIN 5 OF h.geom WHERE id IN c AND name <> h.name) s JOIN c ON 1 ORDER BY 1

FIND 2 BEST LOCATIONS NEAR t MATCHING 'oak' AS a WEIGHT 2 SCALED BY id, t PLUS 1 INSIDE (SELECT ST_Buffer(geom, 2) FROM t) APART 1 TOLERANCE 0.1

EXPLAIN ANALYZE FIND 2 BEST LOCATIONS NEAR t, t WHERE id = 2 AMONG t WHERE id < 3 ALONG n OUTSIDE 'POINT(0 0)' USING bounds

FIND BEST LOCATION NEAR t SCALED BY 2, t PLUS id USING mbrb

FIND BEST LOCATION NEAR t WEIGHT 2, t USING ssl(2)

FIND BEST LOCATION NEAR p, p MATCHING 'pier' ALONG r

FIND BEST LOCATION NEAR p, p MATCHING 'pier' USING ssc

CREATE INDEX i USING movd (t MATCHING 'oak' AS b, t); SELECT * FROM i; FIND BEST LOCATION NEAR t, t MATCHING 'oak' USING rrb; DROP INDEX i

CREATE INDEX IF NOT EXISTS j ON p USING voronoi; SELECT * FROM j, v

FIND 3 MATCHES IN t FOR 'ryoal oa' ABOUT kind = '/amenity/pub', n = 50, at = '2020-02' AROUND 'POINT(0 0)' ALONG n WHERE id > 0

WITH one AS (SELECT rowid AS id, * FROM p) SELECT * FROM (FIND MATCHES IN one FOR 'pizzas' AROUND ST_Point(0, 0))

SELECT keyword, matches FROM suggestions('p', 'pi', 2)

SELECT * FROM t, route('n', geom, 'POINT(3 0)') r, isochrone('n', t.geom, 2)

SELECT network_distance('r', 'POINT(0.01 0)', ST_Point(0, 0)), network_extent('r'), road_tile('r', 15, 16384, 16383)

CREATE NETWORK m WITH (unit = 's', max_snap = 3, min_component = 2) AS SELECT geom, 1 AS cost, id AS source, 1 AS target FROM t WHERE id = 4; REFRESH NETWORK m; DROP NETWORK m

LOAD TABLE l FROM 'a.csv' WITH (x = 'lon', y = 'lat', separator = ',', decimal = '.', header = true, skip = 0, on_error = 'skip'); SELECT * FROM l

LOAD TABLE l FROM '*.csv' WITH (ids = 'new', keywords = 'name', encoding = 'latin1', crs = 'planar', axis_order = 'yx', views = 'log', on_error = 'skip')

LOAD NETWORK g FROM 'g.gr' WITH (nodes = 'g.co', cost = 'length'); SHOW NETWORKS

SELECT ST_AsGeoJSON('MULTIPOLYGON(((0 0, 4 0, 0 4, 0 0), (1 1, 2 1, 1 2, 1 1)), EMPTY)'), ST_GeomFromText('SRID=0;multipoint z (1 2 3, (4 5 6))')

SELECT ST_Centroid(e), ST_PointOnSurface(e), ST_IsEmpty(e) FROM (SELECT 'GEOMETRYCOLLECTION(POINT EMPTY, MULTILINESTRING((179 1e-3, -179 89)))' AS e)

SELECT ST_AsText(ST_GeomFromGeoJSON('{"type":"Feature","geometry":{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}]}}'))

SELECT ST_Area(ST_Union(ST_Buffer(geom, 1))), ST_Distance(ST_Centroid(geom), ST_ConvexHull(geom)), ST_Intersection(geom, geom), ST_MakeLine(geom, geom) FROM t WHERE id < 3

SELECT ST_Difference(ST_MakeEnvelope(170, -10, -170, 10), geom), ST_DWithin(geom, geom, 2 ft), ST_Length(ST_Buffer(geom, 1 km)), ST_Contains(geom, 'POINT(0 0)') FROM p

SELECT ST_GeometryType(x'564701000101000000000000000000f03f0000000000000040'), ST_X(geom), ST_SRID(geom), has_keyword(name, 'royal oak') FROM t WHERE id = 1

SELECT CAST('2020-W07-6T24:00+01:30' AS TIMESTAMP), CAST('2020046 10:00:60,5 UTC' AS TIMESTAMP), CAST('POINT(1 2)' AS GEOMETRY(0))

CREATE TABLE u (a GEOMETRY(Point, 4326), b TIMESTAMP DEFAULT '2020-01-01'); ALTER TABLE u ADD c GEOMETRY; ALTER TABLE u SET KEYWORDS (b); DROP TABLE u

UPDATE OR IGNORE t AS x SET at = (SELECT at FROM (FIND 1 NEAREST t TO geom)) RETURNING *; SAVEPOINT s; ROLLBACK TO s; RELEASE s; DESCRIBE t

CREATE TRIGGER g AFTER UPDATE ON t BEGIN SELECT * FROM (FIND 1 NEAREST t TO NEW.geom); END; UPDATE t SET n = 1

CREATE TEMP VIEW w AS FIND 1 NEAREST t TO NULL; ALTER TABLE p RENAME TO "a b"; SELECT * FROM [w] /* a */ -- b

INSERT INTO t (id, geom) VALUES (1, 'POINT(2 2)') ON CONFLICT DO UPDATE SET geom = excluded.geom; DELETE FROM t WHERE id = 2; FIND 9 NEAREST t TO 'POINT(0 0)' ALONG n

SELECT bus, count(*), avg(speed), max(at) FROM f@packed WHERE at BETWEEN '2024-03-01' AND '2024-04' AND ST_DWithin(geom, 'POINT(7 43)', 90 km) GROUP BY bus HAVING bus > 0

SELECT rowid, * FROM f@log WHERE bus IN (1, 2) AND has_keyword(note, 'oak') OR ST_Within(geom, ST_MakeEnvelope(7, 43, 8, 44)) ORDER BY speed DESC LIMIT 2 OFFSET 1

INSERT INTO f (bus, at) VALUES (3, '2024-03-03T10:00+02:00') RETURNING at; UPDATE f SET speed = 5 WHERE speed IS NULL; DELETE FROM f WHERE bus = 1; CHECKPOINT; FIND 1 NEAREST f TO ST_Point(7, 43)

CREATE STORAGE VIEW x ON f USING packed WITH (cells = 4, slices = 2, layout = 'row', codec = 'lz4'); ALTER STORAGE VIEW x ON f SET (codec = 'none'); DROP STORAGE VIEW log ON f

ALTER TABLE f ADD COLUMN line TEXT DEFAULT 'A'; ALTER TABLE f RENAME COLUMN at TO seen; CREATE STORAGE VIEW rows ON f USING rows; EXPLAIN SELECT line FROM f

CREATE TABLE c WITH (views = 'rows,packed', time = 'at') AS SELECT * FROM t; SELECT sum(n) FROM c@packed

ADVISE VIEWS ON f BUDGET '1 MB'; ADVISE PLACEMENT ON f

BEGIN; SHOW TABLES; SELECT * FROM sys_views, sys_cache; PRAGMA table_info(t); COMMIT

UPDATE NETWORK r SET cost = 2 min, reverse_cost = NULL WHERE length > 5; SELECT sum(cost) FROM route('r', 'POINT(0 0)', 'POINT(0 0.01)'); RESET NETWORK r WHERE edge = 2; REFRESH NETWORK r

BEGIN; WITH c AS (SELECT id, n FROM t) UPDATE NETWORK n AS e SET cost = max(cost, c.n * 1e9) FROM c WHERE e.edge = c.id; SELECT * FROM v; RESET NETWORK n; ROLLBACK

SELECT e.*, s.fraction, network_distance('r', p.geom, 'POINT(0 0)') FROM p, snap('r', p.geom) s JOIN edges('r') e USING (id) WHERE e.name IS NULL

CREATE VIEW u AS SELECT 4 AS from_edge, 5 AS to_edge, NULL AS cost UNION SELECT 4, 4, 2; CREATE NETWORK y WITH (turns = 'u', snap_speed = 5, max_snap = 2) AS SELECT * FROM t WHERE kind = '/road'; SELECT f.name FROM t o, (FIND 2 NEAREST t TO o.geom ALONG y REVERSED) f

SELECT n::text::integer, '2020-02-15'::timestamptz::date, 'SRID=4326;POINT(1 2)'::geometry::geography <-> ST_Point(0, 0), name NOT ILIKE 'o!%%' ESCAPE '!' FROM t

SELECT at + interval '1 mon 2 h' - at, at - interval 'PT15M' < now(), date_trunc('week', at, 'Asia/Kathmandu'), date_part('doy', at), time_bucket('15 min', at), local_time(at, 'UTC') FROM f

SELECT bus, ST_MakeLine(geom ORDER BY at DESC NULLS LAST), json_group_array(DISTINCT json_array(note) ORDER BY note COLLATE nocase) FILTER (WHERE speed > 1), string_agg(note, '-' ORDER BY speed, at) FROM f GROUP BY bus HAVING max(at) >= '2024-03-01 11:00+01'

SELECT median(n) OVER w, percentile_cont(n, 0.9) OVER w, stddev(n) OVER w, arg_max(name, at) OVER w FROM t WINDOW w AS (ORDER BY id ROWS 2 PRECEDING)

SELECT * FROM generate_series(1, 2, 0.5) a, generate_series('2024-01-31', '2024-04-01', '1 month') b

SELECT a.id, b.id FROM t a LEFT JOIN t b ON ST_DWithin(a.geom, b.geom, 2) AND a.id < b.id WHERE a.geom && ST_MakeEnvelope(0, 0, 6, 6, 0) AND EXISTS (SELECT 1 FROM v WHERE ST_Covers(v.geom, a.geom))

SELECT name FROM p WHERE name <> 'Pier' ORDER BY geom <-> ST_Point(0, 0) NULLS LAST LIMIT 2 OFFSET 1

EXPLAIN ANALYZE SELECT * FROM f RIGHT JOIN p ON ST_Intersects(f.geom, p.geom), LATERAL (FIND 1 NEAREST p TO f.geom) q

CREATE INDEX g ON p USING gist (geom); UPDATE p SET name = bus FROM f WHERE ST_Contains(p.geom, f.geom); DELETE FROM p WHERE ST_Touches(geom, ST_Point(0, 0)) RETURNING name::blob

SELECT _vicinity_ordered('group_concat', 'distinct:NOCASE df:instant al:BINARY', name, at, id) FROM t

SELECT origin_id, sum(p.rowid * exp(-distance / 60)), count(*) FILTER (WHERE length < 900) FROM (FIND DISTANCES FROM p TO p MATCHING 'pizza' ALONG r WITHIN 5 min), p GROUP BY 1

SELECT origin_id, sum(t.n * pow(distance, 2)), min(name) FROM (FIND DISTANCES FROM t WHERE n > 1 TO t ALONG n USING hierarchy) JOIN t ON id = destination_id WHERE distance BETWEEN 1 AND n GROUP BY 1

FIND 2 BEST SITES AMONG t SERVING t WEIGHT coalesce(n, 1) BESIDES t MATCHING 'oak' COVERING 3 ALONG n TOLERANCE 0.1 LIMIT TIME 1 s

SELECT isochrone_area('r', ST_Centroid(g.geom), 1 min, i % 2 = 0), c.* FROM ST_HexagonGrid(500 m, network_extent('r')) g, catchments('v') c
