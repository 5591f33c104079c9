-- Grouping by windows of time and by sessions.

CREATE TEMP VIEW click AS SELECT who, timestamp_seconds(s) AS at FROM VALUES
  ('ada', 0), ('ada', 40), ('ada', 40), ('ada', 100), ('ada', 161), ('bo', 70), ('bo', NULL) AS t(who, s);

SELECT window.start, count(*) FROM click GROUP BY window(at, '1 minute');
--: start timestamp, count(1) bigint
--> 1970-01-01 00:00:00 | 3
--> 1970-01-01 00:01:00 | 2
--> 1970-01-01 00:02:00 | 1

SELECT window(at, '2 minutes', '1 minute') AS w, count(*) FROM click WHERE who = 'bo' GROUP BY 1;
--> {"start":1970-01-01 00:01:00,"end":1970-01-01 00:03:00} | 1
--> {"start":1970-01-01 00:00:00,"end":1970-01-01 00:02:00} | 1

SELECT window(window, '2 minutes').end, sum(n) FROM (SELECT window, count(*) AS n FROM click GROUP BY window(at, '30 seconds')) GROUP BY window(window, '2 minutes');
--> 1970-01-01 00:02:00 | 5
--> 1970-01-01 00:04:00 | 1

SELECT who, session_window.start, session_window.end, count(*) FROM click GROUP BY who, session_window(at, '1 minute');
--> ada | 1970-01-01 00:00:00 | 1970-01-01 00:02:40 | 4
--> ada | 1970-01-01 00:02:41 | 1970-01-01 00:03:41 | 1
--> bo | 1970-01-01 00:01:10 | 1970-01-01 00:02:10 | 1

SELECT session_window(at, if(who = 'bo', '5 minutes', '10 seconds')), count(*) FROM click GROUP BY 1;
--> {"start":1970-01-01 00:00:00,"end":1970-01-01 00:00:10} | 1
--> {"start":1970-01-01 00:00:40,"end":1970-01-01 00:00:50} | 2
--> {"start":1970-01-01 00:01:10,"end":1970-01-01 00:06:10} | 3

SELECT count(*) FROM click GROUP BY window(at, '1 minute'), window(at, '2 minutes');
--! MULTIPLE_TIME_WINDOWS
