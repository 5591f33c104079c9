// Resolves the functions that make rows: in a select list, in FROM and in LATERAL VIEW.
import { didYouMean } from '../../../../packages/diagnostics/nearest-names.ts';
import { internalError, SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { INT, LONG } from '../../../columnar/data-type.ts';
import type { Exact } from '../../../columnar/values/exact.ts';
import { sqlTypeName } from '../../../functions/coercion/cast-rules.ts';
import { implicitCast } from '../../../functions/coercion/implicit-cast.ts';
import { evaluateConstant, isFoldable } from '../../../functions/interpret.ts';
import { allFunctions, findFunction } from '../../../functions/registry.ts';
import { newAttribute } from '../../../plan/build-expression.ts';
import type { Attribute, Call } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import type { CallNode, UnresolvedExpr } from '../../../plan/unresolved/expression.ts';
import type { LateralViewNode, TableFunctionNode } from '../../../plan/unresolved/plan.ts';
import type { Environment } from '../../environment.ts';
import { at, quoted } from '../../errors.ts';
import { contextOf, type ExprContext, GENERATOR } from '../../expressions/context.ts';
import { definitionFor, invoke } from '../../expressions/invocation.ts';
import { resolveExpr } from '../../expressions/resolve-expression.ts';
import { columnOf, Scope } from '../../scope.ts';
import { ONE_ROW, type ScopedPlan, scopedOutput } from '../../scoped-plan.ts';

export interface ResolvedGenerator {
  readonly call: Call;
  readonly outer: boolean;
  readonly generated: readonly Attribute[];
}

export const isGenerator = (node: UnresolvedExpr, env: Environment): node is CallNode =>
  node.kind === 'call' && definitionFor(node, env).kind === 'generator';

export function resolveGenerator(
  node: CallNode,
  context: ExprContext,
  written: { readonly names?: readonly string[]; readonly outer?: boolean },
): ResolvedGenerator {
  const { expr: call } = at(node, () => invoke(node, definitionFor(node, context.env), context, resolveExpr));
  if (call.kind !== 'call' || call.type.kind !== 'array' || call.type.element.kind !== 'struct') {
    throw internalError(`The generator ${node.name} does not give an array of structs`);
  }
  const { fields } = call.type.element;
  const { names = [] } = written;
  if (names.length > 0 && names.length !== fields.length) {
    throw new SparkError(
      'UDTF_ALIAS_NUMBER_MISMATCH',
      `${quoted(node.name)} makes ${fields.length} column(s), and is given ${names.length} name(s).`,
    );
  }
  const outer = !!written.outer || node.name.toLowerCase().endsWith('_outer');
  const addsNulls = outer || call.type.containsNull;
  const generated = fields.map((field, index) =>
    newAttribute(names[index] ?? field.name, field.type, field.nullable || addsNulls),
  );
  return { call, outer, generated };
}

export const generate = (child: LogicalPlan, { call, outer, generated }: ResolvedGenerator): LogicalPlan => ({
  kind: 'generate',
  child,
  generator: call,
  outer,
  generated,
});

export function resolveLateralView(node: LateralViewNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const { generator: call, name, columns: names, outer } = node;
  if (definitionFor(call, env).kind !== 'generator') {
    throw new SparkError(
      'UNSUPPORTED_GENERATOR.NOT_GENERATOR',
      `LATERAL VIEW needs a function that makes rows, such as \`explode\`, and ${quoted(call.name)} does not.`,
    );
  }
  const generator = resolveGenerator(call, contextOf(env, input.scope, GENERATOR), { names, outer });
  const added = generator.generated.map((attribute) => columnOf(attribute, [name]));
  return { plan: generate(input.plan, generator), scope: input.scope.concat(input.scope.with(added)) };
}

export function resolveTableFunction({ call }: TableFunctionNode, env: Environment): ScopedPlan {
  const context = contextOf(env, new Scope(env.fold, []), GENERATOR);
  if (call.name.toLowerCase() === 'range') return scopedOutput(resolveRange(call, context), env.fold);
  if (findFunction(call.name)?.kind === 'generator') {
    return scopedOutput(generate(ONE_ROW, resolveGenerator(call, context, {})), env.fold);
  }
  const known = allFunctions().flatMap(({ kind, names }) => (kind === 'generator' ? names : []));
  throw new SparkError(
    'UNRESOLVABLE_TABLE_VALUED_FUNCTION',
    `There is no table function ${quoted(call.name)}.${didYouMean(call.name, ['range', ...known])}`,
  );
}

function resolveRange({ args, namedArgs }: CallNode, context: ExprContext): LogicalPlan {
  if (namedArgs?.length)
    throw new SparkError('NAMED_PARAMETERS_NOT_SUPPORTED', '`range` takes its arguments by position only.');
  if (args.length < 1 || args.length > 4) {
    throw new SparkError(
      'WRONG_NUM_ARGS.WITHOUT_SUGGESTION',
      'Write range(end) or range(start, end, step?, partitions?).',
    );
  }
  const values = args.map((arg, index) => at(arg, () => rangeArgument(arg, index, context)));
  const [start, end, step = 1n, partitions] = values.length === 1 ? [0n, values[0]] : values;
  if (step === 0n) throw new SparkError('FAILED_FUNCTION_CALL', 'The step of `range` cannot be 0.');
  if (partitions < 1n) throw new SparkError('FAILED_FUNCTION_CALL', '`range` needs at least 1 partition.');
  const output = [newAttribute('id', LONG, false)];
  return {
    kind: 'range',
    start,
    end,
    step,
    partitions: partitions === undefined ? undefined : Number(partitions),
    output,
  };
}

function rangeArgument(node: UnresolvedExpr, index: number, context: ExprContext): bigint {
  const { expr } = resolveExpr(node, context);
  const what = `Argument ${index + 1} of \`range\``;
  if (!isFoldable(expr)) throw new SparkError('NON_FOLDABLE_ARGUMENT', `${what} must be a constant.`);
  const cast = implicitCast(expr, index === 3 ? INT : LONG, context.env.query);
  const value = cast && evaluateConstant(cast);
  if (value !== undefined && value !== null) return BigInt(value as Exact);
  throw new SparkError(
    'UNEXPECTED_INPUT_TYPE',
    `${what} must be a whole number, not ${cast ? 'NULL' : sqlTypeName(expr.type)}.`,
  );
}
