-- The tables that the page reads, made from the layers `places` and `addresses` of OpenStreetMap data.

CREATE TABLE stores (id INTEGER PRIMARY KEY, name TEXT NOT NULL, address TEXT, geom GEOMETRY NOT NULL);
INSERT INTO stores (name, address, geom)
SELECT p.name, a.housenumber || ' ' || a.street, p.geom
FROM places p, LATERAL (FIND 1 NEAREST addresses TO p.geom) a
WHERE p.category = '/shop/bakery' AND p.name IS NOT NULL;

-- The quantities are made up.
CREATE TABLE stock (
    store INTEGER REFERENCES stores, product TEXT, quantity INTEGER NOT NULL, PRIMARY KEY (store, product));
INSERT INTO stock
SELECT s.id, p.value, max(0, (s.id * 7 + p.key * 11) % 23 - 10)
FROM stores s, json_each('["Baguette", "Cinnamon bun", "Rye loaf", "Sourdough"]') p;

-- What a visitor can type as a starting point.
CREATE TABLE gazetteer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, detail TEXT, geom GEOMETRY);
INSERT INTO gazetteer (name, detail, geom)
SELECT housenumber || ' ' || street, city, geom FROM addresses WHERE street IS NOT NULL
UNION ALL
SELECT name, replace(substr(category, instr(substr(category, 2), '/') + 2), '_', ' '), geom
FROM places WHERE name IS NOT NULL GROUP BY name, category;
