-- The functions that ILIKE and ORDER BY in an aggregate are translated into. SQL views store calls
-- of them, so what these calls mean can never change.
SELECT _vicinity_ilike('ZÜRICH', 'zür%'), _vicinity_ilike('ΟΔΟΣ', 'οδος'), _vicinity_ilike('İzmir', 'izmir'),
    _vicinity_ilike('Zürich', 'z_rich'), _vicinity_ilike('Zürich', 'zurich'), _vicinity_ilike('Maß', 'mass'),
    _vicinity_ilike('', '%%'), _vicinity_ilike('', '_'), _vicinity_ilike(123, '1%3'), _vicinity_ilike(NULL, '%')
--> 1|1|1|1|0|0|1|0|1|NULL

SELECT _vicinity_ilike('5%', '_é%', 'é'), _vicinity_ilike('55', '_é%', 'é'), _vicinity_ilike('a\b', 'a\_'),
    _vicinity_ilike('%', '%%', '%'), _vicinity_ilike('a', '%%', '%'), _vicinity_ilike(CAST(x'ff41' AS TEXT), '_a')
--> 1|0|1|1|0|1

SELECT _vicinity_ilike(printf('%.2000c', 'a'), replace(printf('%.200c', 'a'), 'a', '%a') || 'b')
--> 0

-- On ASCII it is LIKE, for every text and pattern of up to four of these characters.
WITH RECURSIVE word(w) AS (SELECT '' UNION ALL SELECT w || value FROM word, json_each('["a", "B", "%", "_"]') WHERE length(w) < 4)
SELECT count(*), sum(_vicinity_ilike(upper(t.w), p.w) <> (t.w LIKE p.w)) FROM word t, word p
--> 116281|0

SELECT _vicinity_ilike('a', 'a', '!!')
--! invalid_argument ESCAPE takes a single character

SELECT _vicinity_ilike('a', 'a!', '!')
--! invalid_argument cannot end with its escape character

CREATE TABLE t (id INTEGER PRIMARY KEY, g INTEGER, name TEXT, at TIMESTAMP);
INSERT INTO t VALUES (1, 1, 'b', '2024-01-01T00:00:00.5Z'), (2, 1, 'A', '2024-01-01T00:00:00Z'),
    (3, 2, NULL, NULL), (4, 2, 'a ', '2023-12-31T00:00:00Z'), (5, 1, 'a', '2024-01-01T00:00:00.5Z'), (6, 2, 'B', NULL)

-- Rows with equal keys keep their order.
SELECT _vicinity_ordered('group_concat', 'all af:instant', id, at), _vicinity_ordered('group_concat', 'all df:instant al:BINARY', id, '', at, name),
    _vicinity_ordered('group_concat', 'all al:NOCASE', id, name), _vicinity_ordered('string_agg', 'all dl:RTRIM', id, '-', name)
FROM t
--> 3,6,4,2,1,5|635124|2,5,4,1,6,3|1-4-5-6-2-3

SELECT g, _vicinity_ordered('GROUP_CONCAT', 'distinct:NOCASE df:BINARY', name, id),
    ST_AsText(_vicinity_ordered('ST_MakeLine', 'all df:BINARY', iif(id = 5, NULL, ST_Point(id, 0)), id)),
    _vicinity_ordered('count', 'all af:BINARY', id), _vicinity_ordered('string_agg', 'distinct:BINARY', g, '+')
FROM t GROUP BY g
--> 1|A,b|LINESTRING(2 0,1 0)|3|1
--> 2|B,a |LINESTRING(6 0,4 0,3 0)|3|2

-- Keys of every type sort as in SQLite.
CREATE TABLE mixed (k);
INSERT INTO mixed VALUES (9007199254740993), (9007199254740992.0), (9007199254740992), (9223372036854775807), (9223372036854775808.0),
    (9223372036854775806), (-9223372036854775808), (-1e999), (1e999), (0), (-0.0), (-1.5), (-1), (NULL), (''), ('a'), ('a' || char(0)),
    ('a' || char(0) || 'b'), ('é'), (x''), (x'00'), (x'ff'), ('a long text that differs late, 2'), ('a long text that differs late, 1');
SELECT _vicinity_ordered('group_concat', 'all af:BINARY', rowid, k) = (SELECT group_concat(n) FROM (SELECT rowid AS n FROM mixed ORDER BY k, n)),
    _vicinity_ordered('group_concat', 'all df:BINARY', rowid, k) = (SELECT group_concat(n) FROM (SELECT rowid AS n FROM mixed ORDER BY k DESC NULLS FIRST, n)),
    _vicinity_ordered('count', 'distinct:BINARY', k) = count(DISTINCT k)
FROM mixed
--> 1|1|1

-- JSON stays JSON on the way in and on the way out, and text that looks like it stays text.
SELECT json_object('a', _vicinity_ordered('json_group_array', 'all df:BINARY', json_object('b', id), id),
    'o', _vicinity_ordered('json_group_object', 'all df:BINARY', name, iif(id = 1, json('[1]'), '[2]'), id),
    't', _vicinity_ordered('group_concat', 'all df:BINARY', json_array(id), id))
FROM t WHERE id < 3
--> {"a":[{"b":2},{"b":1}],"o":{"A":"[2]","b":[1]},"t":"[2],[1]"}

SELECT _vicinity_ordered('count', 'all af:BINARY', id, id) FROM t WHERE id > 9
--> NULL

SELECT _vicinity_ordered('sum', 'all af:BINARY', 9223372036854775807, id) FROM t
--! invalid_argument integer overflow

SELECT _vicinity_ordered('max', 'all af:BINARY', id, g, id) FROM t
--! invalid_argument max() with 2 arguments is not one

SELECT _vicinity_ordered('count(*), sum', 'all', id) FROM t
--! invalid_argument ORDER BY needs an aggregate

SELECT _vicinity_ordered('_vicinity_ordered', 'all', 'count', 'all') FROM t
--! invalid_argument ORDER BY needs an aggregate

SELECT _vicinity_ordered('count', 'all af:BINARY af:BINARY', id) FROM t
--! invalid_argument does not describe the order

SELECT _vicinity_ordered('count', 'all up', id) FROM t
--! invalid_argument does not describe the order

SELECT _vicinity_ordered('count', 'all af:klingon', id) FROM t
--! not_found no such collation sequence: klingon

SELECT _vicinity_ordered('count') FROM t
--! invalid_argument write _vicinity_ordered(name, spec, value...)
