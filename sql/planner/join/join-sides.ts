// Takes a logical join apart: its keys, the rest of its condition, and what may be done to each side.
import { estimate } from '../../optimizer/statistics/estimate.ts';
import { allOf, conjuncts, isCall } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import type { Join, JoinHint, JoinType, LogicalPlan } from '../../plan/logical-plan.ts';
import { isDeterministic, referencedAttributes } from '../../plan/walk/walk-expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Size } from '../physical-node.ts';

export type SideName = 'left' | 'right';

export interface JoinSide {
  readonly name: SideName;
  readonly plan: LogicalPlan;
  readonly keys: readonly Expr[];
  readonly hint: JoinHint | undefined;
  readonly estimate: Size;
  /** Its rows never come out by themselves, so every task may hold a copy of them. */
  readonly replicable: boolean;
  /** Its rows without a matching key have no effect. */
  readonly filterable: boolean;
}

export interface JoinParts {
  readonly plan: Join;
  readonly left: JoinSide;
  readonly right: JoinSide;
  /** By key. */
  readonly nullSafe: readonly boolean[];
  readonly residual: Expr | undefined;
  /** What is left of IN's comparison once keys are taken from it. */
  readonly membership: Expr | undefined;
  /** The one key is IN's comparison. Each task must then see the whole right side. */
  readonly nullAwareKey: boolean;
}

const REPLICABLE: Readonly<Record<SideName, readonly JoinType[]>> = {
  left: ['inner', 'right'],
  right: ['inner', 'left', 'semi', 'anti', 'mark', 'single'],
};

interface KeyPair {
  readonly left: Expr;
  readonly right: Expr;
  readonly nullSafe: boolean;
}

/** The operand of a comparison that reads only `ids`, and then the one that reads none of them, if it has such. */
export function operandsBySide({ args: [a, b] }: Call, ids: ReadonlySet<number>): [Expr, Expr] | undefined {
  const isAmongIds = (expr: Expr): boolean | undefined => {
    const found = referencedAttributes([expr]).map(({ id }) => ids.has(id));
    return found.includes(!found[0]) ? undefined : found[0];
  };
  const [hasA, hasB] = [isAmongIds(a), isAmongIds(b)];
  if (hasA === undefined || hasB === undefined || hasA === hasB) return undefined;
  return hasA ? [a, b] : [b, a];
}

export function keyPairOf(condition: Expr, leftIds: ReadonlySet<number>): KeyPair | undefined {
  if (!(isCall(condition, '=') || isCall(condition, '<=>')) || !isDeterministic(condition)) return undefined;
  const operands = operandsBySide(condition, leftIds);
  if (operands === undefined) return undefined;
  const [left, right] = operands;
  return { left, right, nullSafe: condition.fn === '<=>' && left.nullable && right.nullable };
}

export function joinPartsOf(plan: Join): JoinParts {
  const leftIds = new Set(outputOf(plan.left).map(({ id }) => id));
  // A comparison that is never null is an ordinary condition.
  const compared = conjuncts(plan.membership);
  let uncertain = compared.filter((part) => part.nullable);
  const pairs: KeyPair[] = [];
  const rest: Expr[] = [];
  for (const part of [...conjuncts(plan.condition), ...compared.filter(({ nullable }) => !nullable)]) {
    const pair = keyPairOf(part, leftIds);
    if (pair === undefined) rest.push(part);
    else pairs.push(pair);
  }

  const onlyKey =
    uncertain.length === 1 && pairs.length + rest.length === 0 ? keyPairOf(uncertain[0], leftIds) : undefined;
  if (onlyKey !== undefined) {
    pairs.push(onlyKey);
    uncertain = [];
  }

  const sideOf = (name: SideName): JoinSide => {
    const replicable = REPLICABLE[name].includes(plan.type);
    return {
      name,
      plan: plan[name],
      keys: pairs.map((pair) => pair[name]),
      hint: name === 'left' ? plan.leftHint : plan.rightHint,
      estimate: estimate(plan[name]),
      replicable,
      filterable: onlyKey === undefined && (replicable || plan.type === 'semi'),
    };
  };
  return {
    plan,
    left: sideOf('left'),
    right: sideOf('right'),
    nullSafe: pairs.map(({ nullSafe }) => nullSafe),
    residual: rest.length > 0 ? allOf(rest) : undefined,
    membership: uncertain.length > 0 ? allOf(uncertain) : undefined,
    nullAwareKey: onlyKey !== undefined,
  };
}

export const otherSide = (parts: JoinParts, { name }: JoinSide): JoinSide =>
  name === 'left' ? parts.right : parts.left;
