// Fits the columns of a query to those of the table that it is written to.
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { type Field, NULL, STRING } from '../columnar/data-type.ts';
import { storeAssign } from '../functions/coercion/cast-rules.ts';
import { literal, named } from '../plan/build-expression.ts';
import type { Expr } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { outputOf } from '../plan/walk/walk-plan.ts';
import { type Environment, settingsOf } from './environment.ts';
import { quoted } from './errors.ts';
import { builtIn } from './expressions/built-in.ts';
import type { AnalysisHost } from './lookup/host.ts';

export interface InsertTarget {
  readonly name: string;
  readonly columns: readonly Field[];
  /** The column list of `INSERT INTO t (a, b)`. */
  readonly listed?: readonly string[];
  readonly byName?: boolean;
  /** The values of a PARTITION clause, by the table's column names. The query does not supply these columns. */
  readonly fixed?: ReadonlyMap<string, Expr>;
  /** The values of columns that are left out, by the table's column names. Others get NULL. */
  readonly defaults?: ReadonlyMap<string, Expr>;
}

type Session = Pick<Environment, 'query' | 'fold'>;

/** Gives the table's columns, in its order and with its names and types. */
export function assignToTable(query: LogicalPlan, target: InsertTarget, host: AnalysisHost): LogicalPlan {
  const session = settingsOf(host, Date.now() * 1000);
  const output = outputOf(query);
  const names = target.byName ? output.map(({ name }) => name) : target.listed;
  const filled = names
    ? namedColumns(names, target, session)
    : target.columns.filter(({ name }) => !target.fixed?.has(name));
  if (filled.length !== output.length) {
    throw new SparkError(
      `INSERT_COLUMN_ARITY_MISMATCH.${output.length > filled.length ? 'TOO_MANY' : 'NOT_ENOUGH'}_DATA_COLUMNS`,
      `${quoted(target.name)} is given ${output.length} column(s) for (${filled.map(({ name }) => name).join(', ')}).`,
    );
  }
  const supplied = new Map(filled.map((field, at) => [field, output[at]]));
  const columns = target.columns.map((field) => {
    const value = supplied.get(field) ?? target.fixed?.get(field.name) ?? missingValue(field, target);
    return named(assignTo(value, field, session), field.name);
  });
  return { kind: 'project', child: query, columns };
}

function namedColumns(
  names: readonly string[],
  { name: table, columns, fixed, byName }: InsertTarget,
  { fold }: Session,
): Field[] {
  const byKey = new Map(columns.map((field) => [fold(field.name), field]));
  const seen = new Set<Field>();
  for (const name of names) {
    const field = byKey.get(fold(name));
    if (field === undefined) {
      throw new SparkError(
        byName ? 'INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_COLUMNS' : 'UNRESOLVED_COLUMN.WITH_SUGGESTION',
        `${quoted(table)} has no column ${quoted(name)}.${didYouMean(
          name,
          columns.map((column) => column.name),
        )}`,
      );
    }
    if (fixed?.has(field.name)) {
      throw new SparkError(
        'STATIC_PARTITION_COLUMN_IN_INSERT_COLUMN_LIST',
        `${quoted(name)} already has its value from PARTITION.`,
      );
    }
    if (seen.has(field)) throw new SparkError('COLUMN_ALREADY_EXISTS', `${quoted(name)} is given twice.`);
    seen.add(field);
  }
  return [...seen];
}

function missingValue({ name, nullable }: Field, target: InsertTarget): Expr {
  const value = target.defaults?.get(name) ?? (nullable ? literal(null, NULL) : undefined);
  if (value !== undefined) return value;
  throw new SparkError(
    'INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_FIND_DATA',
    `The column ${quoted(name)} of ${quoted(target.name)} is NOT NULL and has no default, so it needs a value.`,
  );
}

function assignTo(value: Expr, field: Field, session: Session): Expr {
  const stored = storeAssign(value, field.type, session.query, field.name);
  return field.nullable || !stored.nullable
    ? stored
    : builtIn(session, 'assert_not_null', stored, literal(field.name, STRING));
}
