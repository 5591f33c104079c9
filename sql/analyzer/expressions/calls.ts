// Resolves function calls and operators, and sets aggregates aside for the node that computes them.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { allOf, anyOf, conjuncts, disjuncts } from '../../plan/build-expression.ts';
import type { AggregateCall, Attribute, Expr } from '../../plan/expression.ts';
import type { CallNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { isDeterministic, transformExpr } from '../../plan/walk/walk-expression.ts';
import { misplacedOuterReference, quoted, unsupportedSubquery } from '../errors.ts';
import { attributesRead } from '../references.ts';
import { builtIn } from './built-in.ts';
import { noteGroupingFunction, referenceTo } from './columns.ts';
import { type ExprContext, GENERATOR, type Resolved, type Resolver, WHERE } from './context.ts';
import { definitionFor, invoke } from './invocation.ts';

export function resolveCall(node: CallNode, context: ExprContext, resolve: Resolver): Resolved {
  const computed = context.replacements?.get(node);
  if (computed) return referenceTo(computed);
  if (isConnective(node)) return resolveConnective(node, context, resolve);
  const definition = definitionFor(node, context.env);
  if (definition.kind === 'aggregate') {
    const call = invoke(node, definition, { ...context, inside: 'aggregate' }, resolve);
    const expr = transformExpr(call.expr, (part) =>
      part.kind === 'aggregateCall' ? setAside(part, call.text, context) : part,
    );
    return { expr, text: call.text };
  }
  if (definition.names[0] === 'grouping' || definition.names[0] === 'grouping_id') noteGroupingFunction(context);
  const call = invoke(node, definition, context, resolve);
  if (definition.kind === 'scalar') return call;
  if (definition.kind === 'window') {
    throw new SparkError('WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE', `${quoted(node.name)} needs an OVER clause.`);
  }
  const isNested = context.clause.windows || context.clause === GENERATOR;
  throw new SparkError(
    `UNSUPPORTED_GENERATOR.${isNested ? 'NESTED_IN_EXPRESSIONS' : 'OUTSIDE_SELECT'}`,
    `${quoted(node.name)} makes rows, so it must be a whole item of a select list, or stand in FROM.`,
  );
}

const isConnective = (node: CallNode): boolean =>
  (node.name === 'and' || node.name === 'or') && node.args.length === 2 && !!node.operator;

/** A long run of AND or OR leans left. It is followed by a loop and comes out balanced, to spare every later walk. */
function resolveConnective(node: CallNode, context: ExprContext, resolve: Resolver): Resolved {
  const nodes: UnresolvedExpr[] = [];
  let rest: UnresolvedExpr = node;
  for (; rest.kind === 'call' && isConnective(rest) && rest.name === node.name; rest = rest.args[0])
    nodes.push(rest.args[1]);
  const operands = [rest, ...nodes.reverse()].map((operand) => resolve(operand, context));
  const [first, ...others] = operands;
  const joined = others.reduce((left, right) => builtIn(context.env, node.name, left, right.expr), first.expr);
  const balance = (): Expr => (node.name === 'and' ? allOf(conjuncts(joined)) : anyOf(disjuncts(joined)));
  return {
    expr: operands.length > LONGEST_UNBALANCED_RUN ? balance() : joined,
    text: () => others.reduce((left, right) => `(${left} ${node.name.toUpperCase()} ${right.text()})`, first.text()),
  };
}

/** Short runs keep their shape, so that a part of one can still match a grouping key. */
const LONGEST_UNBALANCED_RUN = 16;

function setAside(call: AggregateCall, text: () => string, context: ExprContext): Attribute {
  const { clause, inside, computations, env } = context;
  if (inside === 'filter') {
    throw new SparkError(
      'INVALID_AGGREGATE_FILTER.CONTAINS_AGGREGATE',
      `FILTER looks at one row at a time, so it cannot use ${quoted(text())}.`,
    );
  }
  if (inside === 'aggregate') {
    throw new SparkError(
      'NESTED_AGGREGATE_FUNCTION',
      `${quoted(text())} is inside another aggregate function. Compute it in a subquery first.`,
    );
  }
  const read = attributesRead([call]);
  const outerCount = read.filter(({ id }) => env.outer?.taken.has(id)).length;
  if (outerCount > 0) return setAsideInOuterQuery(call, text, outerCount < read.length, context);
  if (!clause.aggregates) throw misplacedAggregate(text(), context);
  if (read.some((attribute) => [...(context.parameters?.values() ?? [])].some(({ id }) => id === attribute.id))) {
    throw new SparkError('MISSING_AGGREGATION', `${quoted(text())} cannot aggregate the parameter of a lambda.`);
  }
  if (!call.args.every(isDeterministic)) {
    throw new SparkError(
      'AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION',
      `The arguments of ${quoted(text())} must be deterministic. Compute them in a subquery first.`,
    );
  }
  return computations.addAggregate(call, text);
}

/** An aggregate of the outer query's columns alone, in a condition, is an aggregate of the outer query. */
function setAsideInOuterQuery(
  call: AggregateCall,
  text: () => string,
  isMixed: boolean,
  { clause, env: { outer } }: ExprContext,
): Attribute {
  if (isMixed) {
    throw unsupportedSubquery(
      'AGGREGATE_FUNCTION_MIXED_OUTER_LOCAL_REFERENCES',
      `${quoted(text())} aggregates columns of both a subquery and the query around it. It must keep to one.`,
    );
  }
  if (clause.windows || !outer?.context.clause.aggregates) throw misplacedOuterReference(text(), 'an aggregation');
  const attribute = outer.context.computations.addAggregate(call, text);
  outer.taken.set(attribute.id, attribute);
  return attribute;
}

function misplacedAggregate(text: string, { clause }: ExprContext): SparkError {
  if (clause.name === WHERE.name) {
    return new SparkError('INVALID_WHERE_CONDITION', `WHERE comes before ${quoted(text)} is computed. Use HAVING.`);
  }
  return new SparkError(
    'UNSUPPORTED_EXPR_FOR_OPERATOR',
    `The aggregate ${quoted(text)} cannot stand here, in ${clause.name}. Give it an alias in a select list, and use that.`,
  );
}
