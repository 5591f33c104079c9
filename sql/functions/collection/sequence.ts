// `sequence`, over integers, dates and timestamps.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, type DataType, isIntegral } from '../../columnar/data-type.ts';
import { addExact, type Exact, multiplyExact, subtractExact } from '../../columnar/values/exact.ts';
import type { CalendarInterval, Value } from '../../columnar/values/value.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { isDateTime, isInterval, widerCommonType } from '../coercion/common-type.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import { dayOf, MICROS_PER_DAY, microsOf } from '../datetime/calendar.ts';
import { ofDayTime, ofMonths, shiftTimestamp } from '../datetime/shift.ts';
import { UTC, zoneOf } from '../datetime/zone.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, Evaluator, Series } from '../definition.ts';
import { checkedSize, elementType } from './operands.ts';

const SHORTEST_MONTH = 28;
/** The position of an element is an INT. */
const MAX_SERIES_LENGTH = 2 ** 31 - 1;

function resolve(site: CallSite): Expr {
  const step = site.args.at(2);
  const takesInterval = step !== undefined && isInterval(step.type);
  const unified = takesInterval ? site.args.slice(0, 2) : site.args;
  const type = widerCommonType(
    unified.map((arg) => arg.type),
    site.query.ansi,
  );
  const isValid =
    type && (isIntegral(type) ? !takesInterval : isDateTime(type) && (takesInterval || step === undefined));
  if (!isValid) {
    const expected = 'it takes integers with an integer step, or dates or timestamps with an interval';
    throw typeMismatch(site, 'SEQUENCE_WRONG_INPUT_TYPES', expected);
  }
  const args = site.args.map((arg, at) => (at < unified.length ? castTo(arg, type, site.query) : arg));
  return callOf(site, 'sequence', args, arrayOf(type, false));
}

/** The number of values from `start` to `stop`. */
function countOf(start: Exact, stop: Exact, step: Exact, limit?: number): number {
  if (start === stop) return 1;
  if (step === 0 || step > 0 !== start < stop) {
    throw new SparkError('ILLEGAL_SEQUENCE_BOUNDARIES', `Steps of ${step} never lead from ${start} to ${stop}.`);
  }
  const span = subtractExact(stop, start);
  const areNarrow = typeof span === 'number' && typeof step === 'number';
  const steps = areNarrow ? (span - (span % step)) / step : Number(BigInt(span) / BigInt(step));
  return checkedSize(steps + 1, 'sequence', limit);
}

const integersUpTo =
  (limit?: number) =>
  (start: Exact, stop: Exact, step: Exact = start <= stop ? 1 : -1): Series => ({
    length: countOf(start, stop, step, limit),
    at: (index) => addExact(start, multiplyExact(step, index)),
  });

function integers(start: Exact, stop: Exact, step?: Exact): Value {
  const { length, at } = integersUpTo()(start, stop, step);
  const values: Value[] = [];
  for (let index = 0; index < length; index++) values.push(at(index));
  return values;
}

function intervalOf(step: Value, type: DataType): CalendarInterval {
  if (type.kind === 'yearMonthInterval') return ofMonths(step as number);
  return type.kind === 'dayTimeInterval' ? ofDayTime(step as Exact) : (step as CalendarInterval);
}

/** Each value is the start plus a multiple of the step, so that a short month does not pull the later ones back. */
function instants(call: Call): Evaluator {
  const isDate = elementType(call).kind === 'date';
  const zone = elementType(call).kind === 'timestamp' ? zoneOf(call.context.timeZone) : UTC;

  return (first: Exact, last: Exact, given?: Value) => {
    const [start, stop] = [first, last].map((bound) => (isDate ? microsOf(bound as number, 0) : bound));
    const oneDay = { months: 0, days: start <= stop ? 1 : -1, micros: 0 };
    const { months, days, micros } = given === undefined ? oneDay : intervalOf(given, call.args[2].type);
    if (isDate && months === 0 && days === 0) {
      throw new SparkError('ILLEGAL_SEQUENCE_BOUNDARIES', 'A sequence of dates needs a step of at least a day.');
    }
    const shortestStep = addExact(multiplyExact(months * SHORTEST_MONTH + days, MICROS_PER_DAY), micros);
    countOf(start, stop, shortestStep);
    if (start === stop) return [first];

    const values: Value[] = [];
    for (let at = 0; ; at++) {
      const shift = { months: months * at, days: days * at, micros: multiplyExact(micros, at) };
      const instant = shiftTimestamp(start, shift, zone);
      if (shortestStep > 0 ? instant > stop : instant < stop) return values;
      values.push(isDate ? dayOf(instant) : instant);
    }
  };
}

export const SEQUENCE = rewrite({
  names: ['sequence'],
  traits: { isSizedByNumbers: true },
  parameters: ['start', 'stop', 'step?'],
  summary:
    'The integers, dates or timestamps from `start` to `stop`, both included. The step is 1 or a day unless given.',
  example: ['sequence(10, 1, -4)', '[10,6,2]'],
  resolve,
  evaluator: (call) => (isIntegral(elementType(call)) ? integers : instants(call)),
  series: (call) => (isIntegral(elementType(call)) ? integersUpTo(MAX_SERIES_LENGTH) : undefined),
});
