-- Sketches. The ones written in hexadecimal were made by Spark.

SELECT theta_sketch_estimate(theta_sketch_agg(id)), theta_sketch_estimate(theta_sketch_agg(concat('a rather long key ', id), 5))
FROM range(0, 1000, 1, 3);
--> 1000 | 815

SELECT theta_sketch_estimate(theta_union(theta_sketch_agg(id), X'0104033E011ACC930316861AF72DF7E4558FBE9C3477E9EAEFB2E5966BADAA3DC0')) FROM range(3, 6);
--> 5

SELECT hll_sketch_estimate(hll_union(hll_sketch_agg(id), X'0201070C030003082BF2FB06862FF90D758166070000000000000000000000000000000000000000')) FROM range(3, 6);
--> 5

SELECT abs(hll_sketch_estimate(hll_union_agg(s)) - 9000) < 400 FROM (SELECT hll_sketch_agg(id) AS s FROM range(9000) GROUP BY id % 40);
--> true

SELECT tuple_sketch_summary_integer(tuple_sketch_agg_integer(id % 3, int(id), 12, 'max')), tuple_sketch_summary_double(tuple_sketch_agg_double(id % 3, double(id)), 'min') FROM range(9);
--> 21 | 9.0

SELECT kll_sketch_get_quantile_float(X'05010F00C80008000300000000000000C8000100C50000000000803F000040400000803F0000004000004040', array(0.1, 0.5));
--> [1.0,2.0]

SELECT kll_sketch_get_n_bigint(s), kll_sketch_get_rank_bigint(s, 5000) FROM (SELECT kll_sketch_agg_bigint(id, 8) AS s
FROM range(0, 999, 1, 2));
--> 999 | 1.0

SELECT hex(count_min_sketch(id * 1000003, 0.9D, 0.6D, 5)), hex(count_min_sketch(concat('key', id), 0.9D, 0.6D, 5)) FROM range(7);
--> 0000000100000000000000070000000200000003000000005D81ACDF00000000169AE5AC000000000000000300000000000000020000000000000002000000000000000300000000000000040000000000000000 | 0000000100000000000000070000000200000003000000005D81ACDF00000000169AE5AC000000000000000300000000000000010000000000000003000000000000000500000000000000010000000000000001

SELECT approx_top_k(int(sqrt(id)), 2), max_by(-id, id, 2) FROM range(0, 16, 1, 2);
--> [{"item":3,"count":7},{"item":2,"count":5}] | [-15,-14]

SELECT theta_sketch_estimate(X'0102');
--! THETA_INVALID_INPUT_SKETCH_BUFFER

SELECT hll_sketch_estimate(theta_sketch_agg(1));
--! HLL_INVALID_INPUT_SKETCH_BUFFER
