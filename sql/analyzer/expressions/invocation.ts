// Turns the written parts of a call into a request to the function registry.
import { didYouMean } from '../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { NULL } from '../../columnar/data-type.ts';
import type { CallRequest, FunctionDefinition, UnboundLambda } from '../../functions/definition.ts';
import { allFunctions, displayName, findFunction, resolveFunction } from '../../functions/registry.ts';
import { literal, newAttribute } from '../../plan/build-expression.ts';
import type { Expr, SortKey } from '../../plan/expression.ts';
import type { CallNode, LambdaNode, SortOrder, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { seedOf } from '../seeds.ts';
import { fittedArguments } from './comparisons.ts';
import type { ExprContext, Resolved, Resolver } from './context.ts';
import { expandStar } from './stars.ts';

const BUILT_IN_QUALIFIERS = new Set(['builtin', 'system.builtin']);

export function definitionFor(
  { name, qualifier, operator, user }: CallNode,
  { host }: Environment,
): FunctionDefinition {
  const lowered = name.toLowerCase();
  const schema = qualifier?.join('.').toLowerCase();
  const own = user || !(operator || schema) ? host.userFunction(lowered, user) : undefined;
  const definition = own ?? (!schema || BUILT_IN_QUALIFIERS.has(schema) ? findFunction(lowered) : undefined);
  if (definition !== undefined) return definition;
  const known = allFunctions().flatMap(({ names }) => names);
  throw new SparkError(
    'UNRESOLVED_ROUTINE',
    `There is no function ${quoted([...(qualifier ?? []), name])}.${didYouMean(name, known)}`,
  );
}

interface Argument extends Resolved {
  readonly keyword?: string;
  readonly lambda?: UnboundLambda;
}

export interface ResolvedOrder extends SortKey {
  text(): string;
}

export function resolveOrder(order: SortOrder, context: ExprContext, resolve: Resolver): ResolvedOrder {
  const { ascending, nullsFirst } = order;
  const { expr, text } = resolve(order.expr, context);
  const direction = `${ascending ? 'ASC' : 'DESC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  return { expr, ascending, nullsFirst, text: () => `${text()} ${direction}` };
}

export const sortKeyOf = ({ expr, ascending, nullsFirst }: SortKey): SortKey => ({ expr, ascending, nullsFirst });

/** The result may hold aggregate, window and generator calls, which the caller must give a place. */
export function invoke(
  node: CallNode,
  definition: FunctionDefinition,
  context: ExprContext,
  resolve: Resolver,
  windowOrder?: readonly SortKey[],
): Resolved {
  const args: Argument[] = countsRows(node, definition) ? [] : resolveArguments(node, context, resolve);
  const filter = node.filter && resolveFilter(node.filter, context, resolve);
  const order = node.withinGroup?.map((key) => resolveOrder(key, context, resolve));
  const request: CallRequest = {
    name: node.name.toLowerCase(),
    args: fittedArguments(node.name, args, context.env),
    argNames: args.map(({ name }) => name),
    keywords: node.namedArgs?.length ? args.map(({ keyword }) => keyword) : undefined,
    lambdas: args.some(({ lambda }) => lambda) ? args.map(({ lambda }) => lambda) : undefined,
    operator: node.operator,
    distinct: node.distinct,
    filter: filter?.expr,
    ignoreNulls: node.ignoreNulls,
    withinGroup: order?.map(sortKeyOf),
    windowOrder,
    seed: () => seedOf(node, context.env),
    query: context.env.query,
  };
  const text = (): string => {
    const texts = args.map((arg) => arg.text());
    // A function that takes WITHIN GROUP finds the texts of its keys after those of its arguments.
    const call = order?.length
      ? (definition.display?.([...texts, ...order.map((key) => key.text())], request) ?? node.name)
      : displayName(request, texts, definition);
    return filter ? `${call} FILTER (WHERE ${filter.text()})` : call;
  };
  return { expr: resolveFunction(request, definition), text };
}

function countsRows({ args, distinct }: CallNode, definition: FunctionDefinition): boolean {
  if (definition !== findFunction('count')) return false;
  if (args.length === 0) {
    throw new SparkError('WRONG_NUM_ARGS.WITH_SUGGESTION', '`count` needs an argument. To count rows, write count(*).');
  }
  const [first] = args;
  if (args.length > 1 || first.kind !== 'star' || distinct || first.except || first.pattern) return false;
  if (!first.qualifier?.length) return true;
  throw new SparkError(
    'INVALID_USAGE_OF_STAR_WITH_TABLE_IDENTIFIER_IN_COUNT',
    `count(${first.qualifier.join('.')}.*) is unclear. Write count(*) for all rows, or list the columns.`,
  );
}

/** The syntax that takes a list, and so a star. */
const LIST_OPERATORS = new Set(['in', 'struct']);

function resolveArguments(node: CallNode, context: ExprContext, resolve: Resolver): Argument[] {
  const args: Argument[] = [];
  for (const arg of node.args) {
    if (arg.kind === 'star' && (!node.operator || LIST_OPERATORS.has(node.name)))
      args.push(...expandStar(arg, context));
    else args.push(resolveArgument(arg, context, resolve));
  }
  for (const { name, value } of node.namedArgs ?? []) {
    args.push({ ...resolveArgument(value, context, resolve), keyword: name });
  }
  return args;
}

function resolveArgument(node: UnresolvedExpr, context: ExprContext, resolve: Resolver): Argument {
  if (node.kind === 'lambda') return lambdaArgument(node, context, resolve);
  const resolved = resolve(node, context);
  const key = node.kind === 'extract' && node.key.kind === 'literal' ? node.key.value : undefined;
  return typeof key === 'string' ? { ...resolved, name: key } : resolved;
}

function lambdaArgument(node: LambdaNode, context: ExprContext, resolve: Resolver): Argument {
  const keys = node.parameters.map(context.env.fold);
  if (new Set(keys).size < keys.length) {
    throw new SparkError(
      'INVALID_LAMBDA_FUNCTION_CALL.DUPLICATE_ARG_NAMES',
      `The parameters of a lambda need different names, not (${node.parameters.join(', ')}).`,
    );
  }
  let body: Resolved | undefined;
  const lambda: UnboundLambda = {
    parameterCount: keys.length,
    bind(types) {
      if (types.length !== keys.length) {
        throw new SparkError(
          'INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH',
          `The lambda has ${keys.length} parameter(s), and is given ${types.length}.`,
        );
      }
      const parameters = types.map(({ type, nullable }, at) => newAttribute(node.parameters[at], type, nullable));
      const visible = new Map(context.parameters);
      for (const [at, key] of keys.entries()) visible.set(key, parameters[at]);
      body = resolve(node.body, { ...context, parameters: visible });
      return { kind: 'lambda', parameters, body: body.expr, type: body.expr.type, nullable: body.expr.nullable };
    },
  };
  const text = (): string => `lambdafunction(${[body?.text(), ...keys.map(() => 'namedlambdavariable()')].join(', ')})`;
  return { expr: literal(null, NULL), lambda, text };
}

function resolveFilter(node: UnresolvedExpr, context: ExprContext, resolve: Resolver): Resolved {
  const filter = resolve(node, { ...context, inside: context.inside === 'aggregate' ? 'filter' : context.inside });
  const refuse = (subclass: string, need: string): SparkError =>
    new SparkError(`INVALID_AGGREGATE_FILTER.${subclass}`, `The FILTER ${quoted(filter.text())} must be ${need}.`);
  const condition: Expr = filter.expr;
  if (!isDeterministic(condition)) throw refuse('NON_DETERMINISTIC', 'deterministic');
  if (condition.type.kind !== 'boolean') throw refuse('NOT_BOOLEAN', 'a BOOLEAN');
  return filter;
}
