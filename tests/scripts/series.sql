SELECT (SELECT group_concat(value) FROM _vicinity_generate_series(_vicinity_pack(1, 4))),
    (SELECT group_concat(value) FROM _vicinity_generate_series(_vicinity_pack(10, 1, -4))),
    (SELECT count(*) FROM _vicinity_generate_series(_vicinity_pack(2, 1))),
    (SELECT count(*) FROM _vicinity_generate_series(_vicinity_pack(1, NULL)))
--> 1,2,3,4|10,6,2|0|0

-- Decimal steps do not drift.
SELECT count(*), max(value) = 0.3 FROM _vicinity_generate_series(_vicinity_pack(0, 0.3, 0.1))
--> 4|1

SELECT count(*) FROM _vicinity_generate_series(_vicinity_pack(0, 3.2, pi() / 4))
--> 5

-- Rows are computed on demand, and nothing overflows.
SELECT value FROM _vicinity_generate_series(_vicinity_pack(1, 9000000000000000000)) LIMIT 1 OFFSET 2
--> 3

SELECT value FROM _vicinity_generate_series(_vicinity_pack(-9223372036854775808, 9223372036854775807, 9223372036854775807))
--> -9223372036854775808
--> -1
--> 9223372036854775806

SELECT * FROM _vicinity_generate_series(_vicinity_pack(0, 1e300))
--! too_large too many rows

-- The bounds may come from an earlier table.
SELECT a.value, sum(b.value) FROM _vicinity_generate_series(_vicinity_pack(2, 3)) a, _vicinity_generate_series(_vicinity_pack(1, a.value)) b GROUP BY 1
--> 2|3
--> 3|6

SELECT value FROM _vicinity_generate_series(_vicinity_pack('2024-03-01', '2024-03-01 02:00+01', '30 min'))
--> 2024-03-01T00:00:00Z
--> 2024-03-01T00:30:00Z
--> 2024-03-01T01:00:00Z

SELECT value FROM _vicinity_generate_series(_vicinity_pack('2024-03-02', '2024-03-01', -86400))
--> 2024-03-02T00:00:00Z
--> 2024-03-01T00:00:00Z

-- As in PostgreSQL, each month is added to the term before.
SELECT value FROM _vicinity_generate_series(_vicinity_pack('2023-01-31', '2023-04-01', '1 month'))
--> 2023-01-31T00:00:00Z
--> 2023-02-28T00:00:00Z
--> 2023-03-28T00:00:00Z

SELECT * FROM _vicinity_generate_series(_vicinity_pack('2023-01-15', '2024-01-01', '1 month -30 days'))
--! invalid_argument must always go in the same direction

SELECT * FROM _vicinity_generate_series(_vicinity_pack('2023-01-01', '2024-01-01'))
--! invalid_argument a series of timestamps needs a step

SELECT * FROM _vicinity_generate_series(_vicinity_pack(1, 2, 0))
--! invalid_argument step cannot be zero

SELECT * FROM _vicinity_generate_series(_vicinity_pack(1, 'many'))
--! invalid_argument generate_series's stop must be a finite number

SELECT * FROM _vicinity_generate_series(_vicinity_pack(1))
--! invalid_argument write generate_series(start, stop [, step])
