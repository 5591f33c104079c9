-- Subqueries, common table expressions and recursion.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT name, (SELECT count(*) FROM sale WHERE sale.id = plant.id) FROM plant;
--> fern | 2
--> moss | 0
--> sage | 2
--> aloe | 1
--> iris | 0
--> reed | 0

SELECT name FROM plant WHERE stock > (SELECT avg(stock) FROM plant);
--> reed

SELECT name FROM plant WHERE id NOT IN (SELECT id FROM sale);

SELECT name, id IN (SELECT id FROM sale WHERE id > 0), EXISTS (SELECT 1 FROM sale WHERE units = stock)
FROM plant WHERE id IN (1, 5);
--> fern | true | false
--> iris | false | true

SELECT name FROM plant WHERE (id, stock) IN (SELECT id, units + 2.0 FROM sale);
--> sage

-- Spark refuses this one, though the subquery only uses a key.
SELECT light, (SELECT max(id) FROM plant q WHERE q.light = p.light) FROM plant p GROUP BY ROLLUP (light);
--> NULL | NULL
--> NULL | NULL
--> shade | 2
--> sun | 5

SELECT light, (SELECT max(id) FROM sale WHERE units = stock) FROM plant GROUP BY light;
--! SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION

SELECT (SELECT id FROM sale);
--! SCALAR_SUBQUERY_TOO_MANY_ROWS

SELECT (SELECT id, units FROM sale);
--! INVALID_SUBQUERY_EXPRESSION.SCALAR_SUBQUERY_RETURN_MORE_THAN_ONE_OUTPUT_COLUMN

SELECT 1 IN (SELECT id, units FROM sale);
--! DATATYPE_MISMATCH.IN_SUBQUERY_LENGTH_MISMATCH

SELECT (SELECT sum(units + stock) FROM sale) FROM plant;
--! UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.AGGREGATE_FUNCTION_MIXED_OUTER_LOCAL_REFERENCES

-- WITH

WITH cheap(n) AS (SELECT id FROM plant WHERE price < 4) SELECT a.n, b.n FROM cheap a JOIN cheap b ON a.n < b.n;
--> 2 | 3
--> 2 | 6
--> 3 | 6

WITH plant AS (SELECT id + 100 AS id FROM plant) SELECT min(id) FROM plant;
--> 101

WITH t AS (SELECT 1 AS x) SELECT * FROM (WITH t AS (SELECT x + 1 AS x FROM t) SELECT * FROM t) UNION ALL SELECT * FROM t;
--> 2
--> 1

WITH drawn AS (SELECT id, rand() AS r FROM range(9)) SELECT count(*) FROM drawn a JOIN drawn b ON a.r = b.r;
--> 9

SELECT (WITH own AS (SELECT units FROM sale WHERE sale.id = plant.id) SELECT max(units) FROM own)
FROM plant WHERE id < 4;
--> 3
--> NULL
--> 5

WITH t AS (SELECT 1), t AS (SELECT 2) SELECT 3;
--! DUPLICATED_CTE_NAMES

WITH unused AS (SELECT nothing) SELECT 3;
--! UNRESOLVED_COLUMN.WITHOUT_SUGGESTION

-- WITH RECURSIVE

WITH RECURSIVE fib(a, b) AS (SELECT 0, 1 UNION ALL SELECT b, a + b FROM fib WHERE b < 9) SELECT a FROM fib;
--> 0
--> 1
--> 1
--> 2
--> 3
--> 5
--> 8

WITH RECURSIVE path(id, trail) AS (SELECT 1, 'fern' UNION ALL SELECT plant.id, concat(trail, '>', name) FROM path JOIN plant ON plant.id = path.id * 2) SELECT trail FROM path;
--> fern
--> fern>moss
--> fern>moss>aloe

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT nullif(n + 1, 3) FROM t WHERE n IS NOT NULL) SELECT * FROM t;
--> 1
--> 2
--> NULL

WITH RECURSIVE t(n) MAX RECURSION LEVEL 5 AS (SELECT 1 UNION ALL SELECT n + 1 FROM t) SELECT count(*) FROM t;
--! RECURSION_LEVEL_LIMIT_EXCEEDED

WITH RECURSIVE t(n) AS (SELECT 1 UNION SELECT n FROM t) SELECT * FROM t;
--! UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT max(n) FROM t) SELECT * FROM t;
--! INVALID_RECURSIVE_REFERENCE.PLACE

WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 0.5 FROM t) SELECT * FROM t;
--! CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE
