// Checks the calendar, zones, printers and parsers against independent implementations and against each other.
import fc from 'fast-check';
import { DAY_TIME_INTERVAL, DOUBLE, decimalOf, INT } from '../../sql/columnar/data-type.ts';
import { MAX_LONG, MIN_LONG, toExact } from '../../sql/columnar/values/exact.ts';
import { decimalText, doubleText, floatText, parseDecimal, parseDouble } from '../../sql/functions/cast/number-text.ts';
import { civilOf, daysOf, weekdayOf } from '../../sql/functions/datetime/calendar.ts';
import { patternFormatter } from '../../sql/functions/datetime/patterns/pattern-format.ts';
import { patternParser } from '../../sql/functions/datetime/patterns/pattern-parse.ts';
import { dateText, parseDate, parseTimestamp, timestampText } from '../../sql/functions/datetime/text.ts';
import { UTC, zoneOf } from '../../sql/functions/datetime/zone.ts';
import { evaluateConstant } from '../../sql/functions/interpret.ts';
import { intervalText, parseDayTimeInterval } from '../../sql/functions/interval/text.ts';
import { divideTowardZero, remainderOf } from '../../sql/functions/math/exact-numbers.ts';
import { likeMatcher } from '../../sql/functions/string/like.ts';
import { literal } from '../../sql/plan/build-expression.ts';
import { call, queryContext } from './calling.ts';

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 300 });
const longs = fc.oneof(fc.bigInt(MIN_LONG, MAX_LONG), fc.bigInt(-(2n ** 54n), 2n ** 54n)).map(toExact);

test('the calendar agrees with Date', () => {
  holds(fc.integer({ min: -1e8, max: 1e8 }), (days) => {
    const date = new Date(days * 86_400_000);
    const civil = { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
    expect(civilOf(days)).toEqual(civil);
    expect(daysOf(civil.year, civil.month, civil.day)).toBe(days);
    expect(weekdayOf(days)).toBe((date.getUTCDay() + 6) % 7);
  });
});

test.each(['America/Los_Angeles', 'Australia/Lord_Howe', 'Africa/Casablanca', 'Pacific/Apia'])(
  'the wall clock of %s agrees with Intl, and leads back to itself',
  (id) => {
    const zone = zoneOf(id);
    const format = new Intl.DateTimeFormat('sv-SE', { timeZone: id, dateStyle: 'short', timeStyle: 'medium' });
    holds(fc.noBias(fc.integer({ min: -2e9, max: 2e9 })), (seconds) => {
      const micros = seconds * 1e6;
      expect(timestampText(micros, zone)).toBe(format.format(seconds * 1000));
      expect(zone.toInstant(zone.toLocal(micros), zone.offsetAt(seconds))).toBe(micros);
    });
  },
);

test('dates, timestamps and intervals are read back from their text', () => {
  holds(fc.integer(), longs, (days, micros) => {
    expect(parseDate(dateText(days))).toBe(days);
    expect(parseTimestamp(timestampText(micros, UTC), UTC)).toBe(micros);
    expect(parseDayTimeInterval(intervalText(micros, DAY_TIME_INTERVAL), DAY_TIME_INTERVAL)).toBe(micros);
  });
});

test.each(["yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXXXX", 'G y DDD hhmmss SSSSSS a O', 'd MMMM y k m s SSSSSS ZZZZ'])(
  'a timestamp written as %s is read back',
  (pattern) => {
    const [write, read] = [patternFormatter(pattern, zoneOf('Europe/Dublin')), patternParser(pattern, UTC)];
    holds(longs, (micros) => expect(read(write(micros))).toBe(micros));
  },
);

test('numbers are read back from their text', () => {
  holds(fc.double(), fc.float(), longs, fc.nat(38), (double, float, unscaled, scale) => {
    expect(parseDouble(doubleText(double))).toBe(double);
    expect(Math.fround(parseDouble(floatText(float)))).toBe(float);
    expect(parseDecimal(decimalText(unscaled, scale))).toEqual({ unscaled, scale });
  });
});

test('LIKE agrees with the regular expression that it stands for', () => {
  const textOf = (...chars) => fc.string({ unit: fc.constantFrom(...chars), maxLength: 6 });
  holds(textOf('a', '😀', '%', '%', '_'), fc.array(textOf('a', '😀', '\n')), (pattern, texts) => {
    const regex = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'su');
    expect(texts.map(likeMatcher(pattern))).toEqual(texts.map((text) => regex.test(text)));
  });
});

test('decimal arithmetic is the exact result, rounded half up, or NULL if that does not fit', () => {
  const decimals = fc
    .integer({ min: 1, max: 38 })
    .chain((precision) =>
      fc.tuple(
        fc.constant(precision),
        fc.nat(precision),
        fc.bigInt(1n - 10n ** BigInt(precision), 10n ** BigInt(precision) - 1n),
      ),
    )
    .map(([precision, scale, top]) => ({
      top,
      bottom: 10n ** BigInt(scale),
      expr: literal(toExact(top), decimalOf(precision, scale)),
    }));
  const abs = (value) => (value < 0n ? -value : value);

  holds(decimals, decimals, (a, b) => {
    const fractions = {
      '+': [a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom],
      '*': [a.top * b.top, a.bottom * b.bottom],
      '/': [a.top * b.bottom, a.bottom * b.top],
    };
    for (const [operator, [top, bottom]] of Object.entries(fractions).filter(([, [, bottom]]) => bottom !== 0n)) {
      const expr = call(operator, [a.expr, b.expr], queryContext(false));
      const size = (2n * abs(top) * 10n ** BigInt(expr.type.scale) + abs(bottom)) / (2n * abs(bottom));
      const expected =
        size >= 10n ** BigInt(expr.type.precision) ? null : toExact(top < 0n === bottom < 0n ? size : -size);
      expect(evaluateConstant(expr)).toBe(expected);
    }
  });
});

test('the quotient of narrow decimals is exact, on both sides of 2^53 and at a half', () => {
  const cents = fc.oneof(fc.integer({ min: -999, max: 999 }), fc.integer(), fc.constantFrom(2 ** 19, -(2 ** 19)));
  holds(cents, cents.filter(Boolean), (a, b) => {
    const expr = call('/', [literal(a, decimalOf(15, 2)), literal(b, decimalOf(15, 2))]);
    const [top, bottom] = [BigInt(Math.abs(a)) * 10n ** BigInt(expr.type.scale), BigInt(Math.abs(b))];
    const size = (2n * top + bottom) / (2n * bottom);
    expect(evaluateConstant(expr)).toBe(toExact(a < 0 === b < 0 ? size : -size));
  });
});

test('integer division and remainder are those of bigints', () => {
  const safe = fc.oneof(fc.maxSafeInteger(), fc.integer({ min: -9, max: 9 }));
  holds(safe, safe.filter(Boolean), (a, b) => {
    expect(divideTowardZero(a, b)).toBe(Number(BigInt(a) / BigInt(b)));
    expect(remainderOf(a, b)).toBe(Number(BigInt(a) % BigInt(b)));
  });
});

test('a double rounds as the decimal that it prints as does', () => {
  holds(fc.integer(), fc.integer({ min: 0, max: 6 }), (unscaled, places) => {
    const rounded = (value, type) => evaluateConstant(call('round', [literal(value, type), literal(places, INT)]));
    for (const digits of [unscaled, unscaled * 10 + 5]) {
      const expected = Number(`${rounded(digits, decimalOf(20, places + 1))}e-${places}`);
      expect(rounded(Number(`${digits}e-${places + 1}`), DOUBLE)).toBe(expected);
    }
  });
});
