// Properties of JSON and of the writers of text, over generated values.
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { decodeText } from '../../sql/columnar/strings/byte-strings.ts';
import { ARRAY, KIND, NODE_SIZE, SPAN } from '../../sql/columnar/wasm/json-nodes.ts';
import { csvLineWriter } from '../../sql/functions/csv/csv-line.ts';
import { csvOptions } from '../../sql/functions/csv/csv-options.ts';
import { TextBuffer } from '../../sql/functions/inline/text-buffer.ts';
import { jsonOptions } from '../../sql/functions/json/json-options.ts';
import { elementOf, emptyShape, fieldOf, valueObserver } from '../../sql/functions/json/read/infer-json-type.ts';
import { MISSING, threadTape } from '../../sql/functions/json/read/json-tape.ts';
import { ShapeObserver } from '../../sql/functions/json/read/shape-observer.ts';
import { appendCompact } from '../../sql/functions/json/write/compact-json.ts';
import { Options } from '../../sql/functions/records/options.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { scratchFolder } from '../storage/scratch.ts';
import { read, write } from './in-process.ts';

const scratch = scratchFolder();
const DEFAULTS = { timeZone: 'UTC', settings: {} };
const check = (property, numRuns) => fc.assert(property, { seed: 15, numRuns });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });
const text = fc.oneof(textOf('ab', 3), textOf('a é語😀', 50), textOf('a"\\/\n\t\0\x7f{}[],:\u2028é', 20));
const escapingAll = (json) =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

let folders = 0;
async function written(format, schema, rows, options = {}) {
  const path = scratch.file(`out${folders++}/keep`, '').replace(/keep$/, 'table');
  await write(format, path, schema, rows, { options });
  const parts = readdirSync(path).filter((name) => name.startsWith('part-'));
  return { path, content: parts.map((name) => readFileSync(`${path}/${name}`, 'utf8')).join('') };
}

function parse(json) {
  const [tape, bytes] = [threadTape(), Buffer.from(json)];
  const start = tape.load(bytes);
  const root = tape.parse(start, start + bytes.length, 0);
  return tape.at === start + bytes.length ? root : MISSING;
}

test('the parser takes what JSON.parse takes, and sees the same values', () => {
  const document = fc
    .tuple(
      fc.jsonValue({ stringUnit: fc.constantFrom(...'a"\\\n é😀') }),
      fc.constantFrom('', ' ', '\t\r'),
      fc.boolean(),
    )
    .map(([value, space, escapes]) => (escapes ? escapingAll : String)(JSON.stringify(value, null, space)));
  const edit = fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom('', ...'"\\{}[],: 0-.eEu\n\0tx/'));
  const standard = (json) => {
    try {
      return JSON.stringify(JSON.parse(json)).replace(/\\ud[89a-f][\da-f]{2}/g, '\ufffd');
    } catch {
      return undefined;
    }
  };
  const out = new TextBuffer();
  const property = fc.property(document, fc.array(edit, { maxLength: 2 }), (sound, edits) => {
    const characters = [...sound];
    for (const [at, removed, added] of edits) characters.splice(at % (characters.length + 1), removed, added);
    const json = characters.join('');
    const root = parse(json);
    const length = root === MISSING ? -1 : appendCompact(out, 0, threadTape(), root);
    expect(length < 0 ? undefined : standard(decodeText(out.view, 0, length))).toBe(standard(json));
  });
  check(property, 3000);
});

test('inference passes over no value that would change a shape', () => {
  const edges = [2n ** 53n, 2n ** 63n, 10n ** 18n, 10n ** 19n].flatMap((edge) => [edge - 1n, edge, -edge, -edge - 1n]);
  const scalar = fc.constantFrom(
    ...edges.map(String),
    ...'0 -12 1.5 -0.001 123.25 1e3 2.5E-3 -1.25e+20 12e-9 0.5e7 true null "a" "2024-01-31"'.split(' '),
  );
  const name = fc.oneof(fc.constantFrom('', 'a', 'abcdefgh', 'abcdefghi'), textOf('ab', 7));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      scalar,
      fc.array(tie('value')).map((items) => `[${items}]`),
      fc.array(fc.tuple(name, tie('value'))).map((members) => `{${members.map(([key, held]) => `"${key}":${held}`)}}`),
    ),
  }));
  const flags = fc.record({
    prefersDecimal: fc.constantFrom('true', 'false'),
    inferTimestamp: fc.constantFrom('true', 'false'),
  });
  const property = fc.property(fc.array(value), flags, (documents, given) => {
    const [tape, options, expected] = [threadTape(), jsonOptions(new Options(given), DEFAULTS), emptyShape()];
    const [observer, observeValue] = [new ShapeObserver(options), valueObserver(tape, options)];
    const observeAll = (shape, node) => {
      const { nodes } = tape;
      observeValue(shape, node);
      for (let item = node + NODE_SIZE; item < node + nodes[node + SPAN]; item += nodes[item + SPAN])
        observeAll(nodes[node + KIND] === ARRAY ? elementOf(shape) : fieldOf(shape, tape.nameOf(item)), item);
    };
    for (const json of documents) {
      const root = parse(json);
      observer.observe(root);
      observeAll(expected, root);
    }
    observer.release();
    expect(observer.shape).toEqual(expected);
  });
  check(property, 150);
});

const exact = (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const nearLimb = fc.tuple(fc.bigInt(-1023n, 1023n), fc.bigInt(-2n, 2n)).map(([high, low]) => high * 2n ** 53n + low);
const long = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), nearLimb).map(exact);
const micros = fc
  .oneof(
    fc.bigInt(-6n * 10n ** 16n, 2n * 10n ** 17n),
    fc.bigInt(0n, 2n * 10n ** 12n).map((millis) => 1000n * millis),
  )
  .map(exact);
const SCALARS = {
  'b BOOLEAN': fc.boolean(),
  'i INT': fc.integer(),
  'l BIGINT': long,
  'f FLOAT': fc.float(),
  'd DOUBLE': fc.oneof(
    fc.double(),
    fc.integer().map((cents) => cents / 100),
  ),
  'm DECIMAL(30,4)': fc.oneof(fc.integer(), fc.bigInt(-(10n ** 29n), 10n ** 29n).map(exact)),
  '`é"` STRING': text,
  'day DATE': fc.integer({ min: -700_000, max: 2_900_000 }),
  't TIMESTAMP': micros,
  'n TIMESTAMP_NTZ': micros,
};
const NESTED = {
  'a ARRAY<ARRAY<BIGINT>>': fc.array(orNull(fc.array(orNull(long), { maxLength: 3 })), { maxLength: 3 }),
  's ARRAY<STRUCT<x: STRING, y: BINARY>>': fc.array(orNull(fc.tuple(orNull(text), orNull(fc.uint8Array()))), {
    maxLength: 3,
  }),
  'p MAP<STRING, STRUCT<z: INT>>': fc
    .uniqueArray(fc.tuple(text, orNull(fc.tuple(orNull(fc.integer())))), { selector: ([key]) => key, maxLength: 4 })
    .map((entries) => ({ keys: entries.map(([key]) => key), values: entries.map(([, value]) => value) })),
};
const rowsOf = (columns) =>
  fc.array(fc.tuple(...Object.values(columns).map(orNull)), { minLength: 1, maxLength: 30, size: 'max' });
const comparable = (rows) =>
  JSON.stringify(rows, (_, value) =>
    typeof value === 'bigint' || typeof value === 'number' ? `${value}${Object.is(value, -0)}` : value,
  );

test('rows are written as standard JSON, and come back the same', async () => {
  const columns = { ...SCALARS, ...NESTED };
  const schema = Object.keys(columns).join();
  const options = fc.record({
    pretty: fc.boolean(),
    ignoreNullFields: fc.boolean(),
    writeNonAsciiCharacterAsCodePoint: fc.boolean(),
    timeZone: fc.constantFrom('UTC', 'Asia/Kolkata', 'America/St_Johns'),
  });
  const property = fc.asyncProperty(rowsOf(columns), options, async (rows, given) => {
    const { path, content } = await written('json', schema, rows, given);
    const objects = content
      .trimEnd()
      .split(/\n(?=\{)/)
      .map((line) => JSON.parse(line));
    expect(objects.map((object) => object['é"'] ?? null)).toEqual(rows.map((row) => row[6]));
    const { values, warnings } = await read('json', path, { schema, mode: 'FAILFAST' });
    expect([comparable(values), warnings]).toEqual([comparable(rows), []]);
  });
  await check(property, 40);
});

test('members are found in any order, among others, with escaped names, over many batches', async () => {
  const members = fc.record(
    { id: fc.integer(), né: text, tags: fc.array(text, { maxLength: 2 }), nè: fc.jsonValue({ maxDepth: 2 }) },
    { requiredKeys: [] },
  );
  const sample = fc.sample(members, { seed: 15, numRuns: 500 });
  const records = Array.from({ length: 40_000 }, (_, at) => {
    const entries = Object.entries(sample[at % sample.length]);
    return Object.fromEntries(at % 3 === 0 ? entries.reverse() : entries);
  });
  const lines = records.map((record, at) => (at % 2 === 0 ? escapingAll : String)(JSON.stringify(record)));
  const expected = JSON.stringify(records.map(({ id, né, tags }) => [né ?? null, tags ?? null, id ?? null]));
  const schema = '`né` STRING, tags ARRAY<STRING>, id INT';
  for (const [content, multiLine] of [
    [lines.join('\n'), false],
    [`[${lines}]`, false],
    [`[${lines.join(',\n')}]`, true],
  ]) {
    const { values } = await read('json', scratch.file('many.json', content), { schema, multiLine });
    expect(JSON.stringify(values) === expected).toBe(true);
  }
});

test('a CSV file has the cells that the general writer gives', async () => {
  const cell = fc.oneof(text, textOf('a,;"\'\\ #§=N\ufeff\x01', 4));
  const options = fc.record(
    {
      sep: fc.constantFrom(';', '§', '||', '-', '\t'),
      quote: fc.constantFrom("'", ''),
      escape: fc.constant('\\'),
      comment: fc.constant('#'),
      nullValue: fc.constantFrom('N', '0', 'true'),
      emptyValue: fc.constant('E'),
      quoteAll: fc.constantFrom('true', 'false'),
      escapeQuotes: fc.constantFrom('true', 'false'),
      escapeFormulas: fc.constantFrom('true', 'false'),
      locale: fc.constant('de-DE'),
      timestampFormat: fc.constant('d M, yyyy HH:mm'),
      dateFormat: fc.constant('dd.MM.yyyy'),
    },
    { requiredKeys: [] },
  );
  const table = fc
    .constantFrom({ ...SCALARS, 'c STRING': cell }, { 'c STRING': cell })
    .chain((columns) => fc.tuple(fc.constant(Object.keys(columns).join()), rowsOf(columns)));
  const property = fc.asyncProperty(table, options, async ([schema, rows], given) => {
    const parsed = csvOptions(new Options(given), DEFAULTS);
    const types = parseDataType(schema).fields.map((field) => field.type);
    const lineOf = csvLineWriter(types, { ...parsed, escape: parsed.escape || parsed.quote });
    const outcomes = await Promise.allSettled([
      written('csv', schema, rows, given).then(({ content }) => content),
      Promise.resolve().then(() => rows.map((row) => `${lineOf(row)}\n`).join('')),
    ]);
    // Without a quote, both refuse a value that needs one.
    const [ours, general] = outcomes.map(({ value, reason }) => value ?? reason.errorClass);
    expect(ours).toBe(general);
  });
  await check(property, 100);
});

test('the deepest and the widest records are read and written again', async () => {
  const deep = `{"a":${'[{"a":'.repeat(249)}[1]${'}]'.repeat(249)}}\n`;
  const names = Array.from({ length: 3000 }, (_, at) => `k${at}`).sort();
  const wide = `${JSON.stringify(Object.fromEntries(names.map((name, at) => [name, at % 2 ? name : at])))}\n`;
  for (const content of [deep, wide]) {
    const { fields, values } = await read('json', scratch.file('large.json', content));
    expect((await written('json', fields, values)).content).toBe(content);
  }
});
