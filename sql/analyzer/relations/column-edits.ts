// Resolves the DataFrame calls and pipe operators that change some columns and keep the rest.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { freshId } from '../../plan/build-expression.ts';
import type { DropNode, RenameNode, ToDFNode, WithColumnsNode } from '../../plan/unresolved/plan.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { findIn } from '../expressions/columns.ts';
import { contextOf, SELECT } from '../expressions/context.ts';
import type { Column } from '../scope.ts';
import type { ScopedPlan } from '../scoped-plan.ts';
import { finishSelect } from '../select/resolve-select.ts';
import { passedItem, SelectList } from '../select/select-list.ts';
import { renameAll } from './tables.ts';

export function resolveWithColumns(
  { columns, pipe }: WithColumnsNode,
  input: ScopedPlan,
  env: Environment,
): ScopedPlan {
  const { scope } = input;
  const edits = new Map<string, WithColumnsNode['columns'][number]>();
  for (const edit of columns) {
    if (pipe) scope.require([edit.name]);
    if (edits.has(env.fold(edit.name)))
      throw new SparkError('COLUMN_ALREADY_EXISTS', `${quoted(edit.name)} is set twice.`);
    edits.set(env.fold(edit.name), edit);
  }
  const context = contextOf(env, scope, SELECT);
  const list = new SelectList(context);
  const unused = new Set(columns);

  for (const column of scope.columns) {
    const edit = edits.get(env.fold(column.name));
    if (edit === undefined) list.push(passedItem(column));
    else {
      list.add({ kind: 'alias', expr: edit.expr, names: [edit.name] });
      unused.delete(edit);
    }
  }
  for (const { name, expr } of unused) list.add({ kind: 'alias', expr, names: [name] });
  return finishSelect(list, input, context, pipe ? 'SET' : undefined);
}

export function resolveDrop({ names, columns }: DropNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const { plan, scope, behind } = input;
  const dropped = new Set([
    ...names.flatMap((name) => scope.named(name)),
    ...columns.map((node) => (node.kind === 'column' ? findIn(scope, node, env)?.column : undefined)),
  ]);
  const kept = scope.columns.filter((column) => !dropped.has(column));
  return { plan, scope: scope.with(kept, scope.metadata), behind: { scope, behind } };
}

export function resolveRename({ renames }: RenameNode, { plan, scope, behind }: ScopedPlan): ScopedPlan {
  const rename = (column: Column): Column => {
    const name = renames.reduce((now, [from, to]) => (scope.fold(now) === scope.fold(from) ? to : now), column.name);
    return name === column.name ? column : { ...column, name, qualifier: [], identity: freshId() };
  };
  return { plan, scope: scope.with(scope.columns.map(rename), scope.hidden), behind: { scope, behind } };
}

export const resolveToDF = ({ names }: ToDFNode, input: ScopedPlan): ScopedPlan => renameAll(input, names);
