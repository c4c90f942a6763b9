CREATE TABLE t (id INTEGER PRIMARY KEY, x REAL, name TEXT, at TIMESTAMP);
INSERT INTO t VALUES (1, 2, 'a', '2024-01-01T00:00:00.5Z'), (2, 9, NULL, '2024-01-01T00:00:00Z'),
    (3, NULL, 'c', NULL), (4, 4, 'd', '2024-01-01T00:00:00.500001Z'), (5, 9, 'e', '2024-01-01T00:00:00.25Z')

SELECT median(x), percentile_cont(x, 0), percentile_cont(x, 0.25), percentile_cont(x, 1), median(id) FROM t
--> 6.5|2|3.5|9|3

SELECT stddev(x), stddev_samp(x), stddev_pop(x), variance(x), var_samp(x), var_pop(x) FROM t
--> 3.559|3.559|3.0822|12.6667|12.6667|9.5

SELECT median(x), stddev(x), stddev_pop(x), string_agg(name, ','), arg_min(id, x) FROM t WHERE id = 1
--> 2|NULL|0|a|1

SELECT median(x), var_pop(x), string_agg(name, ','), arg_min(id, x) FROM t WHERE id > 9
--> NULL|NULL|NULL|NULL

SELECT string_agg(name, ', '), string_agg(id, NULL), string_agg(name, id), string_agg('', '-') FROM t
--> a, c, d, e|12345|a3c4d5e|----

-- The first of equal keys wins, even if its value is NULL. Fractions of a second count.
SELECT arg_max(id, x), arg_max(name, x), arg_min(id, at), arg_max(id, at), arg_max(id, name) FROM t
--> 2|NULL|2|4|5

SELECT arg_min(key, value) FROM json_each('["2024-01-01 01:00Z", "2024-01-01 02:00+02:00"]')
--> 1

-- A huge value leaves no trace once it is out of the frame, and a large mean does no harm.
SELECT var_samp(value) OVER (ORDER BY key ROWS 1 PRECEDING) FROM json_each('[1e30, 0.1, 1.1, 1e15, 1000000000000002]')
LIMIT 1 OFFSET 2
--> 0.5

SELECT variance(1e15 + value) FROM json_each('[1, 2, 3]')
--> 1

-- In any frame, each gives what it gives for those rows as a group.
CREATE TABLE r AS SELECT value AS i, nullif(value * value * 7919 % 23, 3) AS x FROM _vicinity_generate_series(_vicinity_pack(1, 200));
CREATE TABLE framed AS
SELECT i - 6 AS low, i + 2 AS high, json_array(median(x) OVER w, percentile_cont(x, 0.9) OVER w, stddev(x) OVER w,
    string_agg(x, '-') OVER w, arg_min(i, x) OVER w, arg_max(i, x) OVER w) AS answers
FROM r WINDOW w AS (ORDER BY i ROWS BETWEEN 6 PRECEDING AND 2 FOLLOWING)
UNION ALL
SELECT i + 3, 200, json_array(median(x) OVER w, percentile_cont(x, 0.9) OVER w, stddev(x) OVER w,
    string_agg(x, '-') OVER w, arg_min(i, x) OVER w, arg_max(i, x) OVER w)
FROM r WINDOW w AS (ORDER BY i ROWS BETWEEN 3 FOLLOWING AND UNBOUNDED FOLLOWING)
UNION ALL
SELECT i - 2, i - 2, json_array(median(x) OVER w, percentile_cont(x, 0.9) OVER w, stddev(x) OVER w,
    string_agg(x, '-') OVER w, arg_min(i, x) OVER w, arg_max(i, x) OVER w)
FROM r WINDOW w AS (ORDER BY i ROWS BETWEEN 2 PRECEDING AND 2 PRECEDING);
SELECT count(*) FROM framed WHERE answers = (SELECT json_array(median(x), percentile_cont(x, 0.9), stddev(x),
    string_agg(x, '-'), arg_min(i, x), arg_max(i, x)) FROM r WHERE i BETWEEN low AND high)
--> 600

-- A group may be of any size, but a frame that shrinks needs every row that might yet be the answer.
SELECT arg_min(value, value), arg_max(value, value) FROM _vicinity_generate_series(_vicinity_pack(1, 260000))
--> 1|260000

SELECT arg_min(value, value) OVER (ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) FROM _vicinity_generate_series(_vicinity_pack(1, 260000))
--! too_large at most 250000 rows

SELECT median(name) FROM t
--! invalid_argument median's argument must be a finite number

SELECT percentile_cont(x, 50) FROM t
--! invalid_argument share must be from 0 to 1

SELECT percentile_cont(x, 1.0 / id) FROM t
--! invalid_argument the same for every row

SELECT stddev(1e200) FROM t
--! invalid_argument too large for a variance
