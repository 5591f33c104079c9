// Filters over all rows of a batch, sixteen rows at a time.

/** For each pattern of eight verdicts, the places of those that are set, a byte each. */
const PLACES = memory.data(8 * 256, 16);

for (let pattern: u32 = 0; pattern < 256; pattern++) {
  let to = PLACES + 8 * pattern;
  for (let rest = pattern; rest !== 0; rest &= rest - 1) store<u8>(to++, ctz(rest));
}

/** Adding this to a double leaves a small integer in its low 32 bits. */
const INTEGER_SHIFT: f64 = 6755399441055744;

/** How far two doubles lie above `least`, or `limit` if they lie outside. */
function offsetsOfDoubles(at: usize, least: v128, limit: v128): v128 {
  const distance = f64x2.sub(v128.load(at), least);
  const inside = v128.and(f64x2.ge(distance, f64x2.splat(0)), f64x2.lt(distance, limit));
  return f64x2.add(v128.bitselect(distance, limit, inside), f64x2.splat(INTEGER_SHIFT));
}

/** Four values less `least`, as unsigned integers of at most `limit`. Both bounds are doubles if the values are. */
function offsetsOf<T>(at: usize, least: v128, limit: v128): v128 {
  if (isFloat<T>()) {
    return i32x4.shuffle(
      inline.always(offsetsOfDoubles(at, least, limit)),
      inline.always(offsetsOfDoubles(at + 16, least, limit)),
      0,
      2,
      4,
      6,
    );
  }
  let values: v128;
  if (sizeof<T>() === 4) values = v128.load(at);
  else if (sizeof<T>() === 2) values = v128.load16x4_s(at);
  else values = i32x4.extend_low_i16x8_s(v128.load8x8_s(at));
  return i32x4.min_u(i32x4.sub(values, least), limit);
}

function markKeysOf<T>(values: usize, count: u32, min: f64, span: u32, bits: usize, marks: usize): void {
  const least = isFloat<T>() ? f64x2.splat(min) : i32x4.splat(i32(i64(min)));
  const limit = isFloat<T>() ? f64x2.splat(f64(span)) : i32x4.splat(span);
  const seven = i32x4.splat(7);
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  for (let row: u32 = 0; row < count; row += 8) {
    const at = values + row * sizeof<T>();
    const first = inline.always(offsetsOf<T>(at, least, limit));
    const second = inline.always(offsetsOf<T>(at + 4 * sizeof<T>(), least, limit));
    const low = i32x4.add(i32x4.shr_u(first, 3), i32x4.splat(i32(bits)));
    const high = i32x4.add(i32x4.shr_u(second, 3), i32x4.splat(i32(bits)));
    let bytes = v128.load8_lane(i32x4.extract_lane(low, 0), seven, 0);
    bytes = v128.load8_lane(i32x4.extract_lane(low, 1), bytes, 1);
    bytes = v128.load8_lane(i32x4.extract_lane(low, 2), bytes, 2);
    bytes = v128.load8_lane(i32x4.extract_lane(low, 3), bytes, 3);
    bytes = v128.load8_lane(i32x4.extract_lane(high, 0), bytes, 4);
    bytes = v128.load8_lane(i32x4.extract_lane(high, 1), bytes, 5);
    bytes = v128.load8_lane(i32x4.extract_lane(high, 2), bytes, 6);
    bytes = v128.load8_lane(i32x4.extract_lane(high, 3), bytes, 7);
    const places = i16x8.narrow_i32x4_u(v128.and(first, seven), v128.and(second, seven));
    const wanted = i8x16.swizzle(powers, i8x16.narrow_i16x8_u(places, places));
    store<u8>(marks + (row >> 3), i8x16.bitmask(i8x16.eq(v128.and(bytes, wanted), wanted)));
  }
}

export function markKeys(width: u32, values: usize, count: u32, min: f64, span: u32, bits: usize, marks: usize): void {
  if (width === 8) markKeysOf<f64>(values, count, min, span, bits, marks);
  else if (width === 4) markKeysOf<i32>(values, count, min, span, bits, marks);
  else if (width === 2) markKeysOf<i16>(values, count, min, span, bits, marks);
  else markKeysOf<i8>(values, count, min, span, bits, marks);
}

/** A bit for each value in sixteen bytes. */
function within<T>(at: usize, least: v128, most: v128): u32 {
  const values = v128.load(at);
  const inside = v128.and(v128.ge<T>(values, least), v128.le<T>(values, most));
  return isFloat<T>() ? i64x2.bitmask(inside) : v128.bitmask<T>(inside);
}

function markRangeOf<T>(values: usize, count: u32, min: T, max: T, marks: usize): void {
  const least = v128.splat<T>(min);
  const most = v128.splat<T>(max);
  const lanes: u32 = 16 / sizeof<T>();
  for (let row: u32 = 0; row < count; row += sizeof<T>() === 1 ? 16 : 8) {
    const at = values + row * sizeof<T>();
    let verdicts = inline.always(within<T>(at, least, most));
    if (sizeof<T>() >= 4) verdicts |= inline.always(within<T>(at + 16, least, most)) << lanes;
    if (sizeof<T>() === 8)
      verdicts |=
        (inline.always(within<T>(at + 32, least, most)) << 4) | (inline.always(within<T>(at + 48, least, most)) << 6);
    store<u16>(marks + (row >> 3), verdicts);
  }
}

export function markRange(width: u32, values: usize, count: u32, min: f64, max: f64, marks: usize): void {
  if (width === 8) markRangeOf<f64>(values, count, min, max, marks);
  else if (width === 4) markRangeOf<i32>(values, count, i32(min), i32(max), marks);
  else if (width === 2) markRangeOf<i16>(values, count, i16(min), i16(max), marks);
  else markRangeOf<i8>(values, count, i8(min), i8(max), marks);
}

export function unmarkNulls(nulls: usize, count: u32, marks: usize): void {
  for (let row: u32 = 0; row < count; row += 16) {
    const present = i8x16.bitmask(i8x16.eq(v128.load(nulls + row), i8x16.splat(0)));
    store<u16>(marks + (row >> 3), load<u16>(marks + (row >> 3)) & present);
  }
}

function listEight(pattern: u32, first: v128, to: usize): usize {
  const places = v128.load8x8_u(pattern << 3, PLACES);
  v128.store(to, i32x4.add(i32x4.extend_low_i16x8_u(places), first));
  v128.store(to, i32x4.add(i32x4.extend_high_i16x8_u(places), first), 16);
  return to + (popcnt(pattern) << 2);
}

export function listMarked(marks: usize, count: u32, target: usize): u32 {
  const last = marks + ((count >> 5) << 2);
  store<u32>(last, load<u32>(last) & ~(-1 << count));
  let to = target;
  for (let row: u32 = 0; row < count; row += 32) {
    const word = load<u32>(marks + (row >> 3));
    if (word === 0) continue;
    to = inline.always(listEight(word & 0xff, i32x4.splat(row), to));
    to = inline.always(listEight((word >> 8) & 0xff, i32x4.splat(row + 8), to));
    to = inline.always(listEight((word >> 16) & 0xff, i32x4.splat(row + 16), to));
    to = inline.always(listEight(word >> 24, i32x4.splat(row + 24), to));
  }
  return u32(to - target) >> 2;
}
