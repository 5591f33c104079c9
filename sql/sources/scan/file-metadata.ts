// The hidden `_metadata` column of a file scan, which tells where each row was read.
import { uriOf } from '../../../packages/storage/paths.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import {
  type DataType,
  type Field,
  LONG,
  STRING,
  type StructType,
  structOf,
  TIMESTAMP,
} from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { METADATA_NAME } from '../../plan/relation.ts';

/** As Hadoop writes it: a local file's has one slash. */
const pathOf = ({ file }: FileSplit): string => uriOf(file.path).replace(/^file:\/\/\//, 'file:/');

const FIELDS: Readonly<Record<string, { readonly type: DataType; read(split: FileSplit): Value }>> = {
  file_path: { type: STRING, read: pathOf },
  file_name: { type: STRING, read: (split) => pathOf(split).replace(/.*\//s, '') },
  file_size: { type: LONG, read: ({ file }) => file.size },
  file_block_start: { type: LONG, read: ({ start }) => start },
  file_block_length: { type: LONG, read: ({ start, end }) => end - start },
  file_modification_time: { type: TIMESTAMP, read: ({ file }) => Math.floor(file.modified) * 1000 },
};

export const FILE_METADATA: Field = {
  name: METADATA_NAME,
  type: structOf(Object.entries(FIELDS).map(([name, { type }]) => ({ name, type, nullable: false }))),
  nullable: false,
};

/** `type` may have been pruned to some of the column's fields. */
export const metadataOf = (split: FileSplit, type: StructType): Value =>
  type.fields.map(({ name }) => FIELDS[name].read(split));
