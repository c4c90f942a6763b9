-- Spatial predicates on a table that has only a packed view.
CREATE TABLE fixes (id INTEGER PRIMARY KEY, geom GEOMETRY) WITH (views = 'packed');
INSERT INTO fixes (geom) VALUES ('POINT(1 1)'), ('POINT(5 5)'), ('POINT(180 1)'), ('POINT(-180 1)');
CREATE TABLE labels (name TEXT); INSERT INTO labels VALUES ('near');
CREATE VIEW labelled AS SELECT id, name FROM fixes LEFT JOIN labels ON ST_Within(geom, ST_MakeEnvelope(0, 0, 2, 2));
CHECKPOINT

-- The ON of an outer join takes no row from the table before it.
SELECT count(*), count(name) FROM fixes LEFT JOIN labels ON ST_Intersects(geom, ST_MakeEnvelope(0, 0, 2, 2))
--> 4|1

SELECT count(*), count(name) FROM fixes FULL JOIN labels ON ST_Within(geom, 'POINT(1 1)') OR ST_Within(geom, 'POINT(5 5)')
--> 4|2

SELECT count(*), count(name) FROM labelled
--> 4|1

-- Longitude 180 has two names.
SELECT count(*) FROM fixes WHERE ST_Intersects(geom, ST_MakeEnvelope(170, 0, 180, 2))
--> 2

SELECT count(*) FROM fixes WHERE ST_Intersects(geom, 'POINT(-180 1)')
--> 2
