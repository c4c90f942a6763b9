-- What FIND MATCHES forgives. A space after a text keeps its last word from being completed.
CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY);
INSERT INTO t (name) VALUES ('Königsbäckerei'), ('Mueller'), ('Århus'), ('Salt & Stone'), ('Rock and Roll'),
  ('St.Gallen'), ('Saint Denis'), ('J.F.K. Airport'), ('B B C'), ('Mini-Golf'), ('Marienapotheke'), ('Freibad'),
  ('온누리약국'), ('スカイタワー'), ('すし処'), ('القاهرة'), ('Tilda’s'), ('Zürcher Straße'), ('H&M'),
  ('Pot'), ('Orange'), ('Parking'), ('ガス'), ('Main Street');
CREATE TABLE asked (text TEXT);
CREATE VIEW found AS SELECT text, m.text_relaxation FROM asked, (FIND 1 MATCHES IN t FOR text || ' ') m;
INSERT INTO asked VALUES ('koenigsbaeckerei'), ('konigsbackerei'), ('müller'), ('aarhus'), ('salt and stone'),
  ('rock & roll'), ('sankt gallen'), ('St. Denis'), ('jfk'), ('j. f. k.'), ('b.b.c.'), ('minigolf'), ('marien apotheke'),
  ('apotheke'), ('bäckerei'), ('bad'), ('약국'), ('たわー'), ('スシ'), ('قاهره'), ('القـاهرة'), ('tildas'), ('tilda'),
  ('zuercherstr'), ('hm');
SELECT * FROM found
--> koenigsbaeckerei|koenigsbaeckerei as konigsbackerei (spelling)
--> konigsbackerei|konigsbackerei
--> müller|muller as mueller (spelling)
--> aarhus|aarhus as arhus (spelling)
--> salt and stone|salt, and as & (spelling), stone
--> rock & roll|rock, & as and (spelling), roll
--> sankt gallen|sankt as st (spelling), gallen
--> St. Denis|st as saint (spelling), denis
--> jfk|jfk
--> j. f. k.|j f k as jfk (spacing)
--> b.b.c.|bbc as b b c (spacing)
--> minigolf|minigolf as mini golf (spacing)
--> marien apotheke|marien apotheke as marienapotheke (spacing)
--> apotheke|apotheke as marienapotheke (compound)
--> bäckerei|backerei as konigsbackerei (compound)
--> bad|bad as freibad (compound)
--> 약국|약국 as 온누리약국 (compound)
--> たわー|たわー as スカイタワー (compound)
--> スシ|スシ as すし (spelling)
--> قاهره|قاهره as القاهرة (spelling)
--> القـاهرة|القـاهرة as القاهرة (spelling)
--> tildas|tildas as tilda's (spelling)
--> tilda|tilda as tilda's (spelling)
--> zuercherstr|zuercherstr as zurcher strasse (spacing)
--> hm|hm as h & m (spacing)

-- Rows written since the index was built match in the same way.
CREATE TABLE before AS SELECT * FROM found; UPDATE t SET name = name;
SELECT count(*) FROM (SELECT * FROM found EXCEPT SELECT * FROM before)
--> 0

-- Different words stay different.
DELETE FROM asked; INSERT INTO asked VALUES ('poeet'), ('king'), ('カス'), ('국'), ('paint rock'), ('street denis'), ('ـــ');
SELECT * FROM found
--> poeet|NULL
--> king|NULL
--> カス|NULL
--> 국|NULL
--> paint rock|rock
--> street denis|denis
--> ـــ|NULL

SELECT text_relaxation FROM (FIND 1 MATCHES IN t FOR 'poet ')
UNION ALL SELECT text_relaxation FROM (FIND 1 MATCHES IN t FOR 'range ')
--> poet as pot (slip)
--> range as orange (slip)
