// The values of all groups in one column, in order of arrival. They are sorted into a list for each group when read.

import { ALL_ROWS, BATCH_ROWS, Batch } from '../../columnar/batch.ts';
import { ColumnBuilder } from '../../columnar/build/column-builder.ts';
import { Gatherer, pickRows } from '../../columnar/build/gather.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { allocateUncleared, NO_INTS, withRoom, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import type { Value } from '../../columnar/values/value.ts';
import { Lists, Vector } from '../../columnar/vector.ts';
import { rankFinder } from '../../functions/aggregate/quantiles/rank-finder.ts';
import type { Collector, RankedResult } from '../../functions/definition.ts';
import { rowsFlagged } from '../join/pair-finder.ts';
import { emptyKeyTable, insertKeys, keyTableMemory, widenKeys } from '../keys/key-table.ts';
import { KeyWords } from '../keys/key-words.ts';
import type { SpilledRanks } from './spilled-ranks.ts';

/** For the group of each value, and for sorting them. */
const BYTES_PER_VALUE = 16;

export class CollectedValues {
  private readonly type: DataType;
  private readonly collector: Collector;
  private values: ColumnBuilder;
  /** Empty for as long as all values are of the first group. */
  private groups = NO_INTS;
  private spilled: SpilledRanks | undefined;
  private lists: Lists | undefined;
  /** For a set: the pairs of a group and a value that have been seen. */
  private seen = emptyKeyTable(1);
  private words: KeyWords | undefined;
  private readonly kept = allocateUncleared(Int32Array, BATCH_ROWS);
  private ids = NO_INTS;
  private readonly gatherer = new Gatherer();

  constructor(type: DataType, collector: Collector) {
    this.type = type;
    this.collector = collector;
    this.values = new ColumnBuilder(type);
  }

  /** Its arrays may be half empty, and sorting them makes a copy. */
  get memory(): number {
    return this.bytesUsed + this.values.memory;
  }

  get bytesUsed(): number {
    const { values, groups, seen, words } = this;
    return (
      values.memory +
      (groups.length > 0 ? BYTES_PER_VALUE * values.length : 0) +
      keyTableMemory(seen) +
      (words?.memory ?? 0)
    );
  }

  /** From now on, the values go to `ranks`, and only ranked results can be read. */
  spillTo(ranks: SpilledRanks): void {
    this.spilled = ranks;
    this.handOver(ranks);
    this.values = new ColumnBuilder(this.type);
    this.groups = NO_INTS;
  }

  clear(): void {
    this.values.clear();
    this.groups = NO_INTS;
    this.lists = undefined;
    this.seen = emptyKeyTable(1);
    this.words = undefined;
  }

  /** The batch has one column. */
  add(given: Batch, groupOfRow: Int32Array): void {
    const present = this.collector.keepsNulls ? given : this.withoutNulls(given);
    const { rows, count } = this.collector.isSet && present.count > 0 ? this.unseen(present, groupOfRow) : present;
    const { length } = this.values;
    let hasGroups = this.groups.length > 0;
    for (let at = 0; at < count && !hasGroups; at++) hasGroups = groupOfRow[rows[at]] !== 0;
    if (hasGroups) {
      this.groups = withRoom(this.groups, length + count);
      const { groups } = this;
      for (let at = 0; at < count; at++) groups[length + at] = groupOfRow[rows[at]];
    }
    this.values.append(given.vector(0), rows, count);
    this.lists = undefined;
    if (this.spilled !== undefined) this.handOver(this.spilled);
  }

  /** The batch has one column, of lists that `listsFrom` gave. */
  merge(states: Batch, groupOfRow: Int32Array): void {
    const { values, lists } = states.vector(0);
    const [items, groups] = [new Int32Array(BATCH_ROWS), new Int32Array(BATCH_ROWS)];
    const addItems = (size: number): void =>
      this.add(Batch.of([this.gatherer.gather(lists.items, items, ALL_ROWS, size)], size), groups);
    let size = 0;
    for (let at = 0; at < states.count; at++) {
      const row = states.rows[at];
      for (let item = lists.starts[values[row]], end = lists.ends[values[row]]; item < end; item++) {
        items[size] = item;
        groups[size++] = groupOfRow[row];
        if (size < BATCH_ROWS) continue;
        addItems(size);
        size = 0;
      }
    }
    if (size > 0) addItems(size);
  }

  rankedResult(result: RankedResult, group: number, groupCount: number): Value {
    if (this.spilled !== undefined) return this.spilled.resultOf(result, group);
    const { starts, ends, items } = this.listsOf(groupCount);
    return result(ends[group] - starts[group], rankFinder(items.values.subarray(starts[group], ends[group])));
  }

  /** Entry `group` is that group's. */
  private listsOf(groupCount: number): Lists {
    this.lists ??= this.sorted(groupCount);
    return this.lists;
  }

  /** Row `row` is the group `first + row`. */
  listsFrom(first: number, groupCount: number): Vector {
    const { starts, ends, items } = this.listsOf(groupCount);
    return new Vector(ALL_ROWS, null, new Lists(starts.subarray(first), ends.subarray(first), items));
  }

  private handOver(ranks: SpilledRanks): void {
    const { length } = this.values;
    ranks.add(this.values.vector(), withRoom(this.groups, length), length);
    this.clear();
  }

  private withoutNulls(batch: Batch): Batch {
    const { nulls } = batch.vector(0);
    return nulls === null ? batch : batch.select(this.kept, rowsFlagged(nulls, 0, batch.rows, batch.count, this.kept));
  }

  private unseen(batch: Batch, groupOfRow: Int32Array): Batch {
    this.words ??= new KeyWords([this.type], { shared: false });
    this.ids = withRoomUncleared(this.ids, BATCH_ROWS);
    const { seen, ids, kept } = this;
    const { rows, count } = batch;
    const words = [groupOfRow, ...this.words.encode(batch, [0])];
    const known = seen.size;
    widenKeys(seen, words.length);
    insertKeys(seen, words, rows, count, ids);
    let found = 0;
    for (let at = 0; at < count; at++) if (ids[rows[at]] === known + found) kept[found++] = rows[at];
    return batch.select(kept, found);
  }

  /** A counting sort, which keeps the order within a group. */
  private sorted(groupCount: number): Lists {
    const { groups } = this;
    const { length } = this.values;
    if (groups.length === 0) {
      const offsets = new Int32Array(groupCount + 1).fill(length, 1);
      return new Lists(offsets, offsets.subarray(1), this.values.vector());
    }
    const [offsets, order] = [new Int32Array(groupCount + 2), new Int32Array(length)];
    for (let at = 0; at < length; at++) offsets[groups[at] + 2]++;
    for (let group = 2; group < offsets.length; group++) offsets[group] += offsets[group - 1];
    for (let at = 0; at < length; at++) order[offsets[groups[at] + 1]++] = at;
    return new Lists(offsets, offsets.subarray(1), pickRows(this.values.vector(), order));
  }
}
