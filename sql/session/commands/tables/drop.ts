// DROP TABLE and DROP VIEW.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { displayName, type Execution } from '../../execution.ts';
import { keyOf, type QualifiedName } from '../../names/name-scope.ts';
import type { CommandOf } from '../run-command.ts';
import { setTemporaryView } from '../views.ts';

/** The entry goes first, so that a crash cannot leave a table that has lost some of its files. False if there was none. */
export async function removeEntry(name: QualifiedName, execution: Execution, onlyView = false): Promise<boolean> {
  const { warehouse, application } = execution;
  const entry = await warehouse.changeEntry(name.database, name.name, (current) => {
    if (!onlyView || current?.kind !== 'table') return undefined;
    throw new SparkError('WRONG_COMMAND_FOR_OBJECT_TYPE', `${displayName(name)} is a table. Use DROP TABLE.`);
  });
  if (entry === undefined) return false;
  await application.caches.forget(keyOf(name));
  if (entry.kind === 'table' && entry.managed) await warehouse.removeFolder(entry.location);
  await application.caches.refresh(entry.kind === 'table' ? entry.location : undefined);
  return true;
}

export async function drop({ name: parts, object, ifExists }: CommandOf<'drop'>, execution: Execution): Promise<void> {
  const temporary = execution.names.temporaryView(parts);
  if (temporary !== undefined) return setTemporaryView(temporary.view.name, temporary.isGlobal, undefined, execution);

  const name = execution.names.qualify(parts);
  const exists = (await execution.warehouse.entry(name.database, name.name)) !== undefined;
  if ((exists && (await removeEntry(name, execution, object === 'view'))) || ifExists) return;
  throw await execution.notFound(parts);
}
