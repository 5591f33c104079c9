-- The aggregate functions: their types, and their answers for nulls, ties and no rows.

CREATE TEMP VIEW plant AS SELECT * FROM VALUES
  (1, 'fern', 'shade', 4.50, 10), (2, 'moss', 'shade', 2.00, NULL), (3, 'sage', 'sun', 3.25, 7),
  (4, 'aloe', 'sun', 8.00, 7), (5, 'iris', 'sun', NULL, 2), (6, 'reed', NULL, 1.75, 30)
  AS t(id, name, light, price, stock);

CREATE TEMP VIEW sale AS SELECT * FROM VALUES
  (1, 'spring', 3), (1, 'summer', 1), (3, 'spring', 5), (3, 'spring', 2), (4, 'autumn', NULL), (9, 'summer', 4), (NULL, 'autumn', 6)
  AS t(id, season, units);

SELECT sum(id) s, sum(price) p, avg(id) a, avg(price) m, sum(cast(id AS float)) f FROM plant;
--: s bigint, p decimal(13,2), a double, m decimal(7,6), f double
--> 21 | 19.50 | 3.5 | 3.900000 | 21.0

SELECT sum(i) s, avg(i) a FROM VALUES INTERVAL '1' MONTH, INTERVAL '2' MONTH AS t(i);
--: s interval month, a interval year to month
--> 0-3 | 0-2

SELECT sum(x) FROM VALUES 9223372036854775807, 1 AS t(x);
--! ARITHMETIC_OVERFLOW

SELECT try_sum(x), sum(x - 1), bit_xor(x) FROM VALUES 9223372036854775807, 1 AS t(x);
--> NULL | 9223372036854775806 | 9223372036854775806

SELECT count(id), avg(id), min(id), collect_list(id), bool_or(id > 0), median(id), mode(id), listagg(name), var_pop(id), approx_count_distinct(id)
FROM plant WHERE false;
--> 0 | NULL | NULL | [] | NULL | NULL | NULL | NULL | NULL | 0

SELECT min_by(name, price), max_by(name, stock), count_if(price > 3), bool_and(stock > 1), count(light, price)
FROM plant;
--> reed | reed | 3 | true | 4

SELECT max(x), min(x) FROM VALUES double('NaN'), 1D, double('-Infinity') AS t(x);
--> NaN | -Infinity

SELECT max(struct(stock, name)), min(array(light, name)) FROM plant;
--> {"stock":30,"name":"reed"} | [null,"reed"]

SELECT stddev(id), var_pop(id), skewness(id), covar_samp(id, id) FROM plant WHERE id = 1;
--> NULL | 0.0 | NULL | NULL

SELECT round(stddev_samp(stock), 9), round(skewness(stock), 9), round(kurtosis(stock), 9), round(corr(stock, price), 9)
FROM plant;
--> 10.89495296 | 1.235427417 | -0.056620479 | -0.676582669

SELECT round(regr_slope(price, stock), 9), round(regr_intercept(price, stock), 9), round(regr_r2(price, stock), 9), regr_count(price, stock), regr_avgx(price, stock)
FROM plant;
--> -0.162601626 | 6.570121951 | 0.457764108 | 4 | 13.5

SELECT percentile(stock, array(0, 0.375, 1)), percentile(id, 0.5, stock), median(price), percentile_approx(price, array(0.2, 0.9))
FROM plant;
--> [2.0,7.0,30.0] | 6.0 | 3.25 | [1.75,8.00]

SELECT percentile_cont(0.25) WITHIN GROUP (ORDER BY id DESC), percentile_disc(0.25) WITHIN GROUP (ORDER BY id DESC)
FROM plant;
--> 4.75 | 5.0

SELECT percentile(id, 2) FROM plant;
--! DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE

SELECT mode(stock), mode(id, true), mode() WITHIN GROUP (ORDER BY id DESC) FROM plant;
--> 7 | 1 | 6

SELECT listagg(name, '+') WITHIN GROUP (ORDER BY price DESC NULLS FIRST), listagg(DISTINCT light) WITHIN GROUP (ORDER BY light)
FROM plant;
--> iris+aloe+fern+sage+moss+reed | shadesun

SELECT sort_array(collect_set(stock)), size(collect_list(stock)), size(collect_set(array(light))) FROM plant;
--> [2,7,10,30] | 5 | 3

SELECT approx_count_distinct(id % 150), approx_count_distinct(id), approx_count_distinct(string(id), 0.1)
FROM range(0, 20000, 1, 3);
--> 151 | 19522 | 18946

SELECT abs(percentile_approx(id * 7919 % 200000, 0.3, 100) - 60000) <= 2000 FROM range(0, 200000, 1, 3);
--> true

SELECT sum(name) FROM plant;
--! CAST_INVALID_INPUT

SELECT sum(array(1));
--! DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE
