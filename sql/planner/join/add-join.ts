// Adds the join step itself to the probe side's pipeline.
import type { JoinKey } from '../../execution/join/index/join-index.ts';
import type { JoinStep } from '../../execution/join/join-step.ts';
import type { Attribute } from '../../plan/expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { type Partitioning, withEqualities } from '../exchange/partitioning.ts';
import { formatExpr, formatExprs } from '../explain/format-expression.ts';
import type { PhysicalNode } from '../physical-node.ts';
import type { Stream } from '../stream.ts';
import { type JoinParts, type JoinSide, otherSide } from './join-sides.ts';
import { shortcutOf } from './shortcut-terms.ts';

/** Rows of one side, with their keys as columns. */
export interface KeyedColumns {
  readonly output: readonly Attribute[];
  readonly keys: readonly JoinKey[];
}

export function withJoinKeys(input: Stream, side: JoinSide, { nullSafe }: JoinParts): [Stream, KeyedColumns] {
  const [stream, ordinals] = input.withColumnsFor(side.keys);
  const keys = ordinals.map((ordinal, at) => ({ ordinal, type: side.keys[at].type, nullSafe: nullSafe[at] }));
  return [stream, { output: stream.output, keys }];
}

export interface BuildInput extends KeyedColumns {
  readonly side: JoinSide;
  readonly source: JoinStep['source'];
  readonly node: PhysicalNode;
}

function shapeOf({ plan: { type }, membership, nullAwareKey }: JoinParts, build: JoinSide): JoinStep['shape'] {
  const buildsLeft = build.name === 'left';
  if (type === 'semi' || type === 'anti' || type === 'mark') {
    return { kind: type, subject: buildsLeft ? 'build' : 'probe', membership, nullAwareKey };
  }
  const keepsLeft = type === 'left' || type === 'full' || type === 'single';
  const keepsRight = type === 'right' || type === 'full';
  const [keepsProbe, keepsBuild] = buildsLeft ? [keepsRight, keepsLeft] : [keepsLeft, keepsRight];
  return { kind: 'pairs', keepsProbe, keepsBuild, single: type === 'single' };
}

function describe(
  { plan, left, right, residual, membership, nullAwareKey }: JoinParts,
  build: JoinSide,
  shortcut: JoinStep['shortcut'],
): string {
  return [
    plan.type,
    left.keys.length > 0 && `[${formatExprs(left.keys)}] = [${formatExprs(right.keys)}]`,
    nullAwareKey && 'null-aware',
    membership && `IN ${formatExpr(membership)}`,
    residual && formatExpr(residual),
    shortcut && (shortcut.kind === 'range' ? 'range search' : 'an index for each alternative'),
    `build ${build.name}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** `partitionings` are those that each side's rows have in the tasks that join them. */
export function addJoin(
  probeStream: Stream,
  probe: KeyedColumns,
  build: BuildInput,
  parts: JoinParts,
  partitionings: { readonly probe?: Partitioning; readonly build?: Partitioning },
): Stream {
  const { plan, left, right, residual } = parts;
  const shape = shapeOf(parts, build.side);
  const step: JoinStep = {
    kind: 'join',
    shape,
    probe: probe.output,
    build: build.output,
    probeKeys: probe.keys,
    buildKeys: build.keys,
    residual,
    source: build.source,
  };
  const shortcut = shortcutOf(step);
  const subject = shape.kind !== 'pairs' && shape.subject === 'build' ? build : probe;
  const output =
    shape.kind === 'pairs'
      ? [...probe.output, ...build.output]
      : [...subject.output, ...(plan.mark ? [plan.mark] : [])];
  const strategy = 'broadcast' in build.source ? 'Broadcast' : 'Shuffled';
  const name = `${strategy}${left.keys.length > 0 ? 'HashJoin' : 'NestedLoopJoin'}`;

  // Rows that are padded with nulls are not where those nulls would hash to.
  let partitioning = build.side.replicable ? partitionings.probe : undefined;
  if (otherSide(parts, build.side).replicable) partitioning ??= partitionings.build;
  if (plan.type === 'inner') partitioning = withEqualities(partitioning, left.keys, right.keys);
  return probeStream
    .add(
      { ...step, shortcut },
      { name, detail: () => describe(parts, build.side, shortcut), output, otherChild: build.node },
    )
    .partitionedBy(partitioning)
    .keep(outputOf(plan));
}
