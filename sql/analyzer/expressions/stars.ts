// Expands `*`, `table.*`, `struct.*` and `* EXCEPT (…)`.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { NEEDED_TIME, withinTime } from '../../functions/driver-time.ts';
import { compileJavaRegex } from '../../functions/regex/java-regex.ts';
import { newAttribute } from '../../plan/build-expression.ts';
import type { NameParts, StarNode } from '../../plan/unresolved/expression.ts';
import type { Environment } from '../environment.ts';
import { at, quoted } from '../errors.ts';
import { columnOf, Scope } from '../scope.ts';
import { findIn, passedOn, referenceTo, takeFromOuter } from './columns.ts';
import { columnName, type ExprContext, type Resolved } from './context.ts';
import { fieldsOf, pickFields, rebuildStruct } from './fields.ts';

export function expandStar(node: StarNode, { scope, env }: ExprContext): Resolved[] {
  return at(node, () => {
    const all = node.planId === undefined ? candidates(node.qualifier, scope, env) : ofFrame(node.planId, scope, env);
    const matching = node.pattern === undefined ? all : all.filter(matcherOf(node.pattern, env));
    return node.except?.length ? without(matching, node.except, env) : matching;
  });
}

function candidates(qualifier: NameParts | undefined, scope: Scope, env: Environment): Resolved[] {
  if (!qualifier?.length) return scope.columns.map((column) => referenceTo(column));
  const local = qualified(qualifier, scope, env);
  if (local !== undefined) return local;
  const { outer } = env;
  const inherited = outer && qualified(qualifier, outer.context.scope, env);
  if (outer && inherited) return inherited.map((item) => takeFromOuter(item, outer));
  const tables = new Set(scope.columns.flatMap((column) => column.qualifier.slice(-1).map(quoted)));
  throw new SparkError(
    'CANNOT_RESOLVE_STAR_EXPAND',
    `${quoted([...qualifier, '*'])} names no table or struct here.` +
      (tables.size > 0 ? ` The tables are ${[...tables].join(', ')}.` : ''),
  );
}

function qualified(qualifier: NameParts, scope: Scope, env: Environment): Resolved[] | undefined {
  const keys = scope.hidden.filter((column) => !column.isMetadata);
  const columns = [...keys, ...scope.columns].filter((column) => scope.isQualifiedBy(column, qualifier));
  if (columns.length > 0) return columns.map((column) => referenceTo(column));
  const struct = findIn(scope, { kind: 'column', parts: qualifier }, env);
  return struct && allFields(struct, 'INVALID_STAR_EXPANSION');
}

function allFields({ expr, text }: Resolved, errorClass: string): Resolved[] {
  if (expr.type.kind !== 'struct') {
    throw new SparkError(errorClass, `${quoted(text())} is ${sqlTypeName(expr.type)}, and only a struct has fields.`);
  }
  return fieldsOf(expr, expr.type).map((field) => ({ ...field, text: () => `${text()}.${field.name}` }));
}

function ofFrame(planId: number, scope: Scope, env: Environment): Resolved[] {
  for (const use of (env.analysis.frames.get(planId) ?? []).toSorted((a, b) => a.depth - b.depth)) {
    const columns = use.scope().columns.map((column) => passedOn(column, scope));
    if (columns.every((column) => column !== undefined)) return columns.map((column) => referenceTo(column));
  }
  throw new SparkError(
    'CANNOT_RESOLVE_DATAFRAME_COLUMN',
    '`*` was taken from a DataFrame that does not supply all its columns here.',
  );
}

function matcherOf(pattern: string, { fold }: Environment): (item: Resolved) => boolean {
  // The first call reports a fault in the pattern as it was written.
  compileJavaRegex(pattern);
  const { regex } = compileJavaRegex(`${fold('A') === fold('a') ? '(?i)' : ''}\\A(?:${pattern})\\z`);
  return (item) => withinTime(NEEDED_TIME, () => columnName(item).search(regex) === 0);
}

/** A name of several parts takes a field out of its struct, and keeps the rest. */
function without(items: readonly Resolved[], excluded: readonly NameParts[], env: Environment): Resolved[] {
  const columns = items.map((item) => item.column ?? columnOf(newAttribute(columnName(item), item.expr.type, true)));
  const scope = new Scope(env.fold, columns);
  const paths = new Map<number, NameParts[]>();
  for (const name of excluded) {
    const { column, fields } = scope.require(name);
    pickFields(referenceTo(column), fields, env);
    paths.set(column.identity, [...(paths.get(column.identity) ?? []), fields]);
  }
  return items.flatMap((item, index) => {
    const inside = paths.get(columns[index].identity);
    if (inside === undefined) return [item];
    if (inside.every((path) => path.length > 0)) {
      const kept = without(allFields(item, 'EXCEPT_NESTED_COLUMN_INVALID_TYPE'), inside, env);
      const fields = kept.map((field) => ({ name: columnName(field), expr: field.expr }));
      return [{ expr: rebuildStruct(item.expr, fields, env), name: item.name, text: item.text }];
    }
    if (inside.length === 1) return [];
    throw new SparkError('EXCEPT_OVERLAPPING_COLUMNS', `EXCEPT names ${quoted(item.text())} more than once.`);
  });
}
