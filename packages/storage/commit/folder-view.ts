// Folders as their commit journals say that they are.
import type { FileStatus, FileSystem } from '../file-system.ts';
import { baseName, joinPath, parentPath } from '../paths.ts';
import { hiddenBy, JOURNAL_PREFIX, type Journal, journalsAmong, readJournal } from './commit-journal.ts';

/** Markers, checksums and work in progress. A partition folder such as `_c0=1` is data. */
export const isHiddenName = (name: string): boolean =>
  name.startsWith('.') || (name.startsWith('_') && !name.includes('=')) || name.endsWith('._COPYING_');

export const isPartitionFolder = (path: string): boolean => baseName(path).indexOf('=') > 0;

/** One look at some folders. It is not of one instant: a commit that runs meanwhile may show in part. */
export class FolderView {
  /** Those that it has met. */
  readonly journals: Journal[] = [];
  private readonly hidden = new Set<string>();
  /** A folder whose journals are known has no promise. */
  private readonly consulted = new Map<string, Promise<unknown> | undefined>();

  /** The journal of `ownJobId` is passed over. */
  constructor(
    private readonly fileSystem: FileSystem,
    private readonly ownJobId?: string,
    private readonly list: FileSystem['list'] = (directory, prefix) => fileSystem.list(directory, prefix),
  ) {}

  /** All that a folder holds, but the files of commits that have not happened and those that commits have replaced. */
  async entries(directory: string): Promise<FileStatus[]> {
    const above = this.consultAbove(directory);
    if (above !== undefined) await above;
    const entries = await this.consult(directory);
    this.consulted.set(directory, undefined);
    return this.hidden.size === 0 ? entries : entries.filter(({ path }) => !this.hidden.has(path));
  }

  async dataEntries(directory: string): Promise<FileStatus[]> {
    return (await this.entries(directory)).filter(({ path }) => !isHiddenName(baseName(path)));
  }

  /** The journal that governs a partition folder lies in its table's folder. */
  private consultAbove(directory: string): Promise<unknown> | undefined {
    if (!isPartitionFolder(directory)) return undefined;
    const parent = parentPath(directory);
    if (!this.consulted.has(parent)) {
      const consulting = Promise.resolve(this.consultAbove(parent)).then(() => this.consult(parent, JOURNAL_PREFIX));
      this.consulted.set(parent, consulting);
    }
    return this.consulted.get(parent);
  }

  private async consult(directory: string, prefix?: string): Promise<FileStatus[]> {
    const entries = await this.list(directory, prefix).catch((error) => {
      // One may have the right to a partition alone.
      if (prefix !== undefined && /EACCES|EPERM|AccessControlException|denies access/.test(error.message)) return [];
      throw error;
    });
    for (const place of journalsAmong(entries)) {
      if (place.jobId === this.ownJobId) continue;
      const journal = await readJournal(this.fileSystem, place);
      // The commit has ended, so the entries are stale.
      if (journal === undefined) return this.consult(directory, prefix);
      this.journals.push(journal);
      for (const relative of hiddenBy(journal)) this.hidden.add(joinPath(directory, relative));
    }
    return entries;
  }
}
