-- ORDER BY, LIMIT and DISTINCT.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT name FROM plant ORDER BY price DESC NULLS FIRST;
--> iris
--> aloe
--> fern
--> sage
--> moss
--> reed

SELECT name, stock FROM plant ORDER BY 2 DESC, 1 LIMIT 3 OFFSET 1;
--> fern | 10
--> aloe | 7
--> sage | 7

SELECT -id AS id FROM plant ORDER BY id LIMIT 2;
--> -6
--> -5

SELECT -id AS id FROM plant ORDER BY plant.id LIMIT 2;
--> -1
--> -2

SELECT light, id FROM plant ORDER BY ALL DESC LIMIT 3;
--> sun | 5
--> sun | 4
--> sun | 3

SELECT light FROM plant GROUP BY light ORDER BY sum(stock) DESC;
--> NULL
--> sun
--> shade

SELECT count(*) FROM plant GROUP BY id % 4 ORDER BY id % 4;
--> 1
--> 2
--> 2
--> 1

SELECT light, sum(id) AS s FROM plant GROUP BY light HAVING sum(id) > 3 ORDER BY max(stock) + s;
--> sun | 12
--> NULL | 6

SELECT light, rank() OVER (ORDER BY sum(id), light)
FROM plant GROUP BY ROLLUP (light) ORDER BY grouping(light) DESC, light;
--> NULL | 4
--> NULL | 2
--> shade | 1
--> sun | 3

SELECT light FROM plant GROUP BY light HAVING count(*) > 1 ORDER BY sum(id);
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

SELECT DISTINCT light FROM plant ORDER BY plant.light;
--> NULL
--> shade
--> sun

SELECT DISTINCT light FROM plant ORDER BY id;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

SELECT light FROM plant GROUP BY light ORDER BY id;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

SELECT id FROM plant ORDER BY 2;
--! ORDER_BY_POS_OUT_OF_RANGE

SELECT id FROM plant ORDER BY map(id, 1);
--! DATATYPE_MISMATCH.INVALID_ORDERING_TYPE

SELECT id FROM plant ORDER BY id LIMIT 1 + 1;
--> 1
--> 2

SELECT id FROM plant LIMIT -1;
--! INVALID_LIMIT_LIKE_EXPRESSION.IS_NEGATIVE

SELECT id FROM plant LIMIT id;
--! INVALID_LIMIT_LIKE_EXPRESSION.IS_UNFOLDABLE
