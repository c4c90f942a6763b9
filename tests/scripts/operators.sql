-- Casts, our operators and ordered aggregates.
CREATE TABLE stops (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE, line TEXT, geom GEOMETRY);
INSERT INTO stops VALUES (1, 'Église', 'a', 'POINT(0 0)'), (2, 'bridge', 'a', 'POINT(0 0.01)'), (3, 'Castle', 'b', NULL)

-- A result keeps the name that it was written with.
SELECT '12'::integer + 1, -'3'::real, 7::text || 'x', '2020-02-03 23:30-01:00'::date, '1 h'::interval, 2::double precision half
--: '12'::integer + 1 integer|-'3'::real real|7::text || 'x' text|'2020-02-03 23:30-01:00'::date text|'1 h'::interval integer|half real
--> 13|-3|7x|2020-02-04|3600|2

SELECT '2020-02-03 10:00+01'::timestamp with time zone, ST_SRID('SRID=2056;POINT(1 2)'::geometry), ST_SRID('POINT(1 2)'::geometry(Point, 2056)), :p::geography::text IS NULL
--$ {"p": null}
--> 2020-02-03T09:00:00Z|2056|2056|1

SELECT 'true'::boolean, ' F '::bool, '1'::boolean, 0.5::boolean, NULL::boolean, json_object('at', ST_AsGeoJSON(ST_Point(1, 2))::json) ->> '$.at.type'
--> 1|0|1|1|NULL|Point

SELECT 'maybe'::boolean
--! invalid_argument 'maybe' is neither true nor false

-- What PostgreSQL has and Vicinity lacks is refused with what to write.
SELECT extract(hour FROM now())
--! syntax_error date_part('hour', t)

SELECT DISTINCT ON (line) name FROM stops
--! syntax_error arg_min

CREATE TABLE notes (at timestamptz DEFAULT now())
--! syntax_error DEFAULT (now())

SELECT 1::uuid
--! syntax_error 1:11 expected a type

SELECT 1::geomtry
--! syntax_error did you mean geometry?

-- SQLite's own CAST still takes a date for a number.
SELECT CAST('2020-02-03' AS DATE)
--> 2020

-- These bind more loosely than arithmetic, and more tightly than a comparison.
SELECT geom <-> 'POINT(0 0)' < 1000, geom && ST_MakeEnvelope(-1, 0.005, 1, 1) = 1, NOT geom && geom FROM stops
--> 1|0|0
--> 0|1|0
--> NULL|NULL|NULL

SELECT id FROM stops WHERE name ILIKE 'é%' OR name NOT ILIKE '%E' ESCAPE '!'
--> 1

-- None of the new words is reserved.
CREATE TABLE lateral (interval INTEGER, ilike TEXT, find INTEGER); INSERT INTO lateral VALUES (5, 'x', 2);
SELECT interval 'gap', 1 + interval '15 min', ilike ilike, ilike ilike 'X', (find - 1) FROM lateral l
--: gap integer|15 min integer|ilike text|ilike ilike 'X' integer|(find - 1) integer
--> 5|6|x|1|1

SELECT s.id, f.id FROM stops s CROSS JOIN LATERAL (FIND 1 NEAREST stops TO s.geom WHERE id <> s.id) f
--> 1|2
--> 2|1

-- Inside a FIND's condition, a parameter or an outer column may be a subquery's whole result.
SELECT id FROM (FIND 1 NEAREST stops TO ST_Point(0, 0) WHERE id >= (SELECT :least) AND :since < now())
--$ {"least": 2, "since": "2020-01-01"}
--> 2

SELECT s.id, f.id FROM stops s, (FIND 1 NEAREST stops TO s.geom WHERE id NOT IN (SELECT id FROM (SELECT s.id))) f
--> 1|2
--> 2|1

-- SQLite ignores DISTINCT in a function that is no aggregate.
SELECT ST_Distance(DISTINCT geom, geom) FROM stops WHERE id = 1
--> 0

-- As in SQLite, a name may be in single quotes.
SELECT id FROM (FIND NEAREST 'stops' TO ST_Point(0, 0))
--> 1

SELECT count(*) FROM stops s, LATERAL ST_DumpPoints(s.geom)
--> 2

SELECT * FROM stops s, LATERAL (SELECT s.id)
--! unsupported 1:24 LATERAL goes only before a FIND

SELECT group_concat(name, '+' ORDER BY name), json_group_array(id ORDER BY line DESC, id DESC), group_concat(DISTINCT line ORDER BY line DESC), min(name ORDER BY id) FROM stops
--> bridge+Castle+Église|[3,2,1]|b,a|bridge

SELECT string_agg(DISTINCT line, '/'), string_agg(name, '' ORDER BY geom IS NULL DESC, id) FILTER (WHERE id > 1) FROM stops
--> a/b|Castlebridge

SELECT count(id ORDER BY name), json_group_array(id ORDER BY name), sum(id ORDER BY name) FROM stops WHERE id > 9
--> 0|[]|NULL

SELECT abs(id ORDER BY name) FROM stops
--! syntax_error 1:8 abs() is not an aggregate

SELECT sum(id ORDER BY name) OVER () FROM stops
--! unsupported put the ORDER BY inside OVER

SELECT id, ST_ClusterDBSCAN(geom, 2 km, 2) OVER (), ST_ClusterDBSCAN(geom, 1 km, 1) OVER w FROM stops WINDOW w AS (ORDER BY id) ORDER BY id
--> 1|0|0
--> 2|0|1
--> 3|NULL|NULL

SELECT abs(5 km)
--! syntax_error 1:14

-- Views, triggers, checks and generated columns take them all.
CREATE TABLE log (what TEXT CHECK (what NOT ILIKE 'é'), size INTEGER AS (what::integer));
CREATE VIEW names AS SELECT string_agg(name, ',' ORDER BY id DESC), count(*)::text FROM stops;
CREATE TRIGGER note AFTER INSERT ON stops WHEN new.geom && 'POINT(5 5)' BEGIN INSERT INTO log VALUES (new.id::text); END;
INSERT INTO stops VALUES (4, 'Dam', 'b', 'POINT(5 5)'), (5, 'Elm', 'b', 'POINT(6 6)')

--@ restart

SELECT * FROM names, log
--: string_agg(name, ',' ORDER BY id DESC) text|count(*)::text text|what text|size integer
--> Elm,Dam,Castle,bridge,Église|5|4|4

INSERT INTO log VALUES ('É')
--! constraint CHECK

-- A RIGHT JOIN reads its right-hand table twice.
CREATE NETWORK lanes AS SELECT 1 AS id, 'LINESTRING(0 0, 0 0.01)'::geometry AS geom;
CREATE NETWORK detour AS SELECT 1 AS id, 'LINESTRING(0 0, 0.01 0, 0 0.01)'::geometry AS geom;
SELECT s.id, f.id FROM stops s RIGHT JOIN (FIND 2 NEAREST stops TO ST_Point(0, 0)) f ON s.id = f.id + 3 AND s.id = 4
--> 4|1
--> NULL|2

SELECT count(*), count(seq) FROM stops FULL JOIN route('lanes', ST_Point(0, 0), ST_Point(0, 0.01)) ON 0
--> 6|1

SELECT count(*), count(f.id) FROM (FIND 2 NEAREST stops TO ST_Point(0, 0)) f RIGHT JOIN stops s ON s.id = f.id
--> 5|2

-- One text, which is compiled once, can name different networks.
SELECT round(max(distance)) FROM (FIND 2 NEAREST stops TO ST_Point(0, 0) ALONG :network)
--$ {"network": "lanes"}
--? left out
--> 1112

SELECT round(max(distance)) FROM (FIND 2 NEAREST stops TO ST_Point(0, 0) ALONG :network)
--$ {"network": "detour"}
--? left out
--> 2684

SELECT round(max(distance)) FROM (FIND 2 NEAREST stops TO ST_Point(0, 0) ALONG :network)
--$ {"network": null}
--! invalid_argument ALONG :network must be given a network's name

-- A geometry that is a key is converted before a conflict is looked for.
CREATE TABLE once (geom GEOMETRY UNIQUE, seen INTEGER DEFAULT 1);
INSERT INTO once (geom) VALUES ('POINT(1 1)'), ('POINT(2 2)');
INSERT OR IGNORE INTO once VALUES ('POINT (1.0 1)', 7), ('POINT(3 3)', 7);
INSERT OR REPLACE INTO once SELECT '{"type": "Point", "coordinates": [3, 3]}', 8;
INSERT INTO once VALUES ('POINT(2 2)', 0) ON CONFLICT (geom) DO UPDATE SET seen = seen + 1;
UPDATE OR IGNORE once SET geom = 'POINT(1 1)';
SELECT * FROM once
--> POINT(1 1)|1
--> POINT(2 2)|2
--> POINT(3 3)|8

INSERT INTO once VALUES ('POINT(1)', 1)
--! invalid_argument once.geom

CREATE TABLE trips (id serial PRIMARY KEY, started INTEGER)
--? write id INTEGER PRIMARY KEY

SELECT count(*) FROM trips WHERE started >= '2020-01-01'
--> 0
--? write started >= unixepoch(...)

SELECT count(*) FROM trips WHERE :since < started
--$ {"since": "2020-01-01 10:00"}
--> 0
--? write started > unixepoch(...)

SELECT count(*) FROM trips WHERE :since < started AND started <> '2020'
--$ {"since": 1577872800}
--> 0

-- SQLite never looks inside an unused common table, so a view may name itself there.
CREATE VIEW selfish AS WITH unused AS (SELECT * FROM selfish) SELECT 7 AS n; SELECT n FROM selfish
--> 7

-- After a keyword, @ starts a parameter and not a storage view's name.
SELECT@n
--$ {"n": 3}
--> 3
