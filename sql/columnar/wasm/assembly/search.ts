// Substring search over many short strings.

function matchesAt(at: usize, needle: usize, length: usize): bool {
  for (let done: usize = 0; done < length; done += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(at + done), v128.load(needle + done)));
    if (different !== 0) return done + ctz(different) >= length;
  }
  return true;
}

/** The first place in `[from, limit)` where the needle starts, or `limit`. Three of its bytes sift the candidates. */
function find(from: usize, limit: usize, needle: usize, length: usize): usize {
  const middle = length >> 1;
  const last = length - 1;
  const firstByte = v128.load8_splat(needle);
  const middleByte = v128.load8_splat(needle + middle);
  const lastByte = v128.load8_splat(needle + last);
  for (let at = from; at < limit; at += 16) {
    const ends = v128.and(i8x16.eq(v128.load(at), firstByte), i8x16.eq(v128.load(at + last), lastByte));
    let candidates = i8x16.bitmask(v128.and(ends, i8x16.eq(v128.load(at + middle), middleByte)));
    for (; candidates !== 0; candidates &= candidates - 1) {
      const candidate = at + ctz(candidates);
      if (candidate >= limit) return limit;
      if (matchesAt(candidate, needle, length)) return candidate;
    }
  }
  return limit;
}

function containsInOrder(start: usize, end: usize, needles: usize, needlesEnd: usize): bool {
  let from = start;
  for (let needle = needles; needle < needlesEnd; needle += 4 + load<usize>(needle)) {
    const length = load<usize>(needle);
    if (length > end - from) return false;
    from = find(from, end - length + 1, needle + 4, length) + length;
    if (from > end) return false;
  }
  return true;
}

export function matchSubstrings(
  base: usize,
  ranges: usize,
  count: u32,
  needles: usize,
  needlesEnd: usize,
  target: usize,
): void {
  const length = load<usize>(needles);
  const rangesEnd = ranges + (count << 3);
  // Strings that lie one after another are searched as one run, in which the first needle starts nowhere before `hit`.
  let runEnd = ranges;
  let limit: usize = 0;
  let hit: usize = 0;

  for (let range = ranges; range < rangesEnd; range += 8) {
    const start = base + load<usize>(range);
    const end = base + load<usize>(range, 4);
    if (range === runEnd) {
      runEnd += 8;
      while (runEnd < rangesEnd && load<usize>(runEnd) - load<usize>(runEnd - 4) < 64) runEnd += 8;
      limit = max(base + load<usize>(runEnd - 4) + 1, length) - length;
      hit = 0;
    }
    if (hit < start && start < limit) hit = find(start, limit, needles + 4, length);
    const hasFirst = hit >= start && hit + length <= end;
    store<u8>(
      target + ((range - ranges) >> 3),
      hasFirst && containsInOrder(hit + length, end, needles + 4 + length, needlesEnd),
    );
  }
}
