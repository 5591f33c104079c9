// Sums, negations and multiples of intervals. They are internal: the operators resolve to them.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { DAY_TIME_INTERVAL, type DataType, INT, isFloating, YEAR_MONTH_INTERVAL } from '../../columnar/data-type.ts';
import {
  addExact,
  divideHalfUp,
  type Exact,
  multiplyExact,
  negateExact,
  powerOfTen,
  subtractExact,
} from '../../columnar/values/exact.ts';
import type { CalendarInterval } from '../../columnar/values/value.ts';
import type { Call } from '../../plan/expression.ts';
import { MICROS_PER_DAY } from '../datetime/calendar.ts';
import { scalar, typeOfFirst } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import {
  decimalToDouble,
  divideTowardZero,
  exactOfDouble,
  INT_RANGE,
  type IntegerRange,
  LONG_RANGE,
  rangeOf,
  scaleOf,
} from '../math/exact-numbers.ts';

export function checkedInterval(value: Exact, { fits }: IntegerRange): Exact {
  if (fits(value)) return value;
  throw new SparkError(
    'INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION',
    'The result is too large for an interval. To get NULL instead, use try_add, try_multiply or the like.',
  );
}

export function calendarInterval(months: Exact, days: Exact, micros: Exact): CalendarInterval {
  if (INT_RANGE.fits(months) && INT_RANGE.fits(days) && LONG_RANGE.fits(micros)) {
    return { months: months as number, days: days as number, micros };
  }
  throw new SparkError('ARITHMETIC_OVERFLOW', 'The result has more months, days or time than an interval can hold.');
}

const combining = (name: string, combine: (a: Exact, b: Exact) => Exact): ScalarFunction =>
  scalar({
    names: [name],
    takes: { left: 'any', right: 'any' },
    returns: typeOfFirst,
    evaluator({ type }) {
      if (type.kind !== 'calendarInterval')
        return (a: Exact, b: Exact) => checkedInterval(combine(a, b), rangeOf(type));
      return (a: CalendarInterval, b: CalendarInterval) =>
        calendarInterval(combine(a.months, b.months), combine(a.days, b.days), combine(a.micros, b.micros));
    },
  });

/** Half away from zero. What is not finite becomes a value that no interval holds. */
const roundHalfUp = (value: number): Exact =>
  Number.isFinite(value) ? exactOfDouble(Math.sign(value) * Math.round(Math.abs(value))) : 2n ** 64n;

/** A fraction of a month is dropped, and a fraction of a day becomes time. */
function scaledCalendarInterval({ months, days, micros }: CalendarInterval, scale: (part: number) => number) {
  const wholeDays = Math.trunc(scale(days));
  const time = scale(Number(micros)) + (scale(days) - wholeDays) * MICROS_PER_DAY;
  return calendarInterval(roundHalfUp(Math.trunc(scale(months))), roundHalfUp(wholeDays), roundHalfUp(time));
}

function scaling({ type, args, fn }: Call): (interval: never, factor: Exact) => Exact | CalendarInterval {
  const factorType = args[1].type;
  const scale = scaleOf(factorType);
  const isDivision = fn === 'interval_divide';
  const inDoubles = (part: number, factor: number): number => (isDivision ? part / factor : part * factor);
  if (type.kind === 'calendarInterval') {
    return (interval: CalendarInterval, factor) =>
      scaledCalendarInterval(interval, (part) => inDoubles(part, decimalToDouble(factor, scale)));
  }
  const [range, one] = [rangeOf(type), powerOfTen(scale)];
  if (isFloating(factorType)) {
    return (interval: Exact, factor) =>
      checkedInterval(roundHalfUp(inDoubles(Number(interval), factor as number)), range);
  }
  return (interval: Exact, factor) =>
    checkedInterval(divideHalfUp(multiplyExact(interval, isDivision ? one : factor), isDivision ? factor : one), range);
}

const FULL_TYPES: Partial<Record<DataType['kind'], DataType>> = {
  yearMonthInterval: YEAR_MONTH_INTERVAL,
  dayTimeInterval: DAY_TIME_INTERVAL,
};

export const INTERVAL_ARITHMETIC: readonly ScalarFunction[] = [
  combining('interval_add', addExact),
  combining('interval_subtract', subtractExact),
  scalar({
    names: ['interval_negative'],
    takes: { interval: 'any' },
    returns: typeOfFirst,
    evaluator({ type }) {
      if (type.kind !== 'calendarInterval') return (value: Exact) => checkedInterval(negateExact(value), rangeOf(type));
      return ({ months, days, micros }: CalendarInterval) =>
        calendarInterval(0 - months, 0 - days, negateExact(micros));
    },
  }),
  scalar({
    names: ['interval_multiply'],
    takes: { interval: 'any', factor: 'numeric' },
    returns: ([{ type }]) => FULL_TYPES[type.kind] ?? type,
    evaluator: scaling,
  }),
  scalar({
    names: ['interval_divide'],
    takes: { interval: 'any', divisor: 'numeric' },
    returns: ([{ type }]) => FULL_TYPES[type.kind] ?? type,
    nullable: ([{ type }]) => type.kind === 'calendarInterval',
    evaluator(call) {
      const divide = scaling(call);
      return (interval: never, divisor: Exact) => {
        if (divisor !== 0) return divide(interval, divisor);
        if (call.type.kind === 'calendarInterval' && !call.context.ansi) return null;
        throw new SparkError(
          'INTERVAL_DIVIDED_BY_ZERO',
          'An interval is divided by zero. To get NULL instead, use try_divide.',
        );
      };
    },
  }),
  scalar({
    names: ['interval_days'],
    takes: { interval: 'dayTimeInterval' },
    returns: INT,
    evaluate: (micros: Exact) => divideTowardZero(micros, MICROS_PER_DAY),
  }),
];
