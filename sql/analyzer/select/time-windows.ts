// Turns `window(time, …)` and `session_window(time, …)` in a select list or GROUP BY into a column of the input.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { INT, STRING } from '../../columnar/data-type.ts';
import { getField } from '../../functions/declare.ts';
import { literal, named } from '../../plan/build-expression.ts';
import type { AggregateCall, Attribute, Expr, SortKey } from '../../plan/expression.ts';
import type { LogicalPlan, WindowFrame } from '../../plan/logical-plan.ts';
import type { CallNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { AggregateNode, ProjectNode } from '../../plan/unresolved/plan.ts';
import type { Environment } from '../environment.ts';
import { at } from '../errors.ts';
import { builtIn } from '../expressions/built-in.ts';
import { Computations } from '../expressions/computations.ts';
import { contextOf, type ExprContext } from '../expressions/context.ts';
import { ordinalOf } from '../expressions/literals.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import { generate, resolveGenerator } from '../relations/reshape/generators.ts';
import { type Column, columnOf } from '../scope.ts';
import { extend, filter, type ScopedPlan } from '../scoped-plan.ts';
import { syntaxKey } from './canonical-key.ts';

export interface TimeWindowed {
  readonly input: ScopedPlan;
  /** The column that stands for each of the calls. */
  readonly replacements?: ReadonlyMap<UnresolvedExpr, Column>;
}

function callsIn(node: UnresolvedExpr, names: readonly string[]): CallNode[] {
  if (node.kind === 'alias' || node.kind === 'cast') return callsIn(node.expr, names);
  if (node.kind === 'extract') return callsIn(node.base, names);
  if (node.kind !== 'call' || node.operator || node.user) return [];
  return names.includes(node.name.toLowerCase()) ? [node] : node.args.flatMap((arg) => callsIn(arg, names));
}

export function addTimeWindow(node: ProjectNode | AggregateNode, input: ScopedPlan, env: Environment): TimeWindowed {
  const groupings = node.kind === 'aggregate' ? node.groupBy : [];
  const keys = groupings.flatMap((grouping) =>
    grouping.kind === 'expression' ? [grouping.expr] : grouping.elements.flat(),
  );
  const names = keys.length > 0 ? ['window', 'session_window'] : ['window'];
  const calls = [...node.columns, ...keys].flatMap((expr) => callsIn(expr, names));
  if (calls.length === 0) return { input };
  if (new Set(calls.map((call) => syntaxKey(call).toLowerCase())).size > 1) {
    throw new SparkError(
      'MULTIPLE_TIME_WINDOWS',
      'One select list can use only one time window. Put the other in a subquery.',
    );
  }
  const [call] = calls;
  const context = contextOf(env, input.scope, { name: 'a time window' });
  const otherKeys = (): Expr[] =>
    keys
      .map((key) => writtenKey(key, node.columns, context))
      .flatMap((key) => (callsIn(key, names).length > 0 ? [] : [resolveExpr(key, context).expr]));
  const [plan, attribute] = at(call, () =>
    call.name.toLowerCase() === 'window'
      ? fixedWindows(call, input.plan, context)
      : sessions(call, otherKeys(), input.plan, context),
  );
  const column = columnOf(attribute);
  const { scope } = input;
  // An aggregate may also call it by name, as in `window.start`, unless the input has that name.
  const visible = keys.length > 0 && scope.named(column.name).length === 0 ? [column, ...scope.columns] : scope.columns;
  return {
    input: { plan, scope: scope.with(visible, scope.hidden) },
    replacements: new Map(calls.map((each) => [each, column])),
  };
}

/** The item of the select list that a key names by position or alias, or else the key itself. */
function writtenKey(key: UnresolvedExpr, items: readonly UnresolvedExpr[], { scope }: ExprContext): UnresolvedExpr {
  const name =
    key.kind === 'column' && scope.find(key.parts) === undefined ? scope.fold(key.parts.join('.')) : undefined;
  const aliased = items.find((item) => item.kind === 'alias' && scope.fold(item.names[0]) === name);
  return aliased ?? items[(ordinalOf(key) ?? 0) - 1] ?? key;
}

/** A window of windows takes each by its last moment. */
function fixedWindows(call: CallNode, input: LogicalPlan, context: ExprContext): [LogicalPlan, Attribute] {
  const [time, ...rest] = call.args;
  const isWindow = time !== undefined && resolveExpr(time, context).expr.type.kind === 'struct';
  const args: readonly UnresolvedExpr[] = isWindow
    ? [{ kind: 'call', name: 'window_time', args: [time] }, ...rest]
    : call.args;
  const generator = resolveGenerator({ ...call, args }, context, {});
  return [generate(input, generator), generator.generated[0]];
}

const UNBOUNDED = { kind: 'unbounded' } as const;
const EARLIER_ROWS: WindowFrame = { unit: 'rows', start: UNBOUNDED, end: { kind: 'rows', offset: -1 } };
const SO_FAR: WindowFrame = { unit: 'range', start: UNBOUNDED, end: { kind: 'current' } };
const ALL_ROWS: WindowFrame = { unit: 'rows', start: UNBOUNDED, end: UNBOUNDED };

/** A row opens a session if it starts after all earlier rows of its group have ended. */
function sessions(
  call: CallNode,
  keys: readonly Expr[],
  input: LogicalPlan,
  context: ExprContext,
): [LogicalPlan, Attribute] {
  const { env } = context;
  const own = resolveExpr(call, context).expr;
  const bounds = [named(getField(own, 0), 'start'), named(getField(own, 1), 'end')];
  const [start, end] = bounds.map(({ attribute }) => attribute);
  const rows = filter(extend(input, bounds), builtIn(env, '>', end, start));

  const computations = new Computations();
  const over = (fn: string, value: Expr, partitionBy: readonly Expr[], frame: WindowFrame): Attribute => {
    const column = { ...named(builtIn(env, fn, value) as AggregateCall, fn), frame };
    const orderBy: SortKey[] = frame === ALL_ROWS ? [] : [{ expr: start, ascending: true, nullsFirst: true }];
    computations.addWindow(column, partitionBy, orderBy);
    return column.attribute;
  };
  const continues = builtIn(env, '<=', start, over('max', end, keys, EARLIER_ROWS));
  const number = over('sum', builtIn(env, 'case', continues, literal(0, INT), literal(1, INT)), keys, SO_FAR);
  const [first, last] = [
    over('min', start, [...keys, number], ALL_ROWS),
    over('max', end, [...keys, number], ALL_ROWS),
  ];
  const session = named(
    builtIn(env, 'named_struct', literal('start', STRING), first, literal('end', STRING), last),
    'session_window',
  );
  return [extend(computations.compute(rows, [session.expr]), [session]), session.attribute];
}
