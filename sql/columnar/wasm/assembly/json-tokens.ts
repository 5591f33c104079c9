// Reads the strings, numbers, words and white space of JSON.
import { FALSE, FRACTION, KIND, NOT_FINITE, NULL, SCIENTIFIC, TRUE, WHOLE } from './json-nodes';

const COMMENTS = 1;
const BARE_NAMES = 2;
const SINGLE_QUOTES = 4;
const LEADING_ZEROS = 8;
const NOT_FINITE_NUMBERS = 16;
const ANY_ESCAPE = 32;
const CONTROL_CHARACTERS = 64;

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

export const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const STAR = 0x2a;
const PLUS = 0x2b;
export const MINUS = 0x2d;
export const POINT = 0x2e;
const SLASH = 0x2f;
export const ZERO = 0x30;
const BACKSLASH = 0x5c;

const EACH_BYTE = (u64(0x01010101) << 32) | 0x01010101;
const HIGH_BITS = EACH_BYTE << 7;

// While a text is parsed, a zero stands at `limit`. Every loop stops at it, so few need to look at `limit` itself.
let limit: usize = 0;
let syntax = 0;
export let unescaped: usize = 0;
export let fault = Fault.none;
export let stop: usize = 0;

export function begin(end: usize, allowed: i32, spare: usize): void {
  limit = end;
  syntax = allowed;
  unescaped = spare;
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

function isDigit(byte: i32): bool {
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

/** A bit for each of 16 bytes that is the quote, a backslash or a control character. */
function stopsOf(bytes: v128, quotes: v128): i32 {
  const marks = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, i8x16.splat(i8(BACKSLASH))));
  return i8x16.bitmask(v128.or(marks, i8x16.eq(i8x16.min_u(bytes, i8x16.splat(31)), bytes)));
}

/** Negative unless four hexadecimal digits stand there. */
function unitAt(start: usize): i32 {
  let unit = 0;
  for (let at = start; at < start + 4; at++) {
    const letter = (byteAt(at) | 0x20) - 0x61;
    if (!isDigit(byteAt(at)) && u32(letter) > 5) return -1;
    unit = (unit << 4) | (isDigit(byteAt(at)) ? byteAt(at) - ZERO : letter + 10);
  }
  return unit;
}

function addByte(byte: i32): void {
  store<u8>(unescaped++, u8(byte));
}

function addCodePoint(point: i32): void {
  const more = i32(point >= 0x80) + i32(point >= 0x800) + i32(point >= 0x10000);
  addByte(more === 0 ? point : (0xff80 >> more) | (point >> (6 * more)));
  for (let left = more - 1; left >= 0; left--) addByte(0x80 | ((point >> (6 * left)) & 0x3f));
}

/** `at` follows the backslash. Half of a surrogate pair becomes U+FFFD. */
function readEscape(at: usize): usize {
  if (at >= limit) return fail(Fault.wantsEscape, at);
  const letter = byteAt(at);
  if (letter === 0x75) {
    const unit = unitAt(at + 1);
    if (unit < 0) return fail(Fault.badEscape, at);
    const low = unit >> 10 === 0x36 && load<u16>(at + 5) === 0x755c ? unitAt(at + 7) : -1;
    const isPair = low >> 10 === 0x37;
    addCodePoint(isPair ? 0x10000 + ((unit & 0x3ff) << 10) + (low & 0x3ff) : unit >> 11 === 0x1b ? 0xfffd : unit);
    return at + (isPair ? 11 : 5);
  }
  const control = controlOf(letter);
  const isStandard = control !== 0 || letter === QUOTE || letter === BACKSLASH || letter === SLASH;
  if (!isStandard && (syntax & (letter === APOSTROPHE ? SINGLE_QUOTES : ANY_ESCAPE)) === 0)
    return fail(Fault.badEscape, at);
  addByte(control !== 0 ? control : letter);
  return at + 1;
}

/** What `\n`, `\t`, `\r`, `\b` and `\f` stand for. */
function controlOf(letter: i32): i32 {
  return letter === 0x6e
    ? 10
    : letter === 0x74
      ? 9
      : letter === 0x72
        ? 13
        : letter === 0x62
          ? 8
          : letter === 0x66
            ? 12
            : 0;
}

/** Copies the string without its escapes. */
export function readAnyString(start: usize, range: usize): usize {
  const quote = byteAt(start);
  const quotes = i8x16.splat(i8(quote));
  store<usize>(range, unescaped);
  for (let at = start + 1; at !== 0; ) {
    const bytes = v128.load(at);
    const plain = usize(ctz(stopsOf(bytes, quotes) | 0x10000));
    v128.store(unescaped, bytes);
    unescaped += plain;
    at += plain;
    if (plain === 16) continue;
    const byte = byteAt(at);
    if (byte === quote) {
      store<usize>(range, unescaped, 4);
      return at + 1;
    }
    if (byte === BACKSLASH) at = readEscape(at + 1);
    else if (at >= limit) return fail(Fault.wantsQuote, at);
    else if ((syntax & CONTROL_CHARACTERS) === 0) return fail(Fault.controlCharacter, at);
    else addByte(byteAt(at++));
  }
  return 0;
}

/** Like `stopsOf`, by the high bits of eight bytes, of which only the lowest is sure. It has half the latency. */
function stopsOfWord(word: u64): u64 {
  const quotesAndControls = (word ^ (2 * EACH_BYTE)) - 0x21 * EACH_BYTE;
  const backslashes = (word ^ (u64(BACKSLASH) * EACH_BYTE)) - EACH_BYTE;
  return (quotesAndControls | backslashes) & (~word & HIGH_BITS);
}

function firstStop(start: usize): usize {
  const first = inline.always(stopsOfWord(load<u64>(start)));
  if (first !== 0) return start + (usize(ctz(first)) >> 3);
  const second = inline.always(stopsOfWord(load<u64>(start, 8)));
  if (second !== 0) return start + 8 + (usize(ctz(second)) >> 3);
  let at = start;
  let stops = 0;
  do {
    at += 16;
    stops = inline.always(stopsOf(v128.load(at), i8x16.splat(i8(QUOTE))));
  } while (stops === 0);
  return at + usize(ctz(stops));
}

/** Stores the start and the end of its content at `range`. */
export function readString(start: usize, range: usize): usize {
  const at = inline.always(firstStop(start + 1));
  if (byteAt(at) !== QUOTE) return readAnyString(start, range);
  store<usize>(range, start + 1);
  store<usize>(range, at, 4);
  return at + 1;
}

/** Letters, digits, `#$*+-@_`, and all that is not ASCII. */
function isNameByte(byte: i32): bool {
  if (byte >= 0x80 || isDigit(byte) || u32((byte | 0x20) - 0x61) < 26) return true;
  return (
    byte === 0x23 || byte === 0x24 || byte === STAR || byte === PLUS || byte === MINUS || byte === 0x40 || byte === 0x5f
  );
}

export function isOtherQuote(byte: i32): bool {
  return byte === APOSTROPHE && (syntax & SINGLE_QUOTES) !== 0;
}

export function readUnusualName(start: usize, range: usize): usize {
  if (isOtherQuote(byteAt(start))) return readAnyString(start, range);
  let at = start;
  while ((syntax & BARE_NAMES) !== 0 && isNameByte(byteAt(at))) at++;
  store<usize>(range, start);
  store<usize>(range, at, 4);
  return at === start ? fail(Fault.wantsName, start) : at;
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
