// Resolves what FROM names: tables, views, cached plans and aliases.
import { didYouMean } from '../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, type DataType, type Field, mapOf, STRING, structOf } from '../../columnar/data-type.ts';
import { canCast, castTo, sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { freshId, named, newAttribute } from '../../plan/build-expression.ts';
import type { Attribute } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { Relation } from '../../plan/relation.ts';
import type { NameParts } from '../../plan/unresolved/expression.ts';
import type { LocalRowsNode, SubqueryAliasNode, TableNode } from '../../plan/unresolved/plan.ts';
import { type Environment, environmentOf, resolveIn } from '../environment.ts';
import { quoted } from '../errors.ts';
import type { FoundTable, ViewColumn } from '../lookup/host.ts';
import { tableKey } from '../lookup/prefetch.ts';
import { columnOf, Scope } from '../scope.ts';
import { project, type ScopedPlan, scopedOutput } from '../scoped-plan.ts';
import { seedOf } from '../seeds.ts';
import { MAX_VIEW_DEPTH } from '../settings.ts';
import { applyTableHints } from './hints.ts';

/** Expressions see CHAR and VARCHAR as plain strings. */
export function plainType(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(plainType(type.element), type.containsNull);
  if (type.kind === 'map') return mapOf(plainType(type.key), plainType(type.value), type.valueContainsNull);
  if (type.kind === 'struct') return structOf(type.fields.map((field) => ({ ...field, type: plainType(field.type) })));
  return type.kind === 'string' ? STRING : type;
}

const attributeOf = ({ name, type, nullable }: Field): Attribute => newAttribute(name, plainType(type), nullable);

export const scan = (relation: Relation, output: readonly Attribute[]): LogicalPlan => ({
  kind: 'scan',
  relation,
  ordinals: output.map((_, ordinal) => ordinal),
  output,
});

export function scanOf(relation: Relation, { fold, analysis }: Environment): ScopedPlan {
  const output = relation.schema.map(attributeOf);
  const field = analysis.metadata.isOffered ? relation.metadata : undefined;
  const plain = scopedOutput(scan(relation, output), fold);
  const { columns } = plain.scope.map((column) =>
    plain.scope.named(column.name).length > 1 ? { ...column, hasCaseTwin: true } : column,
  );
  if (field === undefined || output.some(({ name }) => fold(name) === field.name))
    return { ...plain, scope: plain.scope.with(columns) };
  const metadata = { ...columnOf(attributeOf(field)), isMetadata: true };
  return { plan: scan(relation, [...output, metadata.attribute]), scope: new Scope(fold, columns, [metadata]) };
}

export const localRows = ({ schema, rows }: LocalRowsNode, { fold }: Environment): ScopedPlan =>
  scopedOutput({ kind: 'values', rows, output: schema.map(attributeOf) }, fold);

export function resolveTable(node: TableNode, env: Environment): ScopedPlan {
  const { host, analysis, commonTables, fold } = env;
  const common = node.name.length === 1 ? commonTables.get(fold(node.name[0])) : undefined;
  if (common !== undefined) return applyTableHints(qualify(common(), node.name), node.name, env);
  const table = analysis.lookups.get(host, tableKey(node), () =>
    host.findTable(node.name, node.options, analysis.lookups),
  );
  if (table === undefined) {
    const known = [...commonTables.keys(), ...analysis.lookups.get(host, 'names', () => host.tableNames())];
    throw new SparkError(
      'TABLE_OR_VIEW_NOT_FOUND',
      `There is no table or view ${quoted(node.name)}.${didYouMean(node.name.join('.'), known)}`,
    );
  }
  const rows =
    'relation' in table
      ? withCharLengths(scanOf(table.relation, env), table.declared ?? [])
      : resolveView(table, node, env);
  return applyTableHints(qualify(rows, table.qualifier), table.qualifier, env);
}

function withCharLengths({ plan, scope }: ScopedPlan, declared: readonly Field[]): ScopedPlan {
  const lengths = new Map<string, number>();
  for (const { name, type } of declared) {
    if (type.kind === 'string' && type.declared?.name === 'char') lengths.set(name, type.declared.length);
  }
  return { plan, scope: scope.map((column) => ({ ...column, charLength: lengths.get(column.name) })) };
}

function resolveView(view: Extract<FoundTable, { plan: unknown }>, use: TableNode, env: Environment): ScopedPlan {
  const viewDepth = env.viewDepth + 1;
  if (viewDepth > MAX_VIEW_DEPTH.get(env.query.settings)) {
    throw new SparkError(
      'VIEW_EXCEED_MAX_NESTED_DEPTH',
      `Views are nested more than ${env.viewDepth} deep at ${quoted(view.qualifier)}. ` +
        `Check that none refers to itself, or raise ${MAX_VIEW_DEPTH.key}.`,
    );
  }
  const seedShift = view.columns ? seedOf(use, env) : 0;
  const inside = { ...environmentOf(env.analysis, view.host ?? env.host), depth: env.depth, viewDepth, seedShift };
  const rows = resolveIn(inside, view.plan);
  const scope = new Scope(env.fold, rows.scope.columns);
  return view.columns
    ? conform({ plan: rows.plan, scope }, view.columns, view.qualifier, env)
    : { plan: rows.plan, scope };
}

/** Gives a view the columns that it was created with, whatever has become of its tables. */
function conform(
  { plan, scope }: ScopedPlan,
  columns: readonly ViewColumn[],
  view: NameParts,
  env: Environment,
): ScopedPlan {
  const changed = (problem: string): SparkError =>
    new SparkError('INCOMPATIBLE_VIEW_SCHEMA_CHANGE', `The view ${quoted(view)} ${problem}. Create the view again.`);
  const wanted = new Map<string, ViewColumn[]>();
  for (const column of columns) {
    const key = env.fold(column.source);
    wanted.set(key, [...(wanted.get(key) ?? []), column]);
  }
  const projected = columns.map((column) => {
    const found = scope.named(column.source);
    const namesakes = wanted.get(env.fold(column.source)) ?? [];
    if (found.length !== namesakes.length) {
      throw changed(
        `expects ${namesakes.length} column(s) ${quoted(column.source)}, and its query now has ${found.length}`,
      );
    }
    const { attribute, charLength } = found[namesakes.indexOf(column)];
    if (!canCast(attribute.type, column.type, true)) {
      throw changed(
        `has ${quoted(column.name)} as ${sqlTypeName(column.type)}, but it is now ${sqlTypeName(attribute.type)}`,
      );
    }
    return {
      ...named(castTo(attribute, plainType(column.type), { ...env.query, ansi: true }), column.name),
      charLength,
    };
  });
  const output = projected.map(({ attribute, charLength }) => ({ ...columnOf(attribute), charLength }));
  return {
    plan: project(
      plan,
      projected.map(({ attribute, expr }) => ({ attribute, expr })),
    ),
    scope: scope.with(output),
  };
}

/** Nothing but the visible columns and `_metadata` can be named from outside. */
const qualify = ({ plan, scope }: ScopedPlan, qualifier: NameParts): ScopedPlan => ({
  plan,
  scope: scope.with(scope.columns, scope.metadata).map((column) => ({ ...column, qualifier })),
});

export function renameAll(
  { plan, scope }: ScopedPlan,
  names: readonly string[],
  errorClass = 'ASSIGNMENT_ARITY_MISMATCH',
): ScopedPlan {
  if (names.length !== scope.columns.length) {
    throw new SparkError(
      errorClass,
      `${names.length} name(s) are given for ${scope.columns.length} column(s): (${names.join(', ')}) for ` +
        `(${scope.columns.map(({ name }) => name).join(', ')}).`,
    );
  }
  const columns = scope.columns.map((column, at) => ({
    ...column,
    name: names[at],
    qualifier: [],
    identity: freshId(),
  }));
  return { plan, scope: scope.with(columns) };
}

export function resolveAlias(
  { name, columns, child }: SubqueryAliasNode,
  input: ScopedPlan,
  env: Environment,
): ScopedPlan {
  const errorClass =
    child.kind === 'tableFunction'
      ? 'NUM_TABLE_VALUE_ALIASES_MISMATCH'
      : child.kind === 'inlineTable'
        ? 'INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH'
        : undefined;
  const renamed = columns?.length ? renameAll(input, columns, errorClass) : input;
  return name === undefined ? qualify(renamed, []) : applyTableHints(qualify(renamed, [name]), [name], env);
}
