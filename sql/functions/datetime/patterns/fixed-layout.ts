// Reads text in which every field has a fixed place, as with `dd/MMM/yyyy:HH:mm:ss Z`. Most patterns are such.
import { DOUBLE_POWERS_OF_TEN, readDigits } from '../../cast/bytes/read-numbers.ts';
import { readOffset, readPair } from '../../cast/bytes/read-times.ts';
import {
  clockMicros,
  daysOf,
  isValidDate,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  NARROW_MICROS,
} from '../calendar.ts';
import type { Zone } from '../zone.ts';
import type { PatternPart } from './pattern.ts';

const ABSENT = -1;
const LOWER_CASE = 0x202020;

/** The three letters of each month, in lower case, as one number. */
const MONTH_WORDS = Int32Array.from(MONTH_NAMES, (name) => Buffer.from(name).readUIntBE(0, 3) | LOWER_CASE);

/** A bit for each length of text that the field takes. */
const OFFSET_LENGTHS: Readonly<Record<string, number | undefined>> = {
  X: (1 << 1) | (1 << 3) | (1 << 5),
  XX: (1 << 1) | (1 << 5),
  XXX: (1 << 1) | (1 << 6),
  Z: 1 << 5,
};

const FIXED_FIELD = /^(yyyy|MMM?|dd|HH|mm|ss|S+)$/;

export class FixedLayout {
  /** Pairs of a place and the byte that must be there. */
  private readonly marks: Int32Array;
  /** Without an offset. */
  private readonly length: number;
  private readonly offsetLengths: number;
  private readonly year: number;
  private readonly month: number;
  private readonly monthName: number;
  private readonly day: number;
  private readonly hour: number;
  private readonly minute: number;
  private readonly second: number;
  private readonly fraction: number;
  private readonly fractionDigits: number;

  private constructor(places: Map<string, number>, marks: number[], length: number, offsetLengths: number) {
    const placeOf = (field: string): number => places.get(field) ?? ABSENT;
    const fraction = [...places.keys()].find((field) => field[0] === 'S') ?? '';
    this.marks = Int32Array.from(marks);
    this.length = length;
    this.offsetLengths = offsetLengths;
    this.year = placeOf('yyyy');
    this.month = placeOf('MM');
    this.monthName = placeOf('MMM');
    this.day = placeOf('dd');
    this.hour = placeOf('HH');
    this.minute = placeOf('mm');
    this.second = placeOf('ss');
    this.fraction = placeOf(fraction);
    this.fractionDigits = fraction.length;
  }

  /** A year takes all the digits that fixed fields leave, so no text may be a digit, and a fraction must follow text. */
  static of(parts: readonly PatternPart[]): FixedLayout | undefined {
    const [places, marks] = [new Map<string, number>(), [] as number[]];
    let length = 0;
    for (const [at, part] of parts.entries()) {
      if (part.kind === 'optional') return undefined;
      if (part.kind === 'text') {
        if (!/^[ -/:-~]+$/.test(part.text)) return undefined;
        for (const character of part.text) marks.push(length++, character.charCodeAt(0));
        continue;
      }
      const field = part.letter.repeat(part.width);
      const offsetLengths = at === parts.length - 1 ? OFFSET_LENGTHS[field] : undefined;
      if (offsetLengths !== undefined) return new FixedLayout(places, marks, length, offsetLengths);
      const isRepeated = [...places.keys()].some((other) => other[0] === part.letter);
      if (isRepeated || !FIXED_FIELD.test(field) || (part.letter === 'S' && parts[at - 1]?.kind !== 'text'))
        return undefined;
      places.set(field, length);
      length += part.width;
    }
    return new FixedLayout(places, marks, length, 1);
  }

  /** As `PatternParser.timestamp`, but NaN says only that the text is unusual. */
  timestamp(view: DataView, start: number, end: number, zone: Zone | null): number {
    const { marks } = this;
    const offsetLength = end - start - this.length;
    if (offsetLength >>> 0 > 6 || ((this.offsetLengths >> offsetLength) & 1) === 0) return Number.NaN;
    for (let at = 0; at < marks.length; at += 2)
      if (view.getUint8(start + marks[at]) !== marks[at + 1]) return Number.NaN;

    const local = this.date(view, start) * MICROS_PER_DAY + this.time(view, start);
    if (!(Math.abs(local) <= NARROW_MICROS)) return Number.NaN;
    if (offsetLength === 0) return zone === null ? local : (zone.toInstant(local) as number);
    const offset = readOffset(view, start + this.length, end);
    return zone === null && !Number.isNaN(offset) ? local : local - offset * MICROS_PER_SECOND;
  }

  private date(view: DataView, start: number): number {
    const year = this.year === ABSENT ? 1970 : readDigits(view, start + this.year, start + this.year + 4);
    const day = this.day === ABSENT ? 1 : readPair(view, start + this.day);
    let month = this.month === ABSENT ? 1 : readPair(view, start + this.month);
    if (this.monthName !== ABSENT) {
      const at = start + this.monthName;
      const word = (view.getUint16(at) << 8) | view.getUint8(at + 2) | LOWER_CASE;
      while (month <= MONTH_WORDS.length && MONTH_WORDS[month - 1] !== word) month++;
    }
    return year >= 0 && isValidDate(year, month, day) ? daysOf(year, month, day) : Number.NaN;
  }

  private time(view: DataView, start: number): number {
    const hour = this.hour === ABSENT ? 0 : readPair(view, start + this.hour);
    const minute = this.minute === ABSENT ? 0 : readPair(view, start + this.minute);
    const second = this.second === ABSENT ? 0 : readPair(view, start + this.second);
    const fraction = readDigits(view, start + this.fraction, start + this.fraction + this.fractionDigits);
    if (hour > 23 || minute > 59 || second > 59 || fraction < 0) return Number.NaN;
    const micro = fraction === 0 ? 0 : ((fraction * DOUBLE_POWERS_OF_TEN[9 - this.fractionDigits]) / 1000) | 0;
    return clockMicros(hour, minute, second, micro);
  }
}
