-- A result keeps its arguments' SRID. Text without one, and SRID 0, take that of the other.
SELECT ST_Centroid('SRID=2056;LINESTRING(0 0, 2 2)'), ST_Intersection('POINT(500 500)', ST_MakeEnvelope(0, 0, 900, 900, 2056)),
  ST_MakeLine(ST_Point(0, 0, 0), ST_Point(1, 1, 2056)), ST_Distance('SRID=2056;POINT(0 0)', 'POINT(300 400)'),
  ST_Within('POINT(500 500)', 'SRID=2056;POLYGON((0 0, 2000 0, 0 2000, 0 0))')
--> SRID=2056;POINT(1 1)|SRID=2056;POINT(500 500)|SRID=2056;LINESTRING(0 0,1 1)|500|1

SELECT ST_Distance(ST_Point(0, 0, 2056), ST_Point(0, 0, 3857))
--! invalid_argument SRID 2056 cannot be mixed with SRID 3857 ST_Transform

SELECT ST_Intersects(ST_MakeEnvelope(0, 0, 1, 1, 2056), ST_Point(0, 0))
--! invalid_argument SRID 2056 cannot be mixed with SRID 4326

SELECT ST_Touches(ST_MakeEnvelope(0, 0, 1, 1, 2056), ST_MakeEnvelope(0, 0, 1, 1, 3857))
--! invalid_argument cannot be mixed

SELECT ST_Collect(column1) FROM (VALUES (ST_Point(0, 0, 0)), (ST_Point(0, 0, 2056)), (ST_Point(0, 0, 3857)))
--! invalid_argument SRID 2056 cannot be mixed with SRID 3857

SELECT ST_GeomFromText('SRID=2056;POINT(1 2)', 3857)
--! invalid_argument cannot be mixed

SELECT ST_SetSRID('POINT(2600000 1200000)', 2056), ST_AsEWKT(ST_SetSRID(ST_Point(7, 46, 2056), 4326)), ST_AsEWKT(ST_SetSRID(ST_Point(7, 46), 0))
--> SRID=2056;POINT(2600000 1200000)|SRID=4326;POINT(7 46)|POINT(7 46)

SELECT ST_SetSRID(ST_Point(2600000, 1200000, 2056), 4326)
--! invalid_argument longitude 2600000

SELECT ST_SetSRID(ST_Point(7, 46), -1)
--! invalid_argument SRID -1 is not a whole number from 0 to 999999

-- Longitude and easting come first, even in a system that EPSG defines the other way round.
SELECT ST_AsEWKT(ST_Transform('POINT(10 52)', 3035), 0), ST_AsText(ST_Transform('SRID=3857;POINT(20037508.342789244 0)', 4326), 9),
  ST_Transform('POINT EMPTY', 3857), ST_Transform('POINT(1 2)', 4326)
--> SRID=3035;POINT(4321000 3210000)|POINT(180 0)|SRID=3857;POINT EMPTY|POINT(1 2)

SELECT ST_Transform(ST_Point(1, 2, 0), 4326)
--! invalid_argument ST_SetSRID

SELECT ST_Transform('POINT(1 2)', 998877)
--! invalid_argument SRID 998877 is not among the codes of EPSG or Esri

SELECT ST_Transform('POINT(1 2)', 5703)
--! invalid_argument neither geographic nor projected

SELECT ST_Transform('SRID=54009;POINT(1e9 0)', 4326)
--! invalid_argument has no place in SRID 4326

SELECT ST_GeoHash(ST_Point(1, 2, 2056))
--! invalid_argument ST_GeoHash takes longitude and latitude

SELECT ST_DistanceSphere(ST_Point(1, 2, 2056), ST_Point(1, 2, 2056))
--! invalid_argument ST_DistanceSphere takes longitude and latitude
