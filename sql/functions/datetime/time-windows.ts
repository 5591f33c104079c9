// Windows of time, which rows are grouped by.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, type DataType, STRING, structOf } from '../../columnar/data-type.ts';
import { addExact, type Exact, multiplyExact, subtractExact } from '../../columnar/values/exact.ts';
import type { CalendarInterval, Value } from '../../columnar/values/value.ts';
import { nullOnError } from '../cast/conversion.ts';
import { isTimestamp } from '../coercion/common-type.ts';
import { coerceArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf, scalar } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { parseCalendarInterval } from '../interval/text.ts';
import { divideRounding } from '../math/exact-numbers.ts';
import { microsOf } from './calendar.ts';

/** A constant length of time in microseconds, from text such as '5 minutes' or from a day-time interval. */
function durationAt(site: CallSite, index: number): Exact {
  const value = site.constant(coerceArgument(site, index, ['dayTimeInterval', STRING]));
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  const interval = (
    typeof value === 'string' ? nullOnError(parseCalendarInterval)(value) : null
  ) as CalendarInterval | null;
  if (interval?.months === 0) return addExact(microsOf(interval.days), interval.micros);
  throw new SparkError(
    'CANNOT_PARSE_INTERVAL',
    `Argument ${index + 1} of \`${site.name}\` must be a constant such as '5 minutes', in weeks or smaller units.`,
  );
}

const windowType = (time: DataType): DataType =>
  structOf(['start', 'end'].map((name) => ({ name, type: time, nullable: true })));

interface Spacing {
  readonly length: Exact;
  readonly slide: Exact;
  readonly offset: Exact;
}

function spacingOf(site: CallSite): Spacing {
  const [length, slide = length, offset = 0] = site.args.slice(1).map((_, at) => durationAt(site, at + 1));
  if (length <= 0 || slide <= 0)
    throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the length and the slide must be positive');
  if (slide > length || offset >= slide || -offset >= slide) {
    throw typeMismatch(
      site,
      'PARAMETER_CONSTRAINT_VIOLATION',
      'the slide must be at most the length, and more than the start time',
    );
  }
  return { length, slide, offset };
}

function windowsHolding(time: Exact, { length, slide, offset }: Spacing): Value[] {
  const rows: Value[] = [];
  const latest = addExact(multiplyExact(divideRounding(subtractExact(time, offset), slide, 'floor'), slide), offset);
  for (let start = latest; addExact(start, length) > time; start = subtractExact(start, slide)) {
    rows.push([[start, addExact(start, length)]]);
  }
  return rows;
}

export const TIME_WINDOWS: readonly ScalarFunction[] = [
  {
    kind: 'generator',
    names: ['window'],
    parameters: ['timeColumn', 'windowDuration', 'slideDuration?', 'startTime?'],
    summary:
      'A row for each window that holds a time, in a struct named `window`. Windows begin once every slide, ' +
      'counted from the start of 1970 in UTC plus `startTime`.',
    example: [
      "window(TIMESTAMP_NTZ '2024-03-09 08:07:00', '5 minutes')",
      '{"start":2024-03-09 08:05:00,"end":2024-03-09 08:10:00}',
    ],
    resolve(site) {
      const time = coerceArgument(site, 0, 'anyTimestamp');
      const row = structOf([{ name: 'window', type: windowType(time.type), nullable: false }]);
      return callOf(site, 'window', [time], arrayOf(row, false), time.nullable, { ...spacingOf(site) });
    },
    evaluator:
      ({ options }) =>
      (time: Exact) =>
        windowsHolding(time, options as unknown as Spacing),
  },
  scalar({
    names: ['window_time'],
    takes: { window: 'struct' },
    returns([{ type }], site) {
      const end = type.kind === 'struct' && type.fields.length === 2 ? type.fields[1] : undefined;
      if (end?.name === 'end' && isTimestamp(end.type)) return end.type;
      throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', 'its argument must be a window');
    },
    nullable: true,
    summary: 'The last microsecond of a window.',
    example: [
      "SELECT window_time(window) FROM (SELECT window(TIMESTAMP_NTZ '2024-03-09 08:07:00', '1 hour'))",
      '2024-03-09 08:59:59.999999',
    ],
    evaluate: ([, end]: (Exact | null)[]) => (end === null ? null : subtractExact(end, 1)),
  }),
];
