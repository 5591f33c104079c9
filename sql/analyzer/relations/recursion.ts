// Resolves a common table expression that may refer to itself.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { sameType } from '../../columnar/data-type.ts';
import { sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { freshCopy, freshId, newAttribute } from '../../plan/build-expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { CommonTable, WithNode } from '../../plan/unresolved/plan.ts';
import { planChildren } from '../../plan/walk/walk-plan.ts';
import { type Environment, resolveIn } from '../environment.ts';
import { quoted } from '../errors.ts';
import { admitNulls } from '../nullability.ts';
import { somePlan, subqueryPlans } from '../references.ts';
import { exactPlan, type ScopedPlan, scopedOutput } from '../scoped-plan.ts';
import { RECURSION_LEVEL_LIMIT } from '../settings.ts';
import { castColumns, commonColumnTypes, resolveSetOperation } from './set-operations.ts';
import { renameAll } from './tables.ts';

/** Whether `plan` reads the rounds of a recursion that is being resolved around it. */
export const readsOpenRecursion = (plan: LogicalPlan, { recursions }: Environment): boolean =>
  recursions.length > 0 && somePlan(plan, (node) => node.kind === 'recursionRef' && recursions.includes(node.id));

export function resolveRecursive(
  table: CommonTable,
  outside: Environment,
  defineInner: (node: WithNode, env: Environment) => Environment,
): ScopedPlan {
  const id = freshId();
  let lastRound: (() => ScopedPlan) | undefined;
  const refer = (): ScopedPlan => {
    if (lastRound) return lastRound();
    throw new SparkError(
      'INVALID_RECURSIVE_CTE',
      `${quoted(table.name)} must be a UNION ALL that refers to itself only in its last branch.`,
    );
  };
  const commonTables = new Map(outside.commonTables).set(outside.fold(table.name), refer);
  let env: Environment = { ...outside, commonTables, recursions: [...outside.recursions, id] };
  let body = table.plan;
  for (; body.kind === 'with'; body = body.child) env = defineInner(body, env);
  if (body.kind !== 'setOperation' || body.operation !== 'union') return resolveIn(env, body);

  const first = resolveIn(env, body.left);
  const anchor = table.columns?.length ? renameAll(first, table.columns) : first;
  const output = anchor.scope.columns.map(({ name, attribute }) =>
    newAttribute(name, admitNulls(attribute.type), true),
  );
  let isRecursive = false;
  lastRound = () => {
    isRecursive = true;
    return scopedOutput({ kind: 'recursionRef', id, output: output.map(freshCopy) }, env.fold);
  };
  const step = resolveIn(env, body.right);
  if (!isRecursive) return resolveSetOperation(body, anchor, step, env);
  if (!body.all) {
    throw new SparkError(
      'UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE',
      `The recursive ${quoted(table.name)} needs UNION ALL.`,
    );
  }
  checkPlacement(step.plan, id, table.name);

  const types = commonColumnTypes('UNION', anchor, step, env);
  const widened = output.findIndex(({ type }, at) => !sameType(type, types[at]));
  if (widened >= 0) {
    throw new SparkError(
      'CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE',
      `The column ${quoted(output[widened].name)} of ${quoted(table.name)} starts as ${sqlTypeName(output[widened].type)} ` +
        `and grows to ${sqlTypeName(types[widened])}. Cast it in the first branch.`,
    );
  }
  const limit = table.maxLevels ?? RECURSION_LEVEL_LIMIT.get(env.query.settings);
  const maxLevels = limit < 0 ? Infinity : limit;
  return scopedOutput(
    { kind: 'recursion', id, anchor: exactPlan(anchor), step: castColumns(step, types, env), maxLevels, output },
    env.fold,
  );
}

/** Each round sees only the rows of the last, so nothing that needs all rows at once may stand above the reference. */
function checkPlacement(plan: LogicalPlan, id: number, name: string, barrier?: string): void {
  if (plan.kind === 'recursionRef' && plan.id === id && barrier !== undefined) {
    throw new SparkError('INVALID_RECURSIVE_REFERENCE.PLACE', `${quoted(name)} cannot refer to itself ${barrier}.`);
  }
  for (const [at, child] of planChildren(plan).entries())
    checkPlacement(child, id, name, barrier ?? barrierOf(plan, at));
  for (const subquery of subqueryPlans(plan)) checkPlacement(subquery, id, name, barrier);
}

function barrierOf(plan: LogicalPlan, child: number): string | undefined {
  if (plan.kind === 'aggregate' && plan.aggregates.length > 0) return 'under an aggregate function';
  if (plan.kind === 'window') return 'under a window function';
  if (plan.kind === 'sort') return 'under ORDER BY';
  if (plan.kind !== 'join' || plan.type === 'inner') return undefined;
  const preserved = plan.type === 'full' ? undefined : plan.type === 'right' ? 1 : 0;
  return child === preserved ? undefined : `on this side of a ${plan.type} join`;
}
