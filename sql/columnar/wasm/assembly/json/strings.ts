// Reads the strings and the names of JSON.
import {
  ANY_ESCAPE,
  BARE_NAMES,
  byteAt,
  CONTROL_CHARACTERS,
  EACH_BYTE,
  Fault,
  fail,
  HIGH_BITS,
  isDigit,
  limit,
  MINUS,
  PLUS,
  SINGLE_QUOTES,
  SLASH,
  STAR,
  syntax,
} from './tokens';

export const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const APOSTROPHE = 0x27;

/** Where the next string that has escapes is copied to. */
export let unescaped: usize = 0;

export function unescapeTo(target: usize): void {
  unescaped = target;
}

/** A bit for each of 16 bytes that is the quote, a backslash or a control character. */
function stopsOf(bytes: v128, quotes: v128): i32 {
  const marks = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, i8x16.splat(i8(BACKSLASH))));
  return i8x16.bitmask(v128.or(marks, i8x16.eq(i8x16.min_u(bytes, i8x16.splat(31)), bytes)));
}

/** Negative unless four hexadecimal digits stand there. */
function unitAt(start: usize): i32 {
  const word = load<u32>(start);
  const lowerCase = word | 0x20202020;
  // Each sum carries into the high bit of the bytes that reach a bound.
  const digits = (word + 0x50505050) & ~(word + 0x46464646);
  const letters = (lowerCase + 0x1f1f1f1f) & ~(lowerCase + 0x19191919);
  if (((digits | letters) & ~word & 0x80808080) !== 0x80808080) return -1;
  const values = (word & 0x0f0f0f0f) + 9 * ((letters >> 7) & 0x01010101);
  const pairs = (values << 4) | (values >> 8);
  return i32(((pairs & 0xff) << 8) | ((pairs >> 16) & 0xff));
}

function addByte(byte: i32): void {
  store<u8>(unescaped++, u8(byte));
}

function addCodePoint(point: i32): void {
  const more = i32(point >= 0x80) + i32(point >= 0x800) + i32(point >= 0x10000);
  const tails = u32((point & 0x3f) | ((point << 2) & 0x3f00) | ((point << 4) & 0x3f0000) | ((point << 6) & 0x7000000));
  const marks: u32 = more === 1 ? 0xc080 : more === 2 ? 0xe08080 : 0xf0808080;
  store<u32>(unescaped, more === 0 ? point : bswap<u32>((tails | marks) << (24 - 8 * more)));
  unescaped += more + 1;
}

/** `at` follows the backslash. Half of a surrogate pair becomes U+FFFD. */
function readEscape(at: usize): usize {
  if (at >= limit) return fail(Fault.wantsEscape, at);
  const letter = byteAt(at);
  if (letter === 0x75) {
    const unit = inline.always(unitAt(at + 1));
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
    if (byte === BACKSLASH) {
      do at = readEscape(at + 1);
      while (at !== 0 && byteAt(at) === BACKSLASH);
    } else if (at >= limit) return fail(Fault.wantsQuote, at);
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
