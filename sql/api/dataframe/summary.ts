// The table that `describe` and `summary` give: a row for each statistic, as text.

import { isNumeric, STRING } from '../../columnar/data-type.ts';
import { asRows } from '../../columnar/rows.ts';
import { parseExpression } from '../../parser/parse.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { textResult } from '../../session/text-result.ts';
import { invalidArgument } from '../argument-checks.ts';
import type { SessionRuntime } from '../state/runtime.ts';

/** `number` is the column itself, or for a string column those of its values that read as numbers. */
type Formula = (column: string, number: string) => string;

const FORMULAS = new Map<string, Formula>([
  ['count', (column) => `count(${column})`],
  ['count_distinct', (column) => `count(DISTINCT ${column})`],
  ['approx_count_distinct', (column) => `approx_count_distinct(${column})`],
  ['mean', (_, number) => `avg(${number})`],
  ['stddev', (_, number) => `stddev(${number})`],
  ['min', (column) => `min(${column})`],
  ['max', (column) => `max(${column})`],
]);

function formulaOf(statistic: string): Formula {
  const percent = /^\d+(\.\d+)?%$/.test(statistic) ? Number.parseFloat(statistic) : Number.NaN;
  if (percent <= 100) return (_, number) => `percentile_approx(${number}, ${percent / 100}D)`;
  const formula = FORMULAS.get(String(statistic).toLowerCase());
  if (formula === undefined)
    throw invalidArgument('A statistic', `a percentage, or one of ${[...FORMULAS.keys()].join(', ')}`, statistic);
  return formula;
}

export function summaryPlan(
  runtime: SessionRuntime,
  source: UnresolvedPlan,
  statistics: readonly string[],
): UnresolvedPlan {
  const formulas = statistics.map(formulaOf);
  return runtime.defer('summary', async (request) => {
    // Columns are renamed by position, so that the user's names never enter SQL text.
    const all = (await runtime.backend.schema(source, request)).map((field, at) => ({ ...field, alias: `c${at}` }));
    const fields = all.filter(({ type }) => isNumeric(type) || type.kind === 'string');
    const columns = formulas.flatMap((formula) =>
      fields.map(({ alias, type }) => {
        const expr = parseExpression(formula(alias, type.kind === 'string' ? `try_cast(${alias} AS DOUBLE)` : alias));
        return { kind: 'cast', expr, type: STRING, try: false } as const;
      }),
    );
    const child: UnresolvedPlan = { kind: 'toDF', child: source, names: all.map((field) => field.alias) };
    const [cells] =
      fields.length === 0
        ? [[]]
        : asRows(await runtime.backend.collect({ kind: 'aggregate', child, groupBy: [], columns }, request)).rows;
    const rows = statistics.map((name, at) => [
      name,
      ...(cells.slice(at * fields.length, (at + 1) * fields.length) as string[]),
    ]);
    return { kind: 'localRows', ...textResult(['summary', ...fields.map((field) => field.name)], rows) };
  });
}
