// The encoding of records, and the hashing, equality and order of keys.
import fc from 'fast-check';
import { decodePairs, decodeRecords } from '../../packages/core/records/codec/decode-records.ts';
import { encodePairsBorrowed, encodeRecords } from '../../packages/core/records/codec/encode-records.ts';
import { ship, unship } from '../../packages/core/records/codec/shipped.ts';
import { KeyTable } from '../../packages/core/records/key-table.ts';
import { compareKeys, hashKey, sameKey } from '../../packages/core/records/keys.ts';
import { sortOrder } from '../../packages/core/records/sort-order.ts';

const check = (arbitrary, body, numRuns = 200) => fc.assert(fc.property(arbitrary, body), { seed: 4, numRuns });
const roundTrip = (records) => decodeRecords(encodeRecords(records));

const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withTypedArray: true,
  stringUnit: 'binary',
});

test('any records survive, alike or mixed', () => {
  const rows = fc.array(
    fc.record(
      { id: fc.double(), tags: fc.array(fc.string()), at: fc.tuple(fc.integer(), fc.boolean()) },
      { noNullPrototype: true },
    ),
  );
  check(fc.oneof(fc.array(anything), rows), (records) => {
    const comparable = (value) => require('node:util').inspect(value, { depth: null, maxArrayLength: null });
    expect(comparable(roundTrip(records))).toBe(comparable(records));
  });
});

test("holes, an array's fields and symbol keys survive", () => {
  const holed = () => Object.assign(new Array(3), { 0: 1, 2: 3 });
  const odd = [
    holed(),
    Object.assign(holed(), { unit: 'kg' }),
    Object.assign([1], { unit: 'kg' }),
    { [Symbol.for('id')]: 7 },
  ];
  const records = [[1, undefined], { id: 1 }, ...odd, ...odd.map((inner) => ({ inner }))];
  const { inspect } = require('node:util');
  expect(inspect(roundTrip(records))).toBe(inspect(records));
});

test('awkward values survive', () => {
  const withProto = JSON.parse('{"__proto__": {"admin": true}}');
  const values = [
    -0,
    Number.NaN,
    2 ** 31,
    '\ud800 alone',
    '',
    Buffer.from('ab'),
    /a+/g,
    new Date(Number.NaN).getTime(),
    {},
    {},
  ];
  expect(roundTrip(values)).toEqual(values);
  expect(roundTrip(['ab'.match(/(?<last>b)/)])[0]).toMatchObject({ index: 1, groups: { last: 'b' } });
  for (const copy of roundTrip([withProto, withProto])) {
    expect(Object.keys(copy)).toEqual(['__proto__']);
    expect(copy.admin).toBeUndefined();
  }
});

test('cycles and class instances survive', () => {
  class Point {
    x = 3;
    double() {
      return 2 * this.x;
    }
  }
  const parent = { children: [] };
  for (let i = 0; i < 50; i++) parent.children.push({ parent });
  const [copy] = roundTrip([parent]);
  expect(copy.children[49].parent).toBe(copy);
  expect(roundTrip([[1, new Point()]])[0][1].double()).toBe(6);
});

test('pairs and columns are two views of one encoding', () => {
  const block = encodePairsBorrowed(['a', 'b'], [1, null]).slice();
  expect(decodeRecords(block)).toEqual([
    ['a', 1],
    ['b', null],
  ]);
  expect(decodePairs(block)).toEqual([
    ['a', 'b'],
    [1, null],
  ]);
  expect(decodePairs(encodeRecords([['only', 1]]))).toEqual([['only'], [1]]);
});

test('bytes that are no records are refused', () => {
  expect(() => decodeRecords(new Uint8Array(16))).toThrow(/MALFORMED_RECORD_BLOCK/);
  expect(() => decodeRecords(encodeRecords([1, 2, 3]).subarray(0, 20))).toThrow(/MALFORMED_RECORD_BLOCK/);
});

test('shipped typed arrays arrive aligned, without their neighbours', () => {
  const value = {
    name: 'odd',
    column: new Float64Array(new SharedArrayBuffer(1 << 20), 16, 2).fill(1.5),
    big: 2n ** 70n,
  };
  const shipped = ship(value, false);
  expect(shipped.bytes.length).toBeLessThan(200);
  const copy = unship(shipped);
  expect([copy.name, [...copy.column], `${copy.big}`]).toEqual(['odd', [1.5, 1.5], `${value.big}`]);
  expect(copy.column.buffer).toBe(shipped.bytes.buffer);
});

test('a key equals its copy, and has its hash', () => {
  check(anything, (key) => {
    const [copy] = roundTrip([key]);
    expect([sameKey(key, copy), hashKey(copy)]).toEqual([true, hashKey(key)]);
  });
});

test('an object whose state cannot be seen is no key, unless it compares itself', () => {
  class Account {
    kind = 'account';
    #id = 1;
    id() {
      return this.#id;
    }
  }
  expect(() => hashKey(new (class extends Account {})())).toThrow(/contents cannot be seen/);
  expect(() => hashKey(/a/)).toThrow(/INVALID_KEY/);
  const folded = (text) => ({
    text,
    hashCode: () => text.length,
    equals: (other) => other.text.toLowerCase() === text.toLowerCase(),
  });
  expect([...new KeyTable().add([folded('a'), folded('b'), folded('A')]).subarray(0, 3)]).toEqual([0, 1, 0]);
});

test('the key table numbers keys as a Map would', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '\0', '\x7f', 'á', 'Ā'), maxLength: 10 });
  const keys = fc.array(
    fc.oneof(text, fc.integer({ min: -50, max: 50 }), fc.constantFrom(0.5, Number.NaN, null, undefined, 1n, true)),
    { maxLength: 600, size: 'max' },
  );
  check(keys, (all) => {
    const [table, map] = [new KeyTable(), new Map()];
    const expected = all.map((key) => (map.has(key) ? map : map.set(key, map.size)).get(key));
    expect([...table.add(all).subarray(0, all.length)]).toEqual(expected);
    expect([...table.find([...all, 'absent']).subarray(0, all.length + 1)]).toEqual([...expected, -1]);
  });
});

test('the radix sort agrees with the comparison', () => {
  const numbers = fc.sample(
    fc.oneof(fc.double(), fc.integer({ min: -9, max: 9 }), fc.constantFrom(-0, Number.NaN, -Infinity)),
    { seed: 4, numRuns: 5000 },
  );
  for (const direction of [1, -1]) {
    const expected = [...numbers.keys()].sort((a, b) => direction * compareKeys(numbers[a], numbers[b]));
    expect([...sortOrder(numbers, direction === 1)]).toEqual(expected);
  }
});

test('nothing comes first, NaN last, and unlike things have no order', () => {
  expect([Number.NaN, 2, null, 1n, -Infinity].sort(compareKeys).map(String)).toEqual([
    'null',
    '-Infinity',
    '1',
    '2',
    'NaN',
  ]);
  expect(() => compareKeys(1, '1')).toThrow(/no order between 1 and '1'/);
});
