// The map outputs of a shuffle that an executor holds, as the tasks of one stage on one thread share them.
import type { ShuffleLocations } from '../messages.ts';
import { type MapOutput, MapOutputReader } from './map-output.ts';

export interface ShuffleInput extends ShuffleLocations {
  /** The outputs that this executor holds, by map id. */
  readonly local: ReadonlyMap<number, MapOutput>;
}

/** An index costs as much as looking through all outputs for a few partitions. */
const PARTITIONS_BEFORE_INDEX = 8;

const shared = new WeakMap<ShuffleInput, LocalOutputs>();

export class LocalOutputs {
  /** The map partitions whose outputs are not here. */
  readonly elsewhere: number[] = [];
  private readonly here: number[] = [];
  private readonly readers: MapOutputReader[] = [];
  private mapsByPartition?: Map<number, number[]>;
  private asked = 0;

  private constructor(private readonly input: ShuffleInput) {
    for (const [mapIndex, mapId] of input.mapIds.entries())
      (input.local.has(mapId) ? this.here : this.elsewhere).push(mapIndex);
  }

  static of(input: ShuffleInput): LocalOutputs {
    const outputs = shared.get(input) ?? new LocalOutputs(input);
    shared.set(input, outputs);
    return outputs;
  }

  readerOf(mapIndex: number): MapOutputReader {
    const { local, mapIds } = this.input;
    this.readers[mapIndex] ??= new MapOutputReader(local.get(mapIds[mapIndex]) as MapOutput);
    return this.readers[mapIndex];
  }

  /** The map partitions that may have written to a reduce partition, in order. Of very many, most have not. */
  mapsOf(partition: number): readonly number[] {
    if (++this.asked === PARTITIONS_BEFORE_INDEX) this.mapsByPartition = this.index();
    return this.mapsByPartition === undefined ? this.here : (this.mapsByPartition.get(partition) ?? []);
  }

  /** Gives nothing if an output cannot be read. The task that needs it reports that. */
  private index(): Map<number, number[]> | undefined {
    const index = new Map<number, number[]>();
    try {
      for (const mapIndex of this.here) {
        for (const partition of this.readerOf(mapIndex).writtenPartitions()) {
          const maps = index.get(partition);
          if (maps === undefined) index.set(partition, [mapIndex]);
          else if (maps.at(-1) !== mapIndex) maps.push(mapIndex);
        }
      }
    } catch {
      return undefined;
    }
    return index;
  }
}
