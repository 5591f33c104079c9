-- How names find their columns, and what result columns are called.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT NAME, p.id, id + 1, cast(stock AS double), -price, upper(name) FROM plant p WHERE id = 1;
--: NAME string, id int, (id + 1) int, stock double, (- price) decimal(3,2), upper(name) string
--> fern | 1 | 2 | 10.0 | -4.50 | FERN

SELECT count(*), sum(DISTINCT stock), max(price) FILTER (WHERE id > 4) FROM plant;
--: count(1) bigint, sum(DISTINCT stock) bigint, max(price) FILTER (WHERE (id > 4)) decimal(3,2)
--> 6 | 49 | 1.75

SELECT nmae FROM plant;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

SELECT plant.id FROM plant p;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

SELECT id FROM plant, sale;
--! AMBIGUOUS_REFERENCE

SELECT * FROM plants;
--! TABLE_OR_VIEW_NOT_FOUND

SELECT lenght(name) FROM plant;
--! UNRESOLVED_ROUTINE

SELECT id FROM (SELECT id, id FROM plant WHERE id = 2);
--> 2

SELECT b, a FROM (SELECT id, name FROM plant WHERE id = 2) AS t(a, b);
--> moss | 2

SELECT * FROM plant AS t(a, b);
--! ASSIGNMENT_ARITY_MISMATCH

-- Stars

SELECT * EXCEPT (price, light) FROM plant WHERE id = 3;
--: id int, name string, stock int
--> 3 | sage | 7

SELECT s.*, 0 AS z FROM (SELECT named_struct('a', 1, 'b', 'x') AS s);
--: a int, b string, z int
--> 1 | x | 0

SELECT * EXCEPT (s.a) FROM (SELECT named_struct('a', 1, 'b', 'x') AS s, 2 AS c);
--: s struct<b:string>, c int
--> {"b":"x"} | 2

SELECT * EXCEPT (id, id) FROM plant;
--! EXCEPT_OVERLAPPING_COLUMNS

SELECT q.* FROM plant;
--! CANNOT_RESOLVE_STAR_EXPAND

SELECT concat_ws('/', *) FROM (SELECT name, light FROM plant WHERE id = 1);
--> fern/shade

-- Fields and elements

SELECT s.a.b, s['a'].b, l[1].x, l.x, m.k, m['no']
FROM (SELECT named_struct('a', named_struct('b', 5)) s, array(named_struct('x', 1), named_struct('x', 2)) l, map('k', 3) m);
--: b int, s.a.b int, l[1].x int, x array<int>, k int, m[no] int
--> 5 | 5 | 2 | [1,2] | 3 | NULL

SELECT s.c FROM (SELECT named_struct('a', 1) AS s);
--! FIELD_NOT_FOUND

SELECT id.x FROM plant;
--! INVALID_EXTRACT_BASE_FIELD_TYPE

-- A table wins over a struct of the same name.

SELECT t.a FROM (SELECT 1 AS a, named_struct('a', 2) AS t) t;
--> 1

-- Aliases earlier in the same list

SELECT id * 2 AS twice, twice + 1 AS odd, odd * twice FROM plant WHERE id < 3;
--> 2 | 3 | 6
--> 4 | 5 | 20

SELECT id + 10 AS id, id FROM plant WHERE id = 1;
--> 11 | 1

SELECT DISTINCT r = again FROM (SELECT rand() AS r, r AS again FROM range(20));
--> true

SELECT light, sum(stock) AS total, total * 2 FROM plant GROUP BY light;
--> shade | 10 | 20
--> sun | 16 | 32
--> NULL | 30 | 60

SELECT 1 AS x, 2 AS x, x;
--! AMBIGUOUS_LATERAL_COLUMN_ALIAS

SELECT id AS x, sum(x) OVER () FROM plant;
--! UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_WINDOW

SELECT transform(array(1, 2), id -> id + stock) FROM plant WHERE id = 1;
--> [11,12]

-- Case

SET spark.sql.caseSensitive = true;
--> spark.sql.caseSensitive | true

SELECT a, A FROM (SELECT 1 AS a, 2 AS A);
--> 1 | 2

SELECT NAME FROM plant;
--! UNRESOLVED_COLUMN.WITH_SUGGESTION

-- A row in brackets is named as `named_struct`, and a cast to a nested type does not show.
SELECT (1, id), CAST(array(id) AS ARRAY<STRING>) FROM range(1);
--: named_struct(col1, 1, id, id) struct<col1:int,id:bigint>, array(id) array<string>
--> {"col1":1,"id":0} | ["0"]
