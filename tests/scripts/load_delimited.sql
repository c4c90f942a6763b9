--@ shops.csv
--| id,Name,zip,price,opened,lon,lat
--| 7,"Smith, ""Old"" & Co",01234,1.5,2020-02-15,7.1,43.2
--| 9,NA,99999,2,2020-02-15 10:00+01:00,,

LOAD TABLE shops FROM 'shops.csv'
--> shops|2|0
--? 1 row has no coordinates

SELECT * FROM shops
--: id integer|Name text|zip text|price real|opened timestamp|lon real|lat real|geom geometry
--> 7|Smith, "Old" & Co|01234|1.5|2020-02-15T00:00:00Z|7.1|43.2|POINT(7.1 43.2)
--> 9|NA|99999|2|2020-02-15T09:00:00Z|NULL|NULL|NULL

LOAD TABLE shops FROM 'shops.csv'
--! bad_input shops.csv, line 2: the id 7 is taken ids = 'new'

LOAD TABLE shops FROM 'shops.csv' WITH (ids = 'new'); SELECT id, source_id FROM shops
--> 7|NULL
--> 9|NULL
--> 10|7
--> 11|9
--? no coordinates

--@ part-1.csv
--| id,name,longitude,latitude
--| 1,a,1,1

--@ part-2.csv
--| Latitude;Longitude;Name;id
--| 2;2;b;1

-- Ids that repeat are no key. Files are matched by their columns' names.
LOAD TABLE parts FROM 'part-*.csv' WITH (keywords = 'source_id'); SELECT id, source_id, name, geom FROM parts
--> 1|1|a|POINT(1 1)
--> 2|1|b|POINT(2 2)

SELECT count(*) FROM (FIND 9 NEAREST parts TO ST_Point(0, 0) MATCHING ANY ('a', 'b'))
--> 0

--@ bad.csv
--| name,lon,lat
--| good,1,2
--| "two
--| lines",43,143
--| short,1
--| word,east,3

LOAD TABLE bad FROM 'bad.csv'
--! bad_input bad.csv, line 5: the row has 2 cells, and the header 3

SELECT * FROM bad
--! not_found

LOAD TABLE bad FROM 'bad.csv' WITH (on_error = 'skip')
--> bad|1|3
--? line 3: latitude 143
--? line 5: the row has 2 cells
--? line 6: 'east' in the column lon is not a coordinate

--@ swapped.csv
--| name,lat,lon
--| Tokyo,139.7,35.7

LOAD TABLE swapped FROM 'swapped.csv'
--! bad_input if the columns are swapped, set x = 'lat', y = 'lon'

--@ grid.csv
--| name,E,N
--| a,2680167.2,1249541.3

LOAD TABLE grid FROM 'grid.csv' WITH (x = 'e', y = 'n')
--! bad_input set the option crs

LOAD TABLE grid FROM 'grid.csv' WITH (x = 'e', y = 'n', crs = 'planar'); SELECT ST_SRID(geom), geom FROM grid
--> 0|POINT(2680167.2 1249541.3)

LOAD TABLE grid FROM 'grid.csv' WITH (x = 'east', y = 'n')
--! invalid_argument its columns are name, E, N

--@ european.csv
--| Shops of the canton
--|
--| name;turnover;since;Länge;Breite;
--| a;1.234,5;31.01.2020;7,25;47°30'N;
--| ;;;;;
--| b;7;01.02.2020 13:05;8°15'30"E;46,5;

LOAD TABLE european FROM 'european.csv'; SELECT name, turnover, since, ST_X(geom), ST_Y(geom) FROM european
--> a|1234.5|2020-01-31T00:00:00Z|7.25|47.5
--> b|7|2020-02-01T13:05:00Z|8.2583|46.5
--? taken for a title

--@ dates.csv
--| day,wkt
--| 01/02/2020,"LINESTRING (0 0, 1 1)"

LOAD TABLE dates FROM 'dates.csv'
--! bad_input date_order

LOAD TABLE dates FROM 'dates.csv' WITH (date_order = 'mdy'); SELECT * FROM dates
--> 1|2020-01-02T00:00:00Z|LINESTRING(0 0,1 1)

--@ amounts.csv
--| amount;lon;lat
--| 1,234;1;2

LOAD TABLE amounts FROM 'amounts.csv'
--! bad_input set the option decimal

--@ coded.csv
--| code;amount;lon;lat
--| 1,234;1,500;1;2

CREATE TABLE coded (id INTEGER PRIMARY KEY, code TEXT, amount REAL, geom GEOMETRY);
LOAD TABLE coded FROM 'coded.csv'
--! bad_input in the column amount is ambiguous

--@ trips.csv
--| pickup_lon,pickup_lat,dropoff_lon,dropoff_lat
--| 1,2,3,4

LOAD TABLE trips FROM 'trips.csv'
--! bad_input several pairs

--@ headless.csv
--| a,7.5,43.5

LOAD TABLE headless FROM 'headless.csv'
--! bad_input header = false

-- A table that exists keeps its own types, and need not have the coordinate columns.
CREATE TABLE headless (column1 TEXT, geom GEOMETRY);
LOAD TABLE headless FROM 'headless.csv' WITH (header = false, x = 'column2', y = 'column3'); SELECT * FROM headless
--> a|POINT(7.5 43.5)

LOAD TABLE headless FROM 'swapped.csv'
--! bad_input the table headless has no column name

--@ open.csv
--| name,lon,lat
--| "never closed,1,2

LOAD TABLE open FROM 'open.csv' WITH (on_error = 'skip')
--! bad_input line 2: a quote opens here

--@ hostile.csv
--| "x""); DROP TABLE shops; --",lon,lat
--| '; DROP TABLE shops; --,1,2

LOAD TABLE hostile FROM 'hostile.csv'; SELECT "x""); DROP TABLE shops; --", (SELECT count(*) FROM shops) FROM hostile
--> '; DROP TABLE shops; --|4

LOAD TABLE shops FROM 'shops.csv' WITH (on_eror = 'skip')
--! invalid_argument did you mean on_error?
