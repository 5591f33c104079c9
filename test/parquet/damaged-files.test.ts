// Reading Parquet files that are cut short or damaged.
import fs from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import * as t from '../../sql/columnar/data-type.ts';
import { threadHeap } from '../../sql/columnar/wasm/heap.ts';
import { seededRandom } from './arbitraries.ts';
import { assembledFile, group, int32s, leaf, OPTIONAL, REPEATED, REQUIRED } from './assembled-file.ts';
import { field, readRows, removeScratch, saved, writeFile } from './harness.ts';

afterAll(removeScratch);
afterEach(() => expect(threadHeap().blockCount).toBe(0));

const schema = [
  field('id', t.LONG),
  field('name', t.STRING),
  field('price', t.decimalOf(30, 2)),
  field('tags', t.mapOf(t.INT, t.arrayOf(t.BOOLEAN))),
];
const rows = Array.from({ length: 200 }, (_, id) => [
  id,
  id % 9 ? `name ${id % 13}` : null,
  id * 7,
  { keys: [id % 3], values: [[id % 2 === 0, null]] },
]);
const bytesOf = async (compression) => fs.readFileSync(await writeFile(schema, [rows], { options: { compression } }));

function deltaFile() {
  const numbers = rows.map(([id]) => id * id);
  const names = rows.map(([, name]) => name);
  const columnData = [
    { name: 'a', data: numbers, type: 'INT32', encoding: 'DELTA_BINARY_PACKED' },
    { name: 'b', data: numbers, type: 'DOUBLE', encoding: 'BYTE_STREAM_SPLIT' },
    { name: 'c', data: names, type: 'STRING', encoding: 'DELTA_BYTE_ARRAY' },
  ];
  return new Uint8Array(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' }));
}

test.each(['none', 'snappy', 'lz4', 'zstd', 'gzip', 'delta'])(
  'mutated bytes (%s) give rows or an error that names the file',
  async (kind) => {
    const original = kind === 'delta' ? deltaFile() : await bytesOf(kind);
    const random = seededRandom(5);
    const below = (limit) => Math.floor(random() * limit);
    const settings = { 'spark.hadoop.parquet.page.verify-checksum.enabled': 'false' };
    let failures = 0;
    for (let round = 0; round < 250; round++) {
      const bytes = Uint8Array.from(original);
      for (let left = 1 + below(3); left > 0; left--) {
        const at = below(bytes.length);
        bytes.fill([0, 0x7f, 0xff, below(256)][below(4)], at, at + [1, 1, 4][below(3)]);
      }
      const file = saved(bytes);
      await readRows(file, { settings, keeps: (row) => round % 2 === 0 || row % 23 === 5 }).catch((error) => {
        failures++;
        expect(error.message).toContain(file);
        expect(error.message).not.toMatch(/out of bounds|undefined|Invalid/);
      });
    }
    expect(failures).toBeGreaterThan(25);
    expect(await readRows(saved(original))).toHaveLength(200);
  },
);

test('a changed page fails its checksum', async () => {
  const bytes = await bytesOf('none');
  bytes[100] ^= 1;
  await expect(readRows(saved(bytes))).rejects.toThrow('in column `id`, a page does not match its checksum');
});

test.each([5, 100, -1])('a file that is cut at %i is named', async (end) => {
  const file = saved((await bytesOf('snappy')).subarray(0, end));
  await expect(readRows(file)).rejects.toThrow(`Cannot read ${file}: it `);
});

test.each([
  [{ header: { 2: 2 ** 30 } }, /declares 1073741824 bytes, and the limit/],
  [{ header: { 3: 999 } }, /runs past the end/],
  [{ details: { 1: 1 } }, /fewer values than the footer/],
  [{ details: { 2: 77 } }, /encoding 77/],
  [{ values: int32s(1) }, /values are damaged/],
  [{ metadata: { 4: 3 } }, /LZO/],
  [{ metadata: { 5: 9n } }, /9 values for 2 rows/],
  [{ metadata: { 9: 9999n } }, /outside the file/],
])('fault %# is reported', async (fault, message) => {
  const file = assembledFile([leaf('v', REQUIRED)], 2, [{ values: int32s(1, 2), ...fault }]);
  await expect(readRows(file)).rejects.toThrow(message);
});

test.each([
  ['starts inside a row', [1, 0, 0], [0, 0, 0], [1, 1, 1]],
  ['goes on with an empty list', [0, 1, 0], [0, 1, 0], [0, 1, 1]],
  ['has lists of other lengths than its neighbour', [0, 1, 0], [0, 0, 1], [1, 1, 1]],
])('a column that %s is refused', async (_, first, second, definitions) => {
  const fields = [group('v', REPEATED, [leaf('a', REQUIRED), leaf('b', REQUIRED)])];
  const columns = [first, second].map((repetitions) => ({ repetitions, definitions, values: int32s(1, 2, 3) }));
  await expect(readRows(assembledFile(fields, 2, columns))).rejects.toThrow(
    /in column `v`, a page's levels are damaged/,
  );
});

test('a schema may not be nested without end', async () => {
  let deep = leaf('v', OPTIONAL);
  for (let depth = 0; depth < 300; depth++) deep = group('g', OPTIONAL, [deep]);
  await expect(readRows(assembledFile([deep], 0, []))).rejects.toThrow(/nested more than 200 deep/);
});
