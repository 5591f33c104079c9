-- Correlation through each kind of operator, and the rows that have no match.

CREATE TEMP VIEW bed AS SELECT * FROM VALUES (1, 10), (2, 20), (2, 20), (3, NULL), (NULL, 5) AS t(id, size);

CREATE TEMP VIEW bulb AS SELECT * FROM VALUES (1, 4), (1, 12), (2, 12), (2, NULL), (NULL, 30) AS t(bed, depth);

-- An aggregate of no rows still gives its row, however deep it lies.
SELECT id, (SELECT max(n) FROM (SELECT count(*) + 1 AS n FROM bulb WHERE bed = id)) FROM bed;
--> 1 | 3
--> 2 | 3
--> 2 | 3
--> 3 | 1
--> NULL | 1

SELECT id, (SELECT count(*) FROM bulb WHERE bed = id HAVING count(*) = 0) FROM bed WHERE id <> 2;
--> 1 | NULL
--> 3 | 0

SELECT id, (SELECT sort_array(collect_list(depth)) FROM bulb WHERE bed = id) FROM bed WHERE id <> 2;
--> 1 | [4,12]
--> 3 | []

SELECT id FROM bed WHERE 0 IN (SELECT count(depth) FROM bulb WHERE depth < size);
--> 3

-- A NULL of the outer query is a value like any other.
SELECT id, (SELECT count(*) FROM bulb WHERE depth < size OR size IS NULL) FROM bed;
--> 1 | 1
--> 2 | 3
--> 2 | 3
--> 3 | 5
--> NULL | 1

SELECT id, depth FROM bed LEFT JOIN LATERAL (SELECT depth FROM bulb WHERE depth < size ORDER BY depth DESC LIMIT 1 OFFSET 1);
--> 1 | NULL
--> 2 | 12
--> 2 | 12
--> 3 | NULL
--> NULL | NULL

SELECT id, x FROM bed, LATERAL (SELECT depth AS x FROM bulb WHERE bed = id EXCEPT ALL SELECT size + 2) WHERE id = 1;
--> 1 | 4

SELECT id, depth, n FROM bed, LATERAL (SELECT depth, count(*) AS n FROM bulb WHERE bed = id GROUP BY ROLLUP (depth))
WHERE id = 1;
--> 1 | 4 | 1
--> 1 | 12 | 1
--> 1 | NULL | 2

SELECT (SELECT depth FROM bulb WHERE bed = id) FROM bed;
--! SCALAR_SUBQUERY_TOO_MANY_ROWS

-- NOT IN holds for no row once the list has a NULL, and for every row if the list is empty.
SELECT id FROM bed WHERE size NOT IN (SELECT depth FROM bulb WHERE bed = id);
--> 1
--> 3
--> NULL

SELECT id FROM bed WHERE NOT (size IN (SELECT depth FROM bulb WHERE bed = id) OR size = 5);
--> 1

-- As values, Spark makes both false where the answer is unknown.
SELECT id, id IN (SELECT bed FROM bulb), id NOT IN (SELECT bed FROM bulb) FROM bed WHERE size IS NULL OR size < 20;
--> 1 | true | false
--> 3 | false | false
--> NULL | false | false

SELECT id, depth FROM bed LEFT JOIN bulb ON id = bed AND depth IN (SELECT max(depth) FROM bulb WHERE bed = 1) WHERE id <> 2;
--> 1 | 12
--> 3 | NULL

SELECT count(DISTINCT depth), count(DISTINCT bed) FILTER (WHERE depth > 5), avg(depth), count(*) FROM bulb;
--> 3 | 2 | 14.5 | 5

SELECT count(DISTINCT depth), count(DISTINCT bed), count(*), count(DISTINCT 1) FROM bulb WHERE depth > 99;
--> 0 | 0 | 0 | 0

SELECT bed, count(DISTINCT depth), sort_array(collect_list(depth)), count(*) FROM bulb GROUP BY bed;
--> 1 | 2 | [4,12] | 2
--> 2 | 1 | [12] | 2
--> NULL | 1 | [30] | 1

SELECT count(DISTINCT depth), collect_list(depth) FROM bulb WHERE depth > 99;
--> 0 | []
