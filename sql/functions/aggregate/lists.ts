// Aggregates that gather the values of a group into an array or a string.
import { arrayOf, BINARY, containsType, STRING, sameType } from '../../columnar/data-type.ts';
import { comparatorOf, equalityKeyOf, requireOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { AggregateCall, Expr, SortKey } from '../../plan/expression.ts';
import { exprKey } from '../../plan/walk/walk-expression.ts';
import { coerceArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import type { Accumulator, AggregateFunction, CallRequest, CallSite } from '../definition.ts';
import { aggregate, aggregateCall, appendAll, exampleOver, invalidWithinGroup } from './declare.ts';

function collectionOf(site: CallSite, fn: string): Expr {
  const keepsNulls = site.ignoreNulls === false;
  const type = arrayOf(site.args[0].type, keepsNulls);
  return aggregateCall(site, fn, site.args, type, { nullable: false, ...(keepsNulls && { options: { keepsNulls } }) });
}

const collecting = (keepsNulls: boolean): Accumulator<Value[]> => ({
  create: () => [],
  add(values, value: Value) {
    if (value !== null || keepsNulls) values.push(value);
    return values;
  },
  merge: appendAll,
  finish: (values) => [...values],
});

function setAccumulator({ args, options }: AggregateCall): Accumulator<Map<unknown, Value>> {
  const keyOf = equalityKeyOf(args[0].type);
  const add = (values: Map<unknown, Value>, value: Value): Map<unknown, Value> =>
    value !== null || options?.keepsNulls ? values.set(keyOf(value), value) : values;
  return {
    create: () => new Map(),
    add,
    merge: (values, later) => [...later.values()].reduce(add, values),
    finish: (values) => [...values.values()],
  };
}

type Direction = Omit<SortKey, 'expr'>;

function joinedOf(site: CallSite): Expr {
  const { args, withinGroup = [], distinct } = site;
  const value = coerceArgument(site, 0, [STRING, BINARY]);
  const hasDelimiter = args.length > 1 && args[1].type.kind !== 'null';
  const delimiter = hasDelimiter ? coerceArgument(site, 1, [STRING, BINARY]) : literal(null, value.type);
  const constant = site.constant(delimiter);
  if (constant === undefined) throw typeMismatch(site, 'NON_FOLDABLE_INPUT', 'the delimiter must be a constant');
  if (!sameType(value.type, delimiter.type)) {
    throw typeMismatch(site, 'DATA_DIFF_TYPES', 'the values and the delimiter must both be strings or both be binary');
  }
  if (distinct && withinGroup.some(({ expr }) => exprKey(expr) !== exprKey(args[0]))) {
    throw invalidWithinGroup(
      site,
      'MISMATCH_WITH_DISTINCT_INPUT',
      'with DISTINCT can only be ordered by its own argument',
    );
  }
  for (const { expr } of withinGroup) requireOrderable(expr.type, 'WITHIN GROUP');
  const directions = withinGroup.map(({ ascending, nullsFirst }): Direction => ({ ascending, nullsFirst }));
  const keys = withinGroup.map(({ expr }) => expr);
  return aggregateCall(site, 'listagg', [value, ...keys], value.type, { options: { delimiter: constant, directions } });
}

/** A row is the value, and then its sort keys. Without keys, the values are kept bare. */
function joiner({ args, type, options }: AggregateCall): Accumulator<Value[]> | Accumulator<Value[][]> {
  const { delimiter, directions } = options as { delimiter: Value; directions: Direction[] };
  const comparators = args.map((arg) => comparatorOf(arg.type));
  const compareRows = (a: Value[], b: Value[]): number => {
    for (const [index, { ascending, nullsFirst }] of directions.entries()) {
      const [left, right] = [a[index + 1], b[index + 1]];
      const order = comparators[index + 1](left, right);
      if (order !== 0) return (left === null || right === null ? nullsFirst : ascending) ? order : -order;
    }
    return 0;
  };
  const join = (values: Value[]): Value => {
    if (type.kind === 'string') return values.join((delimiter as string | null) ?? '');
    const parts = values.flatMap((value, at) => (at > 0 && delimiter !== null ? [delimiter, value] : [value]));
    return new Uint8Array(Buffer.concat(parts as Uint8Array[]));
  };
  if (directions.length === 0)
    return { ...collecting(false), finish: (values: Value[]) => (values.length === 0 ? null : join(values)) };
  return {
    create: () => [],
    add(rows: Value[][], ...row: Value[]) {
      if (row[0] !== null) rows.push(row);
      return rows;
    },
    merge: appendAll,
    finish: (rows: Value[][]) => (rows.length === 0 ? null : join(rows.toSorted(compareRows).map(([value]) => value))),
  };
}

function showJoined(texts: readonly string[], { name, args, distinct, withinGroup }: CallRequest): string {
  const call = `(${distinct ? 'DISTINCT ' : ''}${texts[0]}, ${args.length > 1 ? texts[1] : 'NULL'})`;
  return withinGroup?.length
    ? `listagg${call} WITHIN GROUP (ORDER BY ${texts.slice(args.length).join(', ')})`
    : name + call;
}

export const LISTS: readonly AggregateFunction[] = [
  aggregate({
    names: ['collect_list', 'array_agg'],
    traits: { canFail: false },
    parameters: ['expr'],
    accepts: ['ignoreNulls'],
    summary: 'An array of the values that are not null, in no set order.',
    example: exampleOver('sort_array(collect_list(x))', '5, NULL, 2, 5', '[2,5,5]'),
    resolve: (site) => collectionOf(site, 'collect_list'),
    display: ([value], { distinct }) => `collect_list(${distinct ? 'DISTINCT ' : ''}${value})`,
    accumulator: ({ options }) => collecting(options?.keepsNulls === true),
    collector: ({ options }) => ({ keepsNulls: options?.keepsNulls === true }),
    keepsAllValues: true,
  }),
  aggregate({
    names: ['collect_set'],
    traits: { canFail: false, ignoresRepeats: true },
    parameters: ['expr'],
    accepts: ['ignoreNulls'],
    summary: 'An array of the distinct values that are not null, in no set order.',
    example: exampleOver('sort_array(collect_set(x))', '5, NULL, 2, 5', '[2,5]'),
    resolve(site) {
      if (!containsType(site.args[0].type, ({ kind }) => kind === 'map')) return collectionOf(site, 'collect_set');
      throw typeMismatch(
        site,
        'UNSUPPORTED_INPUT_TYPE',
        'maps cannot be compared. Turn them into arrays with `map_entries`',
      );
    },
    accumulator: setAccumulator,
    collector: ({ options }) => ({ keepsNulls: options?.keepsNulls === true, isSet: true }),
  }),
  aggregate({
    names: ['listagg', 'string_agg'],
    traits: { needsWholePartition: 'withinGroup' },
    parameters: ['expr', 'delimiter?'],
    accepts: ['withinGroup'],
    summary: 'The strings or binaries that are not null, joined by a delimiter in the order of WITHIN GROUP.',
    example: exampleOver("listagg(x, '/') WITHIN GROUP (ORDER BY x)", "'oak', 'elm'", 'elm/oak'),
    resolve: joinedOf,
    display: showJoined,
    accumulator: joiner,
    keepsAllValues: true,
  }),
];
