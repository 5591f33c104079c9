// Finds what a name in an expression refers to.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { TIME } from '../../columnar/data-type.ts';
import type { Attribute } from '../../plan/expression.ts';
import { METADATA_NAME } from '../../plan/relation.ts';
import type { ColumnNode, NameParts } from '../../plan/unresolved/expression.ts';
import type { Environment, OuterQuery } from '../environment.ts';
import { misplacedOuterReference, quoted } from '../errors.ts';
import { attributesRead } from '../references.ts';
import type { Column, Match, Scope } from '../scope.ts';
import { builtIn } from './built-in.ts';
import type { ExprContext, Resolved } from './context.ts';
import { pickFields } from './fields.ts';

/** Functions that may be written without brackets, where no column has their name. */
const BARE_FUNCTIONS = new Map([
  ['current_date', 'current_date'],
  ['current_time', 'current_time'],
  ['localtime', 'current_time'],
  ['current_timestamp', 'current_timestamp'],
  ['current_user', 'current_user'],
  ['session_user', 'current_user'],
  ['user', 'current_user'],
  ['grouping__id', 'grouping_id'],
]);

export const referenceTo = (column: Column, name = column.name): Resolved => ({
  expr: column.attribute.name === column.name ? column.attribute : { ...column.attribute, name: column.name },
  name,
  column,
  charLength: column.charLength,
  text: () => name,
});

export function resolveColumn(node: ColumnNode, context: ExprContext): Resolved {
  const found =
    findParameter(node.parts, context) ??
    findLocal(node, context) ??
    findBareFunction(node.parts, context) ??
    context.findAlias?.(node, context) ??
    findOuter(node, context);
  if (found !== undefined) return found;
  if (node.planId === undefined) throw context.scope.unresolved(node.parts);
  throw new SparkError(
    'CANNOT_RESOLVE_DATAFRAME_COLUMN',
    `The column ${quoted(node.parts)} was taken from a DataFrame that does not supply it here. ` +
      'Take it from the DataFrame that you are working on, or name it with `col`.',
  );
}

const findLocal = (node: ColumnNode, context: ExprContext): Resolved | undefined =>
  context.find ? context.find(node, context) : findIn(context.scope, node, context.env);

export function findIn(scope: Scope, node: ColumnNode, env: Environment): Resolved | undefined {
  const { parts, planId } = node;
  if (parts.some((part) => env.fold(part) === METADATA_NAME)) env.analysis.metadata.isNamed = true;
  const match = planId === undefined ? scope.find(parts) : findThroughFrame(scope, parts, planId, env);
  if (match === undefined) return undefined;
  // A result keeps the spelling that the user wrote.
  return pickFields(referenceTo(match.column, parts[parts.length - match.fields.length - 1]), match.fields, env);
}

/** If the DataFrame occurs several times, as in a self-join, the name can only mean one that is a direct input. */
function findThroughFrame(scope: Scope, name: NameParts, planId: number, env: Environment): Match | undefined {
  const candidates = (env.analysis.frames.get(planId) ?? []).flatMap((use) => {
    const { column: original, fields } = use.scope().require(name);
    const column = passedOn(original, scope);
    return column ? [{ column, fields, depth: use.depth, isHidden: scope.hidden.includes(column) }] : [];
  });
  const [nearest, ...others] = candidates.sort((a, b) => a.depth - b.depth || Number(a.isHidden) - Number(b.isHidden));
  // The key that a join on names has merged away is no rival.
  const next = others.find(({ isHidden, depth }) => !isHidden || (nearest.isHidden && depth === nearest.depth));
  if (next === undefined || next.column === nearest.column) return nearest;
  if (nearest.depth <= env.depth + 1 && nearest.depth < next.depth) return nearest;
  throw new SparkError(
    'AMBIGUOUS_COLUMN_REFERENCE',
    `${quoted(name)} was taken from a DataFrame that is on both sides of a join. ` +
      "Give the sides names with `alias`, and refer to it as in `col('left.name')`.",
  );
}

/** The column of `scope` that `original` has become, if it has only been passed on. */
export function passedOn({ identity }: Column, scope: Scope): Column | undefined {
  const isSame = (column: Column): boolean => column.identity === identity;
  return scope.columns.find(isSame) ?? scope.hidden.find(isSame);
}

function findParameter([name, ...fields]: NameParts, { parameters, env }: ExprContext): Resolved | undefined {
  const parameter: Attribute | undefined = parameters?.get(env.fold(name));
  return parameter && pickFields({ expr: parameter, name, text: () => 'namedlambdavariable()' }, fields, env);
}

function findBareFunction(parts: NameParts, context: ExprContext): Resolved | undefined {
  const name = parts.length === 1 ? BARE_FUNCTIONS.get(parts[0].toLowerCase()) : undefined;
  if (name === undefined) return undefined;
  if (name === 'grouping_id') noteGroupingFunction(context);
  const text = name === 'grouping_id' ? parts[0] : `${name}(${name === 'current_time' ? TIME.precision : ''})`;
  return { expr: builtIn(context.env, name), text: () => text };
}

export const groupingWithoutSets = (): SparkError =>
  new SparkError(
    'UNSUPPORTED_GROUPING_EXPRESSION',
    '`grouping` and `grouping_id` need a query with GROUPING SETS, CUBE or ROLLUP, and cannot be aggregated.',
  );

export function noteGroupingFunction({ clause, inside, computations }: ExprContext): void {
  if (!(clause.aggregates || clause.grouping) || inside === 'aggregate' || inside === 'filter')
    throw groupingWithoutSets();
  computations.usesGrouping = true;
}

function findOuter(node: ColumnNode, { env: { outer }, clause, inside }: ExprContext): Resolved | undefined {
  const found = outer && findLocal(node, { ...outer.context, inside });
  if (outer === undefined || found === undefined) return undefined;
  if (!clause.correlated) throw misplacedOuterReference(found.text(), clause.name);

  return takeFromOuter(found, outer);
}

export function takeFromOuter(
  { expr, name, text, column, charLength }: Resolved,
  { taken, mentions }: OuterQuery,
): Resolved {
  mentions.push(column?.name ?? text());
  for (const attribute of attributesRead([expr])) taken.set(attribute.id, attribute);
  return { expr, name, charLength, text: () => `outer(${[...(column?.qualifier ?? []), text()].join('.')})` };
}
