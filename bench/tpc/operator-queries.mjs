// Queries over the TPC-H tables that each lean on one operator. TPC-H itself has few groups, and no window or large sort.

export const OPERATOR_QUERIES = {
  'group-unique-strings': `
    SELECT count(*), max(c) FROM (SELECT l_comment, count(*) c FROM lineitem GROUP BY 1)`,
  'group-few-strings': `
    SELECT o_clerk, o_orderpriority, sum(o_totalprice) s FROM orders GROUP BY 1, 2 ORDER BY s DESC LIMIT 10`,
  'group-two-numbers': `
    SELECT count(*), max(s) FROM (SELECT l_partkey, l_suppkey, sum(l_quantity) s, count(*) c FROM lineitem GROUP
    BY 1, 2)`,
  'group-nearly-unique': `
    SELECT count(*), max(s) FROM (SELECT l_partkey, l_shipdate, l_shipmode, sum(l_quantity) s FROM lineitem GROUP
    BY 1, 2, 3)`,
  'count-distinct': `
    SELECT count(DISTINCT l_partkey) FROM lineitem`,
  'two-distinct-counts': `
    SELECT l_returnflag, count(DISTINCT l_partkey), count(DISTINCT l_suppkey) FROM lineitem GROUP BY 1 ORDER BY 1`,
  stddev: `
    SELECT count(*), cast(sum(s) AS BIGINT) > 0, sum(c) > 0 FROM (SELECT l_partkey, stddev(l_quantity) s,
    corr(l_quantity, l_tax) c FROM lineitem GROUP BY 1) WHERE NOT isnan(c)`,
  median: `
    SELECT count(*), cast(floor(sum(m)) AS BIGINT) FROM (SELECT l_suppkey, median(cast(l_extendedprice AS DOUBLE))
    m FROM lineitem GROUP BY 1)`,
  'string-extremes': `
    SELECT max(a), min(b) FROM (SELECT l_suppkey, max(l_comment) a, min(l_shipmode) b FROM lineitem GROUP BY 1)`,
  'max-by': `
    SELECT count(a), max(a) > 0 FROM (SELECT l_partkey, max_by(l_orderkey, l_extendedprice) a FROM lineitem GROUP
    BY 1)`,
  first: `
    SELECT count(a) FROM (SELECT l_partkey, first(l_suppkey) a FROM lineitem GROUP BY 1)`,
  'approx-distinct': `
    SELECT l_returnflag, approx_count_distinct(l_orderkey) > 0 FROM lineitem GROUP BY 1 ORDER BY 1`,
  rollup: `
    SELECT count(*), max(s) FROM (SELECT l_returnflag, l_shipmode, l_suppkey, sum(l_quantity) s FROM lineitem
    GROUP BY ROLLUP(l_returnflag, l_shipmode, l_suppkey))`,
  'top-of-groups': `
    SELECT count(*), sum(l_quantity) FROM (SELECT l_quantity, row_number() OVER (PARTITION BY l_partkey ORDER BY
    l_extendedprice DESC, l_orderkey, l_linenumber) r FROM lineitem) WHERE r <= 2`,
  'running-sum': `
    SELECT max(s) FROM (SELECT sum(o_totalprice) OVER (PARTITION BY o_custkey ORDER BY o_orderdate, o_orderkey) s
    FROM orders)`,
  lag: `
    SELECT sum(o_totalprice - p) FROM (SELECT o_totalprice, lag(o_totalprice) OVER (PARTITION BY o_clerk ORDER BY
    o_orderdate, o_orderkey) p FROM orders)`,
  'moving-average': `
    SELECT round(max(s), 2), max(m) FROM (SELECT avg(o_totalprice) OVER w s, max(o_totalprice) OVER w m FROM
    orders WINDOW w AS (PARTITION BY o_orderpriority ORDER BY o_orderkey ROWS BETWEEN 10 PRECEDING AND CURRENT
    ROW))`,
  'partition-average': `
    SELECT sum(CASE WHEN l_quantity > a THEN 1 ELSE 0 END) FROM (SELECT l_quantity, avg(l_quantity) OVER
    (PARTITION BY l_suppkey) a FROM lineitem)`,
  rank: `
    SELECT max(r), sum(r) FROM (SELECT rank() OVER (ORDER BY o_totalprice) r FROM orders)`,
  'sort-numbers': `
    SELECT l_orderkey, l_linenumber FROM lineitem ORDER BY l_extendedprice, l_orderkey, l_linenumber LIMIT 5
    OFFSET 3000000`,
  'sort-strings': `
    SELECT o_orderkey FROM orders ORDER BY o_comment, o_orderkey LIMIT 5 OFFSET 1000000`,
  'top-strings': `
    SELECT l_comment FROM lineitem ORDER BY l_comment LIMIT 10`,
  'left-join': `
    SELECT count(*), count(l_orderkey), sum(l_quantity) FROM orders LEFT JOIN (SELECT * FROM lineitem WHERE
    l_quantity > 25) l ON o_orderkey = l_orderkey`,
  'full-join': `
    SELECT count(*), count(c_custkey), count(o_orderkey) FROM (SELECT * FROM customer WHERE c_acctbal > 0) c FULL
    JOIN orders ON c_custkey = o_custkey`,
  'two-key-join': `
    SELECT sum(ps_supplycost * l_quantity) FROM lineitem JOIN partsupp ON l_partkey = ps_partkey AND l_suppkey =
    ps_suppkey`,
  'string-join': `
    SELECT count(*), sum(b.o_totalprice) FROM orders a JOIN orders b ON a.o_comment = b.o_comment`,
  except: `
    SELECT count(*) FROM (SELECT l_partkey, l_shipdate FROM lineitem EXCEPT SELECT o_custkey, o_orderdate FROM
    orders)`,
  'upper-and-concat': `
    SELECT sum(length(upper(l_comment))), count(DISTINCT substring(l_comment, 1, 3)), max(concat(l_shipmode, '-',
    l_returnflag)) FROM lineitem`,
  'replace-and-trim': `
    SELECT sum(length(replace(o_comment, 'the', 'a'))), sum(length(trim(o_comment))), sum(instr(o_comment, 'ly')),
    max(lower(o_comment)) FROM orders`,
  regexp: `
    SELECT count(*) FROM orders WHERE regexp_extract(o_comment, '([a-z]+)ly', 1) = 'quick'`,
  'date-parts': `
    SELECT date_trunc('month', l_shipdate) IS NULL, year(l_shipdate) y, month(l_shipdate) m, count(*) FROM
    lineitem GROUP BY date_trunc('month', l_shipdate), 2, 3 ORDER BY 2, 3`,
  'casts-and-math': `
    SELECT max(cast(l_orderkey AS STRING)), cast(floor(sum(sqrt(cast(l_extendedprice AS DOUBLE)) *
    ln(l_quantity))) AS BIGINT), sum(round(l_extendedprice, 0)) FROM lineitem`,
  'decimal-division': `
    SELECT cast(floor(sum(l_extendedprice / l_quantity)) AS BIGINT), sum(l_orderkey % 7), sum(CASE WHEN l_shipmode
    IN ('AIR', 'MAIL') THEN l_tax ELSE 0 END) FROM lineitem`,
  'like-wildcards': `
    SELECT count(*) FROM lineitem WHERE l_comment LIKE '%ly%bold%' OR l_comment LIKE 'the_r%'`,
  'group-by-word': `
    SELECT split_part(l_comment, ' ', 2) k, count(*) c FROM lineitem GROUP BY 1 ORDER BY c DESC, k LIMIT 5`,
  'group-by-label': `
    SELECT CASE WHEN l_quantity < 10 THEN 'small' WHEN l_quantity < 30 THEN 'medium' ELSE 'large' END, count(*) FROM
    lineitem GROUP BY 1 ORDER BY 1`,
  'intersect-strings': `
    SELECT count(*) FROM (SELECT o_comment FROM orders INTERSECT SELECT l_comment FROM lineitem)`,
  'no-later-order': `
    SELECT count(*) FROM orders a WHERE NOT EXISTS (SELECT 1 FROM orders b WHERE b.o_custkey = a.o_custkey AND
    b.o_orderdate > a.o_orderdate)`,
  'unequal-join': `
    SELECT count(*) FROM supplier a JOIN supplier b ON a.s_acctbal > b.s_acctbal + 5000`,
  'range-join': `
    SELECT count(*), sum(s_suppkey) FROM orders JOIN (SELECT s_suppkey, s_suppkey * 500 low FROM supplier WHERE
    s_suppkey <= 1000) ON o_totalprice BETWEEN low AND low + 499`,
  'either-key-join': `
    SELECT count(*) FROM supplier a JOIN supplier b ON a.s_phone = b.s_phone OR a.s_acctbal = b.s_acctbal`,
  'small-windows': `
    SELECT count(*) FROM (SELECT first_value(l_shipmode) OVER w a, lead(l_shipmode) OVER w b FROM lineitem WINDOW w AS
    (PARTITION BY l_orderkey ORDER BY l_linenumber)) WHERE a = b`,
  'large-result': `
    SELECT o_orderkey, o_totalprice, o_orderdate IS NULL, o_clerk FROM orders WHERE o_custkey % 10 = 1 ORDER BY 1`,
};
