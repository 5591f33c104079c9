// What + and - mean when a date, a time, a timestamp or an interval takes part, and how Spark names the result.
import { DAY_TIME_INTERVAL, type DataType, TIMESTAMP } from '../../columnar/data-type.ts';
import type { Expr } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { isDateTime, isInterval, isTimestamp, widerType } from '../coercion/common-type.ts';
import type { CallSite } from '../definition.ts';
import { operandMismatch } from './operands.ts';

export interface Meaning {
  resolve(site: CallSite, left: Expr, right: Expr): Expr;
  display(left: string, right: string): string;
}

const swapped = (meaning: Meaning | undefined): Meaning | undefined =>
  meaning && {
    resolve: (site, left, right) => meaning.resolve(site, right, left),
    display: (left, right) => meaning.display(right, left),
  };

const byFunction = (name: string): Meaning => ({
  resolve: (site, left, right) => site.call(name, left, right),
  display: (left, right) => `${name}(${left}, ${right})`,
});

/** `moment ± interval`. Whole days and months keep a date a date; text is read as a timestamp and written back. */
function shift(moment: DataType, interval: DataType, symbol: '+' | '-'): Meaning | undefined {
  if (!isInterval(interval) || interval.kind === moment.kind) return undefined;
  if (interval.kind === 'yearMonthInterval' && !isDateTime(moment)) return undefined;
  if (moment.kind === 'null' && interval.kind === 'dayTimeInterval') return undefined;
  const signed = (site: CallSite, amount: Expr): Expr => (symbol === '+' ? amount : site.call('negative', amount));

  if (moment.kind === 'date' && interval.kind === 'dayTimeInterval' && interval.end === 'day') {
    return {
      resolve: (site, date, days) => site.call('date_add', date, signed(site, site.call('interval_days', days))),
      display(date, amount) {
        const days = `extractansiintervaldays(${amount})`;
        return `date_add(${date}, ${symbol === '+' ? days : `(- ${days})`})`;
      },
    };
  }
  return {
    resolve(site, start, amount) {
      if (moment.kind === 'time') return site.call('time_shift', start, signed(site, amount));
      const staysDate = moment.kind === 'date' && interval.kind !== 'dayTimeInterval';
      const result = site.call(staysDate ? 'date_shift' : 'timestamp_shift', start, signed(site, amount));
      return isDateTime(moment) ? result : castTo(result, moment, site.query);
    },
    display: (start, amount) => `${start} ${symbol} ${amount}`,
  };
}

const PLUS_NULL: Meaning = {
  resolve: (site, moment, nothing) =>
    site.call(
      moment.type.kind === 'time' ? 'time_shift' : 'timestamp_shift',
      moment,
      castTo(nothing, DAY_TIME_INTERVAL, site.query),
    ),
  display: (moment, nothing) => `${moment} + ${nothing}`,
};

function datePlus(moment: DataType, other: DataType): Meaning | undefined {
  if ((isDateTime(moment) || moment.kind === 'time') && other.kind === 'null') return PLUS_NULL;
  return moment.kind === 'date' && other.kind !== 'string' ? byFunction('date_add') : undefined;
}

export const additionMeaning = (left: DataType, right: DataType): Meaning | undefined =>
  shift(left, right, '+') ??
  swapped(shift(right, left, '+')) ??
  datePlus(left, right) ??
  swapped(datePlus(right, left));

const TIMESTAMP_DIFFERENCE: Meaning = {
  resolve(site, end, start) {
    const common = widerType(end.type, start.type, site.query.ansi) ?? TIMESTAMP;
    const isMoment = ({ type }: Expr): boolean => isDateTime(type) || type.kind === 'string' || type.kind === 'null';
    if (!isTimestamp(common) || !isMoment(end) || !isMoment(start)) throw operandMismatch(site);
    return site.call('timestamp_difference', castTo(end, common, site.query), castTo(start, common, site.query));
  },
  display: (end, start) => `(${end} - ${start})`,
};

const DATE_DIFFERENCE: Meaning = {
  resolve: (site, end, start) => site.call('date_difference', end, start),
  display: (end, start) => `(${end} - ${start})`,
};

const TIME_DIFFERENCE: Meaning = {
  resolve: (site, end, start) => site.call('time_difference', end, start),
  display: (end, start) => `${end} - ${start}`,
};

export function subtractionMeaning(left: DataType, right: DataType, ansi: boolean): Meaning | undefined {
  if (isInterval(right)) return shift(left, right, '-');
  if (left.kind === 'time' || right.kind === 'time') return TIME_DIFFERENCE;
  if (isTimestamp(left) || isTimestamp(right)) return TIMESTAMP_DIFFERENCE;
  if (right.kind === 'date') return DATE_DIFFERENCE;
  if (left.kind !== 'date') return undefined;
  if (right.kind === 'string') return ansi ? DATE_DIFFERENCE : undefined;
  return right.kind === 'null' ? DATE_DIFFERENCE : byFunction('date_sub');
}
