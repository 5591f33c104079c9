-- Comparisons with CHAR columns ignore the padding.

CREATE TABLE padded (code CHAR(4), short CHAR(2), free STRING) USING parquet;

INSERT INTO padded VALUES ('ab', 'ab', 'ab'), ('abcd', 'c', 'abcd');

SELECT free, length(code), code = 'ab', code = 'ab     ', code = short, code = free, code IN ('x', 'ab'), code <= 'ab' FROM padded;
--> ab | 4 | true | true | true | false | true | true
--> abcd | 4 | false | false | false | true | false | false

SELECT count(*) FROM (SELECT code AS c FROM padded) WHERE c = 'ab';
--> 1

SELECT count(*) FROM padded a WHERE EXISTS (SELECT 1 FROM padded b WHERE b.short = a.code);
--> 1

INSERT INTO padded VALUES ('abcde', 'a', 'a');
--! EXCEED_LIMIT_LENGTH

INSERT INTO padded (free, code) VALUES ('z');
--! INSERT_COLUMN_ARITY_MISMATCH.NOT_ENOUGH_DATA_COLUMNS

DROP TABLE padded;
