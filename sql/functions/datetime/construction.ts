// Dates and timestamps made from their fields.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { DATE, type DataType, decimalOf, INT, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { nullOnError } from '../cast/conversion.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArguments, unexpectedType } from '../coercion/implicit-cast.ts';
import { builtDirectly, callOf, rewrite, scalar, shownAs, unlessAnsi } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { microsOfTime } from '../time/clock.ts';
import {
  checkedDate,
  checkedTimestamp,
  clockMicros,
  daysInMonth,
  daysOf,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  microsOf,
} from './calendar.ts';
import { defaultTimestampType } from './settings.ts';
import { UTC, type Zone, zoneOf } from './zone.ts';

export function checkField(name: string, value: number, least: number, most: number): void {
  if (value >= least && value <= most) return;
  throw new SparkError(
    'DATETIME_FIELD_OUT_OF_BOUNDS.WITHOUT_SUGGESTION',
    `The ${name} is ${value}, but must be from ${least} to ${most}.`,
  );
}

function makeDate(year: number, month: number, day: number): number {
  checkField('month', month, 1, 12);
  checkField('day', day, 1, daysInMonth(year, month));
  return checkedDate(daysOf(year, month, day));
}

/** A leap second, 60, is the start of the next minute. */
function makeLocalTime(days: number, hour: number, minute: number, micros: number): Exact {
  checkField('hour', hour, 0, 23);
  checkField('minute', minute, 0, 59);
  checkField('second', Math.floor(micros / MICROS_PER_SECOND), 0, 60);
  if (micros > MICROS_PER_MINUTE)
    throw new SparkError('INVALID_FRACTION_OF_SECOND', 'Second 60 cannot have a fraction.');
  return checkedTimestamp(microsOf(days, clockMicros(hour, minute, 0, micros)));
}

function fromFields({ type, context }: Call) {
  const make = (zone: Zone, [year, month, day, hour, minute, micros]: readonly number[]) =>
    checkedTimestamp(zone.toInstant(makeLocalTime(makeDate(year, month, day), hour, minute, Number(micros))));
  const attempt = context.ansi ? make : nullOnError(make);
  return (...fields: (number | string)[]) => {
    const zoneId = (fields[FIELDS.length] as string | undefined) ?? context.timeZone;
    return attempt(type.kind === 'timestampNtz' ? UTC : zoneOf(zoneId), fields as number[]);
  };
}

const SECONDS = decimalOf(16, 6);
const FIELDS = ['year', 'month?', 'day?', 'hour?', 'min?', 'sec?'];

function fromDateAndTime({ type, context }: Call) {
  return (days: number, nanos: number, zoneId = context.timeZone) => {
    const zone = type.kind === 'timestampNtz' ? UTC : zoneOf(zoneId);
    return checkedTimestamp(zone.toInstant(microsOf(days, microsOfTime(nanos))));
  };
}

/** The short form: a date, then perhaps a TIME and a zone. Neither of the first two may be text. */
function fromDate(site: CallSite, type: DataType, takesZone: boolean): Expr {
  if (site.args.length > (takesZone ? 3 : 2)) {
    throw new SparkError(
      'WRONG_NUM_ARGS.WITHOUT_SUGGESTION',
      `\`${site.name}\` takes a date and a time of day, or six fields from the year to the second.`,
    );
  }
  const [date, time] = site.args;
  if (date.type.kind !== 'date' && date.type.kind !== 'null') throw unexpectedType(site, 0, DATE);
  if (time === undefined) return castTo(date, type, site.query);
  if (time.type.kind !== 'time' && time.type.kind !== 'null') throw unexpectedType(site, 1, 'time');
  return callOf(site, 'timestamp_of_time', coerceArguments(site, [DATE, 'time', STRING]), type);
}

function makerName(name: string, args: readonly string[]): string {
  if (name === 'try_make_timestamp') return shownAs(name)(args.slice(0, FIELDS.length));
  if (args.length >= FIELDS.length) return shownAs(name)(args);
  if (name.endsWith('_ltz')) return shownAs('make_timestamp')(args);
  return name === 'try_make_timestamp_ntz' ? `${name}(${shownAs('make_timestamp_ntz')(args)})` : shownAs(name)(args);
}

function timestampMaker(suffix: string, fixedType: DataType | undefined, what: string): ScalarFunction[] {
  const takesZone = fixedType !== TIMESTAMP_NTZ;
  return [false, true].map((isTry) => {
    const name = `${isTry ? 'try_' : ''}make_timestamp${suffix}`;
    return rewrite({
      names: [name],
      parameters: takesZone ? [...FIELDS, 'timezone?'] : FIELDS,
      returns: fixedType ?? TIMESTAMP,
      summary: isTry
        ? `Like \`make_timestamp${suffix}\`, but gives NULL for a bad field.`
        : `${what} from its fields, or from a date and a TIME.`,
      example: isTry
        ? [`${name}(2024, 3, 9, 25, 0, 0)`, 'NULL']
        : [`${name}(2024, 3, 9, 8, 5, 1.5)`, '2024-03-09 08:05:01.5'],
      resolve(site) {
        const type = fixedType ?? defaultTimestampType(site.query.settings);
        if (site.args.length < FIELDS.length) return fromDate(site, type, takesZone);
        const args = coerceArguments(site, [INT, INT, INT, INT, INT, SECONDS, STRING]);
        const query = { ...site.query, ansi: site.query.ansi && !isTry };
        return callOf({ query }, 'timestamp_of_fields', args, type, true);
      },
      display: (args) => makerName(name, args),
    });
  });
}

export const DATETIME_CONSTRUCTION: readonly ScalarFunction[] = [
  scalar({
    names: ['make_date'],
    takes: { year: INT, month: INT, day: INT },
    returns: DATE,
    nullable: unlessAnsi,
    summary: 'A date from its fields.',
    example: ['make_date(2024, 2, 29)', '2024-02-29'],
    evaluator: ({ context }) => (context.ansi ? makeDate : nullOnError(makeDate)),
  }),
  builtDirectly('timestamp_of_fields', fromFields),
  builtDirectly('timestamp_of_time', fromDateAndTime),
  ...timestampMaker('', undefined, "A timestamp of the session's default type"),
  ...timestampMaker('_ltz', TIMESTAMP, 'A timestamp with a time zone'),
  ...timestampMaker('_ntz', TIMESTAMP_NTZ, 'A timestamp without a time zone'),
];
