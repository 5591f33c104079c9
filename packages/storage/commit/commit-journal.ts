// The file that makes a commit of many files look like one step, even if the driver dies in the middle of it.
//
// While it is named `_commit-ID.pending`, readers skip the files that the job adds. One rename makes it
// `_commit-ID.done`, and from then on readers skip the files that the job replaces.
import { unreadableFile } from '../file-errors.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { readRange } from '../file-systems.ts';
import { baseName, joinPath, parentPath } from '../paths.ts';

const VERSION = 1;

/** Paths are relative to the journal's folder. */
export interface CommitJournal {
  readonly added: readonly string[];
  readonly replaced: readonly string[];
}

export const journalName = (jobId: string, state: 'pending' | 'done'): string => `_commit-${jobId}.${state}`;

export const isJournal = ({ path }: FileStatus): boolean => /^_commit-[\w-]+\.(pending|done)$/.test(baseName(path));

export const encodeJournal = (journal: CommitJournal): Uint8Array =>
  Buffer.from(JSON.stringify({ version: VERSION, ...journal }));

/** The files that this journal keeps from readers. */
export async function filesHiddenBy(fileSystem: FileSystem, journal: FileStatus): Promise<string[]> {
  const input = fileSystem.open(journal);
  try {
    const { version, added, replaced } = JSON.parse(Buffer.from(await readRange(input, 0, input.size)).toString());
    if (version !== VERSION) throw new Error(`it has version ${version}, and this release reads version ${VERSION}`);
    const hidden: string[] = journal.path.endsWith('.pending') ? added : replaced;
    return hidden.map((relative) => joinPath(parentPath(journal.path), relative));
  } catch (cause) {
    const reason = `the record of an unfinished write is unusable (${(cause as Error).message}).`;
    throw unreadableFile(journal.path, reason, cause);
  } finally {
    input.close();
  }
}
