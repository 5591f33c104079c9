// Moving values to their rows, by way of 32-bit codes.

/** For each pattern of nulls in four rows, the shuffle that moves the next codes to the rows that have a value. */
const SPREADS = memory.data(256, 16);

for (let pattern: u32 = 0; pattern < 16; pattern++) {
  let source: u32 = 0;
  for (let lane: u32 = 0; lane < 4; lane++) {
    const isNull = (pattern >> lane) & 1;
    store<u32>(SPREADS + 16 * pattern + 4 * lane, isNull ? 0x80808080 : source++ * 0x04040404 + 0x03020100);
  }
}

export function spreadCodes(codes: usize, nulls: usize, count: u32, target: usize): void {
  let from = codes;
  for (let row: u32 = 0; row < count; row += 4) {
    const pattern = ((load<u32>(nulls + row) & 0x01010101) * 0x10204080) >> 28;
    v128.store(target + (row << 2), i8x16.swizzle(v128.load(from), v128.load(pattern << 4, SPREADS)));
    from += 16 - (popcnt(pattern) << 2);
  }
}

export function highestCode(codes: usize, count: u32): f64 {
  const end = codes + (count << 2);
  let lanes = i32x4.splat(0);
  let at = codes;
  for (; at + 64 <= end; at += 64) {
    const first = i32x4.max_u(v128.load(at), v128.load(at, 16));
    const second = i32x4.max_u(v128.load(at, 32), v128.load(at, 48));
    lanes = i32x4.max_u(lanes, i32x4.max_u(first, second));
  }
  let highest = max(
    max<u32>(i32x4.extract_lane(lanes, 0), i32x4.extract_lane(lanes, 1)),
    max<u32>(i32x4.extract_lane(lanes, 2), i32x4.extract_lane(lanes, 3)),
  );
  for (; at < end; at += 4) highest = max(highest, load<u32>(at));
  return count === 0 ? -1 : f64(highest);
}

function gatherAll<T>(table: usize, codes: usize, count: u32, target: usize): void {
  const end = codes + (count << 2);
  let from = codes;
  let to = target;
  for (; from + 32 <= end; from += 32) {
    store<T>(to, load<T>(table + (load<u32>(from) << alignof<T>())));
    store<T>(to, load<T>(table + (load<u32>(from, 4) << alignof<T>())), sizeof<T>());
    store<T>(to, load<T>(table + (load<u32>(from, 8) << alignof<T>())), 2 * sizeof<T>());
    store<T>(to, load<T>(table + (load<u32>(from, 12) << alignof<T>())), 3 * sizeof<T>());
    store<T>(to, load<T>(table + (load<u32>(from, 16) << alignof<T>())), 4 * sizeof<T>());
    store<T>(to, load<T>(table + (load<u32>(from, 20) << alignof<T>())), 5 * sizeof<T>());
    store<T>(to, load<T>(table + (load<u32>(from, 24) << alignof<T>())), 6 * sizeof<T>());
    store<T>(to, load<T>(table + (load<u32>(from, 28) << alignof<T>())), 7 * sizeof<T>());
    to += 8 * sizeof<T>();
  }
  for (; from < end; from += 4) {
    store<T>(to, load<T>(table + (load<u32>(from) << alignof<T>())));
    to += sizeof<T>();
  }
}

export function gather(width: u32, table: usize, codes: usize, count: u32, target: usize): void {
  if (width === 8) gatherAll<u64>(table, codes, count, target);
  else if (width === 4) gatherAll<u32>(table, codes, count, target);
  else gatherAll<u8>(table, codes, count, target);
}

function valueOfRow<T>(table: usize, codes: usize, row: u32): T {
  return load<T>(table + (load<u32>(codes + (row << 2)) << alignof<T>()));
}

/**
 * Some processors hold a load back until they know where every earlier store goes. So four rows are loaded before any
 * of them is stored.
 */
function gatherSome<T>(table: usize, codes: usize, rows: usize, count: u32, target: usize): void {
  const end = rows + (count << 2);
  let at = rows;
  for (; at + 16 <= end; at += 16) {
    const first = load<u32>(at);
    const second = load<u32>(at, 4);
    const third = load<u32>(at, 8);
    const fourth = load<u32>(at, 12);
    store<T>(target + (first << alignof<T>()), valueOfRow<T>(table, codes, first));
    store<T>(target + (second << alignof<T>()), valueOfRow<T>(table, codes, second));
    store<T>(target + (third << alignof<T>()), valueOfRow<T>(table, codes, third));
    store<T>(target + (fourth << alignof<T>()), valueOfRow<T>(table, codes, fourth));
  }
  for (; at < end; at += 4) {
    const row = load<u32>(at);
    store<T>(target + (row << alignof<T>()), valueOfRow<T>(table, codes, row));
  }
}

export function gatherRows(width: u32, table: usize, codes: usize, rows: usize, count: u32, target: usize): void {
  if (width === 8) gatherSome<u64>(table, codes, rows, count, target);
  else if (width === 4) gatherSome<u32>(table, codes, rows, count, target);
  else gatherSome<u8>(table, codes, rows, count, target);
}

// JavaScript copies and fills shared memory a word or a byte at a time; these two run at the speed of memmove.

export function copyBytes(target: usize, source: usize, size: usize): void {
  memory.copy(target, source, size);
}

export function fillBytes(target: usize, value: u8, size: usize): void {
  memory.fill(target, value, size);
}
