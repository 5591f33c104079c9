// Parquet's repetition and definition levels, a byte each, turned into the nulls and offsets of vectors.
//
// An entry of levels is a slot at some depth of lists if its repetition is at most that depth, and its definition
// reaches `least`, from which the innermost of those lists has an item.

/** A bit for each of the 16 entries from `at` that is among the first `count`. */
function inRange(at: u32, count: u32): u32 {
  return (1 << min<u32>(count - at, 16)) - 1;
}

function slotBits(repetitions: usize, definitions: usize, depth: v128, least: v128): u32 {
  return i8x16.bitmask(v128.and(i8x16.le_u(v128.load(repetitions), depth), i8x16.ge_u(v128.load(definitions), least)));
}

export function countSlots(repetitions: usize, definitions: usize, count: u32, depth: u32, least: u32): u32 {
  const depths = i8x16.splat(i8(depth));
  const leasts = i8x16.splat(i8(least));
  let slots: u32 = 0;
  for (let at: u32 = 0; at < count; at += 16) {
    slots += popcnt(slotBits(repetitions + at, definitions + at, depths, leasts) & inRange(at, count));
  }
  return slots;
}

export function markNullSlots(
  repetitions: usize,
  definitions: usize,
  count: u32,
  depth: u32,
  least: u32,
  defined: u32,
  target: usize,
): void {
  const depths = i8x16.splat(i8(depth));
  const leasts = i8x16.splat(i8(least));
  let to = target;
  for (let at: u32 = 0; at < count; at += 16) {
    let slots = slotBits(repetitions + at, definitions + at, depths, leasts) & inRange(at, count);
    const nulls = v128.and(i8x16.lt_u(v128.load(definitions + at), i8x16.splat(i8(defined))), i8x16.splat(1));
    if (slots === 0xffff) {
      v128.store(to, nulls);
      to += 16;
    } else
      for (; slots !== 0; slots &= slots - 1) store<bool>(to++, u32(load<u8>(definitions + at + ctz(slots))) < defined);
  }
}

/** An entry may go on with a list only if both it and the one before are items of that list. */
function continuesOnlyItems(repetitions: usize, definitions: usize, count: u32, depth: u32, defined: u32): bool {
  let strays: u32 = 0;
  for (let at: u32 = 1; at < count; at += 16) {
    const lower = i8x16.min_u(v128.load(definitions + at), v128.load(definitions + at - 1));
    const continues = i8x16.eq(v128.load(repetitions + at), i8x16.splat(i8(depth + 1)));
    strays |= i8x16.bitmask(v128.and(continues, i8x16.le_u(lower, i8x16.splat(i8(defined))))) & inRange(at, count);
  }
  return strays === 0;
}

export function listOffsets(
  repetitions: usize,
  definitions: usize,
  count: u32,
  depth: u32,
  least: u32,
  defined: u32,
  target: usize,
): i32 {
  if (!continuesOnlyItems(repetitions, definitions, count, depth, defined)) return -1;
  const depths = i8x16.splat(i8(depth));
  const leasts = i8x16.splat(i8(least));
  const itemDepths = i8x16.splat(i8(depth + 1));
  const itemLeasts = i8x16.splat(i8(defined + 1));
  let to = target;
  let itemCount: u32 = 0;
  for (let at: u32 = 0; at < count; at += 64) {
    let lists: u64 = 0;
    let items: u64 = 0;
    for (let from = at; from < min(count, at + 64); from += 16) {
      const valid = inRange(from, count);
      lists |= u64(slotBits(repetitions + from, definitions + from, depths, leasts) & valid) << u64(from - at);
      items |= u64(slotBits(repetitions + from, definitions + from, itemDepths, itemLeasts) & valid) << u64(from - at);
    }
    for (; lists !== 0; to += 4) {
      const below = lists - 1;
      store<u32>(to, itemCount + u32(popcnt(items & below & ~lists)));
      lists &= below;
    }
    itemCount += u32(popcnt(items));
  }
  store<u32>(to, itemCount);
  return itemCount;
}

export function findRowStart(repetitions: usize, count: u32, row: u32): i32 {
  let passed: u32 = 0;
  for (let at: u32 = 0; at < count; at += 16) {
    let starts = i8x16.bitmask(i8x16.eq(v128.load(repetitions + at), i8x16.splat(0))) & inRange(at, count);
    if (passed + popcnt(starts) > row) {
      for (; passed < row; passed++) starts &= starts - 1;
      return at + ctz(starts);
    }
    passed += popcnt(starts);
  }
  return ~passed;
}
