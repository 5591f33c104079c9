// Writes a moment by a pattern, in English, as bytes.

import { copyBytes } from '../../../columnar/strings/byte-strings.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import { writeDigits, writeNatural, writePair } from '../../cast/bytes/write-numbers.ts';
import { writeYear } from '../../cast/bytes/write-times.ts';
import { NANOS_PER_MICRO } from '../../time/clock.ts';
import {
  civilOf,
  DAY_NAMES,
  daysOf,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  SECONDS_PER_DAY,
  secondsOf,
  weekdayOf,
  withinUnit,
} from '../calendar.ts';
import type { Zone } from '../zone.ts';
import { hasEra, type PatternField, type PatternPart } from './pattern.ts';
import { zoneText } from './zone-text.ts';

/** The letters whose numbers a writer keeps, in the order of their slots. */
const SLOTS = 'GyQMDdFEaHkKhmsS';
const [ERA, YEAR, QUARTER, MONTH, DAY_OF_YEAR, DAY, DAY_OF_WEEK_IN_MONTH, WEEKDAY] = [0, 1, 2, 3, 4, 5, 6, 7];
const [HALF, HOUR, HOUR_FROM_1, HOUR_OF_HALF, HOUR_OF_HALF_FROM_1, MINUTE, SECOND, NANO] = [
  8, 9, 10, 11, 12, 13, 14, 15,
];

const [BYTE, PAIR, NUMBER, FULL_YEAR, SHORT_YEAR, FRACTION, WORD, TEXT, ZONE] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/** All steps have one shape, which keeps their loop monomorphic. */
interface Step {
  readonly action: number;
  /** For `BYTE`, the byte itself. */
  readonly slot: number;
  readonly width: number;
  /** By the number in the slot. */
  readonly words: readonly DataView[];
  readonly field: PatternField | undefined;
}

/** No field is longer, not even the name of a zone. */
const MAX_FIELD_BYTES = 64;
const MAX_ZONE_WORDS = 1 << 15;

/** The seconds for which a letter stays the same. For any other, it is a day. */
const LIFETIMES: Readonly<Record<string, number | undefined>> = {
  ...{ S: 0, s: 1, m: 60 },
  ...{ H: 3600, k: 3600, K: 3600, h: 3600, a: 3600 },
};

const bytesOfText = (text: string): DataView => viewOf(utf8Bytes(text));

const stepOf = (
  action: number,
  slot: number,
  width = 0,
  words: readonly string[] = [],
  field?: PatternField,
): Step => ({
  action,
  slot,
  width,
  words: words.map(bytesOfText),
  field,
});

function wordsOf({ letter, width }: PatternField): readonly string[] | undefined {
  const sized = (names: readonly string[]): string[] => names.map((name) => (width === 4 ? name : name.slice(0, 3)));
  if (letter === 'G') return width === 4 ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD'];
  if (letter === 'a') return ['AM', 'PM'];
  if (letter === 'E') return sized(DAY_NAMES);
  if (width >= 3 && 'ML'.includes(letter)) return ['', ...sized(MONTH_NAMES)];
  if (width < 3 || !'Qq'.includes(letter)) return undefined;
  return width === 3 ? ['', 'Q1', 'Q2', 'Q3', 'Q4'] : ['', '1st quarter', '2nd quarter', '3rd quarter', '4th quarter'];
}

function fieldStep(field: PatternField): Step {
  const { letter, width } = field;
  const slot = SLOTS.indexOf(letter === 'L' ? 'M' : letter === 'q' ? 'Q' : letter);
  const words = wordsOf(field);
  if (slot < 0) return stepOf(ZONE, 0, width, [], field);
  if (words !== undefined) return stepOf(WORD, slot, width, words);
  if (letter === 'y') return stepOf(width === 2 ? SHORT_YEAR : FULL_YEAR, slot, width);
  if (letter === 'S') return stepOf(FRACTION, slot, width);
  return stepOf(width === 2 && letter !== 'D' ? PAIR : NUMBER, slot, width);
}

const textStep = (text: string): Step =>
  text.length === 1 && text < '\x80' ? stepOf(BYTE, text.charCodeAt(0)) : stepOf(TEXT, 0, 0, [text]);

const flattened = (part: PatternPart): Exclude<PatternPart, { kind: 'optional' }>[] =>
  part.kind === 'optional' ? part.parts.flatMap(flattened) : [part];

function writeWord(view: DataView, at: number, word: DataView): number {
  copyBytes(word, 0, word.byteLength, view, at);
  return at + word.byteLength;
}

/** Each `write` puts the text at the start of `view`, and gives its length. */
export class PatternWriter {
  readonly view: DataView;
  private readonly zone: Zone;
  private readonly steps: readonly Step[];
  private readonly withEra: boolean;
  private readonly numbers = new Int32Array(SLOTS.length);
  private readonly zoneWords = new Map<number, DataView>();
  /** Times mostly come in order, so the text often stays as it is: for this many seconds, or never if that is 0. */
  private readonly lifetime: number;
  /** The seconds since 1970 for which `view` holds the text. */
  private readonly valid = Float64Array.of(0, 0);
  private offset = 0;
  private days = Number.NaN;
  private length = 0;

  constructor(parts: readonly PatternPart[], zone: Zone) {
    const flat = parts.flatMap(flattened);
    this.zone = zone;
    this.withEra = hasEra(parts);
    this.steps = flat.map((part) => (part.kind === 'text' ? textStep(part.text) : fieldStep(part)));
    this.lifetime = flat.reduce(
      (least, part) => Math.min(least, (part.kind === 'field' ? LIFETIMES[part.letter] : undefined) ?? least),
      SECONDS_PER_DAY,
    );
    const room = flat.reduce((sum, part) => sum + (part.kind === 'text' ? 3 * part.text.length : MAX_FIELD_BYTES), 0);
    this.view = new DataView(new ArrayBuffer(room));
  }

  write(micros: Exact): number {
    const seconds = secondsOf(micros);
    if (seconds >= this.valid[0] && seconds < this.valid[1]) return this.length;
    const micro =
      typeof micros === 'number' ? micros - seconds * MICROS_PER_SECOND : withinUnit(micros, MICROS_PER_SECOND);
    return this.writeInstant(seconds, micro * NANOS_PER_MICRO);
  }

  writeInstant(epochSeconds: number, nano: number): number {
    const { zone, lifetime, valid } = this;
    const offset = zone.offsetAt(epochSeconds);
    const local = epochSeconds + offset;
    if (lifetime > 0) {
      const first = Math.floor(local / lifetime) * lifetime - offset;
      const isSteady = zone.offsetAt(first) === offset && zone.offsetAt(first + lifetime - 1) === offset;
      valid[0] = first;
      valid[1] = isSteady ? first + lifetime : first;
    }
    this.offset = offset;
    const days = Math.floor(local / SECONDS_PER_DAY);
    if (days !== this.days) this.setDate(days);
    this.setTime((local - days * SECONDS_PER_DAY) | 0, nano);
    this.length = this.writeSteps(epochSeconds);
    return this.length;
  }

  private setDate(days: number): void {
    const { numbers } = this;
    const { year, month, day } = civilOf(days);
    this.days = days;
    numbers[ERA] = year > 0 ? 1 : 0;
    numbers[YEAR] = this.withEra && year <= 0 ? 1 - year : year;
    numbers[QUARTER] = ((month + 2) / 3) | 0;
    numbers[MONTH] = month;
    numbers[DAY_OF_YEAR] = days - daysOf(year, 1, 1) + 1;
    numbers[DAY] = day;
    numbers[DAY_OF_WEEK_IN_MONTH] = ((day - 1) % 7) + 1;
    numbers[WEEKDAY] = weekdayOf(days | 0);
  }

  private setTime(secondOfDay: number, nano: number): void {
    const { numbers } = this;
    const hour = (secondOfDay / 3600) | 0;
    numbers[HALF] = hour < 12 ? 0 : 1;
    numbers[HOUR] = hour;
    numbers[HOUR_FROM_1] = hour || 24;
    numbers[HOUR_OF_HALF] = hour % 12;
    numbers[HOUR_OF_HALF_FROM_1] = hour % 12 || 12;
    numbers[MINUTE] = ((secondOfDay / 60) | 0) % 60;
    numbers[SECOND] = secondOfDay % 60;
    numbers[NANO] = nano;
  }

  private writeSteps(epochSeconds: number): number {
    const { view, numbers, steps } = this;
    let at = 0;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      const { action, slot } = step;
      if (action === BYTE) view.setUint8(at++, slot);
      else if (action === PAIR) at = writePair(view, at, numbers[slot]);
      else if (action === FULL_YEAR) at = writeYear(view, at, numbers[slot], step.width);
      else if (action === WORD) at = writeWord(view, at, step.words[numbers[slot]]);
      else if (action === NUMBER) at = writeNatural(view, at, numbers[slot], step.width);
      else if (action === SHORT_YEAR) at = writePair(view, at, Math.abs(numbers[slot]) % 100);
      else if (action === FRACTION) at = writeDigits(view, at, numbers[slot], 9) - 9 + step.width;
      else at = writeWord(view, at, action === TEXT ? step.words[0] : this.zoneWord(index, epochSeconds));
    }
    return at;
  }

  /** An offset has had several names in some zones, so a name holds only for its day. */
  private zoneWord(index: number, epochSeconds: number): DataView {
    const { steps, zoneWords } = this;
    const field = steps[index].field as PatternField;
    const day = field.letter === 'z' ? this.days : 0;
    const key = (day * 2 * SECONDS_PER_DAY + this.offset) * steps.length + index;
    let word = zoneWords.get(key);
    if (word === undefined) {
      if (zoneWords.size === MAX_ZONE_WORDS) zoneWords.clear();
      word = bytesOfText(zoneText(field, this.zone, epochSeconds));
      zoneWords.set(key, word);
    }
    return word;
  }
}
