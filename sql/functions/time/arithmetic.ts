// Moves, compares, cuts and takes apart times of day.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { decimalOf, LONG, STRING, TIME, type TimeType, timeOf } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Expr } from '../../plan/expression.ts';
import { quoted } from '../cast/to-text.ts';
import { scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { intervalText } from '../interval/text.ts';
import { divideTowardZero } from '../math/exact-numbers.ts';
import {
  isWithinDay,
  NANOS_PER_HOUR,
  NANOS_PER_MICRO,
  NANOS_PER_MILLI,
  NANOS_PER_MINUTE,
  NANOS_PER_SECOND,
  tickOf,
  timeText,
} from './clock.ts';

const UNITS = new Map([
  ['HOUR', NANOS_PER_HOUR],
  ['MINUTE', NANOS_PER_MINUTE],
  ['SECOND', NANOS_PER_SECOND],
  ['MILLISECOND', NANOS_PER_MILLI],
  ['MICROSECOND', NANOS_PER_MICRO],
]);
const UNIT_NAMES = [...UNITS.keys()].join(', ');

function unitNamed(name: string): number {
  const unit = UNITS.get(name.toUpperCase());
  if (unit !== undefined) return unit;
  throw new SparkError('INVALID_PARAMETER_VALUE.TIME_UNIT', `The unit ${quoted(name)} is none of ${UNIT_NAMES}.`);
}

const precisionOf = ({ type }: Expr): number => (type as TimeType).precision;

/** An interval that goes down to seconds brings its microseconds along. */
function shiftedType([time, { type }]: readonly Expr[]): TimeType {
  const hasSeconds = type.kind === 'dayTimeInterval' && type.end === 'second';
  return timeOf(Math.max(precisionOf(time), hasSeconds ? TIME.precision : 0));
}

export const TIME_ARITHMETIC: readonly ScalarFunction[] = [
  scalar({
    names: ['time_shift'],
    takes: { time: 'time', interval: 'dayTimeInterval' },
    returns: shiftedType,
    evaluator:
      ({ args }) =>
      (nanos: number, micros: Exact) => {
        const shifted = nanos + Number(micros) * NANOS_PER_MICRO;
        if (isWithinDay(shifted)) return shifted;
        throw new SparkError(
          'DATETIME_OVERFLOW',
          `${timeText(nanos)} plus ${intervalText(micros, args[1].type)} is on another day, and a TIME does not wrap ` +
            'around. To get NULL for such values, use try_add.',
        );
      },
  }),
  scalar({
    names: ['time_difference'],
    takes: { end: 'time', start: 'time' },
    returns: { kind: 'dayTimeInterval', start: 'hour', end: 'second' },
    evaluate: (end: number, start: number) => divideTowardZero(end - start, NANOS_PER_MICRO),
  }),
  scalar({
    names: ['time_diff'],
    takes: { unit: STRING, start: 'time', end: 'time' },
    returns: LONG,
    summary: `The whole units from one time of day to another: ${UNIT_NAMES}.`,
    example: ["time_diff('MINUTE', TIME '08:00', TIME '09:30:59')", '90'],
    evaluate: (unit: string, start: number, end: number) => divideTowardZero(end - start, unitNamed(unit)),
  }),
  scalar({
    names: ['time_trunc'],
    takes: { unit: STRING, time: 'time' },
    returns: (args) => args[1].type,
    summary: `Cuts a time of day down to a unit: ${UNIT_NAMES}.`,
    example: ["time_trunc('HOUR', TIME '09:30:59')", '09:00:00'],
    evaluate: (unit: string, nanos: number) => nanos - (nanos % unitNamed(unit)),
  }),
  scalar({
    names: ['exact_second_of_time'],
    takes: { time: 'time' },
    returns: ([time]) => decimalOf(2 + precisionOf(time), precisionOf(time)),
    evaluator({ args }) {
      const tick = tickOf(precisionOf(args[0]));
      return (nanos: number) => Math.floor((nanos % NANOS_PER_MINUTE) / tick);
    },
  }),
];
