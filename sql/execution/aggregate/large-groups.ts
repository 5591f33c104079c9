// Deals with groups whose own states pass the memory of a task, which no split by key can mend.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { MAX_WHOLE_BYTES } from '../../columnar/batch-bytes.ts';
import type { StepContext } from '../transform.ts';
import type { GroupStates } from './group-states.ts';
import { SpilledRanks } from './spilled-ranks.ts';
import { collectorOf, type Slot, type StateLayout } from './state-layout.ts';

/** A thread's heap is as large as the executor's memory, and an object that grows is there twice for a moment. */
const HEAP_BYTES_PER_BYTE = 3;

export class LargeGroups {
  haveSpilled = false;
  /** The states that grow with their groups. */
  private readonly slots: readonly Slot[];
  private readonly lists: readonly Slot[];

  constructor(
    private readonly layout: StateLayout,
    private readonly context: StepContext,
  ) {
    this.slots = layout.slots.filter(({ kind }) => kind === 'list' || kind === 'object');
    this.lists = this.slots.filter(({ kind }) => kind === 'list');
  }

  get arePossible(): boolean {
    return this.slots.length > 0;
  }

  /** A partial state travels as one row, so it is given away before that row gets long. A set gains by waiting. */
  areWorthGiving(states: GroupStates): boolean {
    const isLong = ({ index, call }: Slot): boolean =>
      !collectorOf(call).isSet && states.lists[index].memory > MAX_WHOLE_BYTES;
    return this.lists.some(isLong) || states.objectBytes > MAX_WHOLE_BYTES;
  }

  /** Moves the values of percentiles to disk. The other states stay, past the task's share, up to a limit. */
  hold(states: GroupStates): void {
    if (!this.haveSpilled) for (const slot of this.lists) this.spillIfRanked(slot, states);
    const bytes = states.lists.reduce((sum, list) => sum + list.bytesUsed, HEAP_BYTES_PER_BYTE * states.objectBytes);
    const limit = this.context.task.executorMemory;
    if (bytes <= limit) return;
    const names = [...new Set(this.slots.map(({ call }) => call.fn))].join(', ');
    throw new SparkError(
      'UNABLE_TO_ACQUIRE_MEMORY',
      `One group's state (${names}) needs more than spark.executor.memory, which is ${Math.floor(limit / 2 ** 20)} MB. Raise that, or make the groups smaller.`,
    );
  }

  private spillIfRanked(slot: Slot, states: GroupStates): void {
    const results = this.layout.results.flatMap(
      ({ call, value }) => (value === slot && collectorOf(call).ranked) || [],
    );
    if (results.length === 0) return;
    states.lists[slot.index].spillTo(new SpilledRanks(results, this.context));
    this.haveSpilled = true;
  }
}
