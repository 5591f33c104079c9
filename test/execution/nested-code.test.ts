// The loops that are generated for arrays, maps and structs.
import { Batch } from '../../sql/columnar/batch.ts';
import { pickRows } from '../../sql/columnar/build/gather.ts';
import { vectorOf } from '../../sql/columnar/rows.ts';
import { valueAt } from '../../sql/columnar/value-at.ts';
import { Kernel } from '../../sql/execution/codegen/kernel.ts';
import { Projector, projectionTemplate } from '../../sql/execution/codegen/projector.ts';
import { table } from '../optimizer/planning.ts';
import { resolve, testAgainstInterpreter } from './against-interpreter.ts';

const COLUMNS = [
  'i INT, k BIGINT, s STRING, b BOOLEAN, ints ARRAY<INT>, ids ARRAY<BIGINT>, xs ARRAY<DOUBLE>, texts ARRAY<STRING>',
  'grid ARRAY<ARRAY<INT>>, m MAP<STRING, BIGINT>, deep MAP<INT, ARRAY<STRING>>',
  'r STRUCT<n: INT, t: STRING, inner: STRUCT<wide: DECIMAL(38, 2), flag: BOOLEAN>>, items ARRAY<STRUCT<id: BIGINT, t: STRING>>',
];

/** Stored, computed in a loop that may be left, in one that may not, and made by an evaluator. */
const TEXT_LISTS = [
  'texts',
  "split(s, 'a')",
  'transform(texts, t -> upper(t))',
  'transform(texts, t -> concat(t, 1 div i))',
  'reverse(texts)',
  'array(s, r.t)',
];
const NUMBER_LISTS = ['ints', 'ids', 'xs', 'filter(ints, n -> n > i)', 'transform(ids, n -> n * 2)', 'reverse(ids)'];
const MAPS = [
  'm',
  'map_filter(m, (key, n) -> n > 0)',
  'transform_values(m, (key, n) -> n + length(key))',
  'map_concat(m)',
];

/** Each level triples the items. */
const tripled = (levels: number): string =>
  levels === 0 ? 'ints' : `flatten(transform(${tripled(levels - 1)}, n -> array(n, n % 7, i)))`;

const TABLE = table('t', COLUMNS.join(), 1);

testAgainstInterpreter(TABLE, [
  `array_position(${tripled(5)}, 3)`,
  "transform(array(split(s, 'a')), parts -> transform(parts, (part, at) -> get(parts, at + 1)))",
  'transform(transform(grid, row -> struct(array_compact(row) AS kept)), c -> transform(c.kept, n -> size(c.kept)))',
  ...[...TEXT_LISTS, ...NUMBER_LISTS, 'grid', 'items'].flatMap((list) => [
    ...[`size(${list})`, `${list}[1]`, `get(${list}, i % 4)`, `element_at(${list}, i % 3)`],
    ...[`try_element_at(${list}, -1)`, `array_compact(${list})`, `concat(${list}, ${list})`],
    `filter(${list}, (item, at) -> at % 2 = 0 OR item IS NULL)`,
  ]),
  ...TEXT_LISTS.flatMap((list) => [
    ...[`array_contains(${list}, s)`, `array_position(${list}, 'b')`, `array_join(${list}, s)`],
    ...[`array_join(${list}, '-', '?')`, `concat_ws(s, ${list}, 'x', ${list})`, `exists(${list}, t -> t < s)`],
    `aggregate(${list}, '', (all, t) -> concat(t, all))`,
  ]),
  ...NUMBER_LISTS.flatMap((list) => [
    ...[`array_max(${list})`, `array_min(${list})`, `array_contains(${list}, i)`, `forall(${list}, n -> 9 / n > 1)`],
    `aggregate(${list}, 0D, (sum, n) -> sum + n, sum -> sum / i)`,
    `transform(${list}, n -> size(filter(${list}, other -> other > n)))`,
  ]),
  ...MAPS.flatMap((map) => [
    map,
    `${map}[s]`,
    `map_contains_key(${map}, 'a')`,
    ...['map_keys', 'map_values', 'map_entries', 'size'].map((fn) => `${fn}(${map})`),
  ]),
  ...[
    'deep[i]',
    'deep[1][0]',
    'flatten(grid)',
    'flatten(map_values(deep))',
    'grid[0][1]',
    'ints[k]',
    'flatten(reverse(grid))',
  ],
  ...['r.n + 1', 'r.inner', 'r.inner.wide', 'r.inner.wide > 0', "r.t = 'a'", 'r.inner.flag', 'upper(r.t)', 'r IS NULL'],
  ...[
    'items.id',
    'items[0].t',
    'transform(items, item -> struct(item.t, item, r.n))',
    'exists(items, item -> item.id = k)',
  ],
  ...[
    'struct(k, texts, r)',
    'struct(i + 1, s).col1',
    'array(r, r)[1].inner.wide',
    'if(b, r, NULL).t',
    'coalesce(ints, array(i))',
  ],
  ...['cast(r.inner AS STRUCT<x: DECIMAL(38, 2), y: BOOLEAN>)', 'cast(ints AS ARRAY<BIGINT>)', 'ints = reverse(ints)'],
  ...['ab', 'é', '\\\\.', '\\\\%', 'a+', ''].map((pattern) => `split(concat(s, '.', s), '${pattern}')`),
  ...["split(s, 'a', 2)", "split(initcap(s), 'b')[0]", 'transform(grid, row -> transform(row, n -> n + size(row)))'],
]);

describe('work grows no faster than the input', () => {
  async function sourceOf(text: string) {
    const { expr, input } = await resolve(TABLE, text);
    return new Kernel(projectionTemplate(expr), input, 0).source();
  }

  test('a chain of lists of several parts does not multiply the code', async () => {
    expect((await sourceOf(tripled(7))).split('\n').length).toBeLessThan(10_000);
  });

  test('a list that an inner lambda captures is made once', async () => {
    const source = await sourceOf("transform(array(split(s, 'a')), parts -> transform(parts, (p, at) -> parts[at]))");
    expect(source.match(/endOfPart/g)).toHaveLength(1);
  });

  test('rows that share a list still do after a conditional', async () => {
    const { expr, input } = await resolve(table('t', 'ints ARRAY<INT>', 1), 'if(size(ints) > 1, ints, array())');
    const list = Array.from({ length: 500 }, (_, at) => at);
    const repeated = pickRows(vectorOf(expr.type, [list]), new Int32Array(1000));
    const result = new Projector([expr], input, 0).project(Batch.of([repeated], 1000)).vector(0);
    expect(valueAt(result, expr.type, 999)).toEqual(list);
    expect(new Set(result.values.subarray(0, 1000)).size).toBeLessThanOrEqual(2);
  });
});
