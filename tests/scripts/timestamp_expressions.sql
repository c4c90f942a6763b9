-- As text, 01:00:00.500Z sorts before 01:00:00Z, and any time with a space before any with a T.
CREATE TABLE fixes (bus INTEGER, at TIMESTAMP, seen TIMESTAMP, note TEXT COLLATE NOCASE);
INSERT INTO fixes VALUES (1, '2017-04-19T01:00:00.5Z', NULL, 'A'), (1, '2017-04-19T01:00:00Z', NULL, '2017-04-19 01:00'), (2, '2017-04-19T05:00:00Z', '2017-04-19T05:02:00Z', 'b')

SELECT bus FROM fixes GROUP BY bus HAVING max(at) >= datetime('2017-04-19T04:00:00Z')
--> 2

SELECT max(coalesce(seen, at)), min(CASE WHEN bus = 1 THEN at END), max(at) - min(at) FROM fixes WHERE bus = 1
--: max(coalesce(seen, at)) timestamp|min(CASE WHEN bus = 1 THEN at END) timestamp|max(at) - min(at) real
--> 2017-04-19T01:00:00.500Z|2017-04-19T01:00:00Z|0.5

SELECT coalesce(seen, at) AS last FROM fixes ORDER BY last
--> 2017-04-19T01:00:00Z
--> 2017-04-19T01:00:00.500Z
--> 2017-04-19T05:02:00Z

SELECT (SELECT max(at) FROM fixes) = '2017-04-19 07:00+02', '2017-04-19 05:00' IN (SELECT max(at) FROM fixes),
  max(at) IN ('2017-04-19 05:00', 'x'), max(at) BETWEEN '2017-04-19 04:00' AND '2017-04-19 06:00',
  CASE max(at) WHEN '2017-04-19 05:00' THEN 1 END, (1, max(at)) = (1, '2017-04-19 05:00'), nullif(max(at), '2017-04-19 05:00') IS NULL FROM fixes
--> 1|1|1|1|1|1|1

-- Whichever side the timestamp is on.
SELECT count(*) FROM fixes WHERE note = at
--> 1

-- The user's own COLLATE comes first, and ours does not spread to the text around a comparison.
SELECT max(at) COLLATE BINARY = '2017-04-19 05:00', note = CASE WHEN max(at) > '2017-04-19 01:00' THEN 'B' END,
  strftime('%Y', max(coalesce(seen, at))) = '2017-01' FROM fixes
--> 0|1|0

-- Through subqueries, common tables, views and a FIND's outer row.
CREATE VIEW latest AS SELECT bus, max(at) AS at FROM fixes GROUP BY bus;
WITH early(since) AS (SELECT min(at) FROM fixes UNION ALL SELECT NULL)
SELECT bus, at - since FROM (SELECT * FROM latest), early WHERE at > '2017-04-19 02:00' AND since NOT NULL
--> 2|14400

CREATE TABLE shops (geom GEOMETRY, opens TEXT); INSERT INTO shops VALUES ('POINT(0 0)', '2017-04-19 03:00');
SELECT l.bus FROM latest l, (FIND 1 NEAREST shops TO ST_Point(0, 0) WHERE opens < l.at AND l.at || '' <> '2017-04-19 05:00')
--> 2

SELECT at - lag(at) OVER (ORDER BY coalesce(seen, at)) FROM fixes
--> NULL
--> 0.5
--> 14399.5

SELECT at + interval '1 month', interval '1 h' + at, at - 60, 30 + at, seen - at > interval '1 min', (at - :start) + 5, :start - at, at - :gap::interval FROM fixes WHERE bus = 2
--$ {"start": "2017-04-19 04:00", "gap": "1 day"}
--> 2017-05-19T05:00:00Z|2017-04-19T06:00:00Z|2017-04-19T04:59:00Z|2017-04-19T05:00:30Z|1|3605|-3600|2017-04-18T05:00:00Z

SELECT value + 60, value - :start FROM generate_series(:start, '2017-04-19 05:00', '1 h') WHERE value > '2017-04-19 04:30'
--$ {"start": "2017-04-19 04:00"}
--> 2017-04-19T05:01:00Z|3600

SELECT at + seen FROM fixes
--! invalid_argument

-- A column that is not always a timestamp is not declared as one.
CREATE TABLE summary AS SELECT max(at) AS last, coalesce(min(seen), 'never') AS seen FROM fixes GROUP BY bus; DESCRIBE summary
--> last|TIMESTAMP|YES|NULL|NULL
--> seen||YES|NULL|NULL

CREATE TABLE trips (started TIMESTAMP, ended TIMESTAMP CHECK (ended - started < interval '1 day'), seconds AS (ended - started));
INSERT INTO trips VALUES ('2020-01-01 10:00', '2020-01-01 12:30+01'); SELECT seconds FROM trips
--> 5400

INSERT INTO trips VALUES ('2020-01-01', '2020-01-03')
--! constraint CHECK

-- The same on storage views, where aggregates that the scan does not know must see every row.
CREATE TABLE packed WITH (views = 'packed') AS SELECT * FROM fixes;
SELECT bus, max(at) - min(at), length(string_agg(note, '')) FROM packed GROUP BY bus HAVING max(at) < '2017-04-19 04:00'
--> 1|0.5|17

SELECT max(at) - min(at), count(*) FROM packed WHERE at < now() - interval '1 day' AND (bus = 1 OR bus > 0)
--> 14400|3

SELECT median(bus), count(*) FROM packed
--> 1|3
