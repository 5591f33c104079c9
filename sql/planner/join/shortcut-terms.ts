// Finds, in what a join's condition has besides keys, the parts that an index can serve.
import { type DataType, sameType } from '../../columnar/data-type.ts';
import { layoutOf } from '../../columnar/layout.ts';
import type { Alternative, Bound, JoinStep } from '../../execution/join/join-step.ts';
import { allOf, conjuncts, disjuncts } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { exprKey, isDeterministic } from '../../plan/walk/walk-expression.ts';
import { keyPairOf, operandsBySide } from './join-sides.ts';

const MAX_BOUNDS = 4;
const MAX_ALTERNATIVES = 8;

const INEQUALITIES = new Set(['<', '<=', '>', '>=']);

const isNumber = (type: DataType): boolean => ['int32', 'exact', 'float64'].includes(layoutOf(type));

function boundOf(part: Expr, buildIds: ReadonlySet<number>): Bound | undefined {
  if (part.kind !== 'call' || !INEQUALITIES.has(part.fn)) return undefined;
  const [build, probe] = operandsBySide(part, buildIds) ?? [];
  if (build === undefined || probe === undefined) return undefined;
  if (!isNumber(build.type) || !sameType(build.type, probe.type)) return undefined;
  return { build, probe, isLower: part.fn.startsWith('<') === (build === part.args[0]) };
}

/** Rows are sorted by the first, which is best if it is bounded from both ends. */
function boundsOf(parts: readonly Expr[], buildIds: ReadonlySet<number>): Bound[] {
  const bounds = parts.flatMap((part) => boundOf(part, buildIds) ?? []);
  const isEnclosed = (bound: Bound): boolean =>
    bounds.some(({ build, isLower }) => isLower !== bound.isLower && exprKey(build) === exprKey(bound.build));
  return bounds.toSorted((a, b) => +isEnclosed(b) - +isEnclosed(a)).slice(0, MAX_BOUNDS);
}

function alternativesOf(part: Expr, buildIds: ReadonlySet<number>): Alternative[] | undefined {
  const alternatives = disjuncts(part).map((alternative): Alternative => {
    const equalities = conjuncts(alternative).filter((term) => keyPairOf(term, buildIds) !== undefined);
    const pairs = equalities.flatMap((term) => keyPairOf(term, buildIds) ?? []);
    return {
      build: pairs.map(({ left }) => left),
      probe: pairs.map(({ right }) => right),
      nullSafe: pairs.map(({ nullSafe }) => nullSafe),
      test: allOf(equalities),
    };
  });
  const allHaveKeys = alternatives.every(({ build }) => build.length > 0);
  return allHaveKeys && alternatives.length <= MAX_ALTERNATIVES ? alternatives : undefined;
}

export function shortcutOf({ residual, build, buildKeys }: JoinStep): JoinStep['shortcut'] {
  if (residual === undefined || !isDeterministic(residual)) return undefined;
  const buildIds = new Set(build.map(({ id }) => id));
  const parts = conjuncts(residual);
  for (const part of buildKeys.length === 0 ? parts : []) {
    const alternatives = alternativesOf(part, buildIds);
    if (alternatives !== undefined) return { kind: 'alternatives', alternatives };
  }
  const bounds = boundsOf(parts, buildIds);
  return bounds.length > 0 ? { kind: 'range', bounds } : undefined;
}
