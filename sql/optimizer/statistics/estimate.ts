// Estimates the size of a plan's result from the statistics of its tables. No answer may depend on these figures.
import { conjuncts } from '../../plan/build-expression.ts';
import type { Attribute, Expr, NamedExpr } from '../../plan/expression.ts';
import type { Aggregate, Join, LogicalPlan, Range, Values } from '../../plan/logical-plan.ts';
import { memoize } from '../../plan/memoize.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { joinKeys, outputIds } from '../properties/plan-traits.ts';
import {
  type ColumnProfile,
  profileFromStatistics,
  profileOf,
  type Table,
  unknownProfile,
  weakestBasis,
  widthOf,
} from './column-profile.ts';
import { type KeyPair, keySelectivity, residualFraction, rowsPerLeftRow } from './join-selectivity.ts';
import { filterGuess } from './selectivity.ts';

export interface Estimate {
  readonly rows: number;
  /** Of the output, in memory. */
  readonly bytes: number;
  /** By id. A column of which nothing is known may be missing. */
  readonly columns: ReadonlyMap<number, ColumnProfile>;
}

type Shape = Omit<Estimate, 'bytes'>;

const MAX_ROWS = 1e30;
const ROWS_A_GENERATOR = 4;
const RECURSION_ROUNDS = 10;
const ROWS_A_ROUND = 1000;
/** Grouping by keys that might be unique is taken to merge some rows all the same, or nobody would have asked for it. */
const LEAST_GROUP_SIZE = 4;

/** The profile of `expr` over the rows of `input`. */
export function profileIn(expr: Expr, { rows, columns }: Shape): ColumnProfile {
  const profile = profileOf(expr, (id) => columns.get(id), rows);
  return profile.distinct <= rows ? profile : { ...profile, distinct: Math.max(1, rows) };
}

const profilesOf = (columns: readonly NamedExpr[], input: Shape): Map<number, ColumnProfile> =>
  new Map(columns.map(({ attribute, expr }) => [attribute.id, profileIn(expr, input)]));

function estimateValues({ rows, output }: Values): Shape {
  const table = { rows: rows.length };
  const profile = ({ id, type }: Attribute, at: number): [number, ColumnProfile] => {
    const distinctCount = new Set(rows.map((row) => row[at])).size;
    return [id, profileFromStatistics({ distinctCount }, type, table)];
  };
  return { rows: rows.length, columns: new Map(output.map(profile)) };
}

function estimateRange({ start, end, step, output }: Range): Shape {
  const rows = Math.max(0, Math.ceil(Number(end - start) / Number(step)));
  const [min, max] = step > 0n ? [start, end - 1n] : [end + 1n, start];
  const statistics = { min, max, distinctCount: rows };
  return {
    rows,
    columns: new Map(output.map(({ id, type }) => [id, profileFromStatistics(statistics, type, { rows })])),
  };
}

/** The number of groups that `keys` make of the rows of `input`. */
export function groupCount(keys: readonly Expr[], input: Shape): number {
  const profiles = keys.map((key) => profileIn(key, input));
  const byTable = new Map<Table | ColumnProfile, number>();
  for (const profile of profiles) {
    const source = profile.table ?? profile;
    byTable.set(source, Math.min((byTable.get(source) ?? 1) * profile.distinct, profile.table?.rows ?? Infinity));
  }
  const combinations = [...byTable.values()].reduce((product, count) => product * count, 1);
  const isCounted = profiles.length === 1 && profiles[0].basis !== 'rows' && profiles[0].domain < input.rows;
  return Math.max(1, Math.min(combinations, isCounted ? input.rows : input.rows / LEAST_GROUP_SIZE));
}

function estimateAggregate({ child, keys }: Aggregate): Shape {
  const input = estimate(child);
  const exprs = keys.map(({ expr }) => expr);
  return { rows: groupCount(exprs, input), columns: profilesOf(keys, input) };
}

/** The keys of a join, and how many right rows a left row matches on average. */
export function matchesOf(
  predicates: readonly Expr[],
  left: Shape,
  right: LogicalPlan,
): { matches: number; pairs: KeyPair[] } {
  const rightShape = estimate(right);
  const rightIds = outputIds(right);
  const leftIds = { has: (id: number) => !rightIds.has(id) };
  const pairs: KeyPair[] = [];
  const others = predicates.filter((predicate) => {
    const keys = joinKeys(predicate, leftIds, rightIds);
    if (keys !== undefined) pairs.push([profileIn(keys[0], left), profileIn(keys[1], rightShape)]);
    return keys === undefined;
  });
  const lookup = (id: number): ColumnProfile | undefined => left.columns.get(id) ?? rightShape.columns.get(id);
  const rows = Math.max(left.rows, rightShape.rows);
  const fraction = others.reduce((product, other) => product * residualFraction(other, lookup, rows), 1);
  return { matches: rightShape.rows * keySelectivity(pairs) * fraction, pairs };
}

function estimateJoin(join: Join): Shape {
  const [left, right] = [estimate(join.left), estimate(join.right)];
  const predicates = [...conjuncts(join.condition), ...conjuncts(join.membership)];
  const { matches, pairs } = matchesOf(predicates, left, join.right);
  const rows = left.rows * rowsPerLeftRow(join.type, matches, pairs);

  const columns = new Map<number, ColumnProfile>();
  for (const side of [join.left, join.right]) {
    for (const attribute of outputOf(side)) columns.set(attribute.id, profileIn(attribute, estimate(side)));
  }
  return { rows: join.type === 'full' || join.type === 'right' ? Math.max(rows, right.rows) : rows, columns };
}

/** Branches are taken to draw on the same values, as the tables of one schema do. Constants add up. */
function mergeProfiles(profiles: readonly ColumnProfile[]): ColumnProfile {
  return profiles.reduce((a, b) => {
    const merge = (x: number, y: number): number => (Math.min(x, y) <= 1 ? x + y : Math.max(x, y));
    const bound = (pick: typeof Math.min, x?: number, y?: number): number | undefined =>
      x === undefined || y === undefined ? undefined : pick(x, y);
    return {
      distinct: merge(a.distinct, b.distinct),
      domain: merge(a.domain, b.domain),
      basis: a.basis === b.basis ? a.basis : weakestBasis([a, b]),
      min: bound(Math.min, a.min, b.min),
      max: bound(Math.max, a.max, b.max),
      nullFraction: Math.min(a.nullFraction, b.nullFraction),
      width: Math.max(a.width, b.width),
    };
  });
}

/** The rows of all branches, each of which gives `output` by position. */
function stack(output: readonly Attribute[], branches: readonly (readonly [Shape, readonly Expr[]])[]): Shape {
  const profile = (at: number): ColumnProfile =>
    mergeProfiles(branches.map(([input, exprs]) => profileIn(exprs[at], input)));
  return {
    rows: branches.reduce((sum, [{ rows }]) => sum + rows, 0),
    columns: new Map(branches.length === 0 ? [] : output.map(({ id }, at) => [id, profile(at)])),
  };
}

const asBranch = (plan: LogicalPlan): readonly [Shape, readonly Expr[]] => [estimate(plan), outputOf(plan)];

const scaled = ({ rows, columns }: Shape, factor: number): Shape => ({ rows: rows * factor, columns });

function shapeOf(plan: LogicalPlan): Shape {
  switch (plan.kind) {
    case 'scan': {
      const { rowCount, columns } = plan.relation.statistics;
      const table = { rows: rowCount };
      const profile = ({ id, type }: Attribute, at: number): [number, ColumnProfile] => [
        id,
        profileFromStatistics(columns[plan.ordinals[at]], type, table),
      ];
      return { rows: rowCount, columns: new Map(plan.output.map(profile)) };
    }
    case 'values':
      return estimateValues(plan);
    case 'range':
      return estimateRange(plan);
    case 'project':
      return { rows: estimate(plan.child).rows, columns: profilesOf(plan.columns, estimate(plan.child)) };
    case 'filter': {
      const { rows, columns } = estimate(plan.child);
      const { fraction, narrowed } = filterGuess(conjuncts(plan.condition), (id) => columns.get(id), rows);
      return { rows: rows * fraction, columns: narrowed.size === 0 ? columns : new Map([...columns, ...narrowed]) };
    }
    case 'aggregate':
      return estimateAggregate(plan);
    case 'join':
      return estimateJoin(plan);
    case 'union':
      return stack(plan.output, plan.children.map(asBranch));
    case 'expand':
      return stack(
        plan.output,
        plan.projections.map((exprs) => [estimate(plan.child), exprs]),
      );
    case 'shared':
      return stack(plan.output, [asBranch(plan.child)]);
    case 'setOperation':
      return estimate(plan.left);
    case 'limit': {
      const { rows, columns } = estimate(plan.child);
      return { rows: Math.min(plan.count, rows), columns };
    }
    case 'generate':
      return scaled(estimate(plan.child), ROWS_A_GENERATOR);
    case 'sample':
      return scaled(estimate(plan.child), plan.upper - plan.lower);
    case 'recursion':
      return { rows: estimate(plan.anchor).rows + RECURSION_ROUNDS * estimate(plan.step).rows, columns: new Map() };
    case 'recursionRef':
      return {
        rows: ROWS_A_ROUND,
        columns: new Map(plan.output.map(({ id, type }) => [id, unknownProfile(type, ROWS_A_ROUND)])),
      };
    case 'extend':
    case 'sort':
    case 'window':
    case 'groupLimit':
    case 'repartition':
    case 'hint':
      return estimate(plan.child);
  }
}

/** At least one row, so that estimates can be multiplied and divided. */
export const estimate: (plan: LogicalPlan) => Estimate = memoize((plan: LogicalPlan): Estimate => {
  const shape = shapeOf(plan);
  const rows = Math.min(Math.max(shape.rows, 1), MAX_ROWS);
  const width = outputOf(plan).reduce((sum, { id, type }) => sum + (shape.columns.get(id)?.width ?? widthOf(type)), 0);
  return { rows, bytes: rows * width, columns: shape.columns };
});

/** An upper guess at the number of distinct values of `expr` over the rows of `plan`. */
export const distinctValues = (expr: Expr, plan: LogicalPlan): number => profileIn(expr, estimate(plan)).distinct;
