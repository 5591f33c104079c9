// The `key=value` folder names that Hive and Spark use for partitions.
import type { DataType, Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { textOf } from '../../functions/cast/to-text.ts';

/** Stands for NULL, and for the empty string, which a folder's name cannot tell from it. */
const DEFAULT_PARTITION = '__HIVE_DEFAULT_PARTITION__';

// biome-ignore lint/suspicious/noControlCharactersInRegex: control characters are among those that are escaped.
const RESERVED = /[\x00-\x1f\x7f"#%'*/:=?\\{[\]^]/g;

const percentEncoded = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

const escapeName = (text: string): string => text.replace(RESERVED, percentEncoded);

/** Spark escapes only ASCII, but other writers escape the bytes of UTF-8 too. */
const unescapeName = (text: string): string =>
  text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

export interface PartitionFolder {
  readonly name: string;
  readonly text: string | null;
}

/** Null if the folder is not named `key=value`. */
export function parsePartitionFolder(folder: string): PartitionFolder | null {
  const cut = folder.indexOf('=');
  if (cut <= 0) return null;
  const text = folder.slice(cut + 1);
  const isNull = text === DEFAULT_PARTITION || text === '';
  return { name: unescapeName(folder.slice(0, cut)), text: isNull ? null : unescapeName(text) };
}

/** Gives the name of the folder that holds a value of the column. */
export function partitionFolderNamer({ name, type }: Field, timeZone: string): (value: Value) => string {
  // A name that starts with a dot would be hidden from readers.
  const prefix = `${escapeName(name).replace(/^\./, percentEncoded)}=`;
  const text = partitionTextOf(type, timeZone);
  return (value) => prefix + ((value === null ? '' : escapeName(text(value))) || DEFAULT_PARTITION);
}

const partitionTextOf = (type: DataType, timeZone: string): ((value: Value) => string) =>
  type.kind === 'string' ? String : (textOf(type, timeZone) as (value: Value) => string);
