-- Joins, lateral joins and set operations.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT name, units FROM plant p JOIN sale s ON p.id = s.id AND units > 1;
--> fern | 3
--> sage | 2
--> sage | 5

SELECT name, units + 1, units IS NULL FROM plant p LEFT JOIN sale s ON p.id = s.id WHERE p.id < 3;
--> fern | 2 | false
--> fern | 4 | false
--> moss | NULL | true

SELECT p.id + 1, s.id FROM plant p FULL JOIN sale s ON p.id = s.id WHERE p.id IS NULL OR s.id IS NULL;
--> NULL | NULL
--> 3 | NULL
--> 6 | NULL
--> 7 | NULL
--> NULL | 9

SELECT name FROM plant p LEFT SEMI JOIN sale s ON p.id = s.id;
--> fern
--> sage
--> aloe

SELECT name FROM plant p LEFT ANTI JOIN sale s ON p.id = s.id;
--> moss
--> iris
--> reed

SELECT count(*) FROM plant p JOIN sale s ON p.stock < s.units;
--> 4

SELECT * FROM plant JOIN sale ON stock;
--! JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE

-- USING and NATURAL

SELECT * FROM plant JOIN sale USING (id) WHERE id = 4;
--: id int, name string, light string, price decimal(3,2), stock int, season string, units int
--> 4 | aloe | sun | 8.00 | 7 | autumn | NULL

SELECT id, plant.id, sale.id FROM plant FULL JOIN sale USING (id) WHERE id > 4;
--> 5 | 5 | NULL
--> 6 | 6 | NULL
--> 9 | NULL | 9

SELECT id, name FROM plant NATURAL RIGHT JOIN sale WHERE season = 'summer';
--> 1 | fern
--> 9 | NULL

SELECT sale.* FROM plant LEFT JOIN sale USING (id) WHERE id = 2;
--> NULL | NULL | NULL

SELECT name FROM plant LEFT JOIN sale USING (id) WHERE id < 3 ORDER BY sale.id;
--> moss
--> fern
--> fern

SELECT * FROM plant JOIN sale USING (name);
--! UNRESOLVED_USING_COLUMN_FOR_JOIN

-- LATERAL

SELECT name, total FROM plant p, LATERAL (SELECT sum(units) AS total FROM sale WHERE id = p.id) WHERE id < 4;
--> fern | 4
--> moss | NULL
--> sage | 7

SELECT name, units
FROM plant p LEFT JOIN LATERAL (SELECT units FROM sale WHERE id = p.id ORDER BY units DESC LIMIT 1) ON true WHERE id < 4;
--> fern | 3
--> moss | NULL
--> sage | 5

SELECT name, n FROM plant, LATERAL explode(array(id, stock)) AS t(n) WHERE id < 3;
--> fern | 1
--> fern | 10
--> moss | 2
--> moss | NULL

SELECT * FROM plant, (SELECT name);
--! UNRESOLVED_COLUMN.WITHOUT_SUGGESTION

-- Hints change no answer.

SELECT /*+ BROADCAST(s), REPARTITION(2, name) */ name, count(*) FROM plant p JOIN sale s ON p.id = s.id GROUP BY name;
--> sage | 2
--> aloe | 1
--> fern | 2

SELECT /*+ SHUFFLE_HASH(p), COALESCE(1) */ count(*) FROM plant p LEFT JOIN sale s ON p.id = s.id;
--> 8

SELECT /*+ SKEW('s', 'id', 3) */ sum(units) FROM plant p JOIN sale s ON p.id = s.id;
--> 11

-- Set operations

SELECT 1 AS a, 'x' AS b UNION ALL SELECT 2.5, NULL UNION ALL SELECT 3L, 'y';
--: a decimal(21,1), b string
--> 1.0 | x
--> 2.5 | NULL
--> 3.0 | y

SELECT id FROM plant UNION SELECT id FROM sale ORDER BY id DESC LIMIT 3;
--> 9
--> 6
--> 5

SELECT id FROM sale INTERSECT ALL SELECT stock - 4 FROM plant;
--> 3
--> 3
--> NULL

SELECT id FROM sale EXCEPT ALL SELECT id FROM plant;
--> 1
--> 3
--> 9
--> NULL

SELECT id FROM sale EXCEPT SELECT id FROM plant;
--> 9
--> NULL

SELECT 1 UNION SELECT 1, 2;
--! NUM_COLUMNS_MISMATCH

SELECT 1 UNION SELECT array(1);
--! INCOMPATIBLE_COLUMN_TYPE

SELECT map(1, 2) UNION SELECT map(1, 2);
--! UNSUPPORTED_FEATURE.SET_OPERATION_ON_MAP_TYPE
