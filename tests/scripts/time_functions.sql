-- Time zones, intervals and series. Where PostgreSQL 15 has the function, the answers are its own.
SELECT value, date_trunc(value, '2017-08-19T13:47:29.123456Z') FROM json_each('["microseconds", "ms",
    "second", "MINUTE", "hours", "day", "week", "month", "quarter", "year", "decade", "century", "millennium"]')
--> microseconds|2017-08-19T13:47:29.123456Z
--> ms|2017-08-19T13:47:29.123Z
--> second|2017-08-19T13:47:29Z
--> MINUTE|2017-08-19T13:47:00Z
--> hours|2017-08-19T13:00:00Z
--> day|2017-08-19T00:00:00Z
--> week|2017-08-14T00:00:00Z
--> month|2017-08-01T00:00:00Z
--> quarter|2017-07-01T00:00:00Z
--> year|2017-01-01T00:00:00Z
--> decade|2010-01-01T00:00:00Z
--> century|2001-01-01T00:00:00Z
--> millennium|2001-01-01T00:00:00Z

SELECT date_trunc('century', '2000-12-31'), date_trunc('hour', '1969-12-31 23:59:59.5'),
    date_trunc('hour', '2024-01-01 00:00Z', 'asia/kathmandu'), date_trunc('day', NULL), date_trunc('day', '2024-01-01', NULL)
--> 1901-01-01T00:00:00Z|1969-12-31T23:00:00Z|2023-12-31T23:15:00Z|NULL|NULL

-- Zurich's clocks went forward on 31 March 2024, and back on 27 October. Both hours that read 02:30
-- on that day keep their own start.
SELECT local_time(value, 'Europe/Zurich'), date_trunc('hour', value, 'Europe/Zurich'),
    date_trunc('day', value, 'Europe/Zurich'), date_part('timezone', value, 'Europe/Zurich')
FROM json_each('["2024-03-31T00:59:59Z", "2024-03-31T01:00Z", "2024-10-27T00:30Z", "2024-10-27T01:30:00.25Z"]')
--> 2024-03-31T01:59:59|2024-03-31T00:00:00Z|2024-03-30T23:00:00Z|3600
--> 2024-03-31T03:00:00|2024-03-31T01:00:00Z|2024-03-30T23:00:00Z|7200
--> 2024-10-27T02:30:00|2024-10-27T00:00:00Z|2024-10-26T22:00:00Z|7200
--> 2024-10-27T02:30:00.250|2024-10-27T01:00:00Z|2024-10-26T22:00:00Z|3600

-- This day had no midnight in São Paulo, and that one had two in Havana.
SELECT date_trunc('day', '2018-11-04T15:00Z', 'America/Sao_Paulo'), date_trunc('day', '2020-11-01T15:00Z', 'America/Havana')
--> 2018-11-04T03:00:00Z|2020-11-01T05:00:00Z

SELECT group_concat(value || '=' || date_part(value, '2021-01-03T22:47:29.5Z'), ' ') FROM json_each('["microseconds",
    "milliseconds", "second", "minute", "hour", "day", "week", "month", "quarter", "year", "decade", "century",
    "millennium", "dow", "isodow", "doy", "isoyear", "epoch", "timezone"]')
--> microseconds=29500000 milliseconds=29500 second=29.5 minute=47 hour=22 day=3 week=53 month=1 quarter=1 year=2021 decade=202 century=21 millennium=3 dow=0 isodow=7 doy=3 isoyear=2020 epoch=1609714049.5 timezone=0

SELECT date_part('julian', '2000-01-01 12:00'), date_part('dow', '2021-01-03T22:00Z', 'Asia/Tokyo'),
    date_part('timezone_hour', '2021-01-03', 'America/St_Johns'), date_part('timezone_minute', '2021-01-03', 'America/St_Johns'),
    date_part('epoch', '1970-01-02', 'Asia/Tokyo'), date_part('epoch', 90)
--> 2451545.5|1|-3|-30|86400|90

-- Buckets of weeks start on Monday.
SELECT time_bucket(900, '2017-04-19T01:29:59Z'), time_bucket('1 week', '2017-04-19'), time_bucket('3 months', '1999-12-31'),
    time_bucket(0.25, '1969-12-31T23:59:59.9Z'), time_bucket('900', '2017-04-19 03:20+02')
--> 2017-04-19T01:15:00Z|2017-04-17T00:00:00Z|1999-10-01T00:00:00Z|1969-12-31T23:59:59.750Z|2017-04-19T01:15:00Z

SELECT time_bucket(0, '2017-04-19')
--! invalid_argument a bucket's width must be positive

SELECT time_bucket('1 month 1 day', '2017-04-19')
--! invalid_argument cannot mix months or years with shorter units

SELECT date_trunc('huor', '2017-04-19')
--! invalid_argument did you mean hour?

SELECT date_part('fortnight', '2017-04-19')
--! invalid_argument is not a field of a timestamp write one of microsecond,

SELECT date_part('hour', 1492563600)
--! invalid_argument is not a timestamp

SELECT local_time('2017-04-19', 'Europe/Zurch')
--! invalid_argument did you mean Europe/Zurich?

-- ICU would take this for Bangladesh.
SELECT local_time('2017-04-19', 'BST')
--! invalid_argument is not a time zone write its IANA name

SELECT local_time('9999-12-31T23:00Z', 'Asia/Tokyo')
--! invalid_argument outside the years 0 to 9999

-- now() is one instant throughout a statement, and a later one in the next.
CREATE TABLE clock (at TIMESTAMP DEFAULT (now()));
INSERT INTO clock SELECT now() FROM _vicinity_generate_series(_vicinity_pack(1, 5000));
INSERT INTO clock DEFAULT VALUES;
SELECT count(DISTINCT at), max(abs(unixepoch(at) - unixepoch())) < 600 FROM clock
--> 2|1

SELECT value, _vicinity_interval(value) FROM json_each('["15 min", "1 day 2 hours", "1.5 h", "01:30:00", "-1:30", "1:02.5",
    "2 03:00", "1h30m", "@ 3 days ago", "1 week, -2 DAYS", "- 5 s", "250 ms", "90", "PT15M", "P1W1DT-1.5H", "P0000-00-01T01:00:00"]')
--> 15 min|900
--> 1 day 2 hours|93600
--> 1.5 h|5400
--> 01:30:00|5400
--> -1:30|-5400
--> 1:02.5|62.5
--> 2 03:00|183600
--> 1h30m|5400
--> @ 3 days ago|-259200
--> 1 week, -2 DAYS|432000
--> - 5 s|-5
--> 250 ms|0.25
--> 90|90
--> PT15M|900
--> P1W1DT-1.5H|685800
--> P0000-00-01T01:00:00|90000

SELECT typeof(_vicinity_interval('1.5 h')), typeof(_vicinity_interval('1.5 s')), _vicinity_interval(NULL)
--> integer|real|NULL

SELECT _vicinity_interval('1 month')
--! invalid_argument which have no fixed length add it directly to a timestamp

SELECT _vicinity_interval('3 mintes')
--! invalid_argument is not an interval did you mean minute?

SELECT _vicinity_interval('')
--! invalid_argument is not an interval write it as in '15 min'

SELECT _vicinity_interval('1 h 2 h')
--! invalid_argument the same unit twice

SELECT _vicinity_interval('99999999999999999999 days')
--! invalid_argument at most 20000 years

-- Months come first, and the day is clamped to the month's last.
SELECT _vicinity_add_time('2024-01-31 10:00', value), _vicinity_subtract_time('2024-03-31 12:00+02', value)
FROM json_each('[90, -0.5, "3600", "1 month", "1 year 1 mon 1 day", "1.5 months", "1-2", "P1Y", null]')
--> 2024-01-31T10:01:30Z|2024-03-31T09:58:30Z
--> 2024-01-31T09:59:59.500Z|2024-03-31T10:00:00.500Z
--> 2024-01-31T11:00:00Z|2024-03-31T09:00:00Z
--> 2024-02-29T10:00:00Z|2024-02-29T10:00:00Z
--> 2025-03-01T10:00:00Z|2023-02-27T10:00:00Z
--> 2024-03-15T10:00:00Z|2024-02-14T10:00:00Z
--> 2025-03-31T10:00:00Z|2023-01-31T10:00:00Z
--> 2025-01-31T10:00:00Z|2023-03-31T10:00:00Z
--> NULL|NULL

SELECT _vicinity_subtract_time('2017-04-19T01:02Z', '2017-04-19 03:00+02'), _vicinity_subtract_time('2017-04-19', '2017-04-19T00:00:01.5Z'),
    typeof(_vicinity_subtract_time('2017-04-19', '2017-04-18')), _vicinity_subtract_time('2017-04-19', 2016)
--> 120|-1.5|integer|2017-04-18T23:26:24Z

SELECT _vicinity_add_time('9999-12-31', '19000 years')
--! invalid_argument outside the years 0 to 9999

SELECT _vicinity_add_time('2017-04-19', 1e300)
--! invalid_argument at most 20000 years
