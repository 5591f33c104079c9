-- A group keeps its value through later rounds of a repeat.
SELECT regexp_extract('w=4;c=red;', '^(?:w=(\\d+);|c=(\\w+);)+$', 1), regexp_replace('ab ba', '(?:(a)|(b))+', '$2$1');
--> 4 | ba ba

SELECT regexp_extract_all('a1,b;c2,d', '(?:[a-z](\\d)?,?)+', 1), regexp_extract('xay;z;', '(?:(?:(a)|[x-z])+;)+', 1);
--> ["1","2"] | a

-- The first round must give back a letter.
SELECT regexp_extract('aabc', '^(?:(a+)|ab|c)+$', 1), regexp_extract('bb', '(?:(a)|b)+', 1) = '';
--> a | true

-- Title case is not always a capital.
SELECT initcap('თბილისი ǆa ßa ŉa ᾳa ⴀa');
--> თბილისი ǅa Ssa ʼNa ᾼa Ⴀa

SELECT sentences('สวัสดีครับ ผม', 'th', 'TH'), sentences('สวัสดีครับ ผม');
--> [["สวัสดี","ครับ","ผม"]] | [["สวัสดีครับ","ผม"]]

-- The names of zones.
SELECT z, unix_seconds(to_timestamp('1970-01-01 12:00 ' || z, 'yyyy-MM-dd HH:mm z')) / 3600
FROM VALUES ('AST'), ('NDT'), ('Central European Time'), ('Central Standard Time'), ('Japan Standard Time') t(z) ORDER BY 2, 1;
--> Japan Standard Time | 3.0
--> Central European Time | 11.0
--> NDT | 15.5
--> AST | 16.0
--> Central Standard Time | 18.0

SET spark.sql.session.timeZone=Asia/Tokyo;
--> spark.sql.session.timeZone | Asia/Tokyo

SELECT date_format(DATE '2024-01-31', 'z zzzz');
--> JST Japan Standard Time

-- Spark 2's patterns.
SET spark.sql.legacy.timeParserPolicy=LEGACY;
--> spark.sql.legacy.timeParserPolicy | LEGACY

SELECT try_to_timestamp(t, p) FROM VALUES (1, '2023-5-6 7:8:9.123 and more', 'yyyy-MM-dd HH:mm:ss'),
  (2, '2023-02-29', 'yyyy-MM-dd'), (3, '5/6/99', 'MM/dd/yy'), (4, '20230506 1.17', 'yyyyMMdd s.SSS'),
  (5, 'Sat 6 May 2023 0:00 +0100', 'E d MMMM y H:mm Z'), (6, 'Sun 6 May 2023', 'E d MMM y') v(n, t, p) ORDER BY n;
--> 2023-05-06 07:08:09
--> NULL
--> 1999-05-06 00:00:00
--> 2023-05-06 00:00:01.017
--> 2023-05-06 08:00:00
--> NULL

SELECT date_format(TIMESTAMP '2022-01-02 03:04:05.678901', 'u S SSSSSS YYYY w W F EEEEE yy MM');
--> 7 678 000678 2022 2 2 1 Sunday 22 01

SELECT from_csv('6/5/2023,2023-5-6 1.25', 'd DATE, t TIMESTAMP', map('dateFormat', 'dd/MM/yyyy', 'timestampFormat', 'yyyy-MM-dd s.SSSSSS'));
--> {"d":2023-05-06,"t":2023-05-06 00:00:01.25}

SELECT to_date('2023-05-06', 'YYYY-MM-dd');
--! INVALID_DATETIME_PATTERN
