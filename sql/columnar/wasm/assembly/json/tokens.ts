// The state of a JSON parse, and its numbers, words and white space.
import { FALSE, FRACTION, KIND, NOT_FINITE, NULL, SCIENTIFIC, TRUE, WHOLE } from './nodes';

const COMMENTS = 1;
export const BARE_NAMES = 2;
export const SINGLE_QUOTES = 4;
const LEADING_ZEROS = 8;
const NOT_FINITE_NUMBERS = 16;
export const ANY_ESCAPE = 32;
export const CONTROL_CHARACTERS = 64;

export enum Fault {
  none,
  blank,
  full,
  tooDeep,
  controlCharacter,
  leadingZero,
  badEscape,
  wantsValue,
  wantsName,
  wantsColon,
  wantsDigit,
  wantsEscape,
  wantsQuote,
  wantsBrace,
  wantsBracket,
}

export const STAR = 0x2a;
export const PLUS = 0x2b;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;

export const EACH_BYTE = (u64(0x01010101) << 32) | 0x01010101;
export const HIGH_BITS = EACH_BYTE << 7;

// While a text is parsed, a zero stands at `limit`. Every loop stops at it, so few need to look at `limit` itself.
export let limit: usize = 0;
export let syntax = 0;
export let fault = Fault.none;
export let stop: usize = 0;

export function begin(end: usize, allowed: i32): void {
  limit = end;
  syntax = allowed;
  fault = Fault.none;
}

/** The functions that give the address after what they have read give this instead, if they cannot. */
export function fail(kind: Fault, at: usize): usize {
  fault = kind;
  stop = at;
  return 0;
}

export function byteAt(at: usize): i32 {
  return i32(load<u8>(at));
}

export function isDigit(byte: i32): bool {
  return u32(byte - ZERO) <= 9;
}

function afterComment(start: usize): usize {
  let at = start + 2;
  if (byteAt(start + 1) === SLASH) {
    while (at < limit && byteAt(at) !== 10 && byteAt(at) !== 13) at++;
    return at;
  }
  if (byteAt(start + 1) !== STAR) return start;
  while (at < limit && !(byteAt(at) === STAR && byteAt(at + 1) === SLASH)) at++;
  return min(at + 2, limit);
}

export function afterBlanks(start: usize): usize {
  let at = start;
  while (true) {
    const byte = byteAt(at);
    const isSpace = byte === 32 || byte === 10 || byte === 13 || byte === 9;
    const next = isSpace ? at + 1 : byte === SLASH && (syntax & COMMENTS) !== 0 ? afterComment(at) : at;
    if (next === at) return at;
    at = next;
  }
}

export function nextToken(at: usize): usize {
  const byte = byteAt(at);
  if (byte > 32 && byte !== SLASH) return at;
  return byte === 32 && byteAt(at + 1) > 32 && byteAt(at + 1) !== SLASH ? at + 1 : afterBlanks(at);
}

function readDigits(start: usize): usize {
  let at = start - 8;
  let others: u64 = 0;
  do {
    at += 8;
    const digits = load<u64>(at) ^ (u64(ZERO) * EACH_BYTE);
    others = ((digits + 0x76 * EACH_BYTE) | digits) & HIGH_BITS;
  } while (others === 0);
  at += usize(ctz(others)) >> 3;
  return at === start ? fail(Fault.wantsDigit, at) : at;
}

/** `NaN`, or `Infinity` or `INF` with or without a sign. */
function readNotFinite(start: usize): usize {
  if ((syntax & NOT_FINITE_NUMBERS) === 0) return fail(Fault.wantsValue, start);
  if ((load<u32>(start) & 0xffffff) === 0x4e614e) return start + 3;
  const at = start + usize(byteAt(start) === PLUS || byteAt(start) === MINUS);
  if (load<u32>(at) === 0x69666e49 && load<u32>(at, 4) === 0x7974696e) return at + 8;
  return (load<u32>(at) & 0xffffff) === 0x464e49 ? at + 3 : fail(Fault.wantsValue, start);
}

/** `true`, `false` and `null` are compared as little-endian words. */
function readWord(at: usize, node: usize): usize {
  const word = load<u32>(at);
  const isFalse = word === 0x736c6166 && byteAt(at + 4) === 0x65;
  const kind = isFalse ? FALSE : word === 0x65757274 ? TRUE : word === 0x6c6c756e ? NULL : NOT_FINITE;
  store<i32>(node, kind, KIND);
  return kind === NOT_FINITE ? readNotFinite(at) : at + 4 + usize(isFalse);
}

export function readNumberOrWord(start: usize, node: usize): usize {
  let at = start + usize(byteAt(start) === MINUS);
  if (!isDigit(byteAt(at))) return readWord(start, node);
  if (byteAt(at) === ZERO && isDigit(byteAt(at + 1)) && (syntax & LEADING_ZEROS) === 0)
    return fail(Fault.leadingZero, at);
  let kind = WHOLE;
  at = inline.always(readDigits(at));
  if (byteAt(at) === POINT) {
    kind = FRACTION;
    at = readDigits(at + 1);
  }
  if (at !== 0 && (byteAt(at) | 0x20) === 0x65) {
    kind = SCIENTIFIC;
    at = readDigits(at + 1 + usize(byteAt(at + 1) === PLUS || byteAt(at + 1) === MINUS));
  }
  store<i32>(node, kind, KIND);
  return at;
}
