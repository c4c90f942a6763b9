-- A search of the spatial index gives ascending ids, so only that order needs no sort.
CREATE TABLE dots (id INTEGER PRIMARY KEY, geom GEOMETRY);
INSERT INTO dots SELECT value - 100, ST_Point(value * 37 % 200 / 10.0, 0) FROM generate_series(1, 200)

SELECT id FROM dots WHERE ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 21, 1)) ORDER BY id LIMIT 2
--> -99
--> -98

SELECT id FROM dots WHERE ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 21, 1)) ORDER BY id DESC LIMIT 2
--> 100
--> 99

SELECT id FROM dots WHERE ST_DWithin(geom, ST_Point(0, 0), 25 km) ORDER BY id
--> 46
--> 73
--> 100

-- The inner side of a join starts again for each outer row.
SELECT d.id FROM generate_series(0, 1) s CROSS JOIN dots d
WHERE ST_DWithin(d.geom, ST_Point(s.value / 10.0, 0), 12 km) ORDER BY d.id
--> 46
--> 73
--> 73
--> 100
--> 100
