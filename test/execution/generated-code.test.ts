// The loops that are generated for expressions.

import { generatedCode } from '../../sql/execution/step.ts';
import { table } from '../optimizer/planning.ts';
import { resolve, testAgainstInterpreter } from './against-interpreter.ts';

const COLUMNS =
  'i INT, j INT, k BIGINT, l BIGINT, x DOUBLE, y DOUBLE, p DECIMAL(7,2), q DECIMAL(18,4), r DECIMAL(38,6), s STRING, t STRING, b BOOLEAN, c BOOLEAN, v BINARY, d DATE';
const TABLE = table('t', COLUMNS, 1);

const PAIRS = [...'ij kl ik xy pp pq qq qr pr ip kq'.split(' ')];
const EXPRESSIONS = [
  ...PAIRS.flatMap(([a, b]) => ['+', '-', '*', '/', '%', '=', '<', '>=', '<=>'].map((op) => `${a} ${op} ${b}`)),
  ...[...'ikpqr'].flatMap((column) =>
    ['INT', 'BIGINT', 'DOUBLE', 'DECIMAL(9,3)', 'DECIMAL(20,6)'].flatMap((type) => [
      `cast(${column} AS ${type})`,
      `try_cast(${column} AS ${type})`,
    ]),
  ),
  ...['=', '<', '<=', '>', '<=>'].flatMap((op) => [
    `s ${op} t`,
    `s ${op} 'ab'`,
    `upper(s) ${op} t`,
    `b ${op} c`,
    `v ${op} X'01'`,
  ]),
  ...['a', 'a%', '%b', '%a%', 'a%b', 'ab%ab', '%a%b%', '%é%𝄞%', '%', '', 'a_%'].map((pattern) => `s LIKE '${pattern}'`),
  ...['_', '%_', '%__', '_%_', '%a_', '%_b%', 'a_b%', '%a_%b_', '%é_%', '%\\\\%_', '%\\\\%%'].flatMap((pattern) => [
    `s LIKE '${pattern}'`,
    `concat(s, t, s) LIKE '${pattern}'`,
  ]),
  "s LIKE '%Z%_' ESCAPE 'Z'",
  "btrim(s) LIKE '%a_'",
  ...['a', 'ab', 'aba', 'aa', 'é', '𝄞a', ''].flatMap((part) =>
    ['s', 'concat(s, t, s)', 'btrim(s)'].flatMap((text) => [
      `instr(${text}, '${part}')`,
      `replace(${text}, '${part}', '<é>')`,
      ...[1, 2, 4].map((place) => `split_part(${text}, '${part}', ${place})`),
    ]),
  ),
  ...["split_part(s, 'a', 0)", "split_part(s, 'a', -1)", "split_part(s, 'a', NULL)", "replace(s, 'a', NULL)"],
  ...["concat_ws('-', s, t, i)", 'concat_ws(s, t, NULL, btrim(t))', "concat_ws('-')", "concat_ws('-', array(s), t)"],
  ...['cast(i AS STRING)', 'cast(k AS STRING)', 'try_cast(k AS STRING)', 'concat(btrim(s), k, p)'],
  "CASE WHEN b THEN 'é' WHEN c THEN '' WHEN i > 0 THEN if(j > 0, 'é', NULL) END",
  "CASE WHEN s < 'b' THEN 'low' ELSE 'high' END",
  'CASE WHEN b THEN cast(NULL AS STRING) END',
  "s NOT LIKE '%ab%'",
  "contains(s, 'b') OR startswith(t, 'é') OR endswith(s, 'a')",
  ...['s', 'concat(s, t, s)', 'btrim(s)'].flatMap((text) => [
    ...['-1', '-3, 2', '-9, 7', 'i', 'i, j', 'i % 9, j % 9', '0, j', '2, -1'].map(
      (rest) => `substring(${text}, ${rest})`,
    ),
    ...['0', '2', '-1', 'i', 'NULL'].map((length) => `right(${text}, ${length})`),
    ...['0', '3', "9, '0'", "9, 'é'", "9, ''", "9, 'ab'", '4, NULL'].flatMap((rest) => [
      `lpad(${text}, ${rest})`,
      `rpad(${text}, ${rest})`,
    ]),
    ...["'a'", "'é'", "''", 'NULL'].map((part) => `locate(${part}, ${text})`),
    `reverse(${text})`,
    `CASE WHEN b THEN upper(${text}) WHEN c THEN substring(${text}, 2) ELSE t END`,
    `concat(coalesce(nullif(lower(${text}), ''), trim(${text}), 'x'), '!')`,
  ]),
  ...['reverse(v)', 'substring(v, -2)', "lpad(v, 4, X'20')", 'coalesce(substring(v, 2), v)'],
  ...['i, j', 'k, l, i', 'p, q', 'r, NULL, 1', 'x, y', 'd, d'].flatMap((args) => [
    `least(${args})`,
    `greatest(${args})`,
  ]),
  ...[...'ikpr'].map((column) => `abs(${column})`),
  ...['&', '|', '^'].flatMap((op) => [`k ${op} l`, `k ${op} 255`, `i ${op} j`]),
  ...[
    'substring(cast(d AS STRING), 1, 7)',
    'dayofweek(d) IN (1, 7)',
    'coalesce(quarter(d), 0) * 2.5',
    'last_day(d) IS NULL',
  ],
  'substring(s, 2, 3)',
  'substring(s, 0, 2) = substring(t, 1, 2)',
  'substring(concat(s, t), 3)',
  'length(s) + length(upper(t))',
  'i IN (1, 2, NULL)',
  'k IN (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 9007199254740993)',
  "x IN (0D, double('NaN'))",
  "s IN ('a', 'é', '')",
  "s NOT IN ('a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'ab')",
  'b AND c',
  'b OR c OR i > 0',
  'NOT (b AND (c OR s IS NULL))',
  'j <> 0 AND i % j = 0',
  "CASE WHEN b THEN s WHEN c THEN 'c' END",
  'CASE WHEN i > 0 THEN k WHEN i < 0 THEN l + 1 ELSE 0 END',
  'CASE WHEN s IS NULL THEN 1 ELSE length(s) END',
  'coalesce(s, t, NULL)',
  "coalesce(upper(s), 'none')",
  'coalesce(p, q, 1)',
  'p * (1 - p) * (1 + p)',
  '(k + l) * (k + l) - k',
  'try_add(k, l)',
  'x * (i / j)',
  'i + (k % l)',
  'x < i / j',
  'pow(x, i / j)',
  'concat(s, cast(i / j AS STRING))',
  's = upper(t)',
  ...['upper(s)', 'lower(s)', 'lower(upper(s)) < t', "concat(s, '-', upper(t), s)", 'concat(s, NULL)', 'concat(s, i)'],
  ...['trim', 'ltrim', 'rtrim'].flatMap((fn) => [
    `${fn}(concat(' ', s, '  '))`,
    `${fn}(replace(s, 'a', ' '))`,
    `${fn}(s)`,
  ]),
  "trim(BOTH 'a' FROM s)",
  ...['upper', 'lower', 'length'].map((fn) => `${fn}(concat('@AZ[\`az{~', s))`),
  ...["date_trunc('month', d)", 'cast(d AS STRING)', 'weekofyear(d) + dayofweek(d)', 'hash(d)', 'datediff(d, d) > i'],
  ...['year', 'month', 'day'].flatMap((part) => [
    `${part}(date_from_unix_date(i))`,
    `${part}(date_from_unix_date(i % 40000))`,
  ]),
];

testAgainstInterpreter(TABLE, EXPRESSIONS);

test('literals and names never become source text', async () => {
  const { expr, input } = await resolve(TABLE, "s = '\"); throw 1; //' AND i = 424242 AND t LIKE '%secret%'");
  const named = input.map((column) => ({ ...column, name: '*/ hostile' }));
  const [source] = generatedCode({ kind: 'project', input: named, projections: [[expr]] });
  expect(source).toContain('equalBytes');
  expect(source).not.toMatch(/throw|424242|secret|hostile/);
});
