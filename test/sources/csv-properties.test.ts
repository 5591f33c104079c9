// Properties of the CSV reader, over generated files.
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { cellParser } from '../../sql/functions/csv/cell-parser.ts';
import { csvOptions } from '../../sql/functions/csv/csv-options.ts';
import { defaultDialect } from '../../sql/functions/csv/dialect.ts';
import { RecordScanner } from '../../sql/functions/csv/record-scanner.ts';
import { Options } from '../../sql/functions/records/options.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { scratchFolder } from '../storage/scratch.ts';
import { read } from './in-process.ts';

const scratch = scratchFolder();
const DEFAULTS = csvOptions(new Options(), { timeZone: 'UTC', settings: {} });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });
const strings = (count) => Array.from({ length: count }, (_, at) => `c${at} STRING`).join();

const cell = fc.oneof(textOf('abc1é', 12), textOf('a', 90), textOf([...'a,"\\\n\r '], 6));
const table = fc.record({
  rows: fc.integer({ min: 2, max: 5 }).chain((width) =>
    fc.array(fc.array(fc.tuple(cell, fc.boolean()), { minLength: width, maxLength: width }), {
      minLength: 1,
      maxLength: 6,
    }),
  ),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  escapeMark: fc.constantFrom('"', '\\'),
  endsLastLine: fc.boolean(),
});

function render({ rows, lineEnd, escapeMark, endsLastLine }) {
  const quoted = (text) => `"${text.replace(escapeMark === '"' ? /"/g : /["\\]/g, (mark) => escapeMark + mark)}"`;
  const lines = rows.map((row) =>
    row.map(([text, isQuoted]) => (isQuoted || /[,"\n\r]/.test(text) ? quoted(text) : text)).join(),
  );
  return lines.join(lineEnd) + (endsLastLine ? lineEnd : '');
}

async function expectOracle(generated, splitSizes) {
  const text = render(generated);
  const expected = parse(text, { escape: generated.escapeMark }).map((row) => row.map((value) => value || null));
  const options = { schema: strings(expected[0].length), sep: ',', escape: generated.escapeMark, mode: 'FAILFAST' };
  const path = scratch.file('a.csv', text);
  for (const splitBytes of splitSizes(Buffer.byteLength(text))) {
    expect((await read('csv', path, { ...options, splitBytes })).values).toEqual(expected);
  }
}

test('the fast path equals csv-parse', () =>
  fc.assert(
    fc.asyncProperty(table, fc.integer({ min: 20, max: 200 }), (generated, size) =>
      expectOracle(generated, (all) => [size, all]),
    ),
    { seed: 6, numRuns: 150 },
  ));

test('it does so at every split size', () =>
  fc.assert(
    fc.asyncProperty(
      table.filter((generated) => render(generated).length < 120),
      (generated) => expectOracle(generated, (all) => Array.from({ length: all }, (_, at) => at + 1)),
    ),
    { seed: 7, numRuns: 12 },
  ));

test('splits deep in a file find their records, even where cells start and end with line breaks', async () => {
  const notes = ['\n7,fake\n', ',\n8,fake,', 'plain', 'a\n9,"b"\n'];
  for (const pool of [notes, notes.slice(0, 1)]) {
    const rows = Array.from({ length: 20_000 }, (_, id) => [`${id}`, pool[((id * id) % 7) % pool.length]]);
    const path = scratch.file('a.csv', rows.map(([id, note]) => `${id},"${note.replaceAll('"', '""')}"\n`).join(''));
    const { values } = await read('csv', path, { splitBytes: 30_011 });
    expect(JSON.stringify(values)).toBe(JSON.stringify(rows));
  }
});

test('the kernel and the byte scanner agree on any bytes, however broken their quotes', () =>
  fc.assert(
    fc.asyncProperty(
      textOf(['a', 'bbbbbbb', ',', ',', '"', ',"x",', '\\', '\n', '\n', '\r', '\r\n', ' ', '#'], 80),
      fc.boolean(),
      async (text, multiLine) => {
        const bytes = Buffer.from(text);
        const options = { sep: ',', comment: '#', escape: '\\', multiLine };
        const scanner = new RecordScanner(
          defaultDialect(csvOptions(new Options(options), { timeZone: 'UTC', settings: {} })),
        );
        const { record } = scanner.use(bytes, bytes.length, true);
        const expected = [];
        for (let at = 0; at < bytes.length; ) {
          at = scanner.scan(at);
          if (record.count > 1 || !record.isBlank())
            expected.push([0, 1, 2].map((index) => (index < record.count && record.text(index)) || null));
        }
        expect((await read('csv', scratch.file('a.csv', bytes), { ...options, schema: strings(3) })).values).toEqual(
          expected,
        );
      },
    ),
    { seed: 8, numRuns: 150 },
  ));

const digits = (least, most) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: least, maxLength: most, size: 'max' });
const spelt = (...parts) =>
  fc.tuple(...parts.map((part) => (Array.isArray(part) ? fc.constantFrom(...part) : part))).map((all) => all.join(''));
const number = spelt(
  ['', '', '-', '+'],
  fc.oneof(digits(0, 5), digits(0, 20)),
  ['', '.', '.', '..', 'x', '/'],
  digits(0, 4),
);
const date = spelt(
  fc.oneof(digits(4, 4), fc.constantFrom('1900', '2000', '2024')),
  ['-0', '-1'],
  digits(1, 1),
  ['-0', '-2', '-3'],
  digits(1, 1),
);
const dateTime = spelt(
  date,
  [' ', 'T'],
  ['0', '2'],
  digits(1, 1),
  [':0', ':5', ':6'],
  digits(1, 1),
  [':59', ':60', ':-1'],
  ['', '.', '.-'],
  digits(0, 7),
);

test.each([
  ...['TINYINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE', 'DECIMAL(5,2)', 'DECIMAL(18,0)', 'DECIMAL(38,18)'].map((type) => [
    type,
    number,
  ]),
  ['DATE', date],
  ['TIMESTAMP', dateTime],
])('the kernel converts %s as the full parser does', async (type, texts) => {
  const cells = fc.sample(texts, { seed: 9, numRuns: 3000 });
  const parseCell = cellParser(parseDataType(type), DEFAULTS);
  const path = scratch.file('a.csv', cells.map((text, row) => (row % 3 ? `x,${text}\n` : `x,"${text}"\n`)).join(''));
  const { values } = await read('csv', path, { schema: `x STRING, v ${type}` });
  expect(values.map((row) => row[1])).toEqual(cells.map((text) => parseCell(text) ?? null));
});

test.each([
  ['csv', 'id;when;note\n1;2024-01-31;"a ""b""\nc"\n2;2024-02-01;é\n3;;1,5\n'],
  ['json', '{"id":1,"tags":["a",{"b":1e3}],"s":"\\u00e9"}\n{"id":2.5,"o":{"p":null}}\n'],
  ['json', '[\n {"id": 1, "s": "é"},\n {"id": [2]}\n]\n'],
])('mutated %s gives rows, or an error that names the file', (format, text) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(text.length - 1), fc.nat(255)), { minLength: 1 }),
      fc.nat(20),
      async (changes, cut) => {
        const bytes = Buffer.from(text);
        for (const [at, byte] of changes) bytes[at] = byte;
        const path = scratch.file(`damaged.${format}`, bytes.subarray(0, bytes.length - cut));
        const outcome = await read(format, path, { source: { isBarePath: true }, splitBytes: 30 }).catch(
          (error) => error,
        );
        if (outcome.rows !== undefined) return;
        expect(outcome).toMatchObject({ name: 'SparkError', message: expect.stringContaining(path) });
        // An error that only wraps another comes from a fault in the reader.
        expect(outcome.cause).toBeUndefined();
      },
    ),
    { seed: 10, numRuns: 150 },
  ),
);

test('inference gives a plain number the type that the full profiler does', async () => {
  const bounds = [2n ** 31n, 2n ** 53n, 2n ** 63n, ...Array.from({ length: 21 }, (_, power) => 10n ** BigInt(power))];
  const numbers = bounds
    .flatMap((bound) => [bound - 1n, bound, 3n * bound, 9n * bound])
    .flatMap((value) => [value, -value]);
  // A space sends a cell the long way. A fraction below shows which of them a DOUBLE would not hold.
  for (const below of ['1', '0.5']) {
    const typesOf = async (space) => {
      const text = `${numbers.map((value) => `${value}${space}`).join()}\n${numbers.map(() => below).join()}\n`;
      return (await read('csv', scratch.file('a.csv', text), { inferSchema: true })).types;
    };
    expect(await typesOf('')).toEqual(await typesOf(' '));
  }
});
