// Writes and reads the letters of a pattern that stand for an offset or a zone.
import { twoDigits } from '../text.ts';
import { findZone, parseOffset, type Zone } from '../zone.ts';
import type { PatternField } from './pattern.ts';
import { longZoneName, regionNamed, shortZoneName } from './zone-names.ts';

/** The five widths of `X`: +01, +0130, +01:30, +013015, +01:30:15. What is zero at the end may be left out. */
export function offsetText(offset: number, width: number): string {
  const size = Math.abs(offset);
  const [hours, minutes, seconds] = [(size / 3600) | 0, ((size / 60) | 0) % 60, size % 60];
  const shown = width >= 4 && seconds !== 0 ? 3 : width === 1 && minutes === 0 ? 1 : 2;
  const fields = [hours, minutes, seconds].slice(0, shown).map(twoDigits);
  return (offset < 0 ? '-' : '+') + fields.join(width === 3 || width === 5 ? ':' : '');
}

function gmtText(offset: number, isLong: boolean): string {
  if (offset === 0) return 'GMT';
  const full = offsetText(offset, 5);
  return `GMT${isLong ? full : full.replace(/^(.)0/, '$1').replace(/:00$/, '')}`;
}

function zoneName(zone: Zone, isLong: boolean, epochSeconds: number): string {
  if (zone.id === 'Z' || parseOffset(zone.id.replace(/^(UTC|GMT|UT)/, '')) !== undefined) return zone.id;
  const long = longZoneName(zone.id, 1000 * Math.max(-8e12, Math.min(8e12, epochSeconds)));
  if (isLong) return long;
  if (long === 'Coordinated Universal Time') return 'UTC';
  return shortZoneName(long) ?? gmtText(zone.offsetAt(epochSeconds), false);
}

const isGmt = ({ letter, width }: PatternField): boolean => letter === 'O' || (letter === 'Z' && width === 4);

/** What one of the letters V, z, O, X, x and Z writes at an instant. */
export function zoneText(field: PatternField, zone: Zone, epochSeconds: number): string {
  const { letter, width } = field;
  if (letter === 'V') return zone.id;
  if (letter === 'z') return zoneName(zone, width === 4, epochSeconds);
  const offset = zone.offsetAt(epochSeconds);
  if (isGmt(field)) return gmtText(offset, width === 4);
  if (letter === 'Z' && width < 4) return offsetText(offset, 2);
  return offset === 0 && letter !== 'x' ? 'Z' : offsetText(offset, width);
}

/** By the width of `X`. */
const OFFSET_FORMS = [
  /^(?:Z|[+-]\d\d(?:\d\d)?)/i,
  /^(?:Z|[+-]\d{4})/i,
  /^(?:Z|[+-]\d\d:\d\d)/i,
  /^(?:Z|[+-]\d{4}(?:\d\d)?)/i,
  /^(?:Z|[+-]\d\d:\d\d(?::\d\d)?)/i,
];
const GMT_FORM = /^GMT(?:[+-]\d\d?(?::\d\d){0,2})?/i;
const ZONE_FORM = /^(?:(?:UTC|GMT|UT)?[+-]\d\d:\d\d(?::\d\d)?|[A-Z]\w*(?:\/[\w+-]+)*(?:(?: [A-Z]\w+){0,3} Time\b)?)/i;

/** What the start of a text names. It is ASCII, so its length is in bytes too. */
export interface ZoneReading {
  readonly length: number;
  readonly zone: Zone | undefined;
  readonly offset: number | undefined;
}

/** `VV` reads ids first, and a few of those, such as AST, are also the name of another zone. */
const regionFor = (name: string, letter: string): string | undefined =>
  letter === 'V' && findZone(name) !== undefined ? undefined : regionNamed(name);

export function readZoneText(field: PatternField, text: string): ZoneReading | undefined {
  const { letter, width } = field;
  if (letter === 'V' || letter === 'z') {
    const found = ZONE_FORM.exec(text)?.[0];
    const zone = found && findZone(regionFor(found, letter) ?? found);
    return zone ? { length: found.length, zone, offset: undefined } : undefined;
  }
  const found = (isGmt(field) ? GMT_FORM : OFFSET_FORMS[letter === 'Z' && width < 4 ? 1 : width - 1]).exec(text)?.[0];
  const takesZ = letter === 'X' || (letter === 'Z' && width === 5);
  if (found === undefined || (found.length === 1 && !takesZ)) return undefined;
  const offset = parseOffset(found.replace(/^(GMT|Z)/i, '') || '+0');
  return offset === undefined ? undefined : { length: found.length, zone: undefined, offset };
}
