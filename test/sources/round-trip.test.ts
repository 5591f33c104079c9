// What is written as text reads back the same.
import fc from 'fast-check';
import { toExact } from '../../sql/columnar/values/exact.ts';
import { scratchFolder } from '../storage/scratch.ts';
import { read, write } from './in-process.ts';

const scratch = scratchFolder();

const exact = (bound) => fc.bigInt(-bound, bound).map(toExact);
const text = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.string({ unit: fc.constantFrom(...'a1,;|"\\\n\r\t #\uFEFF') }),
);
const optional = (values) => fc.option(values, { freq: 5 });

const FLAT = {
  BOOLEAN: fc.boolean(),
  TINYINT: fc.integer({ min: -128, max: 127 }),
  SMALLINT: fc.integer({ min: -32768, max: 32767 }),
  INT: fc.integer(),
  BIGINT: exact(2n ** 63n - 1n),
  FLOAT: fc.float(),
  DOUBLE: fc.double(),
  'DECIMAL(9,2)': exact(10n ** 9n - 1n),
  'DECIMAL(38,10)': exact(10n ** 38n - 1n),
  STRING: text,
  DATE: fc.integer({ min: -719_162, max: 2_932_896 }),
  TIMESTAMP: exact(6n * 10n ** 16n),
  TIMESTAMP_NTZ: exact(6n * 10n ** 16n),
  'INTERVAL YEAR TO MONTH': fc.integer(),
  'INTERVAL DAY TO SECOND': exact(2n ** 62n),
};

const NESTED = {
  BINARY: fc.uint8Array(),
  'ARRAY<DOUBLE>': fc.array(optional(fc.double())),
  'STRUCT<a: ARRAY<STRUCT<b: STRING>>, c: BIGINT>': fc.tuple(
    optional(fc.array(fc.tuple(optional(text)))),
    optional(FLAT.BIGINT),
  ),
  'MAP<STRING, DATE>': fc
    .uniqueArray(text)
    .chain((keys) =>
      fc.record(
        { keys: fc.constant(keys), values: fc.tuple(...keys.map(() => optional(FLAT.DATE))) },
        { noNullPrototype: true },
      ),
    ),
};

const plain = (rows) =>
  JSON.stringify(rows, (_, value) =>
    typeof value === 'bigint' || typeof value === 'number'
      ? `${typeof value} ${Object.is(value, -0) ? '-0' : value}`
      : value,
  );

// CSV tells an empty string from NULL only if NULL has a spelling of its own.
test.each([
  ['csv', FLAT, { nullValue: 'NULL', header: true }],
  ['csv', FLAT, { nullValue: 'NULL', escape: '"', sep: '\t', compression: 'gzip', timeZone: 'America/St_Johns' }],
  ['csv', FLAT, { nullValue: 'NULL', sep: '<>', quoteAll: true }],
  ['csv', FLAT, { nullValue: 'NULL', lineSep: '¶', escape: '"' }],
  ['csv', { STRING: text }, { nullValue: 'NULL' }],
  ['csv', { STRING: text, INT: fc.integer() }, { nullValue: 'NULL' }],
  ['json', { ...FLAT, ...NESTED }, {}],
  ['json', { ...FLAT, ...NESTED }, { pretty: true, ignoreNullFields: false, writeNonAsciiCharacterAsCodePoint: true }],
])('what is written as %s is read back the same (case %#)', (format, columns, options) => {
  const schema = Object.keys(columns)
    .map((type, at) => `c${at} ${type}`)
    .join();
  const rows = fc.array(fc.tuple(...Object.values(columns).map(optional)));
  return fc.assert(
    fc.asyncProperty(rows, async (written) => {
      const path = scratch.fresh();
      await write(format, path, schema, written, { options });
      const { values } = await read(format, path, { ...options, schema, mode: 'FAILFAST', splitBytes: 700 });
      expect(plain(values)).toBe(plain(written));
    }),
    { seed: 11, numRuns: 40 },
  );
});
