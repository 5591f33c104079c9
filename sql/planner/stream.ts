// Rows on their way: lineage so far, and the steps of a pipeline that is still open.

import type { Engine } from '../../packages/core/engine.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { DataType } from '../columnar/data-type.ts';
import { ordinalOf } from '../execution/codegen/rearranged-columns.ts';
import { PIPELINE } from '../execution/pipeline.ts';
import type { OrderKey } from '../execution/sort/row-order.ts';
import type { Sink, Step } from '../execution/step.ts';
import { named, passThrough } from '../plan/build-expression.ts';
import type { Attribute, Expr, NamedExpr, SortKey } from '../plan/expression.ts';
import { exprKey } from '../plan/walk/walk-expression.ts';
import { type Partitioning, projectPartitioning } from './exchange/partitioning.ts';
import { formatColumns } from './explain/format-expression.ts';
import { type PhysicalNode, physicalNode } from './physical-node.ts';
import type { QueryReport } from './query-report.ts';

export interface Releasable {
  release(): void;
}

interface StreamState {
  /** Read one after another. */
  readonly inputs: readonly RDD<unknown>[];
  /** Set if the inputs are blocks. */
  readonly blockTypes?: readonly DataType[];
  readonly sideInputs: readonly RDD<Uint8Array>[];
  readonly steps: readonly Step[];
  /** For the input and each step. */
  readonly nodes: readonly (PhysicalNode | undefined)[];
  /** Exchanges that nothing else reads, and that can go once this stream has been stored. */
  readonly consumes: readonly Releasable[];
  readonly output: readonly Attribute[];
  readonly partitions: number;
  readonly partitioning?: Partitioning;
  /** The root of the operator tree so far. */
  readonly node: PhysicalNode;
}

export interface StreamSource extends Partial<Pick<StreamState, 'consumes' | 'partitioning'>> {
  readonly inputs: readonly RDD<unknown>[];
  readonly format: 'batches' | 'blocks';
  readonly partitions: number;
  readonly node: PhysicalNode;
}

export interface Operation {
  readonly name: string;
  readonly detail: () => string;
  readonly output?: readonly Attribute[];
  /** The other side of a join. */
  readonly otherChild?: PhysicalNode;
}

export const typesOf = (attributes: readonly Attribute[]): DataType[] => attributes.map(({ type }) => type);

/** Immutable. */
export class Stream {
  private readonly state: StreamState;

  private constructor(state: StreamState) {
    this.state = state;
  }

  static from({ format, consumes = [], ...source }: StreamSource): Stream {
    const { output } = source.node;
    const blockTypes = format === 'blocks' ? typesOf(output) : undefined;
    return new Stream({ ...source, blockTypes, output, consumes, sideInputs: [], steps: [], nodes: [source.node] });
  }

  get output(): readonly Attribute[] {
    return this.state.output;
  }

  get types(): DataType[] {
    return typesOf(this.state.output);
  }

  get partitions(): number {
    return this.state.partitions;
  }

  get partitioning(): Partitioning | undefined {
    return this.state.partitioning;
  }

  get node(): PhysicalNode {
    return this.state.node;
  }

  get consumes(): readonly Releasable[] {
    return this.state.consumes;
  }

  /** Adds a step that leaves each row in its partition. */
  add(step: Step, { name, detail, output = this.output, otherChild }: Operation): Stream {
    const children = otherChild ? [this.node, otherChild] : [this.node];
    const node = physicalNode({ name, detail, children, output, step });
    return this.with({ steps: [...this.state.steps, step], nodes: [...this.state.nodes, node], output, node });
  }

  partitionedBy(partitioning: Partitioning | undefined): Stream {
    return this.with({ partitioning });
  }

  /** Puts a node in the tree that stands for no step. */
  under(name: string, detail: () => string, ...others: PhysicalNode[]): Stream {
    return this.with({ node: physicalNode({ name, detail, children: [this.node, ...others], output: this.output }) });
  }

  /** Gives the index by which a step can read the same partition of `blocks`. */
  withSideInput(blocks: RDD<Uint8Array>, consumes: readonly Releasable[]): [Stream, number] {
    const { sideInputs } = this.state;
    const stream = this.with({ sideInputs: [...sideInputs, blocks], consumes: [...this.consumes, ...consumes] });
    return [stream, sideInputs.length];
  }

  /** A projection that only picks and renames columns costs nothing, and is left out of the tree. */
  project(columns: readonly NamedExpr[]): Stream {
    const output = columns.map(({ attribute }) => attribute);
    const exprs = columns.map(({ expr }) => expr);
    const partitioning = projectPartitioning(this.partitioning, columns);
    const step: Step = { kind: 'project', input: this.output, projections: [exprs] };
    if (!exprs.every((expr) => expr.kind === 'attribute')) {
      return this.add(step, { name: 'Project', detail: () => formatColumns(columns), output }).with({ partitioning });
    }
    const inPlace = exprs.length === this.output.length && exprs.every(({ id }, at) => id === this.output[at].id);
    if (inPlace) return this.with({ output, partitioning });
    return this.with({
      steps: [...this.state.steps, step],
      nodes: [...this.state.nodes, undefined],
      output,
      partitioning,
    });
  }

  /** A guard against a wrong estimate, which is no part of the query and so is left out of the tree. */
  stopAfter(count: number): Stream {
    return this.with({
      steps: [...this.state.steps, { kind: 'limit', offset: 0, count }],
      nodes: [...this.state.nodes, undefined],
    });
  }

  keep(attributes: readonly Attribute[]): Stream {
    return this.project(attributes.map(passThrough));
  }

  /** Gives the columns other attributes, by position. */
  renamed(attributes: readonly Attribute[]): Stream {
    return this.project(attributes.map((attribute, at) => ({ attribute, expr: this.output[at] })));
  }

  /** Makes sure that each expression is a column, and gives their ordinals. */
  withColumnsFor(exprs: readonly Expr[]): [Stream, number[]] {
    const computed = new Map<string, NamedExpr>();
    const attributes = exprs.map((expr) => {
      if (expr.kind === 'attribute') return expr;
      if (!computed.has(exprKey(expr))) computed.set(exprKey(expr), named(expr, 'key'));
      return (computed.get(exprKey(expr)) as NamedExpr).attribute;
    });
    const stream = computed.size === 0 ? this : this.project([...this.output.map(passThrough), ...computed.values()]);
    return [stream, attributes.map((attribute) => ordinalOf(stream.output, attribute))];
  }

  withOrderKeys(keys: readonly SortKey[]): [Stream, OrderKey[]] {
    const [stream, ordinals] = this.withColumnsFor(keys.map(({ expr }) => expr));
    return [stream, keys.map(({ ascending, nullsFirst }, at) => ({ ordinal: ordinals[at], ascending, nullsFirst }))];
  }

  /** Closes the pipeline. `sinkNode` is charged with the sink's time. */
  seal<T>(
    sink: Sink,
    target: { engine: Engine; operatorMemory: number; thresholdScale: number; report?: QueryReport },
    sinkNode?: PhysicalNode,
  ): RDD<T> {
    const { inputs, blockTypes, sideInputs, steps, nodes } = this.state;
    const all = [...nodes, sinkNode];
    const nodeIds = all.map((node) => node?.id);
    const { operatorMemory, thresholdScale } = target;
    const pipeline = { inputs: inputs.length, blockTypes, steps, sink, nodeIds, operatorMemory, thresholdScale };
    const label = all.flatMap((node) => node?.name ?? []).join(' > ');
    const rdd = target.engine.derive(PIPELINE, pipeline, [...inputs, ...sideInputs], { label }) as RDD<T>;
    target.report?.sealed(nodeIds, rdd.id);
    return rdd;
  }

  private with(changes: Partial<StreamState>): Stream {
    return new Stream({ ...this.state, ...changes });
  }
}
