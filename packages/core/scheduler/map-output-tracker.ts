// Knows where the output of each map task is, and whether a second run of it wrote something else.
import type { ShuffleStatistics } from '../engine.ts';
import type { Shuffle } from '../lineage/lineage-node.ts';
import type { MapStatus, ShuffleLocations } from '../messages.ts';

/** Beyond this many pairs of a map task and a reduce partition, only totals are kept, so that memory stays linear. */
const MAX_EXACT_SIZES = 2 ** 20;

const NONE = -1;

let generationCount = 0;

export class MapOutputs {
  /**
   * Rises when a recomputed output differs from the lost one, as it may after round robin or sampling. What was
   * computed from an older generation must not be mixed with what is computed from this one.
   */
  generation = 0;
  /** The newest generation among the shuffles from which these outputs were computed. */
  inputGeneration = 0;
  missingCount: number;

  private readonly mapIds: number[];
  private readonly addresses: string[];
  private readonly checksums: (number | undefined)[];
  private readonly statuses: MapStatus[] | undefined;
  private readonly bytes: number[];
  private readonly records: number[];
  private readonly countByAddress = new Map<string, number>();
  private writtenBytes = 0;

  constructor(
    readonly shuffleId: number,
    maps: number,
    partitions: number,
    private readonly grown: (bytes: number) => void,
  ) {
    this.missingCount = maps;
    this.mapIds = new Array(maps).fill(NONE);
    this.addresses = new Array(maps).fill('');
    this.checksums = new Array(maps).fill(undefined);
    this.statuses = maps * partitions <= MAX_EXACT_SIZES ? new Array(maps) : undefined;
    this.bytes = new Array(partitions).fill(0);
    this.records = new Array(partitions).fill(0);
  }

  has(mapIndex: number): boolean {
    return this.mapIds[mapIndex] !== NONE;
  }

  /** Where an attempt's output is, if that is the one in use. */
  addressOf(mapIndex: number, mapId: number): string | undefined {
    return mapId !== NONE && this.mapIds[mapIndex] === mapId ? this.addresses[mapIndex] : undefined;
  }

  missing(): number[] {
    return [...this.mapIds.keys()].filter((mapIndex) => !this.has(mapIndex));
  }

  servedFrom(address: string): boolean {
    return this.countByAddress.has(address);
  }

  /** Registers an output that is missing. Tells whether it is the first that this map partition ever had. */
  register(mapIndex: number, mapId: number, address: string, status: MapStatus): boolean {
    const earlier = this.checksums[mapIndex];
    if (earlier !== undefined && earlier !== status.checksum) this.generation = ++generationCount;
    this.checksums[mapIndex] = status.checksum;
    this.mapIds[mapIndex] = mapId;
    this.addresses[mapIndex] = address;
    this.countByAddress.set(address, (this.countByAddress.get(address) ?? 0) + 1);
    this.missingCount--;
    const written = status.bytes.reduce((sum, bytes) => sum + bytes, 0);
    this.writtenBytes += written;
    this.grown(written);

    if (this.statuses !== undefined) {
      if (earlier !== undefined) this.addSizes(this.statuses[mapIndex], -1);
      this.statuses[mapIndex] = status;
    }
    if (this.statuses !== undefined || earlier === undefined) this.addSizes(status, 1);
    return earlier === undefined;
  }

  removeAt(address: string): void {
    const count = this.countByAddress.get(address);
    if (count === undefined) return;
    this.countByAddress.delete(address);
    this.missingCount += count;
    this.addresses.forEach((held, mapIndex) => {
      if (held === address) this.mapIds[mapIndex] = NONE;
    });
  }

  removeAll(): void {
    this.mapIds.fill(NONE);
    this.countByAddress.clear();
    this.missingCount = this.mapIds.length;
  }

  /** Forgets all outputs because they are being freed. */
  release(): void {
    this.removeAll();
    this.grown(-this.writtenBytes);
    this.writtenBytes = 0;
  }

  locations(): ShuffleLocations {
    const addresses = [...this.countByAddress.keys()];
    const indexes = new Map(addresses.map((address, index) => [address, index]));
    const addressIndexes = this.addresses.map((address) => indexes.get(address) ?? NONE);
    return { shuffleId: this.shuffleId, mapIds: [...this.mapIds], addressIndexes, addresses };
  }

  statistics(): ShuffleStatistics {
    const mapCount = this.mapIds.length;
    const bytesByPartition = [...this.bytes];
    const statuses = this.statuses?.slice();
    return {
      mapCount,
      bytesByPartition,
      recordsByPartition: [...this.records],
      bytesByMap: (partition) =>
        statuses?.map(({ partitions, bytes }) => bytes[partitions.indexOf(partition)] ?? 0) ??
        new Array(mapCount).fill(bytesByPartition[partition] / mapCount),
    };
  }

  private addSizes({ partitions, bytes, records }: MapStatus, sign: number): void {
    for (let at = 0; at < partitions.length; at++) {
      this.bytes[partitions[at]] += sign * bytes[at];
      this.records[partitions[at]] += sign * records[at];
    }
  }
}

export class MapOutputTracker {
  private readonly shuffles = new Map<number, MapOutputs>();
  private readonly unreachable = new FinalizationRegistry<number>((shuffleId) => {
    this.release(shuffleId);
    this.shuffles.delete(shuffleId);
  });
  private growth = 0;
  private readonly grown = (bytes: number): void => {
    this.growth += bytes;
  };

  /** `free` tells executors to remove a shuffle's outputs. */
  constructor(private readonly free: (shuffleId: number) => void) {}

  outputsOf(shuffle: Shuffle): MapOutputs {
    let outputs = this.shuffles.get(shuffle.id);
    if (outputs === undefined) {
      outputs = new MapOutputs(shuffle.id, shuffle.blocks.partitions, shuffle.partitions, this.grown);
      this.shuffles.set(shuffle.id, outputs);
      this.unreachable.register(shuffle, shuffle.id);
    }
    return outputs;
  }

  find(shuffleId: number): MapOutputs | undefined {
    return this.shuffles.get(shuffleId);
  }

  isComplete(shuffle: Shuffle): boolean {
    return this.outputsOf(shuffle).missingCount === 0;
  }

  release(shuffleId: number): void {
    this.shuffles.get(shuffleId)?.release();
    this.free(shuffleId);
  }

  removeAt(address: string): void {
    for (const outputs of this.shuffles.values()) outputs.removeAt(address);
  }

  servedFrom(address: string): boolean {
    return [...this.shuffles.values()].some((outputs) => outputs.servedFrom(address));
  }

  /** By how many bytes the outputs have grown, or shrunk, since this was last asked. */
  takeGrowth(): number {
    const { growth } = this;
    this.growth = 0;
    return growth;
  }
}
