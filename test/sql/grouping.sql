-- GROUP BY, HAVING and grouping sets.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT light, count(*), count(price), sum(stock) FROM plant GROUP BY light;
--> shade | 2 | 2 | 10
--> sun | 3 | 2 | 16
--> NULL | 1 | 1 | 30

SELECT count(*), sum(stock), max(name) FROM plant WHERE id > 9;
--> 0 | NULL | NULL

SELECT count(*) FROM plant WHERE id > 9 GROUP BY 'all';

SELECT id % 2 AS odd, count(*) FROM plant GROUP BY odd;
--> 1 | 3
--> 0 | 3

SELECT id % 2, light, count(*) FROM plant GROUP BY 2, 1;
--> 1 | shade | 1
--> 0 | shade | 1
--> 1 | sun | 2
--> 0 | sun | 1
--> 0 | NULL | 1

SELECT (1 + id % 2) * 10 FROM plant GROUP BY id % 2 + 1;
--> 20
--> 10

SELECT light, 'x', max(id) + 1 FROM plant GROUP BY ALL;
--> shade | x | 3
--> sun | x | 6
--> NULL | x | 7

SELECT id + max(stock) FROM plant GROUP BY ALL;
--! UNRESOLVED_ALL_IN_GROUP_BY

SELECT name, count(*) FROM plant;
--! MISSING_GROUP_BY

SELECT name FROM plant GROUP BY light;
--! MISSING_AGGREGATION

SELECT light FROM plant GROUP BY 2;
--! GROUP_BY_POS_OUT_OF_RANGE

SELECT count(*) AS n FROM plant GROUP BY n;
--! GROUP_BY_AGGREGATE

SELECT max(sum(id)) FROM plant;
--! NESTED_AGGREGATE_FUNCTION

SELECT id FROM plant WHERE sum(id) > 1;
--! INVALID_WHERE_CONDITION

SELECT count(DISTINCT light), count(DISTINCT stock), sum(id) FILTER (WHERE light = 'sun') FROM plant;
--> 2 | 4 | 12

-- HAVING

SELECT light FROM plant GROUP BY light HAVING sum(stock) > 12;
--> sun
--> NULL

SELECT light, count(*) AS n FROM plant GROUP BY light HAVING n > 1 AND light <> 'sun';
--> shade | 2

SELECT sum(id) AS stock FROM plant GROUP BY stock HAVING stock = 7;
--> 7

SELECT light, sum(stock) AS stock FROM plant GROUP BY light HAVING stock > 12 AND min(stock) < 5;
--> sun | 16

SELECT light FROM plant GROUP BY light HAVING stock > 1;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

SELECT 1 FROM plant HAVING count(*) = 6;
--> 1

SELECT light FROM plant GROUP BY light HAVING EXISTS (SELECT 1 FROM sale WHERE units = max(plant.id));
--> shade
--> sun
--> NULL

-- Grouping sets

SELECT light, stock, count(*), grouping(light), grouping_id() FROM plant WHERE id > 2 GROUP BY ROLLUP (light, stock);
--> sun | 7 | 2 | 0 | 0
--> sun | NULL | 3 | 0 | 1
--> NULL | NULL | 4 | 1 | 3
--> sun | 2 | 1 | 0 | 0
--> NULL | 30 | 1 | 0 | 0
--> NULL | NULL | 1 | 0 | 1

SELECT season, id, sum(units) FROM sale WHERE id < 4 GROUP BY CUBE (season, id) HAVING grouping(season) + grouping(id) = 1;
--> spring | NULL | 10
--> NULL | 1 | 4
--> summer | NULL | 1
--> NULL | 3 | 7

SELECT light, count(*) FROM plant GROUP BY GROUPING SETS ((light), (light), ());
--> shade | 2
--> shade | 2
--> NULL | 6
--> sun | 3
--> sun | 3
--> NULL | 1
--> NULL | 1

SELECT id, sum(id), id + 1, id IS NULL, array(id) FROM plant WHERE id < 3 GROUP BY ROLLUP (id);
--> 1 | 1 | 2 | false | [1]
--> NULL | 3 | NULL | true | [null]
--> 2 | 2 | 3 | false | [2]

SELECT coalesce(light, 'any') AS l, length(coalesce(light, 'any')), count(*)
FROM plant GROUP BY ROLLUP (coalesce(light, 'any'));
--> shade | 5 | 2
--> NULL | NULL | 6
--> sun | 3 | 3
--> any | 3 | 1

SELECT light, id % 2, count(*) FROM plant WHERE light = 'sun' GROUP BY light, ROLLUP (id % 2);
--> sun | 1 | 2
--> sun | NULL | 3
--> sun | 0 | 1

SELECT light, sum(id) FROM plant GROUP BY ROLLUP (light) ORDER BY grouping(light) DESC, max(id);
--> NULL | 21
--> shade | 3
--> sun | 12
--> NULL | 6

SELECT light, rank() OVER (PARTITION BY grouping(light) ORDER BY sum(id) DESC, light)
FROM plant GROUP BY ROLLUP (light);
--> sun | 1
--> NULL | 2
--> shade | 3
--> NULL | 1

SELECT count(*) FROM plant WHERE false GROUP BY GROUPING SETS (());
--> 0

SELECT grouping(light) FROM plant GROUP BY light;
--! UNSUPPORTED_GROUPING_EXPRESSION

SELECT grouping(id) FROM plant GROUP BY ROLLUP (light);
--! GROUPING_COLUMN_MISMATCH
