// The files that make a commit of many files look like one step, even if the driver dies in the middle of it.
//
// `_commit-ID.pending` lists what a job adds and what it replaces. Readers skip the former until `_commit-ID.verdict`
// says that the job is committed, and the latter from then on. A verdict is created only if there is none, so the job and
// whoever has given up waiting for it cannot both decide. It counts only while its journal exists, which is removed first.
//
// Version 1 had no verdict: its journal was renamed to `_commit-ID.done`.
import { unreadableFile } from '../file-errors.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { readWholeFile } from '../file-systems.ts';
import { baseName, joinPath, parentPath } from '../paths.ts';

const VERSION = 2;

export const JOURNAL_PREFIX = '_commit-';

/** Paths are relative to the journal's folder. */
export interface Changes {
  readonly added: readonly string[];
  readonly replaced: readonly string[];
}

export type Verdict = 'committed' | 'aborted';

export interface JournalPlace {
  readonly folder: string;
  readonly jobId: string;
  readonly path: string;
}

export interface Journal extends JournalPlace, Changes {
  readonly version?: number;
  readonly verdict: Verdict | undefined;
}

const encoded = (content: object): Uint8Array => Buffer.from(JSON.stringify({ version: VERSION, ...content }));

export const journalPlace = (folder: string, jobId: string): JournalPlace => ({
  folder,
  jobId,
  path: joinPath(folder, `${JOURNAL_PREFIX}${jobId}.pending`),
});

export const verdictPath = ({ path }: JournalPlace): string => path.replace(/\w+$/, 'verdict');

export const claimPath = ({ path }: JournalPlace): string => path.replace(/\w+$/, 'turn');

export const isCommitRecord = ({ path }: FileStatus): boolean =>
  /^_commit-[\w-]+\.(turn|pending|verdict|done)$/.test(baseName(path));

function placeOf({ path }: FileStatus): JournalPlace {
  const place = journalPlace(parentPath(path), baseName(path).split('.')[0].slice(JOURNAL_PREFIX.length));
  return path.endsWith('.done') ? { ...place, path } : place;
}

export const journalsAmong = (entries: readonly FileStatus[]): JournalPlace[] =>
  entries.filter((entry) => isCommitRecord(entry) && /\.(pending|done)$/.test(entry.path)).map(placeOf);

/** Every job that has a record of any kind there. */
export const jobsAmong = (entries: readonly FileStatus[]): JournalPlace[] => [
  ...new Map(
    entries
      .filter(isCommitRecord)
      .map(placeOf)
      .map((place) => [place.path, place]),
  ).values(),
];

/** The files that the journal keeps from readers, which are also those to remove once it has a verdict. */
export const hiddenBy = ({ verdict, added, replaced }: Journal): readonly string[] =>
  verdict === 'committed' ? replaced : added;

export async function writeJournal(fileSystem: FileSystem, { path }: JournalPlace, changes: Changes): Promise<void> {
  await fileSystem.createIfAbsent(path, encoded(changes));
}

const staysInFolder = (path: unknown): boolean => typeof path === 'string' && !/(^|\/)\.{0,2}(\/|$)/.test(path);

/** Undefined if there is no such file. One that is still empty, on a disk without links, records nothing yet. */
async function readRecord(fileSystem: FileSystem, path: string): Promise<Partial<Journal> | undefined> {
  const bytes = await readWholeFile(fileSystem, path);
  if (bytes === null) return undefined;
  try {
    const record: Partial<Journal> = bytes.length === 0 ? { version: VERSION } : JSON.parse(bytes.toString());
    const { version, added = [], replaced = [] } = record;
    if (version !== 1 && version !== VERSION) {
      throw new Error(`it has version ${version}, and this release reads up to ${VERSION}`);
    }
    if (!added.every(staysInFolder) || !replaced.every(staysInFolder)) throw new Error('it names a file elsewhere');
    return record;
  } catch (cause) {
    throw unreadableFile(path, `the record of an unfinished write is unusable (${(cause as Error).message}).`, cause);
  }
}

/** Undefined if the commit has ended meanwhile. */
export async function readJournal(fileSystem: FileSystem, place: JournalPlace): Promise<Journal | undefined> {
  // The verdict comes first, so that the journal vouches for it.
  const verdict = place.path.endsWith('.done')
    ? 'committed'
    : (await readRecord(fileSystem, verdictPath(place)))?.verdict;
  const record = await readRecord(fileSystem, place.path);
  return record && { added: [], replaced: [], ...record, ...place, verdict };
}

/** Gives the verdict that holds, which is an earlier one if there was one. Undefined if that has been cleared away. */
export async function decide(
  fileSystem: FileSystem,
  place: JournalPlace,
  verdict: Verdict,
): Promise<Verdict | undefined> {
  if (await fileSystem.createIfAbsent(verdictPath(place), encoded({ verdict }))) return verdict;
  return (await readRecord(fileSystem, verdictPath(place)))?.verdict;
}
