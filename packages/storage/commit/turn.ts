// Lets one job at a time commit to a folder, whichever programs the jobs belong to.
//
// A job writes its journal and then lists the folder. It has the turn if it finds no journal of a living job: of two that
// race, the later to list sees the other. A job that has died, or been silent for a lease, is given the verdict
// `aborted` unless it has one, so it cannot commit if it wakes up. No step relies on a clock for safety.
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { mapConcurrently } from '../concurrently.ts';
import type { FileSystem } from '../file-system.ts';
import { writeWholeFile } from '../file-systems.ts';
import { joinPath } from '../paths.ts';
import {
  type Changes,
  decide,
  hiddenBy,
  isCommitRecord,
  JOURNAL_PREFIX,
  type Journal,
  type JournalPlace,
  journalPlace,
  journalsAmong,
  readJournal,
  type Verdict,
  verdictPath,
  writeJournal,
} from './commit-journal.ts';
import { Workspace } from './workspace.ts';

export const SUCCESS = '_SUCCESS';

const FIRST_PAUSE_MS = 4;
const MAX_PAUSE_MS = 1000;

/** The folders that lead to these relative paths, deepest first. */
export function foldersOf(paths: readonly string[]): string[] {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let cut = path.indexOf('/'); cut >= 0; cut = path.indexOf('/', cut + 1)) folders.add(path.slice(0, cut));
  }
  return [...folders].sort((a, b) => b.length - a.length);
}

/** Carries out a journal's verdict. The journal goes last, since it hides files that may still be there. */
export async function conclude(fileSystem: FileSystem, journal: Journal): Promise<void> {
  const at = (relative: string): string => joinPath(journal.folder, relative);
  if (journal.verdict === 'committed') await writeWholeFile(fileSystem, at(SUCCESS), new Uint8Array(0));
  const unwanted = hiddenBy(journal);
  await mapConcurrently(unwanted, (relative) => fileSystem.removeFile(at(relative)));
  for (const folder of foldersOf(unwanted)) await fileSystem.removeIfEmpty(at(folder));
  await fileSystem.removeFile(journal.path);
  await fileSystem.removeFile(verdictPath(journal));
}

interface TurnOptions {
  readonly signal?: AbortSignal;
  /** A journal of version 1 does not show whether its job still runs, as it may beside an append. */
  readonly sparesVersion1?: boolean;
}

export class Turn {
  readonly place: JournalPlace;
  private readonly fileSystem: FileSystem;

  constructor(
    private readonly workspace: Workspace,
    private readonly lease: number,
  ) {
    this.fileSystem = workspace.fileSystem;
    this.place = journalPlace(workspace.folder, workspace.jobId);
  }

  /** Waits for the turn, which lasts until the job's journal is removed, and clears away the commits of dead jobs. */
  async take(changes: Changes, { signal, sparesVersion1 = false }: TurnOptions = {}): Promise<void> {
    const { fileSystem, place } = this;
    let isWritten = false;
    for (let round = 0, rivals: JournalPlace[] = []; ; round++) {
      signal?.throwIfAborted();
      if (!isWritten && rivals.length === 0) {
        await writeJournal(fileSystem, place, changes);
        isWritten = true;
      }
      const records = (await fileSystem.list(place.folder, JOURNAL_PREFIX)).filter(isCommitRecord);
      const others = journalsAmong(records).filter(({ jobId }) => jobId !== place.jobId);
      const living = await mapConcurrently(others, (other) => this.isAlive(other));
      rivals = others.filter((_, at) => living[at]);

      if (isWritten && rivals.length === 0) {
        for (const other of others) await this.clear(other, sparesVersion1);
        const inUse = new Set([place, ...others].flatMap((each) => [each.path, verdictPath(each)]));
        for (const { path } of records) if (!inUse.has(path)) await fileSystem.removeFile(path);
        return;
      }
      // Of jobs that meet, all but one step back.
      if (isWritten && rivals.some(({ jobId }) => jobId < place.jobId)) {
        await fileSystem.removeFile(place.path);
        isWritten = false;
      }
      if (rivals.length > 0) await sleep(Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 1.5 ** round) * (0.5 + Math.random()));
    }
  }

  /** Tries to record that the job is committed, and gives the verdict that holds. */
  async decideToCommit(): Promise<{ verdict: Verdict; failure?: unknown }> {
    const { fileSystem, place } = this;
    let failure: unknown;
    try {
      const verdict = await decide(fileSystem, place, 'committed').catch((error) => {
        // The request may have arrived all the same, or may yet. A second verdict settles that.
        failure = error;
        return decide(fileSystem, place, 'aborted');
      });
      if (verdict !== undefined && (await fileSystem.status(place.path)) !== null) return { verdict, failure };
      // Another job has concluded the commit. Had it undone it, the workspace would have gone first.
      await fileSystem.removeFile(verdictPath(place));
      if (await this.workspace.isIntact()) return { verdict: 'committed' };
      throw new Error('It stalled, and another write took over.');
    } catch (cause) {
      throw new SparkError(
        'COMMIT_STATE_UNKNOWN',
        `The write to ${place.folder} has taken effect wholly or not at all. Look before you run it again. ` +
          (cause as Error).message,
        { cause },
      );
    }
  }

  async isAlive({ folder, jobId }: JournalPlace): Promise<boolean> {
    const other = new Workspace(this.fileSystem, folder, jobId);
    return !(await other.isAbandoned(this.lease, () => this.workspace.now()));
  }

  /** Finishes or undoes the commit of a job that is not alive. */
  async clear(place: JournalPlace, sparesVersion1 = false): Promise<void> {
    const { fileSystem } = this;
    let journal = await readJournal(fileSystem, place);
    if (journal === undefined || (sparesVersion1 && journal.version === 1)) return;
    if (journal.verdict === undefined) {
      await decide(fileSystem, place, 'aborted');
      journal = await readJournal(fileSystem, place);
    }
    if (journal === undefined) return fileSystem.removeFile(verdictPath(place));
    if (journal.verdict !== 'committed') await new Workspace(fileSystem, place.folder, place.jobId).remove();
    await conclude(fileSystem, journal);
  }
}
