// What the definitions of window functions share.
import type { DataType } from '../../columnar/data-type.ts';
import type { Expr, WindowCall } from '../../plan/expression.ts';
import type { CallSite } from '../definition.ts';

export function windowCall(
  { query: { ansi, timeZone } }: CallSite,
  fn: string,
  args: readonly Expr[],
  type: DataType,
  extras: Partial<Pick<WindowCall, 'nullable' | 'options'>> = {},
): WindowCall {
  return { kind: 'windowCall', fn, args, type, nullable: false, context: { ansi, timeZone }, ...extras };
}

/** An example over the values 5, 7, 7 and 9, in that order. `results` has one for each. */
export const exampleOver = (call: string, ...results: string[]): readonly [string, string] => [
  `SELECT ${call} OVER (ORDER BY x) AS w FROM VALUES 5, 7, 7, 9 AS t(x) ORDER BY x, w`,
  results.join('\n'),
];
