-- Window functions and their frames.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT name, rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w
FROM plant WHERE id > 1 WINDOW w AS (ORDER BY stock);
--> moss | 1 | 1 | 0.0 | 0.2
--> iris | 2 | 2 | 0.25 | 0.4
--> sage | 3 | 3 | 0.5 | 0.8
--> aloe | 3 | 3 | 0.5 | 0.8
--> reed | 5 | 4 | 1.0 | 1.0

SELECT name, row_number() OVER (PARTITION BY light ORDER BY id DESC), ntile(4) OVER (ORDER BY id), count(*) OVER ()
FROM plant;
--> reed | 1 | 4 | 6
--> moss | 1 | 1 | 6
--> fern | 2 | 1 | 6
--> iris | 1 | 3 | 6
--> aloe | 2 | 2 | 6
--> sage | 3 | 2 | 6

SELECT id, lag(stock) OVER w, lead(stock, 2, -1) OVER w, lag(stock) IGNORE NULLS OVER w, lead(price) IGNORE NULLS OVER w
FROM plant WINDOW w AS (ORDER BY id);
--> 1 | NULL | 7 | NULL | 2.00
--> 2 | 10 | 7 | 10 | 3.25
--> 3 | NULL | 2 | 10 | 8.00
--> 4 | 7 | 30 | 7 | 1.75
--> 5 | 7 | -1 | 7 | 1.75
--> 6 | 2 | -1 | 2 | NULL

SELECT id, nth_value(stock, 2) OVER w, nth_value(stock, 2) IGNORE NULLS OVER w, last(price, true) OVER w
FROM plant WINDOW w AS (ORDER BY id);
--> 1 | NULL | NULL | 4.50
--> 2 | NULL | NULL | 2.00
--> 3 | NULL | 7 | 3.25
--> 4 | NULL | 7 | 8.00
--> 5 | NULL | 7 | 8.00
--> 6 | NULL | 7 | 1.75

SELECT id, sum(stock) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING), min(name) OVER (ORDER BY id ROWS BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING)
FROM plant;
--> 1 | 10 | aloe
--> 2 | 17 | aloe
--> 3 | 14 | iris
--> 4 | 16 | reed
--> 5 | 39 | NULL
--> 6 | 32 | NULL

SELECT id, count(*) OVER (ORDER BY stock), count(*) OVER (ORDER BY stock DESC RANGE BETWEEN 3 PRECEDING AND CURRENT ROW)
FROM plant;
--> 6 | 6 | 1
--> 1 | 5 | 1
--> 3 | 4 | 3
--> 4 | 4 | 3
--> 5 | 2 | 1
--> 2 | 1 | 1

SELECT id, sum(id) OVER (ORDER BY price RANGE BETWEEN 1.25 PRECEDING AND 2 FOLLOWING) FROM plant;
--> 5 | 5
--> 6 | 11
--> 2 | 11
--> 3 | 6
--> 1 | 4
--> 4 | 4

SELECT d, count(*) OVER (ORDER BY d RANGE 2 PRECEDING), count(*) OVER (ORDER BY d RANGE INTERVAL '1' MONTH PRECEDING)
FROM VALUES DATE'2024-01-30', DATE'2024-02-01', DATE'2024-03-01' AS t(d);
--> 2024-01-30 | 1 | 1
--> 2024-02-01 | 2 | 2
--> 2024-03-01 | 1 | 2

SELECT id, sum(stock) FILTER (WHERE light = 'sun') OVER (ORDER BY id), median(stock) OVER (PARTITION BY light)
FROM plant;
--> 6 | 16 | 30.0
--> 1 | NULL | 10.0
--> 2 | NULL | 10.0
--> 3 | 7 | 7.0
--> 4 | 14 | 7.0
--> 5 | 16 | 7.0

SELECT light, sum(id) / sum(sum(id)) OVER () FROM plant GROUP BY light HAVING count(*) > 1;
--> shade | 0.2
--> sun | 0.8

SELECT name FROM plant QUALIFY row_number() OVER (PARTITION BY light ORDER BY id) = 1;
--> reed
--> fern
--> sage

SELECT name, rank() OVER (ORDER BY stock DESC) AS place FROM plant QUALIFY place = 3;
--> sage | 3
--> aloe | 3

SELECT sum(id) OVER (PARTITION BY light ORDER BY id ROWS 1 PRECEDING) FROM plant WHERE id = 1;
--: sum(id) OVER (PARTITION BY light ORDER BY id ASC NULLS FIRST ROWS BETWEEN 1 PRECEDING AND CURRENT ROW) bigint
--> 1

SELECT rank() OVER () FROM plant;
--! WINDOW_FUNCTION_FRAME_NOT_ORDERED

SELECT rank() FROM plant;
--! WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE

SELECT id FROM plant WHERE rank() OVER (ORDER BY id) = 1;
--! WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE

SELECT count(DISTINCT id) OVER () FROM plant;
--! DISTINCT_WINDOW_FUNCTION_UNSUPPORTED

SELECT sum(id) OVER (ORDER BY id, name RANGE 1 PRECEDING) FROM plant;
--! DATATYPE_MISMATCH.RANGE_FRAME_MULTI_ORDER

SELECT sum(id) OVER (ORDER BY id ROWS BETWEEN 2 FOLLOWING AND 1 FOLLOWING) FROM plant;
--! DATATYPE_MISMATCH.SPECIFIED_WINDOW_FRAME_WRONG_COMPARISON
