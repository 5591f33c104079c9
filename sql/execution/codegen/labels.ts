// A CASE that chooses among literal strings is computed as codes, so that what follows works once a string.

import { INT } from '../../columnar/data-type.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { packedDictionary } from '../../columnar/strings/string-heap.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import { isCall, literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';

export interface Labels {
  /** Gives an entry of the dictionary, or NULL. */
  readonly code: Expr;
  readonly dictionary: Dictionary;
}

/** Adds the strings that the expression can give to `labels`. Gives nothing if any is not a literal. */
function codeOf(expr: Expr, labels: Buffer[]): Expr | undefined {
  if (expr.kind === 'literal')
    return literal(expr.value === null ? null : labels.push(utf8Bytes(expr.value as string)) - 1, INT);
  if (!isCall(expr, 'case')) return undefined;
  const isResult = (at: number): boolean => at % 2 === 1 || at === expr.args.length - 1;
  const args = expr.args.map((arg, at) => (isResult(at) ? codeOf(arg, labels) : arg));
  return args.every((arg) => arg !== undefined) ? { ...expr, args, type: INT } : undefined;
}

export const labelsOf = memoize((expr: Expr): Labels | undefined => {
  const labels: Buffer[] = [];
  const code = expr.type.kind === 'string' && isCall(expr, 'case') ? codeOf(expr, labels) : undefined;
  if (code === undefined || labels.length === 0) return undefined;
  const offsets = new Int32Array(labels.length + 1);
  for (const [at, { length }] of labels.entries()) offsets[at + 1] = offsets[at] + length;
  return { code, dictionary: packedDictionary(Buffer.concat(labels), offsets, true) };
});
