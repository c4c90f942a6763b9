-- The database that requests.sql runs on. `t` lies on the plane, and `p` and `f` on the sphere.
CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, kind TEXT, n REAL, at TIMESTAMP, geom GEOMETRY(0));
INSERT INTO t VALUES
  (1, 'Royal Oak', '/amenity/pub', 50, '2020-02-15', 'POINT(0 0)'),
  (2, 'Oak Farm', '/shop', 2, NULL, 'POINT(5 5)'),
  (3, 'Mill', NULL, NULL, '1999-01-01', 'POINT(9 1)'),
  (4, 'Lane', '/road', 1, NULL, 'LINESTRING(0 0, 9 0)'),
  (5, 'Hill', '/road', 3, NULL, 'LINESTRING(9 0, 5 5, 0 0)'),
  (6, 'Lost', NULL, 0, NULL, NULL);
CREATE NETWORK n AS SELECT geom FROM t WHERE kind = '/road';
CREATE INDEX v ON t USING voronoi MATCHING 'oak' ALONG n;

CREATE TABLE p (name TEXT, tags TEXT, geom GEOMETRY);
INSERT INTO p VALUES
  ('Pizza Roma', '{"cuisine": "pizza", "seats": "yes"}', 'POINT(0 0)'),
  ('Pier', '{"highway": "bus_stop"}', 'POINT(0.01 0.001)'),
  ('Park', NULL, 'POLYGON((0 0, 0.01 0, 0 0.01, 0 0))');
CREATE NETWORK r WITH (unit = 's') AS
  SELECT ST_GeomFromText(column1) AS geom, 60 AS cost, column2 AS reverse_cost
  FROM (VALUES ('LINESTRING(0 0, 0.01 0)', -1), ('LINESTRING(0.01 0, 0 0.01, 0 0)', 90));

CREATE TABLE f (bus INTEGER, speed REAL, note TEXT, at TIMESTAMP, geom GEOMETRY) WITH (views = 'log,packed');
INSERT INTO f VALUES
  (1, 10.5, 'old oak', '2024-03-01T10:00Z', 'POINT(7 43)'),
  (2, NULL, 'pub', '2024-03-02T10:00Z', 'POINT(7.5 43.5)'),
  (2, 30, NULL, '2024-03-03T10:00Z', NULL);
CHECKPOINT f
