// Values of every layout pass unchanged through builders and the codec, and have keys that agree with their order.
import { ALL_ROWS, BATCH_ROWS, Batch } from '../../sql/columnar/batch.ts';
import { constantVector } from '../../sql/columnar/build/constant-vector.ts';
import { pickRows } from '../../sql/columnar/build/gather.ts';
import { VectorWriter } from '../../sql/columnar/build/vector-writer.ts';
import { blocksOfBatches, readBlock } from '../../sql/columnar/codec/block.ts';
import { fromPlainVector, toPlainVector } from '../../sql/columnar/codec/plain-vector.ts';
import { arrayOf, LONG, structOf } from '../../sql/columnar/data-type.ts';
import { cellComparator } from '../../sql/columnar/keys/compare-cells.ts';
import { KeyBytes } from '../../sql/columnar/keys/key-bytes.ts';
import { keyReaderOf } from '../../sql/columnar/keys/key-reader.ts';
import { vectorOf } from '../../sql/columnar/rows.ts';
import { TableBuilder } from '../../sql/columnar/table.ts';
import { viewOf } from '../../sql/columnar/typed-arrays.ts';
import { valueAt, valuesBetween } from '../../sql/columnar/value-at.ts';
import { comparatorOf, isOrderable } from '../../sql/columnar/values/ordering.ts';
import { RowHasher } from '../../sql/execution/exchange/row-hasher.ts';
import { emptyKeyTable, findKeys, insertKeys, widenKeys } from '../../sql/execution/keys/key-table.ts';
import { KeyWords } from '../../sql/execution/keys/key-words.ts';
import { hasherOf } from '../../sql/functions/hash/murmur3.ts';
import { sampleRows } from '../execution/values.ts';
import { table } from '../optimizer/planning.ts';

const TYPES = [
  ...['BIGINT', 'DECIMAL(18, 2)', 'DECIMAL(38, 0)', 'DOUBLE', 'BINARY', 'ARRAY<BIGINT>', 'ARRAY<ARRAY<STRING>>'],
  ...['STRUCT<a: BOOLEAN, b: STRUCT<c: DOUBLE, d: DECIMAL(38, 0)>>', 'ARRAY<STRUCT<a: INT, b: BINARY>>'],
  ...['MAP<STRING, ARRAY<INT>>', 'STRUCT<m: MAP<INT, BOOLEAN>>'],
];

const all = (vector, type, count: number) => valuesBetween(vector, type, 0, count);

describe.each(TYPES)('%s', (name) => {
  const [{ type }] = table('t', `c ${name}`, 1).schema;
  const values = sampleRows([type], 150, 3).map(([value]) => value);
  const vector = vectorOf(type, values);
  const compare = comparatorOf(type);
  /** Many are narrow and without nulls, and the whole is neither. */
  const pieces = Array.from({ length: 75 }, (_, at) => Batch.of([vectorOf(type, values.slice(2 * at, 2 * at + 2))], 2));

  test('is built, picked and made constant', () => {
    const builder = new TableBuilder([type]);
    for (const round of [pieces.toReversed(), pieces]) {
      builder.clear();
      for (const piece of round) builder.append(piece);
    }
    const [built] = builder.table().vectors;
    expect(all(fromPlainVector(toPlainVector(built)), type, values.length)).toEqual(values);
    const index = Int32Array.from({ length: 400 }, (_, at) => ((at * 7) % 151) - 1);
    expect(all(pickRows(built, index), type, 400)).toEqual(Array.from(index, (row) => values[row] ?? null));
    expect(values.slice(0, 20).map((value) => valueAt(constantVector(type, value), type, 999))).toEqual(
      values.slice(0, 20),
    );
  });

  test('has one block for the same rows, however they came', () => {
    const [[block], [whole]] = [pieces, [Batch.of([vector], values.length)]].map((batches) => [
      ...blocksOfBatches([type], batches),
    ]);
    expect(all(readBlock(block, [type]).vector(0), type, values.length)).toEqual(values);
    expect(Buffer.compare(block, whole)).toBe(0);
  });

  test('compares, by cells and by key bytes, as its values do', () => {
    const rows = [...values.keys()].filter((row) => values[row] !== null).slice(0, 60);
    const bytes = new KeyBytes(type);
    const keys = rows.map((row) => bytes.ofRow(vector, row).slice());
    const compareCells = cellComparator(type, { ascending: true, nullsFirst: true });
    const sign = (order: number) => (isOrderable(type) ? Math.sign(order) + 0 : order === 0);
    const table = (order) => rows.map((a, x) => rows.map((b, y) => sign(order(a, b, x, y))));
    const expected = table((a, b) => compare(values[a], values[b]));
    expect(table((a, b) => compareCells(vector, a, vector, b))).toEqual(expected);
    expect(table((_a, _b, x, y) => Buffer.compare(keys[x], keys[y]))).toEqual(expected);

    const writer = new VectorWriter(type, rows.length);
    expect(keys.map((key, at) => keyReaderOf(type)(viewOf(key), 0, writer, at))).toEqual(keys.map((key) => key.length));
    expect(
      all(writer.finish(), type, rows.length).filter((value, at) => compare(value, values[rows[at]]) !== 0),
    ).toEqual([]);
  });

  test('is numbered alike from narrow and wide batches, and found by a search that knows fewer', () => {
    const words = new KeyWords([type], { shared: false });
    const keys = emptyKeyTable(words.width);
    const distinct = [];
    const [ids, hits] = [new Int32Array(values.length), new Int32Array(values.length)];
    const idOf = (value) => distinct.findIndex((other) => compare(value, other) === 0);
    for (const piece of pieces) {
      const encoded = words.encode(piece, [0]);
      widenKeys(keys, encoded.length);
      insertKeys(keys, encoded, ALL_ROWS, 2, ids);
      for (const value of all(piece.vector(0), type, 2)) if (idOf(value) < 0) distinct.push(value);

      const sought = new KeyWords([type], { known: words.known() }).encode(Batch.of([vector], values.length), [0]);
      findKeys(keys, sought, ALL_ROWS, values.length, ids, hits);
      expect([...ids]).toEqual(values.map(idOf));
    }
    const decoded = words.decode(0, { keys: keys.keys, first: 0, stride: keys.width }, ALL_ROWS, keys.size);
    expect(all(decoded, type, keys.size).map(idOf)).toEqual([...distinct.keys()]);
  });

  if (isOrderable(type)) {
    test('is routed by the hash that Spark gives it', () => {
      const hashes = new RowHasher([type], [0], 42).hash(Batch.of([vector], values.length));
      expect([...hashes.subarray(0, values.length)]).toEqual(values.map((value) => hasherOf(type)(value, 42)));
    });
  }
});

test('a list may have more items than a batch has rows', () => {
  const type = arrayOf(structOf([{ name: 'id', type: LONG, nullable: true }]));
  const long = Array.from({ length: 3 * BATCH_ROWS }, (_, at) => [at === 2 * BATCH_ROWS ? 2n ** 60n : at]);
  const values = [[[1]], long, null, [null]];
  const [block] = blocksOfBatches([type], [Batch.of([vectorOf(type, values)], 4)]);
  expect(all(readBlock(block, [type]).vector(0), type, 4)).toEqual(values);
});
