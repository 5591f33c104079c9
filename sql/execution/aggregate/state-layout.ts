// Breaks aggregate calls into slots of state, and the updates that fill them. Calls that need the same update share it.

import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, type DataType, DOUBLE, decimalOf, LONG, MAX_PRECISION } from '../../columnar/data-type.ts';
import { layoutOf, OPAQUE, USER_STATE } from '../../columnar/layout.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { Accumulator, AggregateFunction, Collector, Terms } from '../../functions/definition.ts';
import { foldOf } from '../../functions/traits/expression-traits.ts';
import { TRUE } from '../../plan/build-expression.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { exprKey } from '../../plan/walk/walk-expression.ts';

/**
 * A `value` is a SQL value, a `string` is one as bytes, a `list` has all of a group's values, and an `object` is the state
 * of the function's own accumulator. The others are numbers in a typed array.
 */
export type SlotKind =
  'count' | 'sumExact' | 'sumDouble' | 'min' | 'max' | 'term' | 'value' | 'string' | 'list' | 'object';

export interface Slot {
  readonly kind: SlotKind;
  /** Its place among the numbers of a group, or among the others in its store. */
  readonly index: number;
  /** The type of the column that carries it across a shuffle. */
  readonly type: DataType;
  readonly call: AggregateCall;
}

type Store = 'numbers' | 'objects' | 'strings' | 'lists';

const STORES: Partial<Record<SlotKind, Store>> = {
  value: 'objects',
  object: 'objects',
  string: 'strings',
  list: 'lists',
};

export const storeOf = ({ kind }: Pick<Slot, 'kind'>): Store => STORES[kind] ?? 'numbers';

/** Which row's arguments a pick keeps. Only a row whose first argument, its rank, is not null counts. */
export type PickRule = 'min' | 'max' | 'first' | 'last';

type Method =
  | { readonly kind: 'single' }
  | { readonly kind: 'collect' }
  | { readonly kind: 'terms'; readonly terms: Terms }
  | { readonly kind: 'pick'; readonly rule: PickRule; readonly skipsNulls?: boolean };

/** How a row changes some neighbouring slots. When states are merged, the arguments are those slots' columns. */
export type Update = Method & {
  readonly slots: readonly Slot[];
  readonly args: readonly Expr[];
  readonly filter: Expr | undefined;
};

export interface AggregateResult {
  readonly call: AggregateCall;
  /** The first of its terms, if it has those. */
  readonly value: Slot;
  /** How many values went in, where the value's own slot cannot tell whether any did, and for an average. */
  readonly count?: Slot;
}

export interface StateLayout {
  readonly slots: readonly Slot[];
  readonly updates: readonly Update[];
  /** Numbers a group. */
  readonly stride: number;
  readonly results: readonly AggregateResult[];
}

/** A carrier for exact integers of any size. */
const ANY_INTEGER = decimalOf(MAX_PRECISION, 0);

export const aggregateOf = ({ fn }: AggregateCall): AggregateFunction => definitionOf(fn) as AggregateFunction;

export const collectorOf = (call: AggregateCall): Collector => aggregateOf(call).collector?.(call) as Collector;

export function accumulatorOf(call: AggregateCall): Accumulator {
  const accumulator = aggregateOf(call).accumulator?.(call);
  if (accumulator === undefined) throw internalError(`${call.fn} has no accumulator`);
  return accumulator;
}

/** The kind of number that is all of the call's state, but for a count. */
export function numberKindOf(call: AggregateCall): SlotKind | undefined {
  const { args, type, options } = call;
  const fold = foldOf(call);
  if (options !== undefined) return undefined;
  if (fold === 'count') return 'count';
  if (fold === 'min' || fold === 'max')
    return ['int32', 'exact', 'float64'].includes(layoutOf(type)) ? fold : undefined;
  if (fold !== 'sum' && fold !== 'average') return undefined;
  if (type.kind === 'double' && args[0].type.kind !== 'decimal') return 'sumDouble';
  return type.kind === 'long' || type.kind === 'decimal' ? 'sumExact' : undefined;
}

function carrierOf(kind: SlotKind, call: AggregateCall): DataType {
  if (kind === 'count') return LONG;
  return kind === 'sumDouble' || layoutOf(call.type) === 'float64' ? DOUBLE : ANY_INTEGER;
}

class LayoutBuilder {
  readonly updates = new Map<string, Update>();
  readonly used = { numbers: 0, objects: 0, strings: 0, lists: 0 };

  resultOf(call: AggregateCall): AggregateResult {
    if (call.distinct) throw internalError(`${call.fn}(DISTINCT …) was not rewritten`);
    const kind = numberKindOf(call);
    if (kind === undefined)
      return { call, value: this.terms(call) ?? this.pick(call) ?? this.list(call) ?? this.object(call) };
    const isCounted = foldOf(call) === 'average' || (kind !== 'sumDouble' && layoutOf(call.type) === 'float64');
    const count = isCounted ? this.number('count', call) : undefined;
    return { call, value: this.number(kind, call), count };
  }

  private number(kind: SlotKind, call: AggregateCall): Slot {
    const args = kind === 'count' ? call.args.filter((arg) => arg.nullable || arg.kind === 'call') : call.args;
    return this.slotsFor(kind, call, args, { kind: 'single' }, kind, [carrierOf(kind, call)])[0];
  }

  private terms(call: AggregateCall): Slot | undefined {
    const terms = aggregateOf(call).statistic?.terms;
    if (terms === undefined) return undefined;
    const types = new Array<DataType>(terms.count).fill(DOUBLE);
    return this.slotsFor(terms.name, call, call.args, { kind: 'terms', terms }, 'term', types)[0];
  }

  private pick(call: AggregateCall): Slot | undefined {
    const { args, options } = call;
    const fold = foldOf(call);
    const keep = (rule: PickRule, kept: readonly Expr[]): Slot => {
      const method: Method = { kind: 'pick', rule, skipsNulls: options?.ignoreNulls === true };
      const types = kept.map(({ type }) => type);
      return this.slotsFor(exprKey(call), call, kept, method, 'value', types)[kept.length - 1];
    };
    if (fold === 'min' || fold === 'max') return keep(fold, args);
    if (fold === 'first' || fold === 'last') return keep(fold, [TRUE, args[0]]);
    if ((fold !== 'minBy' && fold !== 'maxBy') || options !== undefined) return undefined;
    return keep(fold === 'minBy' ? 'min' : 'max', [args[1], args[0]]);
  }

  private list(call: AggregateCall): Slot | undefined {
    const collector = aggregateOf(call).collector?.(call);
    if (collector === undefined) return undefined;
    const [value] = call.args;
    const name = `list ${collector.keepsNulls === true} ${collector.isSet === true} ${collector.ranked !== undefined}`;
    return this.slotsFor(name, call, [value], { kind: 'collect' }, 'list', [arrayOf(value.type)])[0];
  }

  private object(call: AggregateCall): Slot {
    const type = call.options?.user === undefined ? OPAQUE : USER_STATE;
    return this.slotsFor(exprKey(call), call, call.args, { kind: 'single' }, 'object', [type])[0];
  }

  private slotsFor(
    name: string,
    call: AggregateCall,
    args: readonly Expr[],
    method: Method,
    kind: SlotKind,
    types: readonly DataType[],
  ): readonly Slot[] {
    const { filter } = call;
    const key = `${name} ${args.map(exprKey)} ${filter ? exprKey(filter) : ''}`;
    let update = this.updates.get(key);
    if (update === undefined) {
      const slotOf = (type: DataType): Slot => {
        const stored = kind === 'value' && layoutOf(type) === 'bytes' ? 'string' : kind;
        return { kind: stored, index: this.used[storeOf({ kind: stored })]++, type, call };
      };
      update = {
        ...method,
        args,
        filter,
        slots: types.map(slotOf),
      };
      this.updates.set(key, update);
    }
    return update.slots;
  }
}

export const stateLayoutOf = memoize((calls: readonly AggregateCall[]): StateLayout => {
  const builder = new LayoutBuilder();
  const results = calls.map((call) => builder.resultOf(call));
  const updates = [...builder.updates.values()];
  return { slots: updates.flatMap(({ slots }) => slots), updates, stride: builder.used.numbers, results };
});
