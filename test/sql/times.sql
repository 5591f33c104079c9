-- Literals and casts of the TIME type.
SELECT TIME '8:05' a, TIME 'T08:05:01.50' b, TIME '12:10:00 AM' c, TIME '12:10 pm' d, TIME '00:00:00.000000001' e;
--: a time(6), b time(6), c time(6), d time(6), e time(9)
--> 08:05:00 | 08:05:01.5 | 00:10:00 | 12:10:00 | 00:00:00.000000001

SELECT TIME '23:60';
--! INVALID_TYPED_LITERAL

SELECT TIME '08:05:01.0000000001';
--! INVALID_TIME_LITERAL_PRECISION

SELECT CAST(NULL AS TIME(10));
--! UNSUPPORTED_TIME_PRECISION

SELECT try_cast(x AS TIME(2)) FROM VALUES ('7'), ('7:8:9.999'), ('07:08:09Z'), ('0:30 AM'), ('2024-03-09 07:08:09') t(x);
--> NULL
--> 07:08:09.99
--> NULL
--> NULL
--> NULL

CREATE TEMP VIEW shifts AS SELECT name, CAST(starts AS TIME(3)) starts
FROM VALUES ('early', '06:00:00'), ('late', '22:30:15.7509'), ('dawn', '6:00'), ('open', NULL) t(name, starts);

SELECT CAST(starts AS TIME(0)), CAST(starts AS INT), CAST(starts AS DECIMAL(6, 1)), try_cast(starts AS SMALLINT), string(starts)
FROM shifts WHERE name = 'late';
--> 22:30:15 | 81015 | 81015.8 | NULL | 22:30:15.75

SELECT CAST(TIMESTAMP_NTZ '1960-01-01 07:08:09.25' AS TIME(1)), time(timestamp(TIME '13:14:15.5')), time(TIME '13:14'::TIMESTAMP_NTZ);
--> 07:08:09.2 | 13:14:15.5 | 13:14:00

SELECT CAST(60 AS TIME);
--! DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION

-- Comparing, grouping, joining and sorting.
SELECT starts, count(*) FROM shifts GROUP BY starts ORDER BY starts DESC;
--> 22:30:15.75 | 1
--> 06:00:00 | 2
--> NULL | 1

SELECT name FROM shifts WHERE starts > '6:00' AND starts < TIME '22:30:15.750001';
--> late

SELECT name FROM shifts JOIN VALUES (TIME '06:00'), (TIME '22:30:15.7501') v(at) ON starts = at;
--> early
--> dawn

SELECT coalesce(max(starts), CAST('1:00' AS TIME(1))) latest, percentile_approx(starts, 0.5) middle FROM shifts;
--: latest time(3), middle time(3)
--> 22:30:15.75 | 06:00:00

SELECT starts = TIMESTAMP '2024-03-09 06:00:00' FROM shifts;
--! DATATYPE_MISMATCH.BINARY_OP_DIFF_TYPES

SELECT hash(TIME '00:00:02') = hash(2000000000L), xxhash64(TIME '00:00:02') = xxhash64(2000000000L);
--> true | true

-- Arithmetic.
SELECT starts + INTERVAL 1 HOUR a, INTERVAL 0.000001 SECOND + starts b, TIME '06:00' - starts c, starts + NULL d
FROM shifts WHERE name = 'late';
--: a time(3), b time(6), c interval hour to second, d time(6)
--> 23:30:15.75 | 22:30:15.750001 | -0 16:30:15.750000000 | NULL

SELECT starts - INTERVAL 7 HOURS FROM shifts;
--! DATETIME_OVERFLOW

SELECT try_add(starts, INTERVAL 2 HOURS) FROM shifts WHERE name IN ('early', 'late');
--> 08:00:00
--> NULL

SELECT time_diff('hour', starts, '06:00'), time_trunc('minute', starts) FROM shifts WHERE name = 'late';
--> -16 | 22:30:00

SELECT time_trunc('DAY', starts) FROM shifts;
--! INVALID_PARAMETER_VALUE.TIME_UNIT

-- Fields, patterns and counts.
SELECT hour(starts) h, minute(starts) m, second(starts) s, extract(SECOND FROM starts) x FROM shifts WHERE name = 'late';
--: h int, m int, s int, x decimal(5,3)
--> 22 | 30 | 15 | 15.750

SELECT extract(DAY FROM starts) FROM shifts;
--! INVALID_EXTRACT_FIELD

SELECT date_format(TIME '20:05:01.123456789', 'h.mm a[ VV], SSSSSSSSS'), to_char(TIME '20:05', 'HHmm');
--> 8.05 PM, 123456789 | 2005

SELECT date_format(TIME '20:05', 'yyyy HH');
--! INVALID_PARAMETER_VALUE.PATTERN

SELECT to_time('noon');
--! CANNOT_PARSE_TIME

SELECT make_time(8, 5, 60);
--! DATETIME_FIELD_OUT_OF_BOUNDS

SELECT time_from_seconds(86399.9999999), time_from_seconds(0.25D), time_from_millis(NULL);
--> 23:59:59.999999 | 00:00:00.25 | NULL

SELECT time_from_seconds(double('NaN'));
--! DATETIME_FIELD_OUT_OF_BOUNDS

SELECT make_timestamp_ntz(DATE '2024-03-09', starts), unix_seconds(make_timestamp(DATE '1970-01-01', TIME '02:00', '+01:00'))
FROM shifts WHERE name = 'late';
--> 2024-03-09 22:30:15.75 | 3600

SELECT to_json(struct(starts), map('timeFormat', 'HH.mm')), from_csv('7:08:09.55', 'at TIME(1)').at FROM shifts WHERE name = 'late';
--> {"starts":"22.30"} | 07:08:09.5
