// A stream that has been written to a shuffle, and the ways to read it back.

import type { ByteShuffle, ShuffleBlock, ShuffleSlice, ShuffleStatistics } from '../../../packages/core/engine.ts';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { partitionsWritten, type Routing, type ShuffleWriteStep } from '../../execution/exchange/shuffle-write.ts';
import type { Attribute } from '../../plan/expression.ts';
import { type PhysicalNode, physicalNode, type Size } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import { Stream } from '../stream.ts';
import type { Partitioning } from './partitioning.ts';

export interface ExchangePlan {
  readonly partitions: number;
  readonly routing: Routing;
  readonly detail: () => string;
  /** Stands in for the real size when nothing runs. */
  readonly estimate: Size;
}

export interface ReadOptions {
  readonly partitioning?: Partitioning;
  /** The exchange will be read again. */
  readonly again?: boolean;
  /** What re-planning did, for `explain`. */
  readonly note?: string;
}

export const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

function guessedStatistics(
  { partitions, estimate }: ExchangePlan,
  written: number,
  mapCount: number,
): ShuffleStatistics {
  const spread = (total: number): number[] =>
    Array.from({ length: written }, (_, at) => (at < partitions ? total / partitions : 0));
  return {
    mapCount,
    bytesByPartition: spread(estimate.bytes),
    recordsByPartition: spread(estimate.rows),
    bytesByMap: () => new Array(mapCount).fill(estimate.bytes / partitions / mapCount),
  };
}

export class Exchange {
  readonly node: PhysicalNode;
  readonly statistics: ShuffleStatistics;
  /** Without the salted ones. */
  readonly partitions: number;
  readonly size: Size;
  private readonly shuffle: ByteShuffle;
  private readonly writerPartitioning: Partitioning | undefined;

  private constructor(
    writer: Stream,
    node: PhysicalNode,
    partitions: number,
    shuffle: ByteShuffle,
    statistics: ShuffleStatistics,
  ) {
    this.writerPartitioning = writer.partitioning;
    this.node = node;
    this.partitions = partitions;
    this.shuffle = shuffle;
    this.statistics = statistics;
    this.size = { rows: sum(statistics.recordsByPartition), bytes: sum(statistics.bytesByPartition) };
  }

  /** Runs the stream as a map stage. */
  static async write(stream: Stream, plan: ExchangePlan, run: QueryRun): Promise<Exchange> {
    const { partitions, routing, detail } = plan;
    const sink: ShuffleWriteStep = { kind: 'shuffleWrite', types: stream.types, partitions, routing };
    const node = physicalNode({ name: 'Exchange', detail, children: [stream.node], output: stream.output });
    const written = partitionsWritten(sink);
    const shuffle = run.engine.shuffle(stream.seal<ShuffleBlock>(sink, run, node), written);
    run.own(shuffle);
    const statistics = run.executes
      ? await shuffle.materialize(run.job)
      : guessedStatistics(plan, written, stream.partitions);
    run.consumed(stream);
    return new Exchange(stream, node, partitions, shuffle, statistics);
  }

  /** Stores the rows as they are, each partition's in order. */
  static gather(stream: Stream, estimate: Size, run: QueryRun): Promise<Exchange> {
    return Exchange.write(
      stream,
      { partitions: 1, routing: { kind: 'roundRobin' }, detail: () => 'gather', estimate },
      run,
    );
  }

  get output(): readonly Attribute[] {
    return this.node.output;
  }

  get everything(): ShuffleSlice {
    return { partitions: [0, this.statistics.bytesByPartition.length] };
  }

  release(): void {
    this.shuffle.release();
  }

  blocks(tasks: readonly (readonly ShuffleSlice[])[]): RDD<Uint8Array> {
    return this.shuffle.read(tasks);
  }

  readNode(tasks: number, note?: string): PhysicalNode {
    const detail = (): string => `${tasks} ${tasks === 1 ? 'task' : 'tasks'}${note ? `, ${note}` : ''}`;
    return physicalNode({ name: 'ShuffleRead', detail, children: [this.node], output: this.output });
  }

  read(tasks: readonly (readonly ShuffleSlice[])[], { partitioning, again, note }: ReadOptions = {}): Stream {
    return Stream.from({
      inputs: [this.blocks(tasks)],
      format: 'blocks',
      partitions: tasks.length,
      partitioning,
      consumes: again ? [] : [this],
      node: this.readNode(tasks.length, note),
    });
  }

  /** As one partition. */
  readWhole(options?: ReadOptions): Stream {
    return this.read([[this.everything]], options);
  }

  /** In the partitions that wrote it, or as one partition if it is small. */
  readAsWritten(options?: ReadOptions): Stream {
    if (this.size.bytes < threshold(SMALL_BYTES)) return this.readWhole(options);
    const tasks = Array.from({ length: this.statistics.mapCount }, (_, map): ShuffleSlice[] => [
      { ...this.everything, maps: [map, map + 1] },
    ]);
    return this.read(tasks, { ...options, partitioning: this.writerPartitioning });
  }
}

const SMALL_BYTES = 256 << 10;

export function writeRoundRobin(stream: Stream, partitions: number, estimate: Size, run: QueryRun): Promise<Exchange> {
  const detail = (): string => `roundrobin(${partitions})`;
  return Exchange.write(stream, { partitions, routing: { kind: 'roundRobin' }, detail, estimate }, run);
}
