// Prices the ways to join the inputs of a graph.
//
// A hash join builds a table of its smaller side, which is dear, and probes it with the other, which is cheap: a
// run-time filter drops most rows without a match in the scan.
import { conjuncts } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { ColumnProfile } from '../statistics/column-profile.ts';
import { estimate, matchesOf, profileIn } from '../statistics/estimate.ts';
import { type KeyPair, keySelectivity, residualFraction, rowsPerLeftRow } from '../statistics/join-selectivity.ts';
import {
  type Attachment,
  contains,
  type GraphInput,
  type GraphPredicate,
  type InputSet,
  type JoinGraph,
  type KeyClass,
} from './join-graph.ts';

/** One way to join some of the inputs. */
export interface JoinTree {
  readonly inputs: InputSet;
  readonly rows: number;
  /** Bytes a row. */
  readonly width: number;
  readonly cost: number;
  /** Set for a leaf. */
  readonly input?: GraphInput;
  /** Set for a join. An attachment is always on the right. */
  readonly sides?: readonly [JoinTree, JoinTree];
}

/** How two trees can be joined. */
export type Link = 'keys' | 'predicate' | 'none' | 'forbidden';

const BUILD_ROW = 4;
const BUILD_BYTE = 1 / 12;
const PROBE_ROW = 0.3;
const OUTPUT_ROW = 1;
const OUTPUT_BYTE = 1 / 100;
const NESTED_LOOP_PAIR = 0.5;

/** Whether joining `a` and `b` is what brings the predicate's inputs together. */
export const isCompletedBy = ({ inputs }: GraphPredicate, a: InputSet, b: InputSet): boolean =>
  contains(a | b, inputs) && !contains(a, inputs) && !contains(b, inputs);

export const spans = ({ inputs }: KeyClass, a: InputSet, b: InputSet): boolean =>
  (inputs & a) !== 0 && (inputs & b) !== 0;

const isKeyBetween = ({ sides }: GraphPredicate, a: InputSet, b: InputSet): boolean =>
  sides !== undefined &&
  ((contains(a, sides[0]) && contains(b, sides[1])) || (contains(b, sides[0]) && contains(a, sides[1])));

export class JoinCosts {
  readonly leaves: readonly JoinTree[];
  private readonly all: { rows: number; columns: Map<number, ColumnProfile> } = { rows: 1, columns: new Map() };
  private readonly attached = new Map<Attachment, { factor: number; hasKeys: boolean }>();
  private readonly fractions = new Map<GraphPredicate, number>();
  /** Kept by set, so that all ways to join the same inputs are compared at the same size. */
  private readonly sizes = new Map<InputSet, number>();

  constructor(private readonly graph: JoinGraph) {
    this.leaves = graph.inputs.map((input, at) => {
      const size = estimate(input.plan);
      for (const column of outputOf(input.plan)) this.all.columns.set(column.id, profileIn(column, size));
      this.all.rows = Math.max(this.all.rows, size.rows);
      return { inputs: 1 << at, rows: size.rows, width: size.bytes / size.rows, cost: 0, input };
    });
    for (const { attachment, plan } of graph.inputs) {
      if (attachment === undefined) continue;
      const { type, condition, membership } = attachment.join;
      const { matches, pairs } = matchesOf([...conjuncts(condition), ...conjuncts(membership)], this.all, plan);
      this.attached.set(attachment, { factor: rowsPerLeftRow(type, matches, pairs), hasKeys: pairs.length > 0 });
    }
    const lookup = (id: number): ColumnProfile | undefined => this.all.columns.get(id);
    for (const each of graph.predicates) this.fractions.set(each, residualFraction(each.expr, lookup, this.all.rows));
  }

  link(a: JoinTree, b: JoinTree): Link {
    if (a.input?.attachment) return b.input?.attachment ? 'forbidden' : this.link(b, a);
    const attachment = b.input?.attachment;
    if (attachment !== undefined) {
      if (!contains(a.inputs, attachment.requires)) return 'forbidden';
      return this.attached.get(attachment)?.hasKeys ? 'keys' : 'predicate';
    }

    if (this.graph.classes.some((keyClass) => spans(keyClass, a.inputs, b.inputs))) return 'keys';
    let link: Link = 'none';
    for (const predicate of this.graph.predicates) {
      if (!isCompletedBy(predicate, a.inputs, b.inputs)) continue;
      if (isKeyBetween(predicate, a.inputs, b.inputs)) return 'keys';
      link = 'predicate';
    }
    return link;
  }

  join(a: JoinTree, b: JoinTree, link: Link): JoinTree {
    if (a.input?.attachment) return this.join(b, a, link);
    const inputs = a.inputs | b.inputs;
    if (!this.sizes.has(inputs)) this.sizes.set(inputs, Math.max(1, this.rowsOf(a, b)));
    const rows = this.sizes.get(inputs) as number;

    const type = b.input?.attachment?.join.type ?? 'inner';
    const width = type === 'inner' || type === 'left' ? a.width + b.width : a.width;
    const buildCost = (side: JoinTree): number => side.rows * (BUILD_ROW + side.width * BUILD_BYTE);
    const [build, probe] = buildCost(a) < buildCost(b) ? [a, b] : [b, a];
    const matching = link === 'keys' ? probe.rows * PROBE_ROW : a.rows * b.rows * NESTED_LOOP_PAIR;
    const cost = a.cost + b.cost + buildCost(build) + matching + rows * (OUTPUT_ROW + width * OUTPUT_BYTE);
    return { inputs, rows, width, cost, sides: type === 'inner' ? [probe, build] : [a, b] };
  }

  private profile(expr: Expr): ColumnProfile {
    return profileIn(expr, this.all);
  }

  /** Of equal columns that are joined already, the one with the fewest values speaks for all. */
  private keyOf({ members }: KeyClass, side: JoinTree): ColumnProfile {
    const fewest = members
      .filter(({ input }) => contains(side.inputs, input))
      .map(({ column }) => this.profile(column))
      .reduce((best, profile) => (profile.distinct < best.distinct ? profile : best));
    return { ...fewest, distinct: Math.min(fewest.distinct, side.rows) };
  }

  private rowsOf(a: JoinTree, b: JoinTree): number {
    const attachment = b.input?.attachment;
    let rows = a.rows * (attachment ? (this.attached.get(attachment)?.factor as number) : b.rows);
    const pairs: KeyPair[] = this.graph.classes
      .filter((keyClass) => spans(keyClass, a.inputs, b.inputs))
      .map((keyClass) => [this.keyOf(keyClass, a), this.keyOf(keyClass, b)]);

    for (const predicate of this.graph.predicates) {
      if (!isCompletedBy(predicate, a.inputs, b.inputs)) continue;
      const { expr, sides } = predicate;
      if (expr.kind === 'call' && sides && isKeyBetween(predicate, a.inputs, b.inputs)) {
        const [first, second] = expr.args.map((arg) => this.profile(arg));
        pairs.push(contains(a.inputs, sides[0]) ? [first, second] : [second, first]);
      } else rows *= this.fractions.get(predicate) as number;
    }
    return rows * keySelectivity(pairs);
  }
}
