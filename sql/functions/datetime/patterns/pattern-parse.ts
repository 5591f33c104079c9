// Reads dates and timestamps by a pattern, strictly: all the text must match, and the fields must agree.

import { addExact, type Exact, fitsLong } from '../../../columnar/values/exact.ts';
import { TextBuffer } from '../../inline/text-buffer.ts';
import { NANOS_PER_MICRO } from '../../time/clock.ts';
import { MICROS_PER_SECOND, microsOf } from '../calendar.ts';
import type { Zone } from '../zone.ts';
import { FixedLayout } from './fixed-layout.ts';
import { hasEra, readPattern } from './pattern.ts';
import { readSteps, type Steps, stepsOf } from './pattern-reader.ts';
import { FRACTION, OFFSET, ReadFields } from './read-fields.ts';

/** Each method reads the bytes `view[start .. end]`, and gives NaN for bad text. */
export class PatternParser {
  private readonly steps: Steps;
  private readonly layout: FixedLayout | undefined;
  private readonly withEra: boolean;
  private readonly fields = new ReadFields();
  private time = Number.NaN;

  /** Throws if the pattern is bad. */
  constructor(pattern: string) {
    const parts = readPattern(pattern, true);
    this.steps = stepsOf(parts);
    this.layout = FixedLayout.of(parts);
    this.withEra = hasEra(parts);
  }

  date(view: DataView, start: number, end: number): number {
    const { fields } = this;
    fields.known = 0;
    fields.zone = undefined;
    if (readSteps(this.steps, view, start, end, fields) !== end) return Number.NaN;
    this.time = fields.time();
    return Number.isNaN(this.time) ? Number.NaN : fields.date(this.withEra);
  }

  /** `zone` serves text that names none. It is `null` for a TIMESTAMP_NTZ, which ignores what the text names. */
  timestamp(view: DataView, start: number, end: number, zone: Zone | null): Exact {
    const usual = this.layout === undefined ? Number.NaN : this.layout.timestamp(view, start, end, zone);
    return Number.isNaN(usual) ? this.anyTimestamp(view, start, end, zone) : usual;
  }

  private anyTimestamp(view: DataView, start: number, end: number, zone: Zone | null): Exact {
    const { fields } = this;
    const days = this.date(view, start, end);
    if (Number.isNaN(days)) return days;
    let micros = microsOf(days, this.time);
    if (zone !== null) {
      micros = fields.has(OFFSET)
        ? addExact(micros, 0 - fields.get(OFFSET, 0) * MICROS_PER_SECOND)
        : (fields.zone ?? zone).toInstant(micros);
    }
    return fitsLong(micros) ? micros : Number.NaN;
  }

  /** Nanoseconds since midnight, whatever date or zone the text names. */
  timeOfDay(view: DataView, start: number, end: number): number {
    if (Number.isNaN(this.date(view, start, end))) return Number.NaN;
    return this.time * NANOS_PER_MICRO + (this.fields.get(FRACTION, 0) % NANOS_PER_MICRO);
  }
}

/** A parser of strings. Bad text gives `undefined`. */
function ofText<Result>(
  pattern: string,
  read: (parser: PatternParser, view: DataView, end: number) => Result,
): (text: string) => Result | undefined {
  const [parser, buffer] = [new PatternParser(pattern), new TextBuffer()];
  return (text) => {
    const end = buffer.appendText(0, text);
    const result = read(parser, buffer.view, end);
    return Number.isNaN(result) ? undefined : result;
  };
}

export const patternParser = (pattern: string, zone: Zone | null): ((text: string) => Exact | undefined) =>
  ofText(pattern, (parser, view, end) => parser.timestamp(view, 0, end, zone));

export const ntzPatternParser = (pattern: string): ((text: string) => Exact | undefined) =>
  patternParser(pattern, null);

export const datePatternParser = (pattern: string): ((text: string) => number | undefined) =>
  ofText(pattern, (parser, view, end) => parser.date(view, 0, end));

export const timePatternParser = (pattern: string): ((text: string) => number | undefined) =>
  ofText(pattern, (parser, view, end) => parser.timeOfDay(view, 0, end));
