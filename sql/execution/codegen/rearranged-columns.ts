// The columns that need no loop: those of the input, and what `columnwise` functions make of them.

import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { LazyColumn } from '../../columnar/batch.ts';
import { withFailuresOf } from '../../columnar/failed-rows.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { ScalarFunction } from '../../functions/definition.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';

export type ColumnPicker = (columns: readonly LazyColumn[]) => LazyColumn;

const ordinalsById = memoize((input: readonly Attribute[]) => new Map(input.map(({ id }, ordinal) => [id, ordinal])));

export function ordinalOf(input: readonly Attribute[], { id, name }: Attribute): number {
  const ordinal = ordinalsById(input).get(id);
  if (ordinal === undefined) throw internalError(`The column ${name}#${id} is not among an operator's inputs`);
  return ordinal;
}

/** Gives nothing if the expression computes any value. */
export function rearrangedColumn(expr: Expr, input: readonly Attribute[]): ColumnPicker | undefined {
  if (expr.kind === 'attribute') {
    const ordinal = ordinalOf(input, expr);
    return (columns) => columns[ordinal];
  }
  if (expr.kind !== 'call') return undefined;
  const rearrange = (definitionOf(expr.fn) as ScalarFunction | undefined)?.columnwise?.(expr);
  const args = rearrange && expr.args.map((arg) => rearrangedColumn(arg, input));
  if (rearrange === undefined || !args?.every((arg) => arg !== undefined)) return undefined;
  return (columns) =>
    new LazyColumn((rows, count, _anyWidth, defersErrors) => {
      const vectors = args.map((arg) => arg(columns)[defersErrors ? 'attempt' : 'load'](rows, count));
      return withFailuresOf(vectors, rearrange(vectors, rows, count));
    });
}
