// The driver's side of the commit protocol, for RDD and SQL output alike.
//
// Tasks write under `_temporary`. Once all have succeeded, the job takes its turn at the destination, checks that what
// it found at its start still holds, moves its files in, and records its verdict. A job that fails before the verdict
// changes nothing, and one that has it succeeds, whatever else fails.
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { mapConcurrently } from '../concurrently.ts';
import { concurrentWrite } from '../file-errors.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { fileSystemOf, storageSettings } from '../file-systems.ts';
import { parentPath } from '../paths.ts';
import { COMMIT_LEASE } from '../settings.ts';
import { type Changes, type Verdict, writeJournal } from './commit-journal.ts';
import { type Contents, Destination } from './destination.ts';
import type { OutputRequest } from './output-request.ts';
import { Overwrite } from './overwrite.ts';
import type { OutputTarget, StagedFile } from './task-output.ts';
import { conclude, foldersOf, Turn } from './turn.ts';
import { sweepWorkspaces, Workspace } from './workspace.ts';

type RunTasks = (target: OutputTarget) => Promise<readonly StagedFile[]>;

const alreadyExists = (path: string, advice = 'Choose another path'): SparkError =>
  new SparkError('PATH_ALREADY_EXISTS', `${path} already exists. ${advice}, or use mode 'overwrite'.`);

class OutputJob {
  private readonly workspace: Workspace;
  private readonly destination: Destination;
  private readonly turn: Turn;
  private readonly lease: number;
  private readonly creates: boolean;
  private readonly replacesAll: boolean;
  /** Set for an overwrite. */
  private atStart: Contents | undefined;
  private isCommitted = false;

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly request: OutputRequest,
  ) {
    const { path, mode, settings, replaces } = request;
    this.lease = COMMIT_LEASE.get(settings);
    this.workspace = new Workspace(fileSystem, path);
    this.destination = new Destination(fileSystem, path, this.workspace.jobId);
    this.turn = new Turn(this.workspace, this.lease);
    this.creates = mode === 'errorIfExists' || mode === 'ignore';
    this.replacesAll = mode === 'overwrite' && replaces === undefined;
  }

  async write(runTasks: RunTasks): Promise<void> {
    const { path, mode } = this.request;
    const existing = await this.fileSystem.status(path);
    if (this.replacesAll) this.destination.refuseIfVital();
    if (existing?.isDirectory === false) {
      if (mode === 'ignore') return;
      if (mode === 'overwrite') return this.replaceFile(existing, runTasks);
      throw alreadyExists(path, mode === 'append' ? 'It is a file, and only a folder can be appended to' : undefined);
    }
    if (existing !== null && !(await this.mayWrite())) return;
    if (mode === 'overwrite') this.atStart = await this.destination.contents();
    try {
      await this.commit(await this.stage(this.workspace, runTasks));
    } finally {
      await this.cleanUp(this.workspace, existing === null);
    }
  }

  /** It holds at the start, to fail early, and again in the job's turn. */
  private async mayWrite(): Promise<boolean> {
    const { path, mode, checkNeighbour } = this.request;
    if (this.creates) {
      if (await this.destination.isUnfinished()) return true;
      if (mode === 'ignore') return false;
      throw alreadyExists(path);
    }
    const neighbour = checkNeighbour && (await this.destination.typicalFile());
    if (neighbour !== undefined) await checkNeighbour?.(neighbour);
    return true;
  }

  private async stage(workspace: Workspace, runTasks: RunTasks): Promise<readonly StagedFile[]> {
    await workspace.open(this.lease);
    const settings = storageSettings(this.request.settings);
    return runTasks({ jobId: this.workspace.jobId, stagingDirectory: workspace.directory, settings });
  }

  private async commit(files: readonly StagedFile[]): Promise<void> {
    const { destination, request, turn, atStart } = this;
    const added = files.map((file) => file.relativePath);
    const overwrite = atStart && new Overwrite(destination, request, atStart, added);
    const sharesNames = added.some((path) => !this.isOwnName(path));
    try {
      await turn.take({ signal: request.signal, sparesVersion1: request.mode === 'append', sharesNames });
      if (await this.mayWrite()) await this.publish(files, { added, replaced: overwrite?.replaced ?? [] }, overwrite);
    } finally {
      await turn.end();
    }
  }

  private async publish(files: readonly StagedFile[], changes: Changes, overwrite?: Overwrite): Promise<void> {
    const { fileSystem, destination, request, turn } = this;
    let moved: readonly string[] = [];
    try {
      await writeJournal(fileSystem, turn.place, changes);
      await overwrite?.verify(turn);
      await this.requireIntact();
      await request.beforeCommit?.();

      moved = changes.added;
      await destination.makeFolders(foldersOf(moved));
      await mapConcurrently(files, (file) => fileSystem.rename(file.stagedPath, destination.at(file.relativePath)));
      await this.requireIntact();
    } catch (error) {
      await this.undo(moved);
      throw error;
    }

    const { verdict, failure } = await turn.decideToCommit();
    if (verdict === 'aborted') {
      await this.undo(moved);
      throw failure ?? this.givenUp();
    }
    this.isCommitted = true;
    try {
      await request.afterCommit?.();
    } finally {
      await this.conclude(changes, 'committed').catch((error: Error) => {
        log.warn(
          `The write to ${request.path} is committed, but was not tidied up: ${error.message} ` +
            'Until the next write there, other engines may see the files that it replaced.',
        );
      });
    }
  }

  /** If this fails, the journal stays and hides what is left. */
  private async undo(moved: readonly string[]): Promise<void> {
    try {
      // If another job has had the turn since, it may have used any name that is not this job's alone.
      const added = (await this.workspace.isIntact()) ? moved : moved.filter((path) => this.isOwnName(path));
      await this.conclude({ added, replaced: [] }, 'aborted');
    } catch {}
  }

  private isOwnName(path: string): boolean {
    return path.includes(this.workspace.jobId);
  }

  private conclude(changes: Changes, verdict: Verdict): Promise<void> {
    return conclude(this.fileSystem, { ...this.turn.place, ...changes, verdict });
  }

  private async requireIntact(): Promise<void> {
    if (!(await this.workspace.isIntact())) throw this.givenUp();
  }

  private givenUp(): SparkError {
    const what = `its work under _temporary was removed, as is done when a commit stalls for ${COMMIT_LEASE.key}`;
    return concurrentWrite(this.request.path, what);
  }

  private async cleanUp(workspace: Workspace, isNew: boolean): Promise<void> {
    const { fileSystem, isCommitted } = this;
    const clearsAll = isCommitted && this.replacesAll && workspace === this.workspace;
    try {
      // If the folder was removed meanwhile, the tasks have made it again.
      const isUnwanted = !isCommitted && (isNew || !(await workspace.isIntact()));
      await workspace.remove();
      const folders = new Set([workspace.folder, ...(clearsAll ? (this.atStart?.workplaces ?? []) : [])]);
      for (const folder of folders) await sweepWorkspaces(fileSystem, folder, clearsAll);
      if (isUnwanted) await fileSystem.removeIfEmpty(workspace.folder);
    } catch (error) {
      log.warn(`Could not remove _temporary from ${workspace.folder}: ${(error as Error).message}`);
    }
  }

  /** A folder takes the place of a single file, which is set aside until that has worked. */
  private async replaceFile(file: FileStatus, runTasks: RunTasks): Promise<void> {
    const { fileSystem, workspace } = this;
    const beside = new Workspace(fileSystem, parentPath(file.path));
    const aside = `${file.path}.replaced-${workspace.jobId}`;
    try {
      const files = await this.stage(beside, runTasks);
      const now = await fileSystem.status(file.path);
      if (now?.isDirectory !== false || now.size !== file.size || now.modified !== file.modified) {
        throw concurrentWrite(file.path, 'another write has changed it since the overwrite began');
      }
      await fileSystem.rename(file.path, aside);
      try {
        await workspace.open(this.lease);
        // On an object store, the file may have stood in front of a folder.
        this.atStart = await this.destination.contents();
        await this.commit(files);
      } finally {
        await this.cleanUp(workspace, true);
        if (!this.isCommitted) await fileSystem.rename(aside, file.path);
        else await fileSystem.removeFile(aside).catch((error: Error) => log.warn(error.message));
      }
    } finally {
      await this.cleanUp(beside, false);
    }
  }
}

/**
 * Writes one job's output. `runTasks` runs the job, whose tasks use `TaskOutput`, and gives the files of one attempt of
 * each. It is not called if the mode is `ignore` and the path exists.
 */
export async function writeOutput(request: OutputRequest, runTasks: RunTasks): Promise<void> {
  await new OutputJob(await fileSystemOf(request.path, request.settings), request).write(runTasks);
}
