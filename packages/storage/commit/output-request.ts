// What a job asks of the commit protocol.
import type { SettingValues } from '../../settings/setting.ts';
import type { ListedPaths } from '../listing.ts';

export type SaveMode = 'errorIfExists' | 'append' | 'overwrite' | 'ignore';

export interface OutputRequest {
  /** Qualified. */
  readonly path: string;
  readonly mode: SaveMode;
  readonly settings: SettingValues;
  /** Ends the wait for other writers. */
  readonly signal?: AbortSignal;
  /** Narrows an overwrite to some of the old files. Paths are relative to the destination. */
  readonly replaces?: (added: readonly string[]) => (old: string) => boolean;
  /** What the rows come from. An overwrite fails if files that it replaces have come or gone since they were listed. */
  readonly inputs?: readonly ListedPaths[];
  /** Throws unless the new files can be read together with this one, which is typical of those that stay. */
  readonly checkNeighbour?: (old: string) => Promise<void>;
  /** Called in the job's turn, before anything is moved. It may throw to refuse the commit. */
  readonly beforeCommit?: () => Promise<void>;
  /** Called once the files are committed, while it is still the job's turn. */
  readonly afterCommit?: () => Promise<void>;
}
