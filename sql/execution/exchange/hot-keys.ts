// Finds the keys that would swamp a reduce task, while a map task writes them.

/** Each partition of a salted shuffle has this many more beside it, over which its hot keys' rows are spread. */
export const SALTS = 8;

/** The salted partitions come after all the plain ones. */
export const saltedPartition = (partition: number, salt: number, partitions: number): number =>
  partitions + partition * SALTS + salt;

export interface Salting {
  /** A key is hot once a task has seen about this many rows of it, and they are a large share of all. */
  readonly minRows: number;
  /** The hashes of keys that a hint has declared hot. */
  readonly declared: readonly number[];
}

const SAMPLE_STRIDE = 61;
const MAX_TRACKED = 64;
const MAX_HOT_SHARE = 0.1;
const MIN_HOT_SHARE = 2 / MAX_TRACKED;

/** Counts a sample of the hashes by the Misra-Gries method, which never overcounts. */
export class HotKeys {
  /** For each partition, the hashes of its hot keys. */
  private readonly hot: (number[] | undefined)[];
  private readonly counts = new Map<number, number>();
  private readonly minSamples: number;
  private readonly minShare: number;
  private readonly partitionOf: (hash: number) => number;
  private samples = 0;
  private untilSample = 0;
  anyHot = false;

  constructor({ minRows, declared }: Salting, partitions: number, partitionOf: (hash: number) => number) {
    this.hot = new Array(partitions).fill(undefined);
    this.minSamples = minRows / SAMPLE_STRIDE;
    this.minShare = Math.max(MIN_HOT_SHARE, Math.min(MAX_HOT_SHARE, 1 / partitions));
    this.partitionOf = partitionOf;
    for (const hash of declared) this.declare(hash);
  }

  isHot(hash: number, partition: number): boolean {
    return this.hot[partition]?.includes(hash) === true;
  }

  observe(hashes: Int32Array, count: number): void {
    let at = this.untilSample;
    for (; at < count; at += SAMPLE_STRIDE) this.sample(hashes[at]);
    this.untilSample = at - count;
  }

  private sample(hash: number): void {
    const { counts } = this;
    const seen = (counts.get(hash) ?? 0) + 1;
    this.samples++;
    counts.set(hash, seen);
    if (seen >= this.minSamples && seen >= this.minShare * this.samples) this.declare(hash);
    if (counts.size <= MAX_TRACKED) return;
    for (const [tracked, count] of counts) {
      if (count === 1) counts.delete(tracked);
      else counts.set(tracked, count - 1);
    }
  }

  private declare(hash: number): void {
    const partition = this.partitionOf(hash);
    if (!this.isHot(hash, partition)) this.hot[partition] = [...(this.hot[partition] ?? []), hash];
    this.anyHot = true;
  }
}
