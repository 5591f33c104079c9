// Jobs and their stages: what is asked for, and how much of it is there.
import type { LineageNode, Shuffle } from '../lineage/lineage-node.ts';
import type { ActionClosures } from '../lineage/user-closure.ts';
import type { StageCode, StageOutput, TaskSuccess } from '../messages.ts';
import type { MapOutputs } from './map-output-tracker.ts';
import type { StagePlan } from './stage-plan.ts';
import type { RunningTask, StreamedBlock, TaskSet } from './tasks/task-set.ts';

export type JobTarget =
  | { readonly kind: 'shuffle'; readonly shuffle: Shuffle }
  | {
      readonly kind: 'records' | 'plain';
      readonly node: LineageNode;
      readonly partitions: readonly number[];
      readonly maxBytes: number;
      /** Receives the result while it is computed. What it throws fails the job. */
      readonly stream?: (block: StreamedBlock) => void;
    };

export interface JobRequest {
  readonly executionId?: number;
  readonly name: string;
  readonly target: JobTarget;
  readonly closures: ActionClosures;
  readonly properties: ReadonlyMap<string, string>;
  readonly files: StageCode['files'];
  /** Receives the tasks' accumulator updates and counters, once a partition. */
  account(outcome: TaskSuccess): void;
  /** Called once: with an error, or with the outcome of each partition that was asked for. */
  end(result: Error | TaskSuccess[]): void;
}

export interface Job extends JobRequest {
  readonly id: number;
  /** Those that it has needed. */
  readonly stages: Set<Stage>;
}

/** Where the partitions of a stage are kept. */
export interface StageResults {
  readonly output: StageOutput;
  /** The newest generation among the shuffles from which they were computed. */
  inputGeneration: number;
  readonly isComplete: boolean;
  missing(): number[];
  /** Keeps the outcome of a partition, unless one is there. Tells whether its side effects should count now. */
  add(task: RunningTask, outcome: TaskSuccess): boolean;
  clear(): void;
}

export class MapResults implements StageResults {
  readonly output: StageOutput;

  constructor(
    readonly shuffle: Shuffle,
    private readonly outputs: MapOutputs,
  ) {
    this.output = { kind: 'shuffle', shuffleId: shuffle.id, partitions: shuffle.partitions };
  }

  get inputGeneration(): number {
    return this.outputs.inputGeneration;
  }

  set inputGeneration(generation: number) {
    this.outputs.inputGeneration = generation;
  }

  get isComplete(): boolean {
    return this.outputs.missingCount === 0;
  }

  missing(): number[] {
    return this.outputs.missing();
  }

  add({ partition, identity, executor }: RunningTask, { mapStatus }: TaskSuccess): boolean {
    if (mapStatus === undefined || this.outputs.has(partition)) return false;
    return this.outputs.register(partition, identity.taskId, executor.shuffleAddress, mapStatus);
  }

  clear(): void {
    this.outputs.removeAll();
  }
}

/** The driver holds these until the job ends, so that it can take them back if their input changes. */
export class JobResults implements StageResults {
  readonly output: StageOutput;
  inputGeneration = 0;
  bytes = 0;
  private readonly outcomes = new Map<number, TaskSuccess>();

  constructor(
    kind: 'records' | 'plain',
    private readonly partitions: readonly number[],
    readonly maxBytes: number,
    readonly stream?: (block: StreamedBlock) => void,
  ) {
    this.output = { kind, maxBytes, isStreamed: stream !== undefined };
  }

  get isComplete(): boolean {
    return this.partitions.every((partition) => this.outcomes.has(partition));
  }

  missing(): number[] {
    return [...new Set(this.partitions)].filter((partition) => !this.outcomes.has(partition));
  }

  add({ partition }: RunningTask, outcome: TaskSuccess): boolean {
    if (!this.outcomes.has(partition)) this.outcomes.set(partition, outcome);
    return false;
  }

  clear(): void {
    this.outcomes.clear();
    this.bytes = 0;
  }

  delivered(): TaskSuccess[] {
    return this.partitions.flatMap((partition) => this.outcomes.get(partition) ?? []);
  }
}

export class Stage {
  /** The jobs that need it, oldest first. It is cancelled when the last has ended. */
  readonly jobs = new Set<Job>();
  /** The stages to look at again when this one completes. */
  readonly children = new Set<Stage>();
  /** The attempt that is launching tasks. */
  current?: TaskSet;
  /** Attempts that met a fetch failure. Their tasks that still run may yet deliver. */
  readonly abandoned = new Set<TaskSet>();
  attempts = 0;
  consecutiveFailures = 0;
  /** False once a task has missed a cached block and found no shuffle output to compute it from. */
  trustsCache = true;

  constructor(
    readonly id: number,
    readonly name: string,
    readonly plan: StagePlan,
    readonly results: MapResults | JobResults,
  ) {}
}
