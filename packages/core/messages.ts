// What the driver and executors say to each other. Transports carry these without looking inside.
import type { Captured } from '../closure/closure.ts';
import type { Shipped } from './records/codec/shipped.ts';
import type { ErrorDescription } from './task/error-transfer.ts';

/** One RDD of a stage. Parents come before their children in the stage's list, and are named by their place in it. */
export interface PlannedNode {
  readonly operator: string;
  readonly parents: readonly number[];
  /** The shuffle that it reads, by its place in the stage's `inputs`. */
  readonly input?: number;
  /** Where its user's functions are: which of the stage's `closures`, and which entry of that. */
  readonly closure?: readonly [group: number, entry: number];
  readonly cache?: CachePlan;
}

export interface CachePlan {
  /** Names the blocks of one RDD between a `persist` and the time they are dropped. It is never used again. */
  readonly cacheId: number;
  readonly useMemory: boolean;
  readonly useDisk: boolean;
  /** `objects` stay in a thread's heap, `records` are encoded into bytes, and `bytes` are stored as they come. */
  readonly form: 'objects' | 'records' | 'bytes';
}

/** Where the map outputs of a shuffle are. The first two lists have an entry for each map partition. */
export interface ShuffleLocations {
  readonly shuffleId: number;
  /** The task attempt that wrote the output, or -1 if there is none. */
  readonly mapIds: readonly number[];
  readonly addressIndexes: readonly number[];
  readonly addresses: readonly string[];
}

/**
 * What a task does with the chunks of its last RDD. `records` may be any values; `plain` ones are cloned. A streamed
 * result is sent block by block, and its task's own result is their number.
 */
export type StageOutput =
  | { readonly kind: 'shuffle'; readonly shuffleId: number; readonly partitions: number }
  | { readonly kind: 'records' | 'plain'; readonly maxBytes: number; readonly isStreamed?: boolean };

/** Everything that the tasks of a stage attempt share. An executor gets it once, before the first of them. */
export interface StageCode {
  readonly key: number;
  readonly jobId: number;
  readonly stageId: number;
  readonly stageAttempt: number;
  readonly nodes: readonly PlannedNode[];
  /** The operators' parameters, one entry a node. */
  readonly params: Captured;
  readonly closures: readonly Captured[];
  readonly inputs: readonly ShuffleLocations[];
  readonly output: StageOutput;
  /** The broadcast variables that the closures refer to. Each comes after those that its own value refers to. */
  readonly broadcasts: readonly number[];
  readonly files: readonly (readonly [name: string, broadcastId: number])[];
  readonly properties: readonly (readonly [key: string, value: string])[];
}

export type TaskSplit = readonly [node: number, partition: number, split: unknown];

/** A cached block that a task can use, and the executors that hold it. */
export interface CachedBlockLocation {
  readonly cacheId: number;
  readonly partition: number;
  readonly addresses: readonly string[];
}

export interface TaskDescription {
  readonly taskId: number;
  readonly stageKey: number;
  readonly partition: number;
  readonly attempt: number;
  readonly splits: Shipped<TaskSplit[]>;
  readonly cached: readonly CachedBlockLocation[];
  /** Set if the task caches objects. Tasks with the same pin share a thread, so that co-partitioned blocks do. */
  readonly pin?: number;
}

/** Named as in Spark's REST API. Times are in milliseconds. */
export interface TaskMetrics {
  executorRunTime: number;
  inputBytes: number;
  inputRecords: number;
  outputBytes: number;
  outputRecords: number;
  shuffleReadBytes: number;
  shuffleReadRecords: number;
  shuffleWriteBytes: number;
  shuffleWriteRecords: number;
  diskBytesSpilled: number;
  peakExecutionMemory: number;
  resultSize: number;
}

/** The lists have an entry for each reduce partition that the task wrote to. */
export interface MapStatus {
  readonly partitions: readonly number[];
  readonly bytes: readonly number[];
  readonly records: readonly number[];
  /** Tells whether a second run of the task wrote the same. */
  readonly checksum: number;
}

export interface TaskSuccess {
  readonly kind: 'success';
  readonly mapStatus?: MapStatus;
  readonly result?: Shipped<unknown[]>;
  /** Encoded pairs of an accumulator's id and what was added to it. */
  readonly accumulators?: Uint8Array;
  readonly counters: readonly (readonly [name: string, amount: number])[];
}

export interface FetchFailure {
  readonly kind: 'fetchFailed';
  readonly shuffleId: number;
  readonly mapIndex: number;
  readonly mapId: number;
  readonly reason: string;
}

export type TaskOutcome =
  | TaskSuccess
  | FetchFailure
  | { readonly kind: 'failed'; readonly error: ErrorDescription }
  | { readonly kind: 'killed' };

export type BroadcastContent =
  | { readonly kind: 'plain'; readonly value: Shipped<unknown> }
  | { readonly kind: 'captured'; readonly value: Captured };

export interface Registration {
  readonly type: 'register';
  readonly executorId: string;
  readonly host: string;
  readonly cores: number;
  /** How many more tasks it can run at once, for jobs that would otherwise wait for long ones. */
  readonly extraThreads?: number;
  /** Where its cached blocks are served, and where its map outputs. Both are empty in a local run. */
  readonly address: string;
  readonly shuffleAddress: string;
}

/** Says where a cached block now is on the sending executor. If it is in neither place, it is gone. */
export interface BlockUpdate {
  readonly type: 'block';
  readonly cacheId: number;
  readonly partition: number;
  readonly place?: 'memory' | 'disk';
  readonly bytes: number;
}

/** A piece of a streamed result. */
export interface ResultBlock {
  readonly type: 'resultBlock';
  readonly taskId: number;
  readonly index: number;
  readonly bytes: Uint8Array;
  /** The task now waits for a `resume`. */
  readonly pauses: boolean;
}

export type ToDriver =
  | ResultBlock
  | Registration
  | BlockUpdate
  | { readonly type: 'heartbeat' }
  | {
      readonly type: 'taskEnded';
      readonly taskId: number;
      readonly outcome: TaskOutcome;
      readonly metrics: TaskMetrics;
    }
  | { readonly type: 'wantBroadcast'; readonly broadcastId: number };

export type ToExecutor =
  | { readonly type: 'stage'; readonly stage: StageCode }
  | { readonly type: 'forgetStage'; readonly key: number }
  | { readonly type: 'launch'; readonly task: TaskDescription }
  | { readonly type: 'kill' | 'resume'; readonly taskId: number }
  | { readonly type: 'broadcast'; readonly broadcastId: number; readonly content?: BroadcastContent }
  | { readonly type: 'removeBroadcast'; readonly broadcastId: number }
  | { readonly type: 'removeShuffle'; readonly shuffleId: number }
  | { readonly type: 'removeCache'; readonly cacheId: number }
  | { readonly type: 'replicate'; readonly cache: CachePlan; readonly partition: number; readonly from: string }
  | { readonly type: 'stop'; readonly reason: string };

/** A place among the pieces that a shuffle request covers. */
export type ShuffleCursor = readonly [partition: number, map: number, segment: number];

/** Asks for reduce partitions from the cursor's up to `to`, of some map outputs. */
export interface ShuffleRequest {
  readonly type: 'shuffle';
  readonly shuffleId: number;
  readonly mapIds: readonly number[];
  readonly cursor: ShuffleCursor;
  readonly to: number;
  readonly maxBytes: number;
}

export type BlockRequest =
  ShuffleRequest | { readonly type: 'cached'; readonly cacheId: number; readonly partition: number };

export interface BlockResponse {
  /** Absent if the block is not there. */
  readonly bytes?: Uint8Array;
  /** Where to go on, if `maxBytes` cut the answer short. */
  readonly next?: ShuffleCursor;
}
