// Timestamps in doubles: their fields, truncation, shifts and casts, in any zone.
import { isIntegral } from '../../../columnar/data-type.ts';
import type { CalendarInterval } from '../../../columnar/values/value.ts';
import type { Call, Expr } from '../../../plan/expression.ts';
import { isDateTime } from '../../coercion/common-type.ts';
import type { CodeWriter } from '../../inline/code-writer.ts';
import { attempt, withinType } from '../../inline/forms/attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { literalText } from '../../inline/slices.ts';
import { addMonths, MICROS_PER_DAY, MICROS_PER_SECOND, NARROW_MICROS } from '../calendar.ts';
import { findZone, UTC, type Zone, zoneOf, zoneOfArgument } from '../zone.ts';

/** Code that moves narrow microseconds between instants and a zone's wall clock. */
interface ClockCode {
  toLocal(micros: string): string;
  /** Of a time that the clock repeats, it takes the occurrence that has the offset of the instant `near`. */
  toInstant(local: string, near?: string): string;
}

function clockCode(zone: Zone, code: CodeWriter): ClockCode {
  if (zone.fixedOffset === 0) return { toLocal: (micros) => micros, toInstant: (local) => local };
  if (zone.fixedOffset !== undefined) {
    const offset = code.constant('offset', zone.fixedOffset * MICROS_PER_SECOND, 'float64');
    return { toLocal: (micros) => `(${micros} + ${offset})`, toInstant: (local) => `(${local} - ${offset})` };
  }
  const region = code.constant('region', zone);
  const offsetAt = (micros: string): string => `${region}.offsetAt(${floored(micros, MICROS_PER_SECOND)})`;
  return {
    toLocal: (micros) => `(${micros} + ${offsetAt(micros)} * ${MICROS_PER_SECOND})`,
    toInstant: (local, near) => `${region}.toInstant(${local}, ${near && offsetAt(near)})`,
  };
}

/** The quotient of a safe integer never rounds to a whole number that it is not. */
const floored = (value: string, unit: number | string): string => `Math.floor(${value} / ${unit})`;

const isNarrow = (micros: string): string => `Math.abs(${micros}) <= ${NARROW_MICROS}`;

/** A form for a call whose argument `at` is a timestamp, and whose others are constant. */
const onClock =
  (at: number, zone: Zone, compute: (micros: string, clock: ClockCode, code: CodeWriter) => string): InlineForm =>
  (call, compiler) => {
    const { code } = compiler;
    if (zone.fixedOffset === undefined) compiler.isStraight = false;
    const args = compiler.strictArguments(call);
    const micros = args[at].value;
    const source = compute(micros, clockCode(zone, code), code);
    return attempt(call, args, compiler, { source, given: isNarrow(micros) });
  };

/** Code that computes `value` once, and then `use`. */
function having(value: string, code: CodeWriter, use: (name: string) => string): string {
  const name = code.variable('local', '0');
  return `(${name} = ${value}, ${use(name)})`;
}

/** The `unit`s since the last whole `cycle`. */
export const clockField =
  (unit: number, cycle: number): InlineForm =>
  (call, compiler) => {
    if (call.args[0].type.kind === 'time') return undefined;
    return onClock(0, zoneOfArgument(call, 0), (micros, clock, code) =>
      having(
        clock.toLocal(micros),
        code,
        (local) => `((${local} - ${floored(local, cycle)} * ${cycle}) / ${unit}) | 0`,
      ),
    )(call, compiler);
  };

/** To a unit of at most a day. */
export const truncatedToTime = (unit: number, zone: Zone): InlineForm =>
  onClock(1, zone, (micros, clock, code) => {
    const size = code.constant('unit', unit, 'float64');
    return clock.toInstant(`${floored(clock.toLocal(micros), size)} * ${size}`, micros);
  });

export const truncatedToDate = (startOf: (days: number) => number, zone: Zone): InlineForm =>
  onClock(1, zone, (micros, clock, code) => {
    const day = `${floored(clock.toLocal(micros), MICROS_PER_DAY)} | 0`;
    return clock.toInstant(`${code.constant('startOf', startOf)}(${day}) * ${MICROS_PER_DAY}`);
  });

export const wholeUnits = (unit: number): InlineForm => onClock(0, UTC, (micros) => floored(micros, unit));

/** From a count of `unit`s, which is an integer. */
export const fromUnits =
  (unit: number): InlineForm =>
  (call, compiler) => {
    if (!isIntegral(call.args[0].type)) return undefined;
    const count = compiler.compile(call.args[0]);
    return attempt(call, [count], compiler, { source: `${count.value} * ${unit}`, valid: withinType(call.type) });
  };

/** For a timestamp and the name of a zone. */
export const inNamedZone =
  (direction: keyof ClockCode): InlineForm =>
  (call, compiler) => {
    const zone = findZone(literalText(call.args[1]) ?? '');
    return zone && onClock(0, zone, (micros, clock) => clock[direction](micros))(call, compiler);
  };

/** A longer shift could leave the safe integers. */
const MAX_SHIFT_DAYS = 1000;

/** By a constant interval. */
export function shifted({ months, days, micros: elapsed }: CalendarInterval, zone: Zone): InlineForm | undefined {
  if (typeof elapsed !== 'number') return undefined;
  if (31 * Math.abs(months) + Math.abs(days) + Math.abs(elapsed / MICROS_PER_DAY) > MAX_SHIFT_DAYS) return undefined;
  return onClock(0, zone, (micros, clock, code) => {
    const [dayShift, rest] = [days * MICROS_PER_DAY, elapsed].map((part) => code.constant('shift', part, 'float64'));
    if (months === 0 && days === 0) return `${micros} + ${rest}`;
    if (months === 0) return `${clock.toInstant(`${clock.toLocal(micros)} + ${dayShift}`, micros)} + ${rest}`;
    const [add, count] = [code.constant('addMonths', addMonths), code.constant('months', months, 'int32')];
    const moved = having(clock.toLocal(micros), code, (local) =>
      having(
        `${floored(local, MICROS_PER_DAY)} | 0`,
        code,
        (day) => `${local} + (${add}(${day}, ${count}) - ${day}) * ${MICROS_PER_DAY} + ${dayShift}`,
      ),
    );
    return `${clock.toInstant(moved, micros)} + ${rest}`;
  });
}

/** The whole `unit`s on the wall clock from the argument `from` to the argument `to`. */
export const elapsedUnits =
  (from: number, to: number, unit: number, zone: Zone): InlineForm =>
  (call, compiler) => {
    const { code } = compiler;
    const args = compiler.strictArguments(call);
    const clock = clockCode(zone, code);
    const [start, end] = [args[from].value, args[to].value];
    const difference = `(${clock.toLocal(end)} - ${clock.toLocal(start)})`;
    return attempt(call, args, compiler, {
      source: unit === 1 ? difference : `Math.trunc(${difference} / ${code.constant('unit', unit, 'float64')}) + 0`,
      given: [start, end, `${end} - ${start}`].map(isNarrow).join(' && '),
    });
  };

const zoneOfType = ({ type }: Expr, { context }: Call): Zone =>
  type.kind === 'timestamp' ? zoneOf(context.timeZone) : UTC;

/** Among dates and timestamps, and between timestamps and BIGINT seconds. */
export const temporalCast: InlineForm = (call, compiler) => {
  const [source] = call.args;
  const [from, to] = [source.type, call.type];
  if (from.kind === 'timestamp' && to.kind === 'long') return wholeUnits(MICROS_PER_SECOND)(call, compiler);
  if (isIntegral(from) && to.kind === 'timestamp') return fromUnits(MICROS_PER_SECOND)(call, compiler);
  if (!isDateTime(from) || !isDateTime(to) || from.kind === to.kind) return undefined;
  if (from.kind === 'date') {
    const days = compiler.compile(source);
    const local = `${days.value} * ${MICROS_PER_DAY}`;
    const instant = clockCode(zoneOfType(call, call), compiler.code).toInstant(local);
    return attempt(call, [days], compiler, { source: instant, given: isNarrow(local) });
  }
  if (to.kind === 'timestamp')
    return onClock(0, zoneOfType(call, call), (local, clock) => clock.toInstant(local))(call, compiler);
  return onClock(0, zoneOfType(source, call), (micros, clock) =>
    to.kind === 'date' ? `${floored(clock.toLocal(micros), MICROS_PER_DAY)} | 0` : clock.toLocal(micros),
  )(call, compiler);
};
