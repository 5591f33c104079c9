// CREATE TABLE. Its files are written first and its entry last, and of programs that race for a name, one gets it.
import { log } from '../../../../packages/diagnostics/log.ts';
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { writeOutput } from '../../../../packages/storage/commit/output-job.ts';
import { concurrentWrite } from '../../../../packages/storage/file-errors.ts';
import { overlap } from '../../../../packages/storage/paths.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import type { CreateTable } from '../../../plan/unresolved/command.ts';
import { displayName, type Execution } from '../../execution.ts';
import { type CatalogEntry, isStill, sameLayout, type TableEntry } from '../../names/catalog-entries.ts';
import type { QualifiedName } from '../../names/name-scope.ts';
import { requireStorableName } from '../../names/warehouse.ts';
import { defaultsOf, inputsOf, writeTable } from '../writes.ts';
import { layoutOf, splitLocation } from './layout.ts';

type OverwriteMode = 'static' | 'dynamic';

export const alreadyExists = (name: QualifiedName): SparkError =>
  new SparkError(
    'TABLE_OR_VIEW_ALREADY_EXISTS',
    `${displayName(name)} already exists. Drop or replace it, or add IF NOT EXISTS.`,
  );

class TableCreation {
  private isPublished = false;

  constructor(
    private readonly name: QualifiedName,
    private readonly existing: TableEntry | undefined,
    private readonly table: TableEntry,
    private readonly query: LogicalPlan | undefined,
    private readonly execution: Execution,
  ) {}

  async run(replaces: boolean, partitionOverwriteMode: OverwriteMode): Promise<void> {
    const { existing, table, query, execution } = this;
    const { warehouse } = execution;
    const isMoving = existing?.managed === true && !overlap(existing.location, table.location);
    const isInPlace = isStill(table, existing);
    const publish = (): Promise<void> => this.publish();
    const fill = async (): Promise<void> => {
      if (query === undefined) return isMoving ? undefined : publish();
      const mode = table.managed || replaces ? 'overwrite' : 'errorifexists';
      const verify = async () => this.requireUnchanged(await warehouse.entry(this.name.database, this.name.name));
      // An entry that fits the old files too can go first, so that the write has not happened if it is refused.
      const commit = isInPlace
        ? { beforeCommit: publish }
        : { beforeCommit: verify, afterCommit: isMoving ? undefined : publish };
      await writeTable(query, table, { mode, options: { partitionOverwriteMode }, commit }, execution);
    };

    try {
      await (isMoving ? this.leave(existing.location, fill) : fill());
    } catch (error) {
      if (!isMoving || !this.isPublished) {
        if (table.managed && table.location !== existing?.location) await this.discardFolder();
        throw error;
      }
      log.warn(`${displayName(this.name)} was replaced, but its old files remain: ${(error as Error).message}`);
    }
  }

  /** Emptying the old folder is an overwrite of it, so it is refused if rows have been added there meanwhile. */
  private async leave(path: string, fill: () => Promise<void>): Promise<void> {
    const { query, execution } = this;
    const { settings, signal } = execution.environment;
    const inputs = query && inputsOf(query);
    const beforeCommit = (): Promise<void> => this.publish();
    await writeOutput({ path, mode: 'overwrite', settings, signal, inputs, beforeCommit }, () => fill().then(() => []));
    await execution.warehouse.removeFolder(path);
  }

  private async publish(): Promise<void> {
    const { name, table, execution } = this;
    await execution.warehouse.changeEntry(name.database, name.name, (current) => {
      this.requireUnchanged(current);
      return table;
    });
    this.isPublished = true;
  }

  private requireUnchanged(current: CatalogEntry | undefined): void {
    const { name, existing } = this;
    if (existing === undefined ? current === undefined : isStill(existing, current)) return;
    if (existing === undefined) throw alreadyExists(name);
    throw concurrentWrite(displayName(name), 'it has been replaced, altered or dropped meanwhile');
  }

  /** After a failure of the storage the entry may have been stored all the same, so the folder goes only if it was not. */
  private async discardFolder(): Promise<void> {
    const { name, table, execution } = this;
    try {
      const entry = await execution.warehouse.entry(name.database, name.name);
      if (entry?.kind !== 'table' || entry.location !== table.location)
        await execution.warehouse.removeFolder(table.location);
    } catch (error) {
      log.warn(`Could not remove ${table.location}: ${(error as Error).message}`);
    }
  }
}

/** A managed table whose layout changes gets a new folder, so that no entry ever describes files of another shape. */
export async function createTable(
  written: CreateTable,
  execution: Execution,
  overwriteMode: OverwriteMode = 'static',
): Promise<void> {
  const { warehouse, application } = execution;
  const name = execution.names.qualify(written.name);
  requireStorableName(name.name);
  const database = await execution.requireDatabase(name.database);
  const existing = await warehouse.entry(name.database, name.name);
  if (existing !== undefined && written.ifExists === 'ignore') return;
  if (existing?.kind === 'view' || (existing !== undefined && written.ifExists === 'fail')) throw alreadyExists(name);

  const [command, external] = splitLocation(written, execution);
  const create = async (query?: LogicalPlan): Promise<void> => {
    const layout = await layoutOf(command, query, external, execution);
    await defaultsOf(layout, execution);
    const staysInPlace = existing?.managed && query !== undefined && sameLayout(existing, layout);
    const location = external ?? (staysInPlace ? existing.location : await warehouse.claimFolder(database, name.name));
    const { comment, properties, ifExists } = command;
    const table = { kind: 'table', managed: external === undefined, location, ...layout, comment, properties } as const;
    await new TableCreation(name, existing, table, query, execution).run(ifExists === 'replace', overwriteMode);
  };
  try {
    await (command.query === undefined ? create() : execution.onOneVersion(command.query, create));
  } catch (error) {
    const isTaken = (error as SparkError).errorClass === 'TABLE_OR_VIEW_ALREADY_EXISTS';
    if (isTaken && command.ifExists === 'replace') throw concurrentWrite(displayName(name), 'it was created meanwhile');
    if (!isTaken || command.ifExists === 'fail') throw error;
  }
  if (existing !== undefined) await application.caches.refresh(existing.location);
}
