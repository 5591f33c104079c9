// Breaks aggregate calls into slots of state. Calls that need the same sum or count share it.
import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, DOUBLE, decimalOf, LONG, MAX_PRECISION, structOf } from '../../columnar/data-type.ts';
import { layoutOf } from '../../columnar/vector.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { Accumulator } from '../../functions/definition.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';
import { exprKey } from '../../plan/walk-expression.ts';

/** All but `object` are numbers in a typed array. An `object` is the state of the function's own accumulator. */
export type SlotKind = 'count' | 'sumExact' | 'sumDouble' | 'min' | 'max' | 'object';

export interface Slot {
  readonly kind: SlotKind;
  /** Its place among the numbers of a group, or among its objects. */
  readonly index: number;
  readonly args: readonly Expr[];
  readonly filter: Expr | undefined;
  /** The type of the column that carries it across a shuffle. */
  readonly type: DataType;
  readonly call: AggregateCall;
}

export interface AggregateResult {
  readonly call: AggregateCall;
  readonly value: Slot;
  /** How many values went in, where the value's own slot cannot tell whether any did, and for an average. */
  readonly count: Slot | undefined;
}

export interface StateLayout {
  readonly slots: readonly Slot[];
  /** Numbers a group. */
  readonly stride: number;
  readonly results: readonly AggregateResult[];
}

/** A carrier for exact integers of any size. */
const ANY_INTEGER = decimalOf(MAX_PRECISION, 0);
const OPAQUE = structOf([]);

export function accumulatorOf(call: AggregateCall): Accumulator {
  const definition = definitionOf(call.fn);
  if (definition?.kind !== 'aggregate' || !definition.accumulator) throw internalError(`${call.fn} has no accumulator`);
  return definition.accumulator(call);
}

function slotKindOf({ fn, args, type, options }: AggregateCall): SlotKind {
  if (options !== undefined) return 'object';
  if (fn === 'count') return 'count';
  if (fn === 'min' || fn === 'max') return ['int32', 'exact', 'float64'].includes(layoutOf(type)) ? fn : 'object';
  if (fn !== 'sum' && fn !== 'avg') return 'object';
  if (type.kind === 'double' && args[0].type.kind !== 'decimal') return 'sumDouble';
  return type.kind === 'long' || type.kind === 'decimal' ? 'sumExact' : 'object';
}

function carrierOf(kind: SlotKind, call: AggregateCall): DataType {
  if (kind === 'count') return LONG;
  if (kind === 'object') return OPAQUE;
  return kind === 'sumDouble' || layoutOf(call.type) === 'float64' ? DOUBLE : ANY_INTEGER;
}

export function stateLayoutOf(calls: readonly AggregateCall[]): StateLayout {
  const slots = new Map<string, Slot>();
  const used = { numbers: 0, objects: 0 };

  function slotFor(kind: SlotKind, call: AggregateCall): Slot {
    const { filter } = call;
    const args = kind === 'count' ? call.args.filter((arg) => arg.nullable || arg.kind === 'call') : call.args;
    const key = kind === 'object' ? exprKey(call) : `${kind} ${args.map(exprKey)} ${filter ? exprKey(filter) : ''}`;
    let slot = slots.get(key);
    if (slot === undefined) {
      const index = kind === 'object' ? used.objects++ : used.numbers++;
      slot = { kind, index, args, filter, type: carrierOf(kind, call), call };
      slots.set(key, slot);
    }
    return slot;
  }

  const results = calls.map((call): AggregateResult => {
    if (call.distinct) throw internalError(`${call.fn}(DISTINCT …) was not rewritten`);
    const kind = slotKindOf(call);
    const isCounted =
      kind !== 'object' && (call.fn === 'avg' || (kind !== 'sumDouble' && layoutOf(call.type) === 'float64'));
    const count = isCounted ? slotFor('count', call) : undefined;
    return { call, value: slotFor(kind, call), count };
  });
  return { slots: [...slots.values()], stride: used.numbers, results };
}
