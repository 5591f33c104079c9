// The driver's side of the commit protocol, for RDD and SQL output alike.
//
// Tasks write under `_temporary`. Old data is touched only after every task has succeeded, so a job that fails changes
// nothing, and a job may overwrite its own input.
import { homedir } from 'node:os';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { mapConcurrently } from '../concurrently.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { fileSystemOf, storageSettings, writeWholeFile } from '../file-systems.ts';
import { joinPath, parentPath, qualifyPath, relativePath, splitPath } from '../paths.ts';
import { encodeJournal, journalName } from './commit-journal.ts';
import type { OutputTarget, StagedFile } from './task-output.ts';

export type SaveMode = 'errorIfExists' | 'append' | 'overwrite' | 'ignore';

export interface OutputRequest {
  readonly path: string;
  readonly mode: SaveMode;
  readonly settings: SettingValues;
  /** Narrows an overwrite to some of the old files. Paths are relative to the destination. */
  readonly replaces?: (added: readonly string[]) => (old: string) => boolean;
}

const TEMPORARY = '_temporary';
const SUCCESS = '_SUCCESS';

/** The folders that lead to these relative paths, deepest first. */
function foldersOf(paths: readonly string[]): string[] {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let cut = path.indexOf('/'); cut >= 0; cut = path.indexOf('/', cut + 1)) folders.add(path.slice(0, cut));
  }
  return [...folders].sort((a, b) => b.length - a.length);
}

class OutputJob {
  readonly target: OutputTarget;
  private readonly fileSystem: FileSystem;
  private readonly destination: string;
  private readonly existing: FileStatus | null;

  constructor(fileSystem: FileSystem, destination: string, existing: FileStatus | null, settings: SettingValues) {
    this.fileSystem = fileSystem;
    this.destination = destination;
    this.existing = existing;
    const jobId = crypto.randomUUID();
    const home = existing?.isDirectory === false ? parentPath(destination) : destination;
    this.target = { jobId, stagingDirectory: joinPath(home, `${TEMPORARY}/${jobId}`), settings };
  }

  async commit(files: readonly StagedFile[], { mode, replaces }: OutputRequest): Promise<void> {
    const added = files.map((file) => file.relativePath);
    if (this.existing?.isDirectory === false) return this.replaceFile(files);
    const old = mode === 'overwrite' ? await this.oldFiles(this.destination) : [];
    const isReplaced = replaces?.(added) ?? (() => true);
    const kept = new Set(added);
    await this.publish(
      files,
      old.filter((path) => !kept.has(path) && isReplaced(path)),
    );
  }

  async cleanUp(succeeded: boolean): Promise<void> {
    await this.fileSystem.remove(this.target.stagingDirectory);
    await this.fileSystem.removeIfEmpty(parentPath(this.target.stagingDirectory));
    if (!succeeded && this.existing === null) await this.fileSystem.removeIfEmpty(this.destination);
  }

  private at(relative: string): string {
    return joinPath(this.destination, relative);
  }

  private async publish(files: readonly StagedFile[], replaced: readonly string[]): Promise<void> {
    const { fileSystem, target } = this;
    const added = files.map((file) => file.relativePath);
    const draft = joinPath(target.stagingDirectory, 'journal');
    const pending = this.at(journalName(target.jobId, 'pending'));
    const done = this.at(journalName(target.jobId, 'done'));

    await writeWholeFile(fileSystem, draft, encodeJournal({ added, replaced }));
    await fileSystem.rename(draft, pending);
    try {
      await mapConcurrently(foldersOf(added), (folder) => fileSystem.makeDirectory(this.at(folder)));
      await mapConcurrently(files, (file) => fileSystem.rename(file.stagedPath, this.at(file.relativePath)));
      await fileSystem.rename(pending, done);
    } catch (error) {
      // If this fails too, the journal stays and hides what is left.
      await this.removeAll(added, pending).catch(() => {});
      throw error;
    }
    await writeWholeFile(fileSystem, this.at(SUCCESS), new Uint8Array(0));
    await this.removeAll(replaced, done);
  }

  /** Journals go last, since they hide files that may still be there. */
  private async removeAll(relatives: readonly string[], journal: string): Promise<void> {
    const isLeftJournal = (relative: string): boolean => relative.startsWith('_commit-');
    const remove = (relative: string): Promise<void> => this.fileSystem.remove(this.at(relative));
    await mapConcurrently(
      relatives.filter((relative) => !isLeftJournal(relative)),
      remove,
    );
    await mapConcurrently(relatives.filter(isLeftJournal), remove);
    for (const folder of foldersOf(relatives)) await this.fileSystem.removeIfEmpty(this.at(folder));
    await this.fileSystem.remove(journal);
  }

  /** A folder takes the place of a single file, which is set aside until that has worked. */
  private async replaceFile(files: readonly StagedFile[]): Promise<void> {
    const aside = `${this.destination}.replaced-${this.target.jobId}`;
    await this.fileSystem.rename(this.destination, aside);
    try {
      await this.fileSystem.makeDirectory(this.destination);
      await this.publish(files, []);
    } catch (error) {
      await this.fileSystem.remove(this.destination);
      await this.fileSystem.rename(aside, this.destination);
      throw error;
    }
    await this.fileSystem.remove(aside);
  }

  /** Hidden files count, and so does what dead jobs have left. A link to a folder is one file, and is not entered. */
  private async oldFiles(directory: string): Promise<string[]> {
    const found: string[][] = [];
    for (const entry of await this.fileSystem.list(directory)) {
      const relative = relativePath(this.destination, entry.path) as string;
      if (relative === SUCCESS || entry.path === this.target.stagingDirectory) continue;
      const isEntered = entry.isDirectory && !entry.isLink;
      found.push(isEntered ? await this.oldFiles(entry.path) : [relative]);
    }
    return found.flat();
  }
}

function refuseVitalFolder(destination: string): void {
  const holds = (path: string): boolean => relativePath(destination, joinPath(qualifyPath(path), '')) !== null;
  const { scheme, pathname } = splitPath(destination);
  if (scheme === 'file' ? !holds(process.cwd()) && !holds(homedir()) : pathname !== '/') return;
  throw new SparkError(
    'UNSUPPORTED_OVERWRITE.PATH',
    `Overwriting ${destination} would empty a root, home or working folder. Write to a folder inside it.`,
  );
}

/**
 * Writes one job's output. `runTasks` runs the job, whose tasks use `TaskOutput`, and gives the files of one attempt of
 * each. It is not called if the mode is `ignore` and the path exists.
 */
export async function writeOutput(
  request: OutputRequest,
  runTasks: (target: OutputTarget) => Promise<readonly StagedFile[]>,
): Promise<void> {
  const { mode, settings } = request;
  const destination = qualifyPath(request.path, settings);
  const fileSystem = await fileSystemOf(destination, settings);
  const existing = await fileSystem.status(destination);
  if (existing !== null && mode === 'ignore') return;
  if (existing !== null && (mode === 'errorIfExists' || (mode === 'append' && !existing.isDirectory))) {
    const advice = mode === 'append' ? 'It is a file, and only a folder can be appended to' : 'Choose another path';
    throw new SparkError('PATH_ALREADY_EXISTS', `${destination} already exists. ${advice}, or use mode 'overwrite'.`);
  }
  if (mode === 'overwrite' && request.replaces === undefined) refuseVitalFolder(destination);

  const job = new OutputJob(fileSystem, destination, existing, storageSettings(settings));
  let succeeded = false;
  try {
    await fileSystem.makeDirectory(job.target.stagingDirectory);
    await job.commit(await runTasks(job.target), request);
    succeeded = true;
  } finally {
    await job.cleanUp(succeeded).catch((error: Error) => {
      log.warn(`Could not remove ${TEMPORARY} from ${destination}: ${error.message}`);
    });
  }
}
