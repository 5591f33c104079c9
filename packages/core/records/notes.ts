// What a row's values carry beyond what JavaScript's own types can hold. Notes are hidden, so the values stay plain to
// tests of equality, and they travel with records and closures.
import { sendByName } from '../../closure/hooks.ts';

/** On a Date that is not an instant: its SQL type. */
export const DATE_TYPE = Symbol.for('kindling.dateType');
/** On a Date: the microseconds past its last second. They hold while they agree with its milliseconds. */
export const MICROSECONDS = Symbol.for('kindling.microseconds');
/** On an object whose keys JavaScript reorders, as it does those like `2024`: their own order. */
export const KEY_ORDER = Symbol.for('kindling.keyOrder');

export interface Noted {
  readonly [DATE_TYPE]?: 'date' | 'timestampNtz';
  readonly [MICROSECONDS]?: number;
  readonly [KEY_ORDER]?: readonly string[];
}

export const withNote = <T extends object>(value: T, key: keyof Noted, note: unknown): T =>
  note === undefined ? value : Object.defineProperty(value, key, { value: note });

/** Those past the date's last millisecond. */
export function microsecondsOf(date: Date & Noted): number {
  const noted = date[MICROSECONDS];
  return noted !== undefined && Math.floor(noted / 1000) === date.getUTCMilliseconds() ? noted % 1000 : 0;
}

/** By its name, a setter of Date that drops the microseconds when it is given milliseconds. */
const TRUNCATING_SETTERS: PropertyDescriptorMap = {};
for (const name of Object.getOwnPropertyNames(Date.prototype)) {
  if (!/^set(UTC)?(Time|Hours|Minutes|Seconds|Milliseconds)$/.test(name)) continue;
  const plain: (...parts: number[]) => number = Reflect.get(Date.prototype, name);
  function value(this: Date, ...parts: number[]): number {
    if (parts.length >= plain.length) Reflect.deleteProperty(this, MICROSECONDS);
    return plain.apply(this, parts);
  }
  sendByName(`Date.${name}`, value);
  TRUNCATING_SETTERS[name] = { value };
}

/** Cutting a date to a whole second drops the note. If it shows no milliseconds, only its setters can see that happen. */
export function withMicroseconds(date: Date, microseconds: number): Date {
  if (microseconds === 0) return date;
  const millis = date.getUTCMilliseconds();
  Object.defineProperty(date, MICROSECONDS, { value: 1000 * millis + microseconds, configurable: true });
  return millis === 0 ? Object.defineProperties(date, TRUNCATING_SETTERS) : date;
}

function keyText(key: unknown): string {
  if (typeof key !== 'object') return String(key);
  const json = JSON.stringify(key, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  return json.startsWith('"') ? JSON.parse(json) : json;
}

function toJSON(this: Map<unknown, unknown>): object {
  return Object.fromEntries(Array.from(this, ([key, value]) => [keyText(key), value]));
}

sendByName('Map.toJSON', toJSON);

/** `JSON.stringify` writes it as an object, where it would write any other Map as `{}`. */
export const withJson = <K, V>(map: Map<K, V>): Map<K, V> =>
  Object.defineProperty(map, 'toJSON', { value: toJSON, writable: true, configurable: true });

export const hasJson = (map: object): boolean => Reflect.get(map, 'toJSON') === toJSON;
