// What a Parquet scan skips, and what it must not.
import fc from 'fast-check';
import * as t from '../../sql/columnar/data-type.ts';
import { interpret } from '../../sql/functions/interpret.ts';
import { flatType, nullableValue } from './arbitraries.ts';
import { assembledFile, BYTE_ARRAY, FLOAT, INT32, int32s, leaf, OPTIONAL, REQUIRED } from './assembled-file.ts';
import { field, openTable, removeScratch, writeFile } from './harness.ts';

afterAll(removeScratch);

const context = { ansi: true, timeZone: 'UTC' };
const call = (fn, ...args) => ({ kind: 'call', fn, args, type: t.BOOLEAN, nullable: true, context });
const literal = (type, value) => ({ kind: 'literal', type, value, nullable: value === null });
const columnOf = (type) => ({ kind: 'attribute', id: 0, ...field('v', type) });

/** One row group for each list of values. */
async function tableOf(type, groups, settings = {}) {
  const runs = groups.map((values) => values.map((value) => [value]));
  const options = { 'parquet.block.size': '1', 'parquet.page.size': '1' };
  return openTable(await writeFile([field('v', type)], runs, { options }), { settings });
}

function anyFilter(type, pool) {
  const column = columnOf(type);
  const constant = fc.oneof(fc.constantFrom(...pool), nullableValue(type)).map((value) => literal(type, value));
  const operator = fc.constantFrom('=', '<=>', '<', '<=', '>', '>=', ...(type.kind === 'string' ? ['startswith'] : []));
  const simple = fc.oneof(
    fc.tuple(operator, constant).map(([fn, value]) => call(fn, column, value)),
    fc.tuple(operator, constant).map(([fn, value]) => call(fn, value, column)),
    fc.array(constant, { minLength: 1, maxLength: 3 }).map((values) => call('in', column, ...values)),
    fc.constantFrom(call('isnull', column), call('isnotnull', column), ...(type.kind === 'boolean' ? [column] : [])),
  );
  const term = fc.oneof(
    simple,
    simple.map((inner) => call('not', inner)),
  );
  return fc.oneof(
    term,
    fc.tuple(fc.constantFrom('and', 'or'), term, term).map((parts) => call(...parts)),
  );
}

test('no row that passes a filter is ever pruned', async () => {
  const cases = flatType.chain((type) =>
    fc
      .array(fc.array(nullableValue(type), { minLength: 2, maxLength: 3 }), { minLength: 1, maxLength: 5 })
      .chain((groups) =>
        fc.tuple(
          fc.constant(type),
          fc.constant(groups),
          fc.array(anyFilter(type, groups.flat()), { minLength: 8, maxLength: 8 }),
        ),
      ),
  );
  await fc.assert(
    fc.asyncProperty(cases, async ([type, groups, filters]) => {
      const table = await tableOf(type, groups);
      for (const filter of filters) {
        const evaluate = interpret(filter, [columnOf(type)], { partition: 0 });
        const passes = (row) => evaluate(row) === true;
        const expected = groups
          .flat()
          .map((value) => [value])
          .filter(passes);
        expect((await table.rows({ filters: [filter] })).filter(passes)).toEqual(expected);
      }
    }),
    { seed: 4, numRuns: 250 },
  );
});

describe('row groups that are skipped', () => {
  const v = columnOf(t.INT);
  const int = (value) => literal(t.INT, value);
  const groups = [
    [1, 3],
    [5, 5],
    [7, null],
    [null, null],
  ];
  const firstsKept = async (table, filter) =>
    (await table.rows({ filters: [filter], keeps: (row) => row % 2 === 0 })).flat();

  test.each([
    ['v = 2', call('=', v, int(2)), [1]],
    ['v > 5', call('>', v, int(5)), [7]],
    ['5 >= v', call('>=', int(5), v), [1, 5]],
    ['v != 5', call('not', call('=', v, int(5))), [1, 7]],
    ['v IN (4, 7)', call('in', v, int(4), int(7)), [7]],
    ['v IS NULL', call('isnull', v), [7, null]],
    ['v IS NOT NULL', call('isnotnull', v), [1, 5, 7]],
    ['v < 2 OR v > 6', call('or', call('<', v, int(2)), call('>', v, int(6))), [1, 7]],
  ])('%s', async (_name, filter, expected) => {
    expect(await firstsKept(await tableOf(t.INT, groups), filter)).toEqual(expected);
  });

  test('by prefix', async () => {
    const table = await tableOf(t.STRING, [
      ['apple', 'bean'],
      ['cherry', 'date'],
      ['fig', 'kiwi'],
    ]);
    expect(await firstsKept(table, call('startswith', columnOf(t.STRING), literal(t.STRING, 'ch')))).toEqual([
      'cherry',
    ]);
  });

  test('by a field of a struct', async () => {
    const type = t.structOf([field('a', t.STRING), field('b', t.INT)]);
    const table = await tableOf(type, [
      [
        ['x', 1],
        ['x', 2],
      ],
      [
        ['y', 8],
        ['y', 9],
      ],
    ]);
    const b = { ...call('getfield', columnOf(type)), type: t.INT, options: { ordinal: 1 } };
    expect(await firstsKept(table, call('>', b, int(5)))).toEqual([['y', 8]]);
  });

  test('none, if the setting is off', async () => {
    const table = await tableOf(t.INT, groups, { 'spark.sql.parquet.filterPushdown': 'false' });
    expect(await firstsKept(table, call('=', v, int(2)))).toHaveLength(4);
  });
});

describe("other writers' statistics", () => {
  const TYPE_ORDER = { 7: [{ 1: {} }] };
  const floats = (...values) => new Uint8Array(Float32Array.from(values).buffer);
  const text = (value) => Buffer.concat([int32s(Buffer.byteLength(value)), Buffer.from(value)]);

  async function survivors(element, column, statistics, fn, value?, footer = TYPE_ORDER) {
    const table = await openTable(assembledFile([element], 1, [{ ...column, metadata: { 12: statistics } }], footer));
    const [attribute] = table.attributes;
    const args = value === undefined ? [] : [literal(attribute.type, value)];
    return (await table.rows({ filters: [call(fn, attribute, ...args)] })).flat();
  }

  test('a maximum does not rule out NaN', async () => {
    const bounds = { 5: floats(1), 6: floats(1) };
    expect(await survivors(leaf('v', REQUIRED, FLOAT), { values: floats(NaN) }, bounds, '>', 50)).toEqual([NaN]);
  });

  test('a bound that is NaN says nothing', async () => {
    const bounds = { 5: floats(NaN), 6: floats(NaN) };
    expect(await survivors(leaf('v', REQUIRED, FLOAT), { values: floats(1) }, bounds, '<', 50)).toEqual([1]);
  });

  test('an absent null count is not 0', async () => {
    expect(await survivors(leaf('v', OPTIONAL), { definitions: [0], values: int32s() }, {}, 'isnull')).toEqual([null]);
  });

  test('a truncated maximum bounds only a prefix', async () => {
    const bounds = { 5: 'ab', 6: 'ab', 7: false };
    const element = leaf('v', REQUIRED, BYTE_ARRAY, { 6: 0 });
    expect(await survivors(element, { values: text('abz') }, bounds, '=', 'abz')).toEqual(['abz']);
    expect(await survivors(element, { values: text('abz') }, bounds, '=', 'ac')).toEqual([]);
  });

  test('old bounds, which compared with a sign, are not used for text or unsigned integers', async () => {
    const element = leaf('v', REQUIRED, BYTE_ARRAY, { 6: 0 });
    expect(await survivors(element, { values: text('é') }, { 1: 'z', 2: 'a' }, '=', 'é', {})).toEqual(['é']);
    const unsigned = leaf('v', REQUIRED, INT32, { 6: 13 });
    const bounds = { 1: int32s(9), 2: int32s(1) };
    expect(await survivors(unsigned, { values: int32s(-1) }, bounds, '>', 10, {})).toEqual([2 ** 32 - 1]);
  });
});
