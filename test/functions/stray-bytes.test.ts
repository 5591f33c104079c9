// A string keeps its bytes, even where they are not UTF-8.
import fc from 'fast-check';
import { SparkSession } from 'kindling';
import { decodeUtf8, utf8Bytes, validText } from '../../sql/columnar/strings/utf8.ts';
import { compareText } from '../../sql/columnar/values/ordering.ts';
import { scratchFolder } from '../storage/scratch.ts';
import { expectSameAsInterpreter } from './fast-forms.ts';

const scratch = scratchFolder();
const spark = SparkSession.builder().master('local[2]').getOrCreate();
afterAll(() => spark.stop());

const ask = (sql) => spark.sql(sql).collectText();
const decoded = (bytes) => decodeUtf8(bytes, 0, bytes.length);
const BYTES = fc.sample(
  fc
    .array(fc.constantFrom(0x61, 0x62, 0x80, 0xa0, 0xa9, 0xbd, 0xbf, 0xc0, 0xc3, 0xe0, 0xed, 0xef, 0xf0, 0xff))
    .map((bytes) => Buffer.from(bytes)),
  { numRuns: 400, seed: 4 },
);

test('any bytes survive being a string, and keep their order', () => {
  for (const [at, bytes] of BYTES.entries()) {
    expect(utf8Bytes(decoded(bytes)).equals(bytes)).toBe(true);
    expect(validText(decoded(bytes))).toBe(bytes.toString());
    const other = BYTES.at(at - 1);
    expect(Math.sign(compareText(decoded(bytes), decoded(other)))).toBe(Buffer.compare(bytes, other));
  }
});

test.each([
  ...['length(s)', 'octet_length(s)', 'substring(s, 2, 3)', 'right(s, 2)', 'reverse(s)', 'upper(s)', 'concat(s, s)'],
  ...['md5(s)', 'hash(s)', 'xxhash64(s)', 'hex(s)', "s < 'é'", "regexp_replace(s, 'a', 'b')", 'url_encode(s)'],
])('%s is the same on bytes and on strings', (text) =>
  expectSameAsInterpreter(
    text,
    's STRING',
    BYTES.map((bytes) => [decoded(bytes)]),
  ),
);

test('constants', async () => {
  const [ff, fe] = ["CAST(x'ff' AS STRING)", "CAST(x'fe' AS STRING)"];
  expect(await ask(`SELECT ${ff} = ${fe}, ${ff} > ${fe}, ${ff} = '\ufffd', is_valid_utf8(${ff})`)).toEqual([
    'false\ttrue\tfalse\tfalse',
  ]);
  expect(
    await ask(`SELECT hex(make_valid_utf8(${ff})), to_json(array(${ff})), string(x'c3') || string(x'a9') = 'é'`),
  ).toEqual(['EFBFBD\t["\ufffd"]\ttrue']);
  expect(await ask(`SELECT regexp_count(${ff}, ${fe}), hex(regexp_replace('a', 'a', ${ff}))`)).toEqual(['1\tEFBFBD']);
  expect(await spark.sql(`SELECT ${ff} AS s`).collect()).toEqual([{ s: '\ufffd' }]);
  await expect(ask(`SELECT validate_utf8(${ff})`)).rejects.toMatchObject({ errorClass: 'INVALID_UTF8_STRING' });
});

test('a column of a Parquet file', async () => {
  const path = scratch.fresh();
  const source = 'SELECT string(unhex(hex(24830 + id % 2))) s FROM range(0, 100, 1, 3)';
  await spark.sql(`SELECT s, array(s) a FROM (${source})`).write.parquet(path);
  const from = `FROM parquet.\`${path}\``;
  expect(await ask(`SELECT hex(s), count(*) ${from} GROUP BY s ORDER BY s`)).toEqual(['60FE\t50', '60FF\t50']);
  expect(await ask(`SELECT hex(min(s)), hex(max(a[0])), hex(max(btrim(s))), size(collect_set(s)) ${from}`)).toEqual([
    '60FE\t60FF\t60FF\t2',
  ]);
  expect(await ask(`SELECT count(*) ${from} WHERE s = string(x'60ff')`)).toEqual(['50']);
  expect(await ask(`SELECT count(*) ${from} WHERE s IN (string(x'60fe'), '\`\ufffd')`)).toEqual(['50']);
  expect(await ask(`SELECT DISTINCT hex(max(s) OVER ()) ${from}`)).toEqual(['60FF']);
});

test.each(['string', 'binary'])('a %s that is not UTF-8 cannot name a partition', async (type) => {
  const rows = spark.sql(`SELECT id, ${type}(unhex(hex(254 + id))) s FROM range(0, 2, 1, 1)`);
  await expect(rows.write.partitionBy('s').parquet(scratch.fresh())).rejects.toMatchObject({
    errorClass: 'INVALID_PARTITION_VALUE',
  });
});
