// What is known of which rows are in which partition, and how that survives operators.
import type { Expr, NamedExpr } from '../../plan/expression.ts';
import { exprKey, referencedAttributes } from '../../plan/walk/walk-expression.ts';

/** Half-open. */
export type BucketRange = readonly [from: number, to: number];

/** A row is in bucket `pmod(hash(keys), buckets)`, and partition `i` holds the buckets `ranges[i]`. */
export interface HashPartitioning {
  /** For each key, the expressions that have its value, as the two sides of an inner join do. */
  readonly keys: readonly (readonly Expr[])[];
  readonly buckets: number;
  readonly ranges: readonly BucketRange[];
}

/** Rows that agree on any one of the forms of the key are in one partition, but no rule says in which. */
export interface Clustering {
  readonly keys: readonly [readonly Expr[]];
  readonly buckets?: undefined;
}

export type Partitioning = HashPartitioning | Clustering;

export const ifHashed = (partitioning: Partitioning | undefined): HashPartitioning | undefined =>
  partitioning?.buckets === undefined ? undefined : partitioning;

export const singleBuckets = (buckets: number): BucketRange[] =>
  Array.from({ length: buckets }, (_, at) => [at, at + 1]);

/**
 * For each key of the partitioning, its position among `keys`, if all are there. Rows that agree on `keys` are then in
 * one partition.
 */
export function positionsAmong(partitioning: Partitioning | undefined, keys: readonly Expr[]): number[] | undefined {
  if (partitioning === undefined) return undefined;
  const texts = keys.map(exprKey);
  const positions = partitioning.keys.map((forms) => Math.max(...forms.map((form) => texts.indexOf(exprKey(form)))));
  return positions.includes(-1) ? undefined : positions;
}

/** The partitioning of a projection's output. */
export function projectPartitioning<Known extends Partitioning>(
  partitioning: Known | undefined,
  columns: readonly NamedExpr[],
): Known | undefined {
  if (partitioning === undefined) return undefined;
  const kept = new Set(columns.map(({ attribute }) => attribute.id));
  const keys = partitioning.keys.map((forms) => {
    const texts = new Set(forms.map(exprKey));
    const renamed = columns.filter(({ attribute, expr }) => texts.has(exprKey(expr)) && !texts.has(exprKey(attribute)));
    const surviving = forms.filter((form) => referencedAttributes([form]).every(({ id }) => kept.has(id)));
    return [...surviving, ...renamed.map(({ attribute }) => attribute)];
  });
  return keys.some((forms) => forms.length === 0) ? undefined : { ...partitioning, keys };
}

/** Records that `left[i]` equals `right[i]` in every row. */
export function withEqualities<Known extends Partitioning>(
  partitioning: Known | undefined,
  left: readonly Expr[],
  right: readonly Expr[],
): Known | undefined {
  if (partitioning === undefined) return undefined;
  const keys = partitioning.keys.map((forms) => {
    const texts = new Set(forms.map(exprKey));
    const has = (expr: Expr): boolean => texts.has(exprKey(expr));
    return [...forms, ...left.flatMap((key, at) => (has(key) === has(right[at]) ? [] : [has(key) ? right[at] : key]))];
  });
  return { ...partitioning, keys };
}
