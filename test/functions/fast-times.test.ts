// The fast forms of functions on timestamps, beside their evaluators.
import fc from 'fast-check';
import { toExact } from '../../sql/columnar/values/exact.ts';
import { patternFormatter } from '../../sql/functions/datetime/patterns/pattern-format.ts';
import { patternParser } from '../../sql/functions/datetime/patterns/pattern-parse.ts';
import { zoneOf } from '../../sql/functions/datetime/zone.ts';
import { expectSameAsInterpreter } from './fast-forms.ts';

/** Where the clocks of the zones below change, where months end, and where doubles do. */
const EDGES = [
  ...['2024-03-10T07:00Z', '2024-11-03T06:00Z', '2024-04-06T15:00Z', '2024-01-31T00:00Z', '1970-01-01T00:00Z'].map(
    (text) => BigInt(Date.parse(text)) * 1000n,
  ),
  ...[2n ** 53n, -(2n ** 53n), 8_900_000_000_000_000n, -8_900_000_000_000_000n],
];
const times = fc.option(
  fc
    .oneof(
      fc
        .tuple(fc.constantFrom(...EDGES), fc.bigInt(-60n, 60n), fc.bigInt(-1n, 1n))
        .map(([edge, halfHours, micros]) => edge + halfHours * 1_800_000_000n + micros),
      fc.bigInt(-(2n ** 53n), 2n ** 53n),
      fc.constantFrom(...EDGES, 2n ** 63n - 1n, -(2n ** 63n)),
    )
    .map(toExact),
  { freq: 20 },
);
const days = fc.option(fc.oneof(fc.integer({ min: -110_000, max: 110_000 }), fc.integer()));
const ROWS = fc.sample(fc.tuple(times, times, days), { numRuns: 200, seed: 3 });

const EXPRESSIONS = [
  ...['hour(t)', 'minute(t)', 'second(n)', 'extract(SECOND FROM t)', 'unix_timestamp(t)', 'unix_millis(t)'],
  ...['second', 'hour', 'day', 'week', 'year', 'never'].map((unit) => `date_trunc('${unit}', t)`),
  ...['DATE', 'TIMESTAMP_NTZ', 'BIGINT'].map((type) => `cast(t AS ${type})`),
  ...['cast(n AS DATE)', 'cast(n AS TIMESTAMP)', 'cast(d AS TIMESTAMP)', 'cast(d AS TIMESTAMP_NTZ)'],
  ...['timestamp_seconds(unix_date(d))', 'timestamp_millis(unix_micros(t))', 'cast(unix_micros(t) AS TIMESTAMP)'],
  ...['90 MINUTES', '1 DAY', '25 HOURS', '1 MONTH', '2 YEARS', '30 YEARS'].flatMap((amount) => [
    `t + INTERVAL ${amount}`,
    `t - INTERVAL ${amount}`,
  ]),
  ...['n + INTERVAL 13 MONTHS', 't - cast(n AS TIMESTAMP)', 'timestampdiff(HOUR, t, n)', 'timestampdiff(MONTH, t, n)'],
  ...["from_utc_timestamp(t, 'Europe/Paris')", "to_utc_timestamp(t, 'America/New_York')", "to_utc_timestamp(t, '?')"],
  ...["date_format(t, 'yyyy-MM-dd HH z')", "date_format(n, 'EEE d MMM yy')", "date_format(t, 'YYYY')"],
  ...['to_timestamp', 'to_timestamp_ntz', 'try_to_date', 'unix_timestamp'].map(
    (name) => `${name}(date_format(t, 'dd/MMM/yyyy:HH:mm:ss Z'), 'dd/MMM/yyyy:HH:mm:ss Z')`,
  ),
  "try_to_timestamp(cast(n AS STRING), 'yyyy-MM-dd HH:mm:ss[.SSS]')",
  "to_timestamp(cast(d AS STRING), 'yyyy-dd-MM')",
];

describe.each(['UTC', '+05:45', 'America/New_York', 'Australia/Lord_Howe'])('in %s', (zone) => {
  const settings = { 'spark.sql.session.timeZone': zone, 'spark.sql.ansi.enabled': `${zone.length % 2 === 0}` };

  test.each(EXPRESSIONS)('%s', (text) =>
    expectSameAsInterpreter(text, 't TIMESTAMP, n TIMESTAMP_NTZ, d DATE', ROWS, settings),
  );

  test.each(['yyyy-MM-dd', 'd h a', 'HH XXX', 'D HH:mm', 'ss', 'SSSSSS'])(
    'what %s writes does not depend on what it wrote before',
    (pattern) => {
      const ordered = ROWS.flatMap(([time]) => (time === null ? [] : [time])).sort((a, b) => (a < b ? -1 : 1));
      const fresh = ordered.map((time) => patternFormatter(pattern, zoneOf(zone))(time));
      expect(ordered.map(patternFormatter(pattern, zoneOf(zone)))).toEqual(fresh);
    },
  );

  test.each([
    ...['dd/MMM/yyyy:HH:mm:ss Z', "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", 'yyyyMMddHHmmssX', 'HH:mm XX', 'MM/dd/yyyy'],
    ...['yyyyMMddHHmmssSSS', 'ss.SSSSSSSSS', 'yyyy0MM'],
  ])('%s reads alike with and without its fixed layout', (pattern) => {
    const format = patternFormatter(pattern, zoneOf(zone));
    const texts = ROWS.flatMap(([time], at) => {
      const text = format(time ?? 0);
      const place = at % text.length;
      return [text, ...['', '9', '0', '-', 'z'].map((other) => text.slice(0, place) + other + text.slice(place + 1))];
    });
    for (const target of [zoneOf(zone), null])
      expect(texts.map(patternParser(pattern, target))).toEqual(texts.map(patternParser(`${pattern}[]`, target)));
  });
});
