// Finds the cells of simple CSV records, 64 bytes at a time. A bit of a mask stands for a byte.

const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;

function maskOf(a: v128, b: v128, c: v128, d: v128, byte: v128): u64 {
  const low = u32(i8x16.bitmask(i8x16.eq(a, byte))) | (u32(i8x16.bitmask(i8x16.eq(b, byte))) << 16);
  const high = u32(i8x16.bitmask(i8x16.eq(c, byte))) | (u32(i8x16.bitmask(i8x16.eq(d, byte))) << 16);
  return u64(low) | (u64(high) << 32);
}

function holds(a: v128, b: v128, c: v128, d: v128, byte: v128): v128 {
  return v128.or(v128.or(i8x16.eq(a, byte), i8x16.eq(b, byte)), v128.or(i8x16.eq(c, byte), i8x16.eq(d, byte)));
}

/** Each bit becomes the parity of the bits up to and with itself. */
function runningParity(mask: u64): u64 {
  let bits = mask ^ (mask << 1);
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

/** Stores `base` plus the place of each set bit. It works eight at a time, since a loop that ends anywhere mispredicts. */
function storePlaces(mask: u64, base: usize, target: usize): usize {
  let bits = mask;
  let at = target;
  do {
    store<usize>(at, base + usize(ctz(bits)), 0);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 4);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 8);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 12);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 16);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 20);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 24);
    bits &= bits - 1;
    store<usize>(at, base + usize(ctz(bits)), 28);
    bits &= bits - 1;
    at += 32;
  } while (bits !== 0);
  return target + (usize(popcnt(mask)) << 2);
}

/** Whether a record holds no more than separators and white space. */
function isBlank(start: usize, end: usize, separator: i32): bool {
  let at = start;
  while (at < end && (load<u8>(at) <= SPACE || i32(load<u8>(at)) === separator)) at++;
  return at === end;
}

export function indexCsv(
  start: usize,
  stop: usize,
  limit: usize,
  separator: i32,
  quote: i32,
  escapeByte: i32,
  comment: i32,
  spansLines: bool,
  width: usize,
  room: u32,
  bounds: usize,
): u32 {
  let rows: u32 = 0;
  let row = bounds;
  let next = bounds + 4;
  let recordStart = start;
  // What the bytes before this chunk ended in.
  let wasQuoted: u64 = 0;
  let wasBoundary: u64 = 1;
  let wasClosing: u64 = 0;
  let wasReturn: u64 = 0;
  store<usize>(row, start);

  for (let at = start; at < limit; at += 64) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const quotes = quote < 0 ? 0 : maskOf(a, b, c, d, i8x16.splat(i8(quote)));
    const quoted = runningParity(quotes) ^ wasQuoted;
    const feeds = maskOf(a, b, c, d, i8x16.splat(LF));
    let separators = maskOf(a, b, c, d, i8x16.splat(i8(separator))) & ~quoted;
    let lineEnds = feeds & ~quoted;

    // The first byte that makes its record not simple. Nothing from there on is looked at.
    let odd: u64 = spansLines ? 0 : feeds & quoted;
    let returns: u64 = 0;
    if (v128.any_true(v128.or(holds(a, b, c, d, i8x16.splat(CR)), holds(a, b, c, d, i8x16.splat(i8(escapeByte)))))) {
      returns = maskOf(a, b, c, d, i8x16.splat(CR));
      odd |= (maskOf(a, b, c, d, i8x16.splat(i8(escapeByte))) | (spansLines ? 0 : returns)) & quoted;
      returns &= ~quoted;
    }
    const boundaries = separators | lineEnds;
    const closing = quotes & ~quoted;
    const afterReturn = (returns << 1) | wasReturn;
    odd |= quotes & quoted & ~((boundaries << 1) | wasBoundary);
    odd |= ((closing << 1) | wasClosing) & ~(boundaries | returns);
    odd |= afterReturn & ~lineEnds;
    if (limit - at < 64) odd |= u64(1) << u64(limit - at);
    const sound = (odd - 1) & ~odd;
    separators &= sound;
    lineEnds &= sound;

    for (; lineEnds !== 0; lineEnds &= lineEnds - 1) {
      const before = (lineEnds - 1) & ~lineEnds;
      const place = ctz(lineEnds);
      const feed = at + usize(place);
      next = storePlaces(separators & before, at + 1, next);
      separators &= ~before;
      if (next !== row + (width << 2) || i32(load<u8>(recordStart)) === comment) return rows;
      if (isBlank(recordStart, feed, separator)) return rows;

      store<usize>(next, feed + 1 - usize((afterReturn >> place) & 1));
      recordStart = feed + 1;
      row = next + 4;
      next = row + 4;
      store<usize>(row, recordStart);
      if (++rows === room || recordStart >= stop) return rows;
    }
    next = storePlaces(separators, at + 1, next);
    if (odd !== 0 || next > row + (width << 2)) return rows;

    wasQuoted = u64(i64(quoted) >> 63);
    wasBoundary = boundaries >> 63;
    wasClosing = closing >> 63;
    wasReturn = returns >> 63;
  }
  return rows;
}
