// From the forms in which files store values to those of vectors.

const MAX_SAFE: i64 = 9007199254740991;
/** The bits of 1.5 * 2^52. Adding an integer within 2^51 to them gives the bits of the sum as a double. */
const BIAS_BITS: i64 = 0x4338000000000000;

export function sequence(first: u32, step: u32, count: u32, target: usize): void {
  const end = target + (count << 2);
  const stride = i32x4.splat(4 * step);
  let lanes = i32x4.add(i32x4.splat(first), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(step)));
  for (let at = target; at < end; at += 16) {
    v128.store(at, lanes);
    lanes = i32x4.add(lanes, stride);
  }
}

export function int32sToDoubles(source: usize, count: u32, target: usize, unsigned: bool): void {
  for (let at: u32 = 0; at < count; at += 2) {
    const pair = v128.load64_zero(source + (at << 2));
    v128.store(target + (at << 3), unsigned ? f64x2.convert_low_i32x4_u(pair) : f64x2.convert_low_i32x4_s(pair));
  }
}

export function floatsToDoubles(source: usize, count: u32, target: usize): void {
  for (let at: u32 = 0; at < count; at += 2) {
    v128.store(target + (at << 3), f64x2.promote_low_f32x4(v128.load64_zero(source + (at << 2))));
  }
}

/** Converts from `start` while the values lie within 2^51, and returns where it stopped. */
function convertSmallInt64s(start: usize, end: usize): usize {
  const bias = i64x2.splat(BIAS_BITS);
  const exponentBits = i64x2.splat(i64(-1) << 52);
  let at = start;
  for (; at + 32 <= end; at += 32) {
    const first = i64x2.add(v128.load(at), bias);
    const second = i64x2.add(v128.load(at, 16), bias);
    if (v128.any_true(v128.and(v128.or(v128.xor(first, bias), v128.xor(second, bias)), exponentBits))) break;
    v128.store(at, f64x2.sub(first, bias));
    v128.store(at, f64x2.sub(second, bias), 16);
  }
  return at;
}

export function int64sToDoubles(values: usize, count: u32): u32 {
  const end = values + (count << 3);
  let at = convertSmallInt64s(values, end);
  for (; at < end; at += 8) {
    const value = load<i64>(at);
    if (value > MAX_SAFE || value < -MAX_SAFE) break;
    store<f64>(at, f64(value));
  }
  return u32(at - values) >> 3;
}

export function indexByteArrays(start: usize, end: usize, most: u32, starts: usize, ends: usize): u32 {
  let count: u32 = 0;
  for (let at = start + 4; count < most && at <= end; count++) {
    const length = load<usize>(at - 4);
    if (length > end - at) break;
    store<usize>(starts + (count << 2), at);
    store<usize>(ends + (count << 2), at + length);
    at += length + 4;
  }
  return count;
}
