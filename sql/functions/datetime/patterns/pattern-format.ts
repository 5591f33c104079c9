// Writes dates and timestamps by a pattern, as strings.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { decodeText } from '../../../columnar/strings/byte-strings.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import { NANOS_PER_SECOND } from '../../time/clock.ts';
import { microsOf } from '../calendar.ts';
import { UTC, type Zone } from '../zone.ts';
import { type PatternPart, readPattern } from './pattern.ts';
import { PatternWriter } from './pattern-writer.ts';

/** For a TIMESTAMP_NTZ, pass `UTC`. Throws if the pattern is bad. */
export function patternFormatter(pattern: string, zone: Zone): (micros: Exact) => string {
  const writer = new PatternWriter(readPattern(pattern, false), zone);
  return (micros) => decodeText(writer.view, 0, writer.write(micros));
}

export function datePatternFormatter(pattern: string): (days: number) => string {
  const format = patternFormatter(pattern, UTC);
  return (days) => format(microsOf(days));
}

const needsOnlyClock = (part: PatternPart): boolean =>
  part.kind === 'text' || (part.kind === 'field' && 'aHhKkmsS'.includes(part.letter));

/** An optional section that needs a date or a zone is left out. Anywhere else, such a letter is an error. */
export function timePatternFormatter(pattern: string): (nanos: number) => string {
  const writable = (part: PatternPart): PatternPart[] => {
    if (part.kind !== 'optional') return [part];
    const inner = part.parts.flatMap(writable);
    return inner.every(needsOnlyClock) ? inner : [];
  };
  const parts = readPattern(pattern, false).flatMap(writable);
  if (!parts.every(needsOnlyClock)) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.PATTERN',
      `The pattern '${pattern}' needs a date or a zone, and a TIME has neither.`,
    );
  }
  const writer = new PatternWriter(parts, UTC);
  return (nanos) =>
    decodeText(writer.view, 0, writer.writeInstant(Math.floor(nanos / NANOS_PER_SECOND), nanos % NANOS_PER_SECOND));
}
