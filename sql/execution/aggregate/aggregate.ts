// Groups rows in a hash table and aggregates them.

import type { MemoryReservation } from '../../../packages/core/engine.ts';
import { ALL_ROWS, BATCH_ROWS, Batch, type ColumnLoader, LazyColumn } from '../../columnar/batch.ts';
import { MAX_WHOLE_BYTES } from '../../columnar/batch-bytes.ts';
import { threshold } from '../../columnar/thresholds.ts';
import type { StoredArray } from '../../columnar/typed-arrays.ts';
import { allocate } from '../../columnar/typed-arrays.ts';
import type { AggregateCall, Attribute } from '../../plan/expression.ts';
import { MAX_SPILL_DEPTH, SPILL_FANOUT, SpillPartitions } from '../exchange/spill-partitions.ts';
import { DirectKeys } from '../keys/direct-keys.ts';
import {
  clearKeys,
  emptyKeyTable,
  insertKeys,
  type KeyTableData,
  keyTableMemory,
  reserveKeys,
  widenKeys,
} from '../keys/key-table.ts';
import { KeyWords } from '../keys/key-words.ts';
import { appendNumberedKeys, appendSortedKeys } from '../keys/sorted-keys.ts';
import { NOTHING, type StepContext, type Transform } from '../transform.ts';
import { GroupStates } from './group-states.ts';
import { LargeGroups } from './large-groups.ts';
import { resultReader, type StateReader, stateReader } from './state-columns.ts';
import { type StateLayout, stateLayoutOf } from './state-layout.ts';
import type { StateUpdater } from './state-updater.ts';
import { stateUpdater } from './state-updater.ts';

/** Partial states are the keys and then a column for each slot of the calls' layout. */
export interface AggregateStep {
  readonly kind: 'aggregate';
  readonly input: readonly Attribute[];
  readonly keys: readonly number[];
  readonly calls: readonly AggregateCall[];
  readonly reads: 'rows' | 'states';
  /** States may be given more than once for a key. */
  readonly gives: 'states' | 'results';
  /** About how many groups a task will have at most, where that is known. */
  readonly expectedGroups?: number;
}

/** A partial aggregate steps aside once it has this many groups, if they are nearly as many as the rows. */
const GROUPS_BEFORE_JUDGING = 100_000;
const USELESS_GROUPS_PER_ROW = 0.85;
/** It gives its groups away at this size if the input comes group by group, so that its table stays in the cache. */
const GROUPS_PER_RUN = 16_384;
const MAX_RESERVED_GROUPS = 1 << 18;
const SAMPLE_STRIDE = 64;
/** A part on disk with no more states than this cannot turn out to have many groups. */
const FEW_STATES = 4096;

export class Aggregate implements Transform {
  private readonly step: AggregateStep;
  private readonly context: StepContext;
  private readonly depth: number;
  private readonly layout: StateLayout;
  private readonly update: StateUpdater;
  private readonly stateReaders: readonly StateReader[];
  private readonly memory: MemoryReservation;
  private readonly groupOfRow = allocate(Int32Array, BATCH_ROWS);
  private words = new KeyWords([], { shared: false });
  private table: KeyTableData = emptyKeyTable(0);
  private states: GroupStates;
  private rowsSeen = 0;
  private steppedAside = false;
  /** No batch so far has gone back to the groups of earlier ones. */
  private comesInRuns = true;
  /** How keys are numbered: in the cheapest way that has not failed yet. */
  private method: 'inOrder' | 'direct' | 'hashed' = 'inOrder';
  private readonly direct: DirectKeys;
  private spilled: SpillPartitions | undefined;
  private readonly largeGroups: LargeGroups;

  /** A merger of spilled states knows how many it will be given. */
  constructor(
    step: AggregateStep,
    context: StepContext,
    depth = 0,
    private readonly stateCount = Infinity,
  ) {
    this.step = step;
    this.context = context;
    this.depth = depth;
    this.layout = stateLayoutOf(step.calls);
    this.update = stateUpdater(step, context.partition);
    this.stateReaders = this.layout.slots.map(stateReader);
    this.memory = context.reserveMemory();
    this.direct = new DirectKeys(context.memoryCap / 4);
    this.largeGroups = new LargeGroups(this.layout, context);
    this.states = this.startAfresh();
  }

  push(batch: Batch): Iterable<Batch> {
    const { keys, gives } = this.step;
    if (this.steppedAside) return [this.statesOfRows(batch)];
    const known = this.table.size;
    if (keys.length > 0) {
      this.findGroups(batch);
      this.states.growTo(this.table.size);
    }
    this.update(batch, this.states);
    this.rowsSeen += batch.count;
    if (keys.length === 0 && !this.largeGroups.arePossible) return NOTHING;

    const fits = this.memory.resize(this.bytesHeld());
    if (gives === 'results') {
      if (!fits) this.makeRoom();
      return NOTHING;
    }
    if (keys.length === 0)
      return fits && !this.largeGroups.areWorthGiving(this.states) ? NOTHING : this.drain(this.stateReaders);
    const { size } = this.table;
    const reduces = size <= USELESS_GROUPS_PER_ROW * this.rowsSeen;
    this.comesInRuns &&= this.isNewRun(batch, known);
    this.steppedAside = !reduces && size >= threshold(GROUPS_BEFORE_JUDGING);
    if (!fits || this.steppedAside) return this.drain(this.stateReaders);
    return reduces && this.comesInRuns && size >= threshold(GROUPS_PER_RUN)
      ? this.drain(this.stateReaders, true)
      : NOTHING;
  }

  *finish(): Generator<Batch> {
    if (this.steppedAside) return;
    if (this.spilled === undefined) {
      yield* this.drain(this.step.gives === 'states' ? this.stateReaders : this.layout.results.map(resultReader));
      return;
    }
    const spilled = this.spill();
    const input = this.stateAttributes();
    const step: AggregateStep = {
      ...this.step,
      input,
      keys: this.step.keys.map((_, at) => at),
      reads: 'states',
      expectedGroups: 0,
    };
    for (let part = 0; part < SPILL_FANOUT; part++) {
      if (!spilled.has(part)) continue;
      const merger = new Aggregate(step, this.context, this.depth + 1, spilled.rowCounts[part]);
      for (const batch of spilled.read(part)) merger.push(batch);
      yield* merger.finish();
    }
  }

  private startKeys(): void {
    const { input, keys } = this.step;
    this.words = new KeyWords(
      keys.map((ordinal) => input[ordinal].type),
      { shared: false },
    );
    this.direct.clear();
    this.rowsSeen = 0;
  }

  private startAfresh(): GroupStates {
    this.startKeys();
    this.table = emptyKeyTable(this.words.width);
    this.memory.resize(0);
    const states = new GroupStates(this.layout, this.groupOfRow);
    if (this.step.keys.length === 0) states.growTo(1);
    return states;
  }

  private findGroups(batch: Batch): void {
    const { rows, count } = batch;
    const words = this.words.encode(batch, this.step.keys);
    if (words.length !== this.table.width) {
      widenKeys(this.table, words.length);
      this.method = 'hashed';
    }
    if (this.method === 'inOrder' && !(words.length === 1 && this.appendKeys(batch, words[0]))) this.method = 'direct';
    if (this.method === 'direct' && !this.direct.insert(this.table, words, rows, count, this.groupOfRow))
      this.method = 'hashed';
    if (this.method !== 'hashed') return;
    const { expectedGroups = 0, keys } = this.step;
    const expected = Math.min(expectedGroups, MAX_RESERVED_GROUPS, this.context.memoryCap / (64 * (1 + keys.length)));
    if (this.table.slots.length === 0) reserveKeys(this.table, Math.ceil(expected) + count);
    insertKeys(this.table, words, rows, count, this.groupOfRow);
  }

  private appendKeys(batch: Batch, words: StoredArray): boolean {
    const { nulls } = batch.anyWidthVector(this.step.keys[0]);
    const { firstIdCount } = this.words;
    if (firstIdCount === undefined)
      return appendSortedKeys(this.table, words, batch.rows, batch.count, this.groupOfRow);
    if (nulls === null) appendNumberedKeys(this.table, words, firstIdCount, this.groupOfRow);
    return nulls === null;
  }

  /** Whether a sample of the batch's rows lies outside the `known` groups, but for the last of them. */
  private isNewRun({ rows, count }: Batch, known: number): boolean {
    for (let at = count - 1; at >= SAMPLE_STRIDE; at -= SAMPLE_STRIDE)
      if (this.groupOfRow[rows[at]] < known - 1) return false;
    return true;
  }

  private bytesHeld(): number {
    return keyTableMemory(this.table) + this.direct.memory + this.states.memory + this.words.memory;
  }

  /** Gives all groups, and forgets them. */
  private *drain(readers: readonly StateReader[], keepsMemory = false): Generator<Batch> {
    const { states, words } = this;
    const { keys, width } = this.table;
    for (let first = 0; first < states.size; first += BATCH_ROWS) {
      const run = { keys, first: first * width, stride: width };
      const keyColumns = this.step.keys.map(
        (_, at): ColumnLoader =>
          (rows, count) =>
            words.decode(at, run, rows, count),
      );
      const stateColumns = readers.map(
        (read): ColumnLoader =>
          (rows, count) =>
            read(states, first, rows, count),
      );
      yield Batch.of([...keyColumns, ...stateColumns], Math.min(BATCH_ROWS, states.size - first));
    }
    if (keepsMemory) {
      clearKeys(this.table);
      states.clear();
      this.startKeys();
    } else this.states = this.startAfresh();
  }

  /** Makes each row a group of its own, without hashing it. */
  private statesOfRows(batch: Batch): Batch {
    const { states } = this;
    states.clear();
    states.growTo(batch.size);
    states.groupOfRow = ALL_ROWS;
    this.update(batch, states);
    return batch.withColumns([
      ...this.step.keys.map((ordinal) => batch.columns[ordinal]),
      ...this.stateReaders.map((read) => new LazyColumn((rows, count) => read(states, 0, rows, count))),
    ]);
  }

  private stateAttributes(): Attribute[] {
    const { input, keys } = this.step;
    const types = [...keys.map((ordinal) => input[ordinal].type), ...this.layout.slots.map(({ type }) => type)];
    return types.map((type, id) => ({ kind: 'attribute', id, name: 'state', type, nullable: true }));
  }

  /** Splits the groups on disk for as long as that can part them. */
  private makeRoom(): void {
    const { size } = this.table;
    const isOneGroup = size === 0 || (size === 1 && this.stateCount <= FEW_STATES && this.spilled === undefined);
    if (isOneGroup || this.depth === MAX_SPILL_DEPTH || this.largeGroups.haveSpilled) {
      this.largeGroups.hold(this.states);
      this.memory.resize(this.bytesHeld());
    } else if (size > SPILL_FANOUT || this.bytesHeld() > MAX_WHOLE_BYTES) this.spill();
  }

  private spill(): SpillPartitions {
    this.spilled ??= new SpillPartitions(
      this.stateAttributes().map(({ type }) => type),
      this.step.keys.map((_, at) => at),
      this.depth,
      this.context.task,
    );
    for (const batch of this.drain(this.stateReaders)) this.spilled.write(batch);
    return this.spilled;
  }
}
