// What is written as text reads back the same.
import fc from 'fast-check';
import { STRING } from '../../sql/columnar/data-type.ts';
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

test.each([
  ['csv', FLAT, {}],
  ['csv', FLAT, { locale: 'de-DE' }],
  ['csv', FLAT, { nullValue: 'NULL', header: true }],
  ['csv', FLAT, { nullValue: 'NULL', escape: '"', sep: '\t', compression: 'gzip', timeZone: 'America/St_Johns' }],
  ['csv', FLAT, { nullValue: 'NULL', sep: '<>', quoteAll: true, escape: '\\' }],
  ['csv', FLAT, { nullValue: 'NULL', lineSep: '¶', escape: '"' }],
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

/** Each would set off a guess in a file of unknown origin, or is special to some option. */
const HOSTILE = [
  ...['', ' ', '  a', 'NULL', 'c0', 'c1', 'Total', 'sep=;', '#', '\uFEFF', '\0', 'a\0', 'PK\x03\x04', 'PAR1\x15'],
  ...[',', ';', '\t', '|', '"', '""', "'", '\\', '\\\\', '\\"', '\n', '\r\n', '¶', '::', ':', 'é', '\ufffd'],
  ...['1', '0,5', '1.250', '4;5;6', '31/01/2024', '{"a":1}', '[1', '2]'],
];
const hostile = fc.array(fc.constantFrom(...HOSTILE), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(''));
const hostileTable = fc.integer({ min: 1, max: 3 }).chain((width) => {
  const cell = fc.oneof(fc.constantFrom(null, ...HOSTILE), fc.constantFrom(null, ''), hostile);
  return fc.record({
    names: fc.uniqueArray(
      hostile.filter((name) => name.trim() !== ''),
      { minLength: width, maxLength: width },
    ),
    rows: fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 6 }),
  });
});

test.each([
  {},
  { header: true },
  { header: true, sep: ';', locale: 'de-DE', lineSep: '\r\n' },
  { sep: '\t', nullValue: 'NULL', comment: '#' },
  { header: true, quoteAll: true, quote: "'" },
  { sep: '::', lineSep: '¶', nullValue: 'NULL' },
  { encoding: 'UTF-16', detect: false },
])('hostile strings written as CSV with %j read back the same, with a schema or without', (options) =>
  fc.assert(
    fc.asyncProperty(hostileTable, async ({ names, rows }) => {
      const path = scratch.fresh();
      const fields = names.map((name) => ({ name, type: STRING, nullable: true }));
      await write('csv', path, fields, rows, { options });
      for (const schema of [fields, undefined]) {
        const outcome = await read('csv', path, { ...options, schema, splitBytes: 40 });
        expect(outcome).toMatchObject({ values: rows, warnings: [], ...(options.header && { names }) });
      }
    }),
    { seed: 12, numRuns: 40 },
  ),
);

test.each([true, false])('a bare path knows whether Kindling wrote a header (%s)', async (header) => {
  const [path, rows] = [
    scratch.fresh(),
    [
      ['x', '31/01/2024'],
      ['1', '30/01/2024'],
      ['2', '29/01/2024'],
    ],
  ];
  await write('csv', path, 'a STRING, b STRING', rows, { options: { header } });
  expect((await read('csv', path, { source: { isBarePath: true } })).values).toEqual(rows);
});

test.each(['a,b', 'a\nb'])('without a quote, %j is refused', (text) =>
  expect(write('csv', scratch.fresh(), 'a STRING, b INT', [[text, 1]], { options: { quote: '' } })).rejects.toThrow(
    /cut it in two/,
  ),
);
