-- VALUES, generators, PIVOT, UNPIVOT and pipe syntax.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

VALUES (1, 'a'), (2.5, NULL);
--: col1 decimal(11,1), col2 string
--> 1.0 | a
--> 2.5 | NULL

VALUES (1), ('a');
--! INVALID_INLINE_TABLE.INCOMPATIBLE_TYPES_IN_INLINE_TABLE

VALUES (1, 2), (3);
--! INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH

VALUES (rand());
--! INVALID_INLINE_TABLE.CANNOT_EVALUATE_EXPRESSION_IN_INLINE_TABLE

SELECT * FROM range(10, 0, -4);
--> 10
--> 6
--> 2

SELECT * FROM range(1, 5, 0);
--! FAILED_FUNCTION_CALL

-- Generators

SELECT id, posexplode(array(name, light)) FROM plant WHERE id = 6;
--: id int, pos int, col string
--> 6 | 0 | reed
--> 6 | 1 | NULL

SELECT explode(array(1, 2)) AS a, explode(map('k', 3)) AS (k, v);
--> 1 | k | 3
--> 2 | k | 3

SELECT id, x FROM plant LATERAL VIEW OUTER explode(filter(array(stock), s -> s > 8)) t AS x WHERE id < 4;
--> 1 | 10
--> 2 | NULL
--> 3 | NULL

SELECT light, explode(array(min(id), max(id))) FROM plant WHERE light = 'sun' GROUP BY light;
--> sun | 3
--> sun | 5

SELECT explode(array(1, 2)) AS x, x * 10;
--> 1 | 10
--> 2 | 20

SELECT t.b FROM inline(array(struct(1, 'p'), struct(2, 'q'))) AS t(a, b);
--> p
--> q

SELECT 1 + explode(array(1));
--! UNSUPPORTED_GENERATOR.NESTED_IN_EXPRESSIONS

SELECT explode(array(1)) AS (a, b);
--! UDTF_ALIAS_NUMBER_MISMATCH

-- PIVOT and UNPIVOT

SELECT * FROM sale PIVOT (sum(units) FOR season IN ('spring', 'summer' AS hot));
--: id int, spring bigint, hot bigint
--> 1 | 3 | 1
--> 3 | 7 | NULL
--> 4 | NULL | NULL
--> 9 | NULL | 4
--> NULL | NULL | NULL

SELECT * FROM (SELECT season, units FROM sale) PIVOT (count(*) AS n, max(units) + 1 AS top FOR season IN ('autumn', 'winter'));
--: autumn_n bigint, autumn_top int, winter_n bigint, winter_top int
--> 2 | 7 | NULL | NULL

SELECT * FROM (SELECT id % 2 AS odd, light, name FROM plant) PIVOT (min(name) FOR light IN ('sun', NULL));
--> 0 | aloe | reed
--> 1 | iris | NULL

SELECT * FROM sale PIVOT (sum(units) FOR (id, season) IN ((1, 'spring'), (3, 'spring')));
--> 3 | 7

SELECT *
FROM (SELECT name, price, stock FROM plant WHERE id < 3) UNPIVOT (amount FOR measure IN (price, stock AS left_over));
--: name string, measure string, amount decimal(12,2)
--> fern | price | 4.50
--> fern | left_over | 10.00
--> moss | price | 2.00

SELECT measure, amount FROM (SELECT *
FROM plant WHERE id = 2) UNPIVOT INCLUDE NULLS (amount FOR measure IN (price, stock));
--> price | 2.00
--> stock | NULL

SELECT * FROM plant UNPIVOT (amount FOR measure IN (name, stock));
--! UNPIVOT_VALUE_DATA_TYPE_MISMATCH

-- Pipes

FROM plant |> WHERE light = 'sun' |> EXTEND stock * 2 AS twice |> SET id = -id |> DROP price, light |> ORDER BY id;
--> -5 | iris | 2 | 4
--> -4 | aloe | 7 | 14
--> -3 | sage | 7 | 14

FROM sale |> AGGREGATE sum(units) AS total GROUP BY 2 |> WHERE total > 5 |> AS s |> SELECT s.season;
--> spring
--> autumn

FROM plant AS p |> WHERE id = 2 |> SET id = 0 |> SELECT id, p.name;
--> 0 | moss

FROM plant |> SELECT name |> WHERE id = 1;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

FROM plant |> EXTEND sum(id);
--! PIPE_OPERATOR_CONTAINS_AGGREGATE_FUNCTION
