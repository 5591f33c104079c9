// Estimates the memory behind a value, at a cost that does not grow with it.

const SLOT = 8;
const HEADER = 24;
const BOXED_NUMBER = 16;
/** How many members of a collection are measured, at each depth. Deeper ones are not counted. */
const SAMPLES = [16, 8, 4, 4, 3, 2, 2, 1, 1, 1];
/** An object's fields differ from each other, so more of them are measured. */
const FIELDS_A_SAMPLE = 8;
const MAX_VISITS = 4096;

let visits = 0;

function sampled(members: readonly unknown[], depth: number, samples = SAMPLES[depth]): number {
  const taken = Math.min(members.length, samples);
  let total = 0;
  let numbers = 0;
  for (let sample = 0; sample < taken; sample++) {
    // Optimized indexing would convert an array of doubles to the most general kind seen here, boxing every member.
    const member: unknown = Reflect.get(members, Math.floor(((sample + 0.5) * members.length) / taken));
    if (typeof member === 'number') numbers++;
    total += sizeAt(member, depth + 1);
  }
  // An array of nothing but numbers holds them in its slots.
  return members.length * (SLOT + (numbers === taken ? 0 : total / taken));
}

function firstOf(members: Iterable<unknown>, count: number): unknown[] {
  const first: unknown[] = [];
  for (const member of members) if (first.push(member) === count) break;
  return first;
}

function sizeAt(value: unknown, depth: number): number {
  if (typeof value === 'string') return HEADER + value.length;
  if (typeof value === 'number') return value === (value | 0) ? 0 : BOXED_NUMBER;
  if (typeof value === 'bigint') return HEADER;
  if (typeof value !== 'object' || value === null) return 0;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer || value instanceof SharedArrayBuffer) {
    return 4 * HEADER + value.byteLength;
  }
  if (depth >= SAMPLES.length || ++visits > MAX_VISITS) return 2 * HEADER;
  if (Array.isArray(value)) return 2 * HEADER + sampled(value, depth);
  if (value instanceof Map || value instanceof Set) {
    const first = firstOf(value, SAMPLES[depth]);
    return 6 * HEADER + value.size * (HEADER + sampled(first, depth) / Math.max(1, first.length));
  }
  if (value instanceof Date) return 4 * HEADER;
  return HEADER + sampled(Object.values(value), depth, SAMPLES[depth] * FIELDS_A_SAMPLE);
}

/** In bytes. What is referred to twice is counted twice. */
export function estimateSize(value: unknown): number {
  visits = 0;
  return Math.ceil(sizeAt(value, 0));
}
