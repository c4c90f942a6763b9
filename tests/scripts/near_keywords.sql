CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, tags TEXT, geom GEOMETRY DEFAULT 'POINT(0 0)');
INSERT INTO t (name, tags) VALUES ('Tilda''s Bakery', '{"amenity": "cafe", "cuisine": "ice_cream"}'),
  ('Königsbäckerei', NULL), ('Mueller Minigolf', NULL), ('Hall 1234', NULL), ('Hill', NULL), ('Hill Top', NULL)

FIND NEAREST t TO 'POINT(0 0)' MATCHING 'Bakeries'
--? the keyword 'Bakeries' matches no row of t; did you mean 'bakery'?

FIND NEAREST t TO 'POINT(0 0)' MATCHING ANY ('koenigsbaeckerei', 'müller', 'icecream', 'mini golf', 'vakery', 'tidlas', 'minig')
--? 'konigsbackerei'
--? 'mueller'
--? 'ice cream'
--? 'minigolf'
--? 'bakery'
--? 'tilda's'
--? 'minig' matches no row of t; did you mean 'minigolf'

FIND ALL t WITHIN 1 km OF 'POINT(0 0)' MATCHING ANY ('amenity=cafes', 'hill tops')
--? 'amenity=cafe'
--? 'hill top'

-- Of two that are as near, it names the commoner.
FIND NEAREST t TO 'POINT(0 0)' MATCHING 'hull'
--? 'hill'

-- There is no warning without a near keyword, and a number has none.
FIND NEAREST t TO 'POINT(0 0)' MATCHING ANY ('zebra', '1235')

-- It names only what the table has now.
DELETE FROM t WHERE name LIKE 'Hill%'; INSERT INTO t (name) VALUES ('Zebras');
FIND NEAREST t TO 'POINT(0 0)' MATCHING ANY ('hill', 'zebra')
--? 'hall'
--? 'zebras'
