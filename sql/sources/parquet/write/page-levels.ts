// The repetition and definition levels of the page that is being written.
import type { Vector } from '../../../columnar/vector.ts';
import { HeapBuffer } from '../heap-buffer.ts';
import { bitWidth } from '../metadata/codes.ts';
import type { Levels } from '../metadata/stored-schema.ts';

/** What some whole rows hold of one column, or of a value around it. */
export interface Entries {
  /** The vector's row for each entry. Where something around it is null or empty: the complement of the definition level. */
  readonly rows: Int32Array;
  /** Null outside lists. */
  readonly repetitions: Uint8Array | null;
  /** Whether any of `rows` may be such a complement. */
  readonly hasGaps: boolean;
}

let presentRows = new Int32Array(0);

export function appendRuns(page: HeapBuffer, integers: HeapBuffer, width: number): void {
  const count = integers.length / 4;
  const target = page.reserve(Math.ceil(count / 8 + 1) * (width + 2));
  page.length += page.heap.kernels.writeRuns(integers.address, count, width, target);
}

function appendLevels(page: HeapBuffer, levels: HeapBuffer, highest: number): void {
  page.claim(4);
  const start = page.length;
  appendRuns(page, levels, bitWidth(highest));
  page.heap.view.setInt32(page.address + start - 4, page.length - start, true);
  levels.length = 0;
}

export class PageLevels {
  private readonly highest: Levels;
  private readonly repetitions = new HeapBuffer();
  private readonly definitions = new HeapBuffer();

  constructor(highest: Levels) {
    this.highest = highest;
  }

  get count(): number {
    return this.definitions.length / 4;
  }

  get heldBytes(): number {
    return this.repetitions.capacity + this.definitions.capacity;
  }

  /** Adds the entries `[from, to)`. Returns the rows that have a value, which are valid until any next call. */
  append({ nulls }: Vector, entries: Entries, from: number, to: number): Int32Array {
    const { heap } = this.definitions;
    const { definition } = this.highest;
    const rows = entries.rows.subarray(from, to);
    const { length } = rows;
    if (entries.repetitions !== null) {
      heap.intsAt(this.repetitions.claim(4 * length), length).set(entries.repetitions.subarray(from, to));
    }
    const address = this.definitions.claim(4 * length);
    if (nulls === null && !entries.hasGaps) {
      heap.kernels.sequence(definition, 0, length, address);
      return rows;
    }

    const present = length <= presentRows.length ? presentRows : new Int32Array(2 * length);
    if (present.length <= 2 ** 17) presentRows = present;
    const levels = heap.intsAt(address, length);
    let count = 0;
    for (let at = 0; at < length; at++) {
      const row = rows[at];
      const gap = row >> 31;
      const isNull = nulls === null || row < 0 ? 0 : nulls[row];
      levels[at] = (~row & gap) | ((definition - isNull) & ~gap);
      present[count] = row;
      count += 1 + gap - isNull;
    }
    return present.subarray(0, count);
  }

  /** Encodes the levels at the end of `page`, and starts afresh. */
  moveTo(page: HeapBuffer): void {
    const { repetition, definition } = this.highest;
    if (repetition > 0) appendLevels(page, this.repetitions, repetition);
    appendLevels(page, this.definitions, definition);
  }

  release(): void {
    this.repetitions.release();
    this.definitions.release();
  }
}
