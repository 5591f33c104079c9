// Resolves the calls of `df.na`: fill, drop and replace.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, INT, isFloating, isNumeric } from '../../columnar/data-type.ts';
import { castTo, explicitCast } from '../../functions/coercion/cast-rules.ts';
import { parseColumnName } from '../../parser/parse.ts';
import { allOf, anyOf, isNotNull, literal, named, not, passThrough } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import type { LiteralNode } from '../../plan/unresolved/expression.ts';
import type { DropNullsNode, FillNullsNode, ReplaceValuesNode } from '../../plan/unresolved/plan.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { builtIn } from '../expressions/built-in.ts';
import { findIn } from '../expressions/columns.ts';
import type { Resolved } from '../expressions/context.ts';
import { type Column, columnOf, type Scope } from '../scope.ts';
import { filter, project, type ScopedPlan } from '../scoped-plan.ts';

const familyOf = (type: DataType): string => (isNumeric(type) ? 'number' : type.kind);
const constant = ({ value, type }: LiteralNode): Expr => literal(value, type);

/** A column of exactly that name comes before a dotted path. */
function lookUp(name: string, scope: Scope, env: Environment): Resolved {
  const parts = scope.named(name).length > 0 ? [name] : parseColumnName(name);
  const found = findIn(scope, { kind: 'column', parts }, env);
  if (found === undefined) throw scope.unresolved(parts);
  return found;
}

function chosenColumns(names: readonly string[] | undefined, scope: Scope, env: Environment): readonly Column[] {
  if (names === undefined) return scope.columns;
  return names.map((name) => {
    const { column } = lookUp(name, scope, env);
    if (column !== undefined) return column;
    throw new SparkError(
      'UNSUPPORTED_FEATURE.REPLACE_NESTED_COLUMN',
      `${quoted(name)} is a field. Change it with \`withField\`.`,
    );
  });
}

function replaceColumns({ plan, scope }: ScopedPlan, values: ReadonlyMap<Column, Expr>): ScopedPlan {
  const outputs = scope.columns.map((column) => {
    const value = values.get(column);
    return value ? named(value, column.name) : passThrough(column.attribute);
  });
  const columns = scope.columns.map((column, at) => (values.has(column) ? columnOf(outputs[at].attribute) : column));
  return { plan: project(plan, outputs), scope: scope.with(columns) };
}

export function resolveFillNulls({ fills }: FillNullsNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const values = new Map<Column, Expr>();
  for (const { value, columns, forced } of fills) {
    for (const column of chosenColumns(columns, input.scope, env)) {
      const { attribute } = column;
      if (!forced && familyOf(attribute.type) !== familyOf(value.type)) continue;
      const present = isFloating(attribute.type)
        ? builtIn(env, 'nanvl', attribute, literal(null, attribute.type))
        : attribute;
      values.set(column, builtIn(env, 'coalesce', present, explicitCast(constant(value), attribute.type, env.query)));
    }
  }
  return replaceColumns(input, values);
}

export function resolveDropNulls({ columns, atLeast }: DropNullsNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const { scope } = input;
  const values =
    columns?.map((name) => lookUp(name, scope, env).expr) ?? scope.columns.map(({ attribute }) => attribute);
  const tests = values.map((value) =>
    isFloating(value.type) ? allOf([isNotNull(value), not(builtIn(env, 'isnan', value))]) : isNotNull(value),
  );
  const countOf = (some: readonly Expr[]): Expr => {
    if (some.length <= 1) return some.length === 0 ? literal(0, INT) : castTo(some[0], INT, env.query);
    return builtIn(env, '+', countOf(some.slice(0, some.length >> 1)), countOf(some.slice(some.length >> 1)));
  };
  const needed = atLeast ?? tests.length;
  const condition =
    needed === tests.length
      ? allOf(tests)
      : needed === 1
        ? anyOf(tests)
        : builtIn(env, '>=', countOf(tests), literal(needed, INT));
  return { ...input, plan: filter(input.plan, condition) };
}

export function resolveReplaceValues(
  { columns, replacements }: ReplaceValuesNode,
  input: ScopedPlan,
  env: Environment,
): ScopedPlan {
  const values = new Map<Column, Expr>();
  for (const column of chosenColumns(columns, input.scope, env)) {
    const { attribute } = column;
    const branches = replacements
      .filter(([from]) => familyOf(from.type) === familyOf(attribute.type))
      .flatMap(([from, to]) => [
        builtIn(env, '=', attribute, constant(from)),
        explicitCast(constant(to), attribute.type, env.query),
      ]);
    if (branches.length > 0) values.set(column, builtIn(env, 'case', ...branches, attribute));
  }
  return replaceColumns(input, values);
}
