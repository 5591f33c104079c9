// The levels of a column for one batch, and what they say of each list and struct around the column.
import { threadHeap } from '../../../../columnar/wasm/heap.ts';
import type { Address } from '../../../../columnar/wasm/kernels.ts';
import { damagedLevels } from '../chunk-reader.ts';

/** The places that the values within so many lists have: one for each row, or for each item of the innermost list. */
export interface Slots {
  readonly depth: number;
  /** The definition level from which an entry has such a place. */
  readonly least: number;
}

export const ROW_SLOTS: Slots = { depth: 0, least: 0 };

/** For a column without repetition levels, whose every entry is a row. */
const ANY_DEPTH = 255;

/** `count` entries, with a byte for each level. */
export class LevelRun {
  /** 0 if the column lies in no list. */
  readonly repetitions: Address;
  readonly definitions: Address;
  readonly count: number;
  private readonly heap = threadHeap();

  constructor(repetitions: Address, definitions: Address, count: number) {
    this.repetitions = repetitions;
    this.definitions = definitions;
    this.count = count;
  }

  /** How many of the slots have a value that is defined up to `definition`. */
  countDefined({ depth }: Slots, definition: number): number {
    const { repetitions, definitions, count } = this;
    if (repetitions === 0) return this.heap.kernels.countSlots(definitions, definitions, count, ANY_DEPTH, definition);
    return this.heap.kernels.countSlots(repetitions, definitions, count, depth, definition);
  }

  /** Stores a byte for each slot: 1 unless its value is defined up to `definition`. */
  markNulls({ depth, least }: Slots, definition: number, target: Address): void {
    const { repetitions, definitions, count } = this;
    const deepest = repetitions === 0 ? ANY_DEPTH : depth;
    this.heap.kernels.markNullSlots(repetitions || definitions, definitions, count, deepest, least, definition, target);
  }

  /** Stores where the items of each slot's list start, and then their number, which it returns. */
  findOffsets({ depth, least }: Slots, definition: number, target: Address): number {
    const { repetitions, definitions, count } = this;
    const items = this.heap.kernels.listOffsets(repetitions, definitions, count, depth, least, definition, target);
    if (items < 0) throw damagedLevels();
    return items;
  }

  repeatsLike(other: LevelRun): boolean {
    const [ours, theirs] = [this, other].map(({ repetitions, count }) => this.heap.bytesAt(repetitions, count));
    return Buffer.compare(ours, theirs) === 0;
  }
}

/** Decodes levels from a cursor over runs. */
export function readLevels(runs: Address, target: Address, count: number, highest: number): void {
  if (!threadHeap().kernels.readLevels(runs, target, count, highest)) throw damagedLevels();
}
