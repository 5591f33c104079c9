// Builds the lineage of operations that read each partition of their parents in place.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { type Definition, LineageNode } from '../lineage/lineage-node.ts';
import { UserClosure } from '../lineage/user-closure.ts';
import { type CoreOperator, passThrough } from '../task/core-operator.ts';
import { type StepFunction, type StepKind, step } from '../task/fused-steps.ts';

export const closureOf = (method: string, value: unknown, wide = false): UserClosure | undefined =>
  value === undefined ? undefined : new UserClosure(value, `the function given to ${method}`, wide);

export interface NarrowOptions<Closure> {
  readonly closure?: Closure;
  /** Says that every key stays as it is. */
  readonly keepsKeys?: boolean;
}

export function narrow<Params, Closure>(
  parent: LineageNode,
  label: string,
  operator: CoreOperator<Params, undefined, Closure>,
  params: Params,
  options: NarrowOptions<Closure> = {},
): LineageNode {
  const closure = closureOf(label, options.closure);
  return new LineageNode(label, {
    inputs: [parent],
    closure,
    define: () => ({
      operator: operator.name,
      params,
      closure,
      partitions: parent.partitions,
      parents: [{ node: parent }],
      partitioner: options.keepsKeys ? parent.definition.partitioner : undefined,
    }),
  });
}

const KEY_KEEPING_STEPS: ReadonlySet<StepKind> = new Set(['filter', 'mapValues', 'flatMapValues']);

export const stepOf = (parent: LineageNode, kind: StepKind, f?: StepFunction, label: string = kind): LineageNode =>
  narrow(parent, label, step, kind, { closure: f, keepsKeys: KEY_KEEPING_STEPS.has(kind) });

/** The definition of a node that is the same as a defined one. */
export const wrap = (node: LineageNode): Definition => ({
  operator: passThrough.name,
  partitions: node.partitions,
  parents: [{ node }],
  partitioner: node.definition.partitioner,
});

export function samePartitionCount(label: string, nodes: readonly LineageNode[]): number {
  const counts = nodes.map(({ partitions }) => partitions);
  if (counts.every((count) => count === counts[0])) return counts[0];
  throw new SparkError(
    'UNEQUAL_PARTITIONS',
    `${label} needs RDDs with equally many partitions, but they have ${counts.join(' and ')}.`,
  );
}
