-- Grids. On a plane they are anchored at the origin.
SELECT * FROM ST_SquareGrid(10, ST_GeomFromText('LINESTRING(-5 5, 5 6)', 2056))
--> -1|0|SRID=2056;POLYGON((-10 0,-10 10,0 10,0 0,-10 0))
--> 0|0|SRID=2056;POLYGON((0 0,0 10,10 10,10 0,0 0))

SELECT i, j, ST_AsText(ST_Centroid(geom), 2) FROM ST_HexagonGrid(2, ST_GeomFromText('MULTIPOINT(0 0, 3 2, -3 -2)', 0))
--> -1|-1|POINT(-3 -1.73)
--> 0|0|POINT(0 0)
--> 1|0|POINT(3 1.73)

-- On the sphere each cell has its area at any latitude, and they cover the area without overlap.
WITH areas(area) AS (VALUES (ST_MakeEnvelope(9, -0.02, 9.05, 0.02)), (ST_MakeEnvelope(15.4, 78.2, 15.6, 78.25)),
  (ST_MakeEnvelope(179.97, -17, -179.97, -16.96)))
SELECT round(min(ST_Area(geom))), round(max(ST_Area(geom))), round(ST_Area(ST_Union(geom)) / sum(ST_Area(geom)), 6),
  ST_Area(ST_Difference(area, ST_Union(geom))) < 1, min(ST_Intersects(geom, area)), count(DISTINCT i || ' ' || j) = count(*)
FROM areas, ST_HexagonGrid(0.2 km, area) GROUP BY area
--> 103923|103923|1|1|1|1
--> 103923|103923|1|1|1|1
--> 103923|103923|1|1|1|1

SELECT round(min(ST_Area(geom)) / 1e10, 2), round(max(ST_Area(geom)) / 1e10, 2)
FROM ST_SquareGrid(100 km, ST_MakeEnvelope(-10, 35, 30, 70))
--> 1|1

-- A grid of several batches starts again as the inner table of a join.
SELECT count(*) FROM generate_series(1, 2) CROSS JOIN ST_SquareGrid(1, ST_MakeEnvelope(0.5, 0.5, 49.5, 49.5, 0))
--> 5000

SELECT * FROM ST_HexagonGrid(100, 'POLYGON EMPTY') UNION ALL SELECT * FROM ST_SquareGrid(NULL, ST_Point(0, 0))

SELECT * FROM ST_HexagonGrid(0, ST_Point(0, 0))
--! invalid_argument must be positive

SELECT * FROM ST_HexagonGrid(0.01, ST_MakeEnvelope(9, 45, 10, 46))
--! too_large give the size in metres

SELECT * FROM ST_SquareGrid(1e-300, ST_Point(5, 5, 0))
--! too_large too small

SELECT * FROM ST_HexagonGrid(500 km, ST_MakeEnvelope(-180, -90, 180, 90))
--! invalid_argument more than a hemisphere
