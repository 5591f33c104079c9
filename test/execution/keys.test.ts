// The ways to number keys give each distinct key one number, in order of arrival.
import fc from 'fast-check';
import { ALL_ROWS } from '../../sql/columnar/batch.ts';
import { STRING } from '../../sql/columnar/data-type.ts';
import { vectorOf } from '../../sql/columnar/rows.ts';
import { ABSENT, Interner } from '../../sql/columnar/strings/interner.ts';
import { DirectKeys } from '../../sql/execution/keys/direct-keys.ts';
import { emptyKeyTable, insertKeys } from '../../sql/execution/keys/key-table.ts';

function numbering() {
  const ids = new Map();
  return (key: string) => (ids.has(key) ? ids : ids.set(key, ids.size)).get(key);
}

test('direct indexes follow growing ranges and changing arrays, and hand over to hashing', () => {
  const NULL = Infinity;
  const near = fc.integer({ min: -6, max: 6 });
  const far = fc.constantFrom(40, -300, 70_000, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 + 1, 0.5);
  const word = fc.oneof({ arbitrary: near, weight: 60 }, { arbitrary: fc.constant(NULL), weight: 2 }, far);
  const batches = fc.array(fc.array(fc.tuple(word, word, word), { minLength: 1, maxLength: 20 }), { maxLength: 8 });
  const narrowest = (words: number[]) =>
    [Int8Array, Int32Array, Float64Array].map((Kind) => Kind.from(words)).find((array) => `${array}` === `${words}`);
  let directBatches = 0;

  fc.assert(
    fc.property(batches, fc.integer({ min: 1, max: 3 }), (all, width) => {
      const [table, direct, idOf] = [emptyKeyTable(width), new DirectKeys(Infinity), numbering()];
      let isDirect = true;
      for (const rows of all) {
        const words = Array.from({ length: width }, (_, at) => narrowest(rows.map((row) => row[at])));
        const ids = new Int32Array(rows.length);
        isDirect &&= direct.insert(table, words, ALL_ROWS, rows.length, ids);
        if (isDirect) directBatches++;
        else insertKeys(table, words, ALL_ROWS, rows.length, ids);
        expect([...ids]).toEqual(rows.map((row) => idOf(`${row.slice(0, width)}`)));
      }
    }),
    { seed: 11, numRuns: 300 },
  );
  expect(directBatches).toBeGreaterThan(200);
});

test('an interner numbers many strings, and another thread finds just those', () => {
  const [interner, idOf] = [new Interner(), numbering()];
  const idsOf = (known: Interner, texts: string[], add: boolean) => {
    const { values, dictionary } = vectorOf(STRING, texts);
    const ids = new Int32Array(texts.length);
    known.idsOf(dictionary, values, ALL_ROWS, texts.length, add, ids);
    return ids.join();
  };
  const textsFrom = (first: number) =>
    Array.from({ length: 9000 }, (_, at) => `${((first + at) * 7919) % 50_021}`.repeat((first + at) % 3));

  for (let first = 0; first < 90_000; first += 9000) {
    expect(idsOf(interner, textsFrom(first), true)).toBe(textsFrom(first).map(idOf).join());
  }
  const sought = [...textsFrom(0), 'absent'];
  expect(idsOf(Interner.of(interner.data()), sought, false)).toBe([...textsFrom(0).map(idOf), ABSENT].join());
});
