-- Eight rows, so that a condition which 1, 2, 4 or 8 of them meet scores 1, 2/3, 1/3 or 0.
CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, category TEXT, seats INTEGER, opened TIMESTAMP,
  geom GEOMETRY(0));
ALTER TABLE t SET KEYWORDS (name);
INSERT INTO t VALUES
  (1, 'Royal Oak', '/amenity/pub', 50, '2020-02-15', 'POINT(1 0)'),
  (2, 'The Royal Oaks Inn', '/amenity/pub/garden', 52, '2020-02-10', 'POINT(2 0)'),
  (3, 'Royal Mail', '/amenity/post', 100, '2020-02-28', 'POINT(0 2)'),
  (4, 'Oak Farm', '/pub/amenity', 0, '2020-03-31', 'POINT(4 0)'),
  (5, 'Loyal Café', '/amenity/food/pub', 30, '2020-12-01', 'POINT(5 0)'),
  (6, 'Oakham', '/shop/bakery', NULL, '2019-12-31', 'POINT(6 0)'),
  (7, 'Mill', NULL, 6000, NULL, 'POINT(7 0)'),
  (8, 'Lost Hall', '/shop', 'many', '1999-01-01', NULL)

-- Row 1 has 2 + 2/3 * 7/8 * 0.8 points. Row 3 matches one word of two, and half of its name, for
-- 1 + 2/3 * 7/8 * (0.8 * 0.675) / 2.
SELECT id, score, text_relaxation FROM (FIND 7 MATCHES IN t FOR 'royal oak')
--> 1|1|royal, oak
--> 2|0.9321|royal, oak as oaks (stem)
--> 3|0.4693|royal
--> 4|0.4693|oak
--> 6|0.4586|oak as oakham (unfinished)
--> 5|0.4405|royal as loyal (slip)
--> 7|0|NULL

SELECT id FROM (FIND MATCHES IN t FOR 'oak ') WHERE score > 0
--> 1
--> 4
--> 2

SELECT f.id, text_relaxation
FROM (VALUES ('ryoal mial'), ('CAFE'), ('mil '), ('hall lostt')) v, (FIND 1 MATCHES IN t FOR v.column1) f
--> 3|ryoal as royal (slip), mial as mail (slip)
--> 5|cafe
--> 7|mil as mill (slip)
--> 8|hall, lostt as lost (slip)

SELECT id, score, category_relaxation FROM (FIND 6 MATCHES IN t ABOUT category = '/Amenity/pub')
--> 1|1|exact
--> 2|0.6667|/amenity/pub//*
--> 4|0.6667|/(amenity/pub)
--> 5|0.6667|/amenity//pub
--> 3|0.3333|/amenity//*
--> 6|0|NULL

SELECT id, category_relaxation FROM (FIND 2 MATCHES IN t ABOUT category = 'bakery')
--> 6|//bakery
--> 1|NULL

SELECT id, score, seats_relaxation FROM (FIND 5 MATCHES IN t ABOUT seats = 50)
--> 1|1|exact
--> 2|0.6667|within 10%
--> 3|0.3333|within 2 times
--> 5|0.3333|within 2 times
--> 4|0|NULL

SELECT id, seats_relaxation FROM (FIND 2 MATCHES IN t ABOUT seats = 0)
--> 4|exact
--> 1|within 100

SELECT id, score, opened_relaxation FROM (FIND 6 MATCHES IN t ABOUT opened = '2020-02-15')
--> 1|1|day
--> 2|0.6667|week
--> 3|0.4717|month
--> 4|0.3333|three months
--> 5|0.226|year
--> 6|0|NULL

SELECT DISTINCT opened_relaxation FROM (FIND 5 MATCHES IN t ABOUT opened = 2020)
--> year

-- Rows as near as each other count each other, and one without a place is not excluded.
SELECT id, score, distance FROM (FIND 8 MATCHES IN t AROUND 'POINT(0 0)') WHERE id IN (1, 2, 3, 4, 8)
--> 1|1|1
--> 2|0.4717|2
--> 3|0.4717|2
--> 4|0.3333|4
--> 8|0|NULL

FIND 1 MATCHES IN t AROUND 'POINT(0 0)' WHERE id > 1 ABOUT seats = 50, category = NULL FOR 'royal oak'
--: id integer|name text|category text|seats integer|opened timestamp|geom geometry|score real|text_score real|text_relaxation text|seats_score real|seats_relaxation text|category_score real|category_relaxation text|distance_score real|distance real
--> 2|The Royal Oaks Inn|/amenity/pub/garden|52|2020-02-10T00:00:00Z|POINT(2 0)|0.8889|0.9321|royal, oak as oaks (stem)|0.6667|within 10%|NULL|NULL|0.4717|2

-- The road goes round by row 7.
CREATE NETWORK ring WITH (max_snap = 0.5) AS
  SELECT ST_GeomFromText('LINESTRING(0 0, 0 -9, 7 -9, 7 0, 1 0)', 0) AS geom;
SELECT id, distance FROM (FIND 2 MATCHES IN t AROUND 'POINT(0 0)' ALONG ring)
--> 7|25
--> 6|26
--? 1 row of t not ranked by nearness

FIND MATCHES IN t FOR 'oak' AROUND NULL

BEGIN; UPDATE t SET name = 'Windmills' WHERE id = 8; DELETE FROM t WHERE id = 7;
CREATE VIEW mills AS SELECT id FROM (FIND 1 MATCHES IN t FOR 'windmill' ABOUT seats = 1e6); COMMIT;
SELECT * FROM mills
--> 8

--@ restart

SELECT * FROM mills
--> 8

SELECT kind FROM sys_views WHERE kind IN ('words', 'numbers of seats') ORDER BY 1
--> numbers of seats
--> words

WITH one AS (SELECT id, seats, geom, 7 AS score FROM t WHERE id = 1)
SELECT one_score, score FROM (FIND MATCHES IN one ABOUT seats = 51)
--> 7|1

WITH one AS (SELECT * FROM t) SELECT * FROM (FIND MATCHES IN one FOR 'a' USING threshold)
--! unsupported cannot answer

FIND 3 MATCHES IN t
--! syntax_error FOR, ABOUT or AROUND

FIND 3 MATCHES IN t FOR 'a' ALONG ring
--! syntax_error AROUND and a point

FIND 3 MATCHES IN t ABOUT seats = 5 AND name = 'x'
--! syntax_error commas

FIND 3 MATCHES IN t ABOUT seat = 5
--! not_found seats

FIND 3 MATCHES IN t ABOUT seats = 'few'
--! invalid_argument the value for seats

FIND 3 MATCHES IN t ABOUT opened = 'May'
--! invalid_argument is not a date

FIND 3 MATCHES IN t ABOUT geom = 'POINT(0 0)'
--! invalid_argument AROUND

FIND 3 MATCHES IN t FOR replace(hex(zeroblob(33)), '00', 'a ')
--! too_large 32 words

-- A wider range of dates holds the narrower, though three months may leave the year.
CREATE TABLE dated (id INTEGER PRIMARY KEY, kind TEXT, at TIMESTAMP, geom GEOMETRY);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100)
INSERT INTO dated SELECT i, 'pizza ' || (i = 1), CASE WHEN i = 1 THEN '2020-11-30' WHEN i = 2 THEN '2020-02-01' WHEN i < 53 THEN '2019-12-20' ELSE '2010-01-01' END, NULL FROM n;
SELECT id FROM (FIND 1 MATCHES IN dated ABOUT at = '2020-01-15')
--> 2

-- An empty path asks for nothing, as NULL does.
SELECT id, score FROM (FIND 1 MATCHES IN dated FOR '1' ABOUT kind = '')
--> 1|1

-- WHERE, on the rows of a view that have no geometry.
CREATE VIEW grouped AS SELECT id, max(kind) AS kind, geom FROM dated GROUP BY id;
SELECT id FROM (FIND 5 MATCHES IN grouped FOR 'pizza' WHERE id % 50 = 7) ORDER BY id
--> 7
--> 57
