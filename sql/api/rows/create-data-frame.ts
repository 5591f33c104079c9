// Plans that read a program's own data: arrays, RDDs and Arrow tables.

import type { Table } from 'apache-arrow';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import { KEY_ORDER, type Noted } from '../../../packages/core/records/notes.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Field } from '../../columnar/data-type.ts';
import { rowReader } from '../../functions/user/from-user.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { invalidArgument } from '../argument-checks.ts';
import { plainType, type StructType } from '../data-types.ts';
import type { SessionRuntime } from '../state/runtime.ts';
import { familyOf, inferFields, inferType } from './infer-type.ts';

/** Columns with their types, or only their names. */
export type SchemaLike = string | StructType | readonly string[];

const RDD_SAMPLE_ROWS = 1000;

function declaredFields(schema: SchemaLike | undefined): readonly Field[] | undefined {
  if (schema === undefined || Array.isArray(schema)) return undefined;
  const type = plainType(schema as string | StructType);
  return type.kind === 'struct' ? type.fields : [{ name: 'value', type, nullable: true }];
}

function inferredFields(rows: readonly unknown[]): Field[] {
  if (rows.length === 0)
    throw new SparkError(
      'CANNOT_INFER_EMPTY_SCHEMA',
      "There are no rows to infer types from. Give a schema, such as 'id INT'.",
    );
  const [first] = rows;
  const field = (name: string, values: readonly unknown[]): Field => ({
    name,
    type: inferType(values, name),
    nullable: true,
  });
  if (Array.isArray(first))
    return first.map((_, at) =>
      field(
        `_${at + 1}`,
        rows.map((row) => (row as unknown[] | null)?.[at]),
      ),
    );
  if (familyOf(first) !== 'struct') return [field('value', rows)];
  return inferFields(rows.filter((row) => familyOf(row) === 'struct') as Record<string, unknown>[]);
}

/** JavaScript puts keys such as `2024` first, so only a row of a DataFrame knows where they belong. */
function requireKeyOrder(row: unknown, fields: readonly Field[]): void {
  const moved = fields.find(({ name }) => /^(0|[1-9]\d{0,8})$/.test(name));
  if (moved === undefined || fields.length === 1 || (row as Noted | null)?.[KEY_ORDER] !== undefined) return;
  if (fields.every(({ name }) => /^\d+$/.test(name))) return;
  throw new SparkError(
    'CANNOT_INFER_SCHEMA',
    `The names cannot go by position, since JavaScript puts the key \`${moved.name}\` first in an object. Give arrays as rows, or rename with withColumnsRenamed.`,
  );
}

/** Names pick the properties of objects, if they are among them. Otherwise they go by position. */
function named(
  schema: SchemaLike | undefined,
  fields: readonly Field[],
  firstRow: unknown,
  child: UnresolvedPlan,
): UnresolvedPlan {
  if (!Array.isArray(schema)) return child;
  const known = new Set(fields.map((field) => field.name));
  if (schema.every((name) => known.has(name)))
    return { kind: 'project', child, columns: schema.map((name) => ({ kind: 'column', parts: [name] })) };
  requireKeyOrder(firstRow, fields);
  return { kind: 'toDF', child, names: schema };
}

/** The rows are copied now, so later changes to them do not show. */
export function planOfRows(runtime: SessionRuntime, data: Iterable<unknown>, schema?: SchemaLike): UnresolvedPlan {
  if (typeof data !== 'object' || typeof data?.[Symbol.iterator] !== 'function') {
    throw invalidArgument('The data of createDataFrame', 'an array of rows, or an RDD', data);
  }
  const given = [...data];
  const fields = declaredFields(schema) ?? inferredFields(given);
  const read = rowReader(fields, { timeZone: sessionTimeZone(runtime.settings.values) });
  const rows = given.map((row, index) => {
    try {
      return read(row);
    } catch (error) {
      if (error instanceof SparkError) error.message += ` It is the row at index ${index}.`;
      throw error;
    }
  });
  return named(schema, fields, given[0], runtime.backend.fromRows({ schema: fields, rows }));
}

export function planOfRdd(runtime: SessionRuntime, rdd: RDD<unknown>, schema?: SchemaLike): UnresolvedPlan {
  const declared = declaredFields(schema);
  const { bridge } = runtime.backend;
  return runtime.defer('createDataFrame', async (request) => {
    if (declared !== undefined) return bridge.fromRdd(rdd, declared, undefined, request);
    const sample = await bridge.sample(rdd, RDD_SAMPLE_ROWS, request);
    const fields = inferredFields(sample.records);
    return named(schema, fields, sample.records[0], bridge.fromRdd(rdd, fields, sample, request));
  });
}

export function planOfArrow(runtime: SessionRuntime, table: Table | Uint8Array): UnresolvedPlan {
  return runtime.defer('fromArrow', async () => {
    const { batchesOfArrow } = await import('../../sources/arrow/tables.ts');
    return runtime.backend.fromBatches(await batchesOfArrow(table));
  });
}
