// Sorts the rows of a batch by the folder and bucket in which they belong.
import type { Batch } from '../../columnar/batch.ts';
import type { DataType, Field } from '../../columnar/data-type.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import type { Bucketing } from '../../plan/relation.ts';
import { bucketFinder, bucketSuffix } from '../partitions/buckets.ts';
import { partitionFolderNamer } from '../partitions/partition-names.ts';

export interface TableLayout {
  readonly schema: readonly Field[];
  readonly partitionOrdinals: readonly number[];
  readonly bucketing: Bucketing | undefined;
  readonly timeZone: string;
}

/** The folders, each with its slash, and then the bucket's part of a file name: `year=2024/_00003`. */
export type Destination = string;

/** Each name is made once. Bytes are not remembered, since equal ones are different objects. */
function rememberingNames(name: (value: Value) => string): (value: Value) => string {
  const folders = new Map<Value, string>();
  return (value) => {
    let folder = folders.get(value);
    if (folder === undefined) {
      folder = `${name(value)}/`;
      if (value === null || typeof value !== 'object') folders.set(value, folder);
    }
    return folder;
  };
}

/** Names the folder of each row. A string of a small dictionary is decoded once a batch. */
function folderFinder(
  vector: Vector,
  type: DataType,
  count: number,
  name: (value: Value) => string,
): (row: number) => string {
  const { values, dictionary } = vector;
  const find = (row: number): string => name(valueAt(vector, type, row));
  if (!dictionary?.stable || dictionary.size > count) return find;
  const byCode = new Array<string | undefined>(dictionary.size);
  return (row) => {
    if (vector.isNull(row)) return find(row);
    byCode[values[row]] ??= find(row);
    return byCode[values[row]] as string;
  };
}

/** Gives the selected rows of a batch for each destination, ascending. */
export function rowRouter(layout: TableLayout): (batch: Batch) => Map<Destination, number[]> {
  const { schema, partitionOrdinals, bucketing, timeZone } = layout;
  const namers = partitionOrdinals.map((ordinal) => rememberingNames(partitionFolderNamer(schema[ordinal], timeZone)));
  const bucketOrdinals = bucketing?.ordinals ?? [];
  const bucketTypes = bucketOrdinals.map((ordinal) => schema[ordinal].type);
  const bucketOf = bucketing && bucketFinder(bucketTypes, bucketing.count);

  return (batch) => {
    const read = (ordinal: number, row: number): Value => valueAt(batch.vector(ordinal), schema[ordinal].type, row);
    const folders = partitionOrdinals.map((ordinal, level) =>
      folderFinder(batch.vector(ordinal), schema[ordinal].type, batch.count, namers[level]),
    );
    const routes = new Map<Destination, number[]>();
    for (let at = 0; at < batch.count; at++) {
      const row = batch.rows[at];
      let destination = '';
      for (let level = 0; level < folders.length; level++) destination += folders[level](row);
      if (bucketOf) destination += bucketSuffix(bucketOf(bucketOrdinals.map((ordinal) => read(ordinal, row))));
      const rows = routes.get(destination);
      if (rows === undefined) routes.set(destination, [row]);
      else rows.push(row);
    }
    return routes;
  };
}
