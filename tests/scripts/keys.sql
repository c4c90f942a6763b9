-- Managing access keys. What a key may do is tested over HTTP, in tests/server/api/test_keys.py.
CREATE TABLE stores (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE "a, b" (x);
CREATE VIEW Names AS SELECT name FROM stores

CREATE KEY storefront WITH (access = 'read', tables = 'STORES, names, stores', rate = 50);
CREATE KEY "field team" WITH (access = write);
CREATE KEY odd WITH (tables = :list, rate = 0.5);
SELECT name, access, tables, rate, now() - created BETWEEN 0 AND 600 FROM sys_keys
--$ {"list": ["a, b", "stores"]}
--> field team|write|NULL|NULL|1
--> odd|read|["a, b","stores"]|0.5|1
--> storefront|read|stores, Names|50|1
--? the secret of the key storefront is lost
--? the secret of the key field team is lost
--? the secret of the key odd is lost

--@ restart

SELECT count(*), count(DISTINCT hash), min(length(hash)) FROM _vicinity_keys
--> 3|3|64

CREATE KEY Storefront
--! invalid_argument key Storefront already exists

CREATE KEY ""
--! invalid_argument cannot be empty

CREATE KEY k WITH (access = 'all')
--! invalid_argument access

CREATE KEY k WITH (table = 'stores')
--! invalid_argument did you mean tables?

CREATE KEY k WITH (tables = 'stors')
--! not_found did you mean stores?

-- A value that was forgotten must not grant everything.
CREATE KEY k WITH (tables = NULL)
--! invalid_argument the option tables cannot be NULL

CREATE KEY k WITH (tables = '_vicinity_keys')
--! forbidden reserved

CREATE KEY k WITH (tables = 'sqlite_master')
--! forbidden SQLite's own table

CREATE KEY k WITH (rate = 0)
--! invalid_argument rate must be more than 0

DELETE FROM _vicinity_keys
--! forbidden reserved

DROP KEY storefrnt
--! not_found did you mean storefront?

BEGIN; DROP KEY storefront; ROLLBACK; DROP KEY ODD; DROP KEY IF EXISTS odd;
SELECT name FROM sys_keys
--> field team
--> storefront

-- The new names are not reserved.
CREATE TABLE sys_keys (key); INSERT INTO sys_keys VALUES (1); SELECT key FROM sys_keys
--> 1
