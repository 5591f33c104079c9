// Lifts the references to an outer query out of a plan, so that the two can be joined.
//
// Correlated filters rise as they are for as long as they can. Past an aggregate, a window or a limit, equalities
// become keys. Anything else is made local by a join with the domain of the outer values, as in Neumann and Kemper,
// "Unnesting Arbitrary Queries".

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, INT } from '../../columnar/data-type.ts';
import {
  conjuncts,
  coreCall,
  freshCopy,
  literal,
  named,
  nullSafeEqual,
  passThrough,
} from '../../plan/build-expression.ts';
import { coalesce, conditionOf, extend, filterOf, joinOf, numberRows, projectOf } from '../../plan/build-plan.ts';
import type { Attribute, Expr, SortKey } from '../../plan/expression.ts';
import type * as Node from '../../plan/logical-plan.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { isDeterministic, substitute } from '../../plan/walk/walk-expression.ts';
import { asNullable, mapPlanExprs, outputOf, planExprs } from '../../plan/walk/walk-plan.ts';
import { readsAny, referencesOf } from '../properties/expression-reads.ts';
import { distinctAttributes, joinKeys, outputIds } from '../properties/plan-traits.ts';
import { partition } from '../tree/partition.ts';
import { groupByCorrelation, joinGroups } from './lift-aggregate.ts';
import { absorb, bind, byKeys, type Lifted, matchDomain } from './lifted-plan.ts';
import type { OuterQuery } from './outer-query.ts';

export function lift(plan: LogicalPlan, outer: OuterQuery): Lifted {
  if (outer.attributesBelow(plan).length === 0) return { plan, predicates: [] };
  switch (plan.kind) {
    case 'filter':
      return liftFilter(lift(plan.child, outer), conjuncts(plan.condition), outer);
    case 'project':
      return liftProject(plan, outer);
    case 'aggregate':
      return liftAggregate(plan, outer);
    case 'join':
      return liftJoin(plan, outer);
    case 'union':
      return liftUnion(plan, outer);
    case 'expand':
      return liftExpand(plan, outer);
    case 'window':
      return liftWindow(plan, outer);
    case 'limit':
      return liftLimit(plan, outer);
    case 'sort': {
      const { plan: child, predicates, localize } = bind(lift(plan.child, outer), planExprs(plan), outer);
      return { plan: child, predicates, order: plan.keys.map((key) => ({ ...key, expr: localize(key.expr) })) };
    }
    case 'generate':
    case 'sample': {
      const child = bind(lift(plan.child, outer), planExprs(plan), outer);
      return { ...child, plan: mapPlanExprs({ ...plan, child: child.plan }, child.localize) };
    }
    case 'repartition':
      return lift(plan.child, outer);
    default:
      throw new SparkError(
        'UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.ACCESSING_OUTER_QUERY_COLUMN_IS_NOT_ALLOWED',
        `A ${plan.kind} inside a subquery cannot refer to the outer query. Join the two instead.`,
      );
  }
}

function liftFilter(child: Lifted, predicates: readonly Expr[], outer: OuterQuery): Lifted {
  const [correlated, local] = partition(predicates, (predicate) => readsAny(predicate, outer.ids));
  const [rising, staying] = partition(correlated, isDeterministic);
  const filtered = { ...child, plan: filterOf(child.plan, local), predicates: [...child.predicates, ...rising] };
  return absorb(filtered, staying, outer);
}

/** The columns of the plan that its predicates and its order read, and that must therefore rise with them. */
function carriedColumns({ plan, predicates, order = [] }: Lifted): Attribute[] {
  const exprs = [...predicates, ...order.map(({ expr }) => expr)];
  return distinctAttributes(exprs.flatMap(referencesOf).filter(({ id }) => outputIds(plan).has(id)));
}

function liftProject(project: Node.Project, outer: OuterQuery): Lifted {
  const child = bind(lift(project.child, outer), planExprs(project), outer);
  const columns = project.columns.map(({ attribute, expr }) => ({ attribute, expr: child.localize(expr) }));
  const carried = carriedColumns(child).filter(({ id }) => !outputIds(project).has(id));
  return { ...child, plan: projectOf(child.plan, [...columns, ...carried.map(passThrough)]) };
}

function liftAggregate(aggregate: Node.Aggregate, outer: OuterQuery): Lifted {
  const grouped = groupByCorrelation(aggregate, lift(aggregate.child, outer), outer);
  if (aggregate.keys.length > 0 || grouped.predicates.length === 0) return grouped;

  const attributes = outer.attributesIn(grouped.predicates);
  const domain = outer.domain(attributes);
  const local = grouped.predicates.map((predicate) => substitute(predicate, domain.columns));
  return { plan: joinGroups(domain.plan, grouped.plan, local), predicates: matchDomain(domain, attributes) };
}

/** Two columns that each equal one outer value equal each other, which keeps their join from being a cross product. */
function linksBetween(left: Lifted, right: Lifted, outer: OuterQuery): Expr[] {
  const keysOf = ({ plan, predicates }: Lifted): (readonly [Expr, Expr])[] =>
    predicates.map((predicate) => joinKeys(predicate, outputIds(plan), outer.ids)).filter((keys) => keys !== undefined);
  const isSame = (a: Expr, b: Expr): boolean => a.kind === 'attribute' && b.kind === 'attribute' && a.id === b.id;
  return keysOf(left).flatMap(([own, value]) =>
    keysOf(right)
      .filter(([, otherValue]) => isSame(value, otherValue))
      .map(([other]) => nullSafeEqual(own, other)),
  );
}

function liftJoin(join: Node.Join, outer: OuterQuery): Lifted {
  const [left, right] = [lift(join.left, outer), lift(join.right, outer)];
  if (join.type === 'full') return liftFullJoin(join, [left, right], outer);

  if (join.type === 'inner') {
    const condition = conditionOf(linksBetween(left, right, outer));
    const plan = { ...join, left: left.plan, right: right.plan, condition };
    return liftFilter(
      { plan, predicates: [...left.predicates, ...right.predicates] },
      conjuncts(join.condition),
      outer,
    );
  }

  // What narrows the right side decides only which rows match, so it joins the condition.
  const condition = conditionOf([...right.predicates, ...conjuncts(join.condition)]);
  const correlated: Node.Join = { ...join, right: right.plan, condition };
  const { plan, predicates, localize } = bind(left, planExprs(correlated), outer);
  return { plan: mapPlanExprs({ ...correlated, left: plan }, localize), predicates };
}

/** An unmatched row of either side must come out once for each outer value, so both sides get the whole domain. */
function liftFullJoin(join: Node.Join, sides: readonly Lifted[], outer: OuterQuery): Lifted {
  const attributes = outer.attributesBelow(join);
  const [left, right] = sides.map(({ plan, predicates }) => {
    const domain = outer.domain(attributes);
    const localize = (expr: Expr): Expr => substitute(expr, domain.columns);
    const columns = [...domain.columns.values()];
    return { plan: joinOf('inner', plan, domain.plan, predicates.map(localize)), columns, localize };
  });
  const sameOuterRow = left.columns.map((column, at) => nullSafeEqual(column, right.columns[at]));
  const joined = joinOf('full', left.plan, right.plan, [
    ...sameOuterRow,
    ...conjuncts(join.condition).map(left.localize),
  ]);
  const values = left.columns.map((column, at) =>
    named(coalesce(asNullable(column), asNullable(right.columns[at])), column.name),
  );
  const predicates = values.map(({ attribute }, at) => nullSafeEqual(attribute, attributes[at]));
  return { plan: extend(joined, values), predicates };
}

function liftUnion(union: Node.Union, outer: OuterQuery): Lifted {
  const attributes = outer.attributesBelow(union);
  const children = union.children.map((child) => {
    const lifted = lift(child, outer);
    const { plan, localize } = bind(lifted, attributes, outer);
    const values = attributes.map((attribute) => named(localize(attribute), attribute.name));
    return projectOf(filterOf(plan, lifted.predicates.map(localize)), [...outputOf(child).map(passThrough), ...values]);
  });
  const added = attributes.map((attribute) => asNullable(freshCopy(attribute)));
  return {
    plan: { ...union, children, output: [...union.output, ...added] },
    predicates: added.map((column, at) => nullSafeEqual(column, attributes[at])),
  };
}

function liftExpand(expand: Node.Expand, outer: OuterQuery): Lifted {
  const child = bind(lift(expand.child, outer), planExprs(expand), outer);
  const carried = carriedColumns(child);
  const copies = new Map(carried.map((attribute) => [attribute.id, freshCopy(attribute)]));
  const projections = expand.projections.map((exprs) => [...exprs.map(child.localize), ...carried]);
  return {
    plan: { ...expand, child: child.plan, projections, output: [...expand.output, ...copies.values()] },
    predicates: child.predicates.map((predicate) => substitute(predicate, copies)),
  };
}

function liftWindow(window: Node.Window, outer: OuterQuery): Lifted {
  const bound = bind(lift(window.child, outer), planExprs(window), outer);
  const { plan, predicates, keys } = byKeys(bound, outer);
  const local = mapPlanExprs(window, bound.localize) as Node.Window;
  return { plan: { ...local, child: plan, partitionBy: [...keys, ...local.partitionBy] }, predicates };
}

const MAX_ROW_NUMBER = 2 ** 31 - 1;

function liftLimit({ child, count, offset }: Node.Limit, outer: OuterQuery): Lifted {
  const keyed = byKeys(lift(child, outer), outer);
  const order: readonly SortKey[] = keyed.order ?? [];
  const { plan, rowNumber } = numberRows(keyed.plan, keyed.keys, order);
  const compare = (fn: string, bound: number): Expr =>
    coreCall(fn, [rowNumber, literal(Math.min(bound, MAX_ROW_NUMBER), INT)], BOOLEAN);
  const bounds = [compare('<=', offset + count), ...(offset > 0 ? [compare('>', offset)] : [])];
  return { plan: filterOf(plan, bounds), predicates: keyed.predicates, order };
}
