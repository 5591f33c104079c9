// The WebAssembly kernels, each by itself.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { snappyUncompress } from 'hyparquet/src/snappy.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { Dictionary } from '../../sql/columnar/strings/dictionary.ts';
import { Arena, Heap, threadHeap } from '../../sql/columnar/wasm/heap.ts';
import { RUN_CURSOR_SIZE, VALUE_ORDERS } from '../../sql/columnar/wasm/kernels.ts';
import { SubstringSearch } from '../../sql/columnar/wasm/substring-search.ts';

const heap = threadHeap();
const { kernels } = heap;
const arena = new Arena();
afterEach(() => arena.release());

const noise = (outputLength) => createHash('shake128', { outputLength }).digest();
const repeated = fc
  .array(fc.tuple(fc.uint8Array({ maxLength: 70, size: 'max' }), fc.nat(40)), { maxLength: 12 })
  .map((parts) => Buffer.concat(parts.flatMap(([bytes, times]) => Array(times).fill(bytes))));
const words = fc
  .array(fc.oneof(fc.nat(300), fc.nat(3_000_000), fc.integer()), { maxLength: 600, size: 'max' })
  .map((values) => Buffer.from(BigInt64Array.from(values, BigInt).buffer));
const sortedKeys = fc
  .array(fc.integer({ min: 1, max: 9 }), { maxLength: 300, size: 'max' })
  .map((counts) =>
    Buffer.from(BigInt64Array.from(counts.flatMap((count, key) => Array(count).fill(BigInt(key)))).buffer),
  );

test('snappy agrees with another implementation, in both directions', () => {
  fc.assert(
    fc.property(fc.oneof(repeated, words, sortedKeys), fc.constantFrom(0, 1), (plain, hint) => {
      const { length } = plain;
      const theirs = snappyCompress(plain);
      const target = arena.allocate(2 * length + 64);
      expect(kernels.snappyDecompress(arena.store(theirs), theirs.length, target, length, hint)).toBe(1);
      expect(plain.equals(heap.bytesAt(target, length))).toBe(true);

      const ours = heap.bytesAt(target, kernels.snappyCompress(arena.store(plain), length, target, hint));
      const restored = new Uint8Array(length);
      snappyUncompress(ours, restored);
      expect(plain.equals(restored)).toBe(true);
    }),
    { seed: 1, numRuns: 400 },
  );
});

test('snappy passes over noise, and takes up what follows it', () => {
  const plain = Buffer.concat([noise(100_000), Buffer.alloc(900_000, 'again and '), noise(40_000)]);
  const target = arena.allocate(2 * plain.length);
  const size = kernels.snappyCompress(arena.store(plain), plain.length, target, 1);
  const restored = new Uint8Array(plain.length);
  snappyUncompress(heap.bytesAt(target, size), restored);
  expect([plain.equals(restored), size < 400_000]).toEqual([true, true]);
});

test('the bounds of byte arrays are their least and greatest', () => {
  const value = fc
    .tuple(fc.constantFrom(0, 7, 15), fc.array(fc.constantFrom(0, 1, 255), { maxLength: 3 }))
    .map(([shared, rest]) => Buffer.from([...Array(shared).fill(1), ...rest]));
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 12 }), (values) => {
      const plain = Buffer.concat(values.flatMap((bytes) => [Buffer.from([bytes.length, 0, 0, 0]), bytes]));
      const [start, found] = [arena.store(plain), arena.allocate(8)];
      kernels.findBounds(start, start + plain.length, 0, VALUE_ORDERS.bytes, found);
      const bounds = Array.from(heap.intsAt(found, 2), (at) => Buffer.from(heap.bytesAt(at + 4, heap.bytes[at])));
      const sorted = values.toSorted(Buffer.compare);
      expect(bounds).toEqual([sorted[0], sorted.at(-1)]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a damaged block never writes beyond its target and the spare bytes', () => {
  fc.assert(
    fc.property(
      fc.oneof(repeated, words, sortedKeys),
      fc.nat(),
      fc.nat(255),
      fc.constantFrom(0, 1, 'lz4'),
      (plain, at, byte, kind) => {
        const { length } = plain;
        const source = arena.allocate(2 * length + 64);
        const size = (kind === 'lz4' ? kernels.lz4Compress : kernels.snappyCompress)(
          arena.store(plain),
          length,
          source,
        );
        heap.bytes[source + (at % size)] = byte;
        const guarded = arena.store(new Uint8Array(length + 1000).fill(7));
        if (kind === 'lz4') kernels.lz4Decompress(source, size, guarded + 100, length, 0);
        else kernels.snappyDecompress(source, size, guarded + 100, length, kind);
        const guards = [...heap.bytesAt(guarded, 100), ...heap.bytesAt(guarded + 164 + length, 836)];
        expect(guards.every((guard) => guard === 7)).toBe(true);
      },
    ),
    { seed: 2, numRuns: 600 },
  );
});

test('runs of every width read back from any place', () => {
  const runs = fc.array(fc.tuple(fc.integer(), fc.constantFrom(1, 1, 1, 3, 20)), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 32 }), runs, fc.nat(), (width, runs, place) => {
      const values = Int32Array.from(runs.flatMap(([value, times]) => Array(times).fill(value >>> (32 - width))));
      const encoded = arena.allocate(8 * values.length + 64);
      const size = kernels.writeRuns(arena.store(new Uint8Array(values.buffer)), values.length, width, encoded);
      const cursor = arena.allocate(RUN_CURSOR_SIZE);
      const target = arena.allocate(4 * values.length);
      const skipped = place % (values.length + 1);
      kernels.openRuns(cursor, encoded, encoded + size, width);
      expect(kernels.skipRuns(cursor, skipped)).toBe(1);
      expect(kernels.readRuns(cursor, target, values.length - skipped)).toBe(1);
      expect(heap.intsAt(target, values.length - skipped).join()).toBe(values.subarray(skipped).join());
      expect(kernels.skipRuns(cursor, 8)).toBe(0);
    }),
    { seed: 3, numRuns: 400 },
  );
});

test('substring search agrees with a regular expression, inside the heap and outside', () => {
  const text = (maxLength) => fc.string({ unit: fc.constantFrom('a', 'a', 'b', 'é'), maxLength, size: 'max' });
  const needles = fc.array(fc.oneof(text(3), fc.constant('a'.repeat(17))), { maxLength: 3 });
  const texts = fc.array(fc.oneof(text(40), fc.constant('a'.repeat(20))), { maxLength: 20 });
  const gap = fc.constantFrom('', 'ab', 'a'.repeat(2000));
  fc.assert(
    fc.property(texts, needles, gap, fc.boolean(), (texts, needles, gap, isInHeap) => {
      const joined = Buffer.from(texts.map((entry) => gap + entry).join(''));
      let end = 0;
      const ends = Int32Array.from(texts, (entry) => {
        end += Buffer.byteLength(gap + entry);
        return end;
      });
      const starts = ends.map((entryEnd, at) => entryEnd - Buffer.byteLength(texts[at]));
      const bytes = isInHeap ? heap.bytesAt(arena.store(joined), joined.length) : joined;
      const dictionary = new Dictionary(bytes, starts, ends, texts.length, true);
      const search = new SubstringSearch(needles.map((needle) => Buffer.from(needle)));
      const expected = texts.map((entry) => Number(new RegExp(needles.join('.*')).test(entry)));

      const matches = new Uint8Array(texts.length);
      search.matchEntries(dictionary, matches);
      expect([...matches]).toEqual(expected);

      const rows = Int32Array.from(texts.keys());
      const nulls = Uint8Array.from(rows, (row) => Number(row % 4 === 0));
      search.matchRows(dictionary, rows.toReversed(), nulls, rows, rows.length, matches);
      const present = (_, row) => !nulls[row];
      expect([...matches].filter(present)).toEqual(expected.toReversed().filter(present));
    }),
    { seed: 4, numRuns: 1000 },
  );
});

test('the heap reuses what is freed, keeps old views valid as it grows, and refuses what cannot fit', () => {
  const own = new Heap();
  const blocks = [100, 5000, 70].map((size) => own.allocate(size));
  const view = own.bytesAt(blocks[0], 1).fill(42);
  const large = own.allocate(2 ** 25);
  expect([view[0], own.holds(view), own.bytes[blocks[0]]]).toEqual([42, true, 42]);
  for (const block of [blocks[1], large, blocks[0], blocks[2]]) own.free(block);
  expect(own.allocate(2 ** 26)).toBe(blocks[0]);
  expect(() => own.allocate(2 ** 31)).toThrow(/UNABLE_TO_ACQUIRE_MEMORY/);
});
