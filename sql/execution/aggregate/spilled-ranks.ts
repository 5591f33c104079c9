// Finds the values at given ranks in groups that are too large for memory, by sorting them on disk.
import { BATCH_ROWS, Batch } from '../../columnar/batch.ts';
import { DOUBLE, INT } from '../../columnar/data-type.ts';
import { Vector } from '../../columnar/vector.ts';
import type { RankedResult } from '../../functions/definition.ts';
import { Sort } from '../sort/sort.ts';
import type { StepContext } from '../transform.ts';

const BY_GROUP_AND_VALUE = [0, 1].map((ordinal) => ({ ordinal, ascending: true, nullsFirst: true }));

export class SpilledRanks {
  private readonly sort: Sort;
  /** By group. */
  private readonly sizes: number[] = [];
  /** Where each group starts in the sorted order, and the values at the places that any result reads. */
  private found: { starts: number[]; values: Map<number, number> } | undefined;

  constructor(
    private readonly results: readonly RankedResult[],
    context: StepContext,
  ) {
    this.sort = new Sort({ kind: 'sort', types: [INT, DOUBLE], keys: BY_GROUP_AND_VALUE }, context);
  }

  /** `groups` has the group of each of the values. */
  add(values: Vector, groups: Int32Array, count: number): void {
    const { sizes } = this;
    for (let at = 0; at < count; at++) {
      while (sizes.length <= groups[at]) sizes.push(0);
      sizes[groups[at]]++;
    }
    for (let from = 0; from < count; from += BATCH_ROWS) {
      const to = Math.min(count, from + BATCH_ROWS);
      this.sort.push(Batch.of([new Vector(groups.subarray(from, to)), values.slice(from, to)], to - from));
    }
  }

  /** No values may be added after this. */
  resultOf(result: RankedResult, group: number): ReturnType<RankedResult> {
    this.found ??= this.find();
    const { starts, values } = this.found;
    return result(this.sizes[group] ?? 0, (rank) => values.get(starts[group] + rank) as number);
  }

  private find(): { starts: number[]; values: Map<number, number> } {
    const starts = [0];
    const wanted: number[] = [];
    for (const [group, size] of this.sizes.entries()) {
      starts.push(starts[group] + size);
      // A dry run shows which ranks each result reads.
      for (const result of this.results) result(size, (rank) => wanted.push(starts[group] + rank));
    }
    wanted.sort((a, b) => b - a);

    const values = new Map<number, number>();
    let first = 0;
    for (const batch of this.sort.finish()) {
      while (wanted.length > 0 && wanted[wanted.length - 1] < first + batch.count) {
        const place = wanted.pop() as number;
        values.set(place, batch.vector(1).values[batch.rows[place - first]]);
      }
      first += batch.count;
    }
    return { starts, values };
  }
}
