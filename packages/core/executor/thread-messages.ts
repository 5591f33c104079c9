// What an executor's main thread and its worker threads say to each other.
import type { LogRecord } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { LedgerState } from '../memory/memory-ledger.ts';
import type {
  BlockRequest,
  CachedBlockLocation,
  CachePlan,
  ResultBlock,
  StageCode,
  TaskDescription,
  TaskMetrics,
  TaskOutcome,
} from '../messages.ts';
import type { MapOutput } from '../shuffle/map-output.ts';

export interface ThreadOptions {
  readonly index: number;
  readonly settings: SettingValues;
  readonly scratchDirectory: string;
  readonly isLocal: boolean;
  readonly shuffleToFiles: boolean;
  readonly preloads: readonly string[];
  readonly ledger: LedgerState;
  /**
   * A shared cell for each task that the thread may hold. It has the task's ticket while that waits, and the negated
   * ticket once the thread has claimed it. The main thread clears it to take the task back, or to cancel it.
   */
  readonly tickets: Int32Array;
}

export interface Assignment {
  readonly type: 'run';
  readonly task: TaskDescription;
  readonly cell: number;
  readonly ticket: number;
  /** The task's cached blocks that are in shared memory. */
  readonly pages: ReadonlyMap<string, readonly Uint8Array[]>;
}

export type ToThread =
  | Assignment
  | {
      readonly type: 'stage';
      readonly code: StageCode;
      readonly localOutputs: readonly ReadonlyMap<number, MapOutput>[];
    }
  | { readonly type: 'forgetStage'; readonly key: number }
  | { readonly type: 'reply'; readonly id: number; readonly value?: unknown; readonly error?: string }
  | { readonly type: 'encodeBlock'; readonly id: number; readonly key: string }
  | { readonly type: 'evict'; readonly plan: CachePlan; readonly partition: number; readonly toDisk: boolean }
  | { readonly type: 'removeBroadcast'; readonly broadcastId: number }
  /** This much shared memory has been let go of, and is freed once every thread has collected its garbage. */
  | { readonly type: 'garbage'; readonly bytes: number };

export type StoredBlock =
  | { readonly kind: 'objects' | 'disk'; readonly bytes: number }
  | { readonly kind: 'pages'; readonly bytes: number; readonly pages: readonly Uint8Array[] };

export type ThreadRequest =
  | ResultBlock
  | { readonly type: 'broadcast'; readonly broadcastId: number }
  | { readonly type: 'fetch'; readonly address: string; readonly request: BlockRequest }
  | { readonly type: 'readCached'; readonly location: CachedBlockLocation }
  | { readonly type: 'makeRoom'; readonly bytes: number; readonly cacheId: number }
  | { readonly type: 'stored'; readonly plan: CachePlan; readonly partition: number; readonly block: StoredBlock };

export interface TaskEnd {
  readonly type: 'taskEnded';
  readonly taskId: number;
  readonly outcome: TaskOutcome;
  readonly metrics: TaskMetrics;
  readonly mapOutput?: { readonly shuffleId: number; readonly output: MapOutput };
}

export type FromThread =
  | TaskEnd
  | ResultBlock
  | { readonly type: 'log'; readonly record: LogRecord }
  | { readonly type: 'request'; readonly id: number; readonly request: ThreadRequest }
  | { readonly type: 'encodedBlock'; readonly id: number; readonly pages?: readonly Uint8Array[] }
  /** Without `bytes`, the block could not be written and is gone. */
  | { readonly type: 'evicted'; readonly plan: CachePlan; readonly partition: number; readonly bytes?: number }
  /** Tasks have taken memory that cached blocks must give up. */
  | { readonly type: 'pressure' }
  | { readonly type: 'output'; readonly stream: 'stdout' | 'stderr'; readonly bytes: Uint8Array };
