// Lets one job at a time commit to a folder, whichever programs the jobs belong to.
//
// A job writes a claim, `_commit-ID.turn`, and then lists the folder. It has the turn if it finds no claim of a living job:
// of two that race, the later to list sees the other. A job that has died, or been silent for a lease, is given the
// verdict `aborted` unless it has one, so it cannot commit if it wakes up. No step relies on a clock for safety.
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { mapConcurrently } from '../concurrently.ts';
import type { FileSystem } from '../file-system.ts';
import { writeWholeFile } from '../file-systems.ts';
import { joinPath } from '../paths.ts';
import {
  claimPath,
  decide,
  hiddenBy,
  JOURNAL_PREFIX,
  type Journal,
  type JournalPlace,
  jobsAmong,
  journalPlace,
  readJournal,
  type Verdict,
  verdictPath,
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
  /** Set if another job may give its files the same names as this one. */
  readonly sharesNames?: boolean;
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

  /** Waits for the turn, and clears away the commits of dead jobs. Call `end` even if it fails. */
  async take({ signal, sparesVersion1, sharesNames }: TurnOptions = {}): Promise<void> {
    const { fileSystem, place } = this;
    let hasClaimed = false;
    for (let round = 0, rivals: JournalPlace[] = []; ; round++) {
      signal?.throwIfAborted();
      if (!hasClaimed && rivals.length === 0) {
        await writeWholeFile(fileSystem, claimPath(place), new Uint8Array(0));
        hasClaimed = true;
      }
      const others = jobsAmong(await fileSystem.list(place.folder, JOURNAL_PREFIX)).filter(
        ({ jobId }) => jobId !== place.jobId,
      );
      const living = await mapConcurrently(others, (other) => this.isAlive(other));
      rivals = others.filter((_, at) => living[at]);

      if (hasClaimed && rivals.length === 0) {
        if (sharesNames) await this.requireEnded(others);
        for (const other of others) {
          if (!sparesVersion1 || (await readJournal(fileSystem, other))?.version !== 1) await this.clear(other);
        }
        return;
      }
      // Of jobs that meet, all but one step back.
      if (hasClaimed && rivals.some(({ jobId }) => jobId < place.jobId)) {
        await fileSystem.removeFile(claimPath(place));
        hasClaimed = false;
      }
      if (rivals.length > 0) await sleep(Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 1.5 ** round) * (0.5 + Math.random()));
    }
  }

  /** It never fails: a claim that stays is void once its workspace has gone. */
  end(): Promise<void> {
    return this.fileSystem.removeFile(claimPath(this.place)).catch(() => {});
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
  async clear(place: JournalPlace): Promise<void> {
    const { fileSystem } = this;
    const verdict = place.path.endsWith('.done') ? 'committed' : await decide(fileSystem, place, 'aborted');
    if (verdict === 'aborted') await new Workspace(fileSystem, place.folder, place.jobId).remove();
    const journal = await readJournal(fileSystem, place);
    await (journal === undefined ? fileSystem.removeFile(verdictPath(place)) : conclude(fileSystem, journal));
    await fileSystem.removeFile(claimPath(place));
  }

  /** A job that wakes up may still remove the files that it had added, which is harmless unless ours share their names. */
  private async requireEnded(others: readonly JournalPlace[]): Promise<void> {
    for (const { folder, jobId } of others) {
      if (await new Workspace(this.fileSystem, folder, jobId).isAbandoned(Infinity, Date.now)) continue;
      throw new SparkError(
        'PATH_ALREADY_EXISTS',
        `${folder} holds an unfinished write by a program that may still run. If it does not, remove the folder.`,
      );
    }
  }
}
