// Converts the CSV cells that are spelt in the commonest ways. `parse…` functions give NaN for any other spelling.
// biome-ignore-all lint/correctness/noPrecisionLoss: these are 64-bit integers.

const MINUS: u8 = 45;
const POINT: u8 = 46;
const COLON: u8 = 58;
const ZEROS: u64 = 0x3030303030303030;

/** Up to here every whole number is a double, and so is its product with any power of ten that keeps it as short. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
]);
const DAYS_IN_MONTH = memory.data<u8>([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
/** For each month, in a year that starts with March. */
const DAYS_BEFORE_MONTH = memory.data<u16>([306, 337, 0, 31, 61, 92, 122, 153, 184, 214, 245, 275]);
const DAYS_BEFORE_1970 = 719468;

// The kinds of cell, as `CsvCellKind` has them.
const INT = 0;
const NUMBER = 1;
const DATE = 2;

function powerOfTen(exponent: i32): f64 {
  return load<f64>(POWERS_OF_TEN + (usize(exponent) << 3));
}

/** The top bit of each byte that is above 9, and perhaps of bytes after such a one. */
function nonDigits(digits: u64): u64 {
  return ((digits + 0x7676767676767676) | digits) & 0x8080808080808080;
}

/** The number whose eight digits are the bytes, lowest first. */
function joinDigits(digits: u64): i32 {
  const pairs = ((digits * 2561) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * 6553601) >> 16) & 0x0000ffff0000ffff;
  return i32((fours * 42949672960001) >> 32);
}

/** With a `scale`, the unscaled decimal, if it needs no rounding. With -1, the nearest double. */
function parseNumber(start: usize, end: usize, mark: i32, scale: i32): f64 {
  const isNegative = load<u8>(start) === MINUS;
  const first = start + usize(isNegative);
  const length = i32(end - first);
  let magnitude: f64 = 0;
  let whole = length;
  if (u32(length - 1) < 8) {
    let digits = (load<u64>(first) ^ ZEROS) << u64(64 - 8 * length);
    const others = nonDigits(digits);
    if (others !== 0) {
      whole = i32(ctz(others) >> 3) + length - 8;
      if ((others & (others - 1)) !== 0 || i32(load<u8>(first + whole)) !== mark) return NaN;
      digits = (digits & (0 - (others << 1))) | ((digits & ((others >> 7) - 1)) << 8);
    }
    magnitude = f64(joinDigits(digits));
  } else {
    if (u32(length - 1) > u32(EXACT_DIGITS)) return NaN;
    let value: i64 = 0;
    for (let at = 0; at < length; at++) {
      const byte = i32(load<u8>(first + at));
      if (u32(byte - 48) <= 9) value = value * 10 + (byte - 48);
      else if (byte === mark && whole === length) whole = at;
      else return NaN;
    }
    magnitude = f64(value);
  }

  const fraction = max(0, length - whole - 1);
  if (whole === 0 || whole + max(fraction, scale) > EXACT_DIGITS) return NaN;
  // Both operands are exact, so the quotient is rounded once, as by a full parser.
  if (scale < 0) return (isNegative ? -magnitude : magnitude) / powerOfTen(fraction);
  return fraction > scale ? NaN : (isNegative ? 0 - magnitude : magnitude) * powerOfTen(scale - fraction);
}

/** The ten bytes of `2024-03-09`, as days. */
function parseDate(start: usize): f64 {
  const text = u64(load<u32>(start)) | (u64(load<u16>(start, 5)) << 32) | (u64(load<u16>(start, 8)) << 48);
  const digits = text ^ ZEROS;
  if (nonDigits(digits) !== 0 || load<u8>(start, 4) !== MINUS || load<u8>(start, 7) !== MINUS) return NaN;
  const pairs = (digits * 2561) >> 8;
  const year = 100 * u32(pairs & 255) + u32((pairs >> 16) & 255);
  const month = u32((pairs >> 32) & 255) - 1;
  const day = u32((pairs >> 48) & 255) - 1;
  if (year === 0 || month > 11) return NaN;
  if (day >= u32(load<u8>(DAYS_IN_MONTH + month))) {
    const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (!isLeap || month !== 1 || day !== 28) return NaN;
  }
  const years = year - u32(month < 2);
  const days =
    years * 365 + years / 4 - years / 100 + years / 400 + u32(load<u16>(DAYS_BEFORE_MONTH + 2 * month)) + day;
  return f64(i32(days) - DAYS_BEFORE_1970);
}

/** `length` digits and nothing else, as a number below `bound`. */
function parseField(start: usize, length: usize, bound: f64): f64 {
  const value = load<u8>(start) === MINUS ? NaN : parseNumber(start, start + length, -1, 0);
  return value < bound ? value : NaN;
}

/** `2024-03-09 13:05:59.25`, with a space or a T, as microseconds on the wall clock. */
function parseDateTime(start: usize, end: usize): f64 {
  const length = end - start;
  if (length < 19 || length > 26 || load<u8>(start, 13) !== COLON || load<u8>(start, 16) !== COLON) return NaN;
  if ((load<u8>(start, 10) !== 32 && load<u8>(start, 10) !== 84) || (length > 19 && load<u8>(start, 19) !== POINT))
    return NaN;
  const hours = parseDate(start) * 24 + parseField(start + 11, 2, 24);
  const seconds = (hours * 60 + parseField(start + 14, 2, 60)) * 60 + parseField(start + 17, 2, 60);
  return seconds * 1e6 + (length === 19 ? 0 : parseField(start + 20, length - 20, 1e6) * powerOfTen(26 - i32(length)));
}

export function parseCsvCells(
  kind: i32,
  cells: usize,
  stride: usize,
  rows: usize,
  count: usize,
  quote: i32,
  mark: i32,
  scale: i32,
  bound: f64,
  target: usize,
  rest: usize,
): u32 {
  let left: u32 = 0;
  for (let at: usize = 0; at < count; at++) {
    const row = load<usize>(rows + (at << 2));
    const cell = cells + ((row * stride) << 2);
    const margin = usize(i32(load<u8>(load<usize>(cell))) === quote);
    const start = load<usize>(cell) + margin;
    const end = load<usize>(cell, 4) - 1 - margin;

    let value: f64;
    if (kind <= NUMBER) value = parseNumber(start, end, mark, scale);
    else if (kind === DATE) value = end - start === 10 ? parseDate(start) : NaN;
    else value = parseDateTime(start, end);

    if (!(abs(value) < bound)) store<usize>(rest + (left++ << 2), row);
    else if (kind === INT || kind === DATE) store<i32>(target + (row << 2), i32(value));
    else store<f64>(target + (row << 3), value);
  }
  return left;
}
