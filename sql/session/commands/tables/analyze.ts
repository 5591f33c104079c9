// ANALYZE TABLE: measures a table for the optimizer.
import { type Field, isNested, isNumeric } from '../../../columnar/data-type.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { columnNode, STAR } from '../../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../../plan/unresolved/expression.ts';
import { ordinalsOf, sessionNameKey } from '../../../sources/column-names.ts';
import type { Execution } from '../../execution.ts';
import type { AnalyzedColumn } from '../../names/catalog-entries.ts';
import { filesDigest, tableRelation } from '../../names/relations.ts';
import type { CommandOf } from '../run-command.ts';

const call = (name: string, argument: UnresolvedExpr): UnresolvedExpr => ({ kind: 'call', name, args: [argument] });

function measuresOf({ type }: Field): string[] {
  if (isNested(type)) return ['count'];
  const hasBounds = isNumeric(type) || ['date', 'time', 'timestamp', 'timestampNtz'].includes(type.kind);
  return hasBounds ? ['count', 'approx_count_distinct', 'min', 'max'] : ['count', 'approx_count_distinct'];
}

function analyzedColumn(
  name: string,
  rowCount: number,
  [count, distinct, min, max]: readonly (Value | undefined)[],
): AnalyzedColumn {
  const distinctCount = distinct === undefined ? undefined : Math.min(Number(distinct), Number(count));
  return { name, nullCount: rowCount - Number(count), distinctCount, min: min?.toString(), max: max?.toString() };
}

export async function analyzeTable(command: CommandOf<'analyzeTable'>, execution: Execution): Promise<void> {
  const { database, name, entry: table } = await execution.requireTable(command.name, 'ANALYZE TABLE');
  const relation = await tableRelation(table, execution.environment);
  const files = filesDigest(relation);
  let { rowCount, columns = [] } = table.statistics?.files === files ? table.statistics : {};

  if (!command.noScan) {
    const { schema } = relation;
    const key = sessionNameKey(execution.settings);
    const fields =
      command.columns === 'all'
        ? schema
        : ordinalsOf(command.columns ?? [], schema, 'analyzed', key).map((at) => schema[at]);
    const measures = fields.flatMap((field) =>
      measuresOf(field).map((measure) => call(measure, columnNode(field.name))),
    );
    const { rows } = await execution.collect({
      kind: 'aggregate',
      child: { kind: 'relation', relation },
      groupBy: [],
      columns: [call('count', STAR), ...measures],
    });

    const [count, ...values] = rows[0];
    const measured = fields.map((field) =>
      analyzedColumn(field.name, Number(count), values.splice(0, measuresOf(field).length)),
    );
    rowCount = Number(count);
    columns = [...columns.filter((column) => !fields.some((field) => field.name === column.name)), ...measured];
  }
  const statistics = { files, bytes: relation.statistics.bytes, rowCount, columns };
  // If the table has been replaced meanwhile, the figures do not match its files, and are not used.
  await execution.warehouse.changeEntry(database, name, (current) =>
    current?.kind === 'table' ? { ...current, statistics } : current,
  );
}
