SELECT name, access, tables, rate FROM sys_keys
--> storefront,read,"places, parcels",50

SELECT * FROM places WHERE name IN ('Bäckerei 3', '学校 14') ORDER BY id
--> 3,Bäckerei 3,/shop/bakery,"{""cuisine"":""tea""}",39,2020-01-16T00:00:00Z,POINT(8.001 47.0009)
--> 14,学校 14,,"{""cuisine"":""pizza;pasta""}",2,2020-03-11T00:00:00Z,POINT(8.0013 47.0093)

SELECT geom FROM parcels@packed WHERE ST_DWithin(geom, 'POINT(2600005 1200000)', 5)
--> SRID=2056;POINT(2600000 1200000)
--> "SRID=2056;LINESTRING(2600010 1200000,2600010 1200050)"

SELECT count(*), sum(seats), min(opened), max(opened) FROM places
--> 89,4004,2020-01-06T00:00:00Z,2021-03-26T00:00:00Z

SELECT id, owner, note, geom, ST_Area(geom) FROM plots
--> 1,north,south,"POLYGON((0 0,4 0,4 3,0 0))",6
--> 2,south,,POINT(9 9),0
--> 3,south,"",,

SELECT id FROM (FIND 3 NEAREST plots TO ST_Point(0, 0, 0) MATCHING 'south')
--> 2

SELECT id, round(distance, 2) FROM (FIND 3 NEAREST places TO ST_Point(8.004, 47.004) MATCHING 'cuisine=pizza')
--> 56,112.83
--> 77,246.61
--> 21,258.29

SELECT id, round(distance, 2) FROM (FIND 3 NEAREST places TO ST_Point(8, 47) MATCHING 'school' ALONG roads USING hierarchy)
--> 2,22.24
--> 52,289.11
--> 82,322.47

SELECT id, round(distance, 2) FROM (FIND 3 NEAREST places TO ST_Point(8, 47) MATCHING 'school' ALONG roads USING voronoi)
--> 2,22.24
--> 52,289.11
--> 82,322.47

SELECT id, round(distance, 2) FROM (FIND 2 NEAREST places TO ST_Point(8.01, 47.01) ALONG roads REVERSED USING voronoi)
--> 60,22.24
--> 68,88.96

SELECT round(network_distance('roads', ST_Point(8, 47), ST_Point(8.01, 47.006)), 2), length(road_tile('roads', 14, 8556, 5762)) > 0
--> 1425.44,1

SELECT edge, name, class, round(length, 6), round(cost, 3), round(reverse_cost, 3) FROM lanes ORDER BY edge
--> 1,Tor,lane,10,10,10
--> 2,Hof,lane,10,,10
--> 3,,lane,5,5,5
--> 4,Weg,lane,15.124981,30,15.125

SELECT edge, cost FROM route('yard', 'POINT(0 -2)', 'POINT(20 0)')
--> 1,12
--> 3,12
--> 3,6
--> 2,10

SELECT round(sum(metres)) FROM reach
--> 80697

SELECT * FROM teas
--> 2
--> 3
--> 25

SELECT (SELECT count(*) FROM cells), (SELECT count(*) FROM served), (SELECT count(*) FROM daily)
--> 17,17,73

SELECT round(cost), school_id, cafe_id FROM (FIND BEST LOCATION NEAR places MATCHING 'school' AS school, places MATCHING 'cafe' AS cafe WEIGHT 2 USING rrb)
--> 56,32,10

SELECT id, seats FROM (FIND 3 MATCHES IN places FOR 'royal oak')
--> 21,3
--> 56,8
--> 1,13

SELECT id, round(score, 4) FROM (FIND 3 MATCHES IN places FOR 'ryoal oaks' ABOUT category = '/pub', seats = 50, opened = '2020-06-01')
--> 31,0.9234
--> 36,0.9051
--> 66,0.8929

SELECT * FROM fixes WHERE id IN (0, 1, 2, 3, 15, 599) ORDER BY id
--> 0,bus 0,2021-03-01T00:00:00Z,,0,POINT(8 47)
--> 1,bus 1,2021-03-01T00:17:00Z,99,é1,POINT(8.0001 47.0001)
--> 2,bus 2,2021-03-01T00:34:00Z,0.5,\x00ff,POINT(8.0002 47.0002)
--> 3,bus 3,2021-03-01T00:51:00Z,0.75,,POINT(8.0003 47.0003)
--> 599,bus 4,2021-03-08T01:43:00Z,2.5,,POINT(8.0017 47.0065)

SELECT count(*), sum(speed), count(extra), max(at), count(DISTINCT bus), round(sum(ST_X(geom)), 4) FROM fixes@log
--> 590,2718,443,2021-03-08T01:43:00Z,7,4722.7944

SELECT count(*), sum(speed), count(extra), max(at), count(DISTINCT bus), round(sum(ST_X(geom)), 4) FROM fixes@packed
--> 590,2718,443,2021-03-08T01:43:00Z,7,4722.7944

SELECT count(*), sum(speed), count(extra), max(at), count(DISTINCT bus), round(sum(ST_X(geom)), 4) FROM fixes@fine
--> 590,2718,443,2021-03-08T01:43:00Z,7,4722.7944

SELECT count(*), sum(speed), count(extra), max(at), count(DISTINCT bus), round(sum(ST_X(geom)), 4) FROM fixes@plain
--> 590,2718,443,2021-03-08T01:43:00Z,7,4722.7944

SELECT count(*), sum(speed), count(extra), max(at), count(DISTINCT bus), round(sum(ST_X(geom)), 4) FROM fixes@far
--> 590,2718,443,2021-03-08T01:43:00Z,7,4722.7944

SELECT bus, count(*) FROM fixes@fine WHERE at >= '2021-03-07' AND ST_Within(geom, ST_MakeEnvelope(8, 47, 8.00305, 47.01)) GROUP BY bus ORDER BY bus LIMIT 3
--> bus 0,3
--> bus 1,3
--> bus 2,4

SELECT (SELECT max(at) FROM pings@rows), (SELECT max(at) FROM pings@log)
--> 2021-03-01T13:53:00Z,2021-03-01T13:53:00Z

SELECT name, round(distance) FROM (FIND 2 NEAREST sights TO ST_Point(8, 47))
--> Green,283
--> Hill,542

SELECT name, round(distance) FROM (FIND 2 NEAREST sights TO ST_Point(8, 47) ALONG roads USING voronoi)
--> Green,537
--> Hill,566

INSERT INTO places (name, geom) VALUES ('New school', 'POINT(8.005 47.005)') RETURNING id
--> 91

SELECT * FROM neighbours
--> 91,56

SELECT places_id FROM cells WHERE ST_Intersects(geom, ST_Point(8.005, 47.005))
--> 91

INSERT INTO fixes (bus, at, geom) VALUES ('late', '2022-01-01', 'POINT(8 47)'); CHECKPOINT; SELECT id, bus FROM fixes@packed WHERE at > '2021-12-01'
--> 600,late

REFRESH NETWORK roads; SELECT * FROM teas
--> roads,48,72
--> id
--> 2
--> 3
--> 25

REFRESH NETWORK yard; SELECT network_distance('yard', 'POINT(20 0)', 'POINT(0 0)')
--> yard,4,4
--> "network_distance('yard', 'POINT(20 0)', 'POINT(0 0)')"
--> 30.125

DELETE FROM sights; SELECT count(*) FROM sights_shapes
--> 0
