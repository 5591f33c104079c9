// A value that tasks add to, and that the driver reads.
import { sendAs } from '../closure/hooks.ts';
import { SparkError } from '../diagnostics/spark-error.ts';
import { copierOf } from './records/codec/copier.ts';
import { decodeRecords } from './records/codec/decode-records.ts';
import { currentTask } from './task/current-task.ts';

/** How an accumulator of type `T` takes in terms of type `Term`. */
export interface AccumulatorParam<T, Term = T> {
  /** The value from which each task starts, given the accumulator's initial one. */
  zero(initial: T): T;
  /** Adds a term. It may change and return `total`. */
  addInPlace(total: T, term: Term): T;
  /** Adds one task's total to the driver's. Needed only if a total is not itself a term. */
  merge?(total: T, other: T): T;
}

/** Those of this process. An update for one that nobody can read any more is dropped. */
const originals = new Map<number, WeakRef<Accumulator<unknown, never>>>();
const unreachable = new FinalizationRegistry<number>((id) => originals.delete(id));
let accumulatorCount = 0;

interface Handle<T, Term> {
  readonly id: number;
  readonly zero: T;
  /** Absent for a plain sum. */
  readonly param?: AccumulatorParam<T, Term>;
}

/**
 * What the tasks of an action add is counted once, even if they are retried, and is there when the action ends. What
 * a transformation adds is counted each time that it is computed.
 *
 * @example
 * const blank = sc.accumulator(0);
 * await sc.textFile('notes.txt').foreach((line) => line === '' && blank.add(1));
 * console.log(blank.value);
 */
export class Accumulator<T, Term = T> {
  /** @internal */
  readonly handle: Handle<T, Term>;
  /** Absent in a task. */
  private total?: { value: T };

  private constructor(handle: Handle<T, Term>) {
    this.handle = handle;
  }

  /** @internal */
  static create<T, Term>(initial: T, param?: AccumulatorParam<T, Term>): Accumulator<T, Term> {
    if (param === undefined && typeof initial !== 'number' && typeof initial !== 'bigint') {
      throw new SparkError(
        'NO_ACCUMULATOR_PARAM',
        'An accumulator of anything but numbers needs a second argument, with zero(initial) and addInPlace(total, term).',
      );
    }
    const zero = param === undefined ? ((typeof initial === 'bigint' ? 0n : 0) as T) : param.zero(initial);
    const accumulator = new Accumulator<T, Term>({ id: accumulatorCount++, zero: copierOf(zero)(), param });
    accumulator.total = { value: initial };
    originals.set(accumulator.handle.id, new WeakRef(accumulator as Accumulator<unknown, never>));
    unreachable.register(accumulator, accumulator.handle.id);
    return accumulator;
  }

  /** @internal */
  static inTask<T, Term>(handle: Handle<T, Term>): Accumulator<T, Term> {
    return new Accumulator(handle);
  }

  /** @internal Adds what one task has sent. */
  static mergeUpdates(encoded: Uint8Array): void {
    for (const [id, update] of decodeRecords<[number, unknown]>(encoded)) {
      const accumulator = originals.get(id)?.deref();
      if (accumulator === undefined) continue;
      const { value, handle } = accumulator;
      accumulator.value = handle.param?.merge
        ? handle.param.merge(value, update)
        : accumulator.sum(value, update as never);
    }
  }

  /** Only the driver can read or set it. */
  get value(): T {
    return this.onDriver().value;
  }

  set value(value: T) {
    this.onDriver().value = value;
  }

  /** Adds to the total, in a task or on the driver. */
  add(term: Term): void {
    if (this.total !== undefined) {
      this.total.value = this.sum(this.total.value, term);
      return;
    }
    const { id, zero } = this.handle;
    const updates = currentTask()?.accumulators as Map<number, T> | undefined;
    updates?.set(id, this.sum(updates.get(id) ?? (updates.has(id) ? (updates.get(id) as T) : copierOf(zero)()), term));
  }

  private sum(total: T, term: Term): T {
    const { param } = this.handle;
    if (param !== undefined) return param.addInPlace(total, term);
    if (typeof term === typeof total) return ((total as number) + (term as number)) as T;
    throw new SparkError(
      'NOT_NUMERIC',
      `An accumulator of type ${typeof total} cannot add a value of type ${typeof term}.`,
    );
  }

  private onDriver(): { value: T } {
    if (this.total !== undefined) return this.total;
    throw new SparkError(
      'VALUE_NOT_ACCESSIBLE',
      'A task can only add to an accumulator. Read its value on the driver.',
    );
  }
}

sendAs<Accumulator<unknown>, Handle<unknown, unknown>>('Accumulator', Accumulator, {
  pack: ({ handle }) => handle,
  unpack: (handle) => Accumulator.inTask(handle),
});
