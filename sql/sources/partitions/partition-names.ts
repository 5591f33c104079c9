// The `key=value` folder names that Hive and Spark use for partitions.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { percentDecoded } from '../../../packages/storage/paths.ts';
import { type DataType, type Field, STRING } from '../../columnar/data-type.ts';
import { comparatorOf } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import { converterOf } from '../../functions/cast/convert.ts';
import { textOf } from '../../functions/cast/to-text.ts';
import type { NameKey } from '../column-names.ts';

/** Stands for NULL, and for the empty string, which a folder's name cannot tell from it. */
const DEFAULT_PARTITION = '__HIVE_DEFAULT_PARTITION__';

// biome-ignore lint/suspicious/noControlCharactersInRegex: control characters are among those that are escaped.
const RESERVED = /[\x00-\x1f\x7f"#%'*/:=?\\{[\]^]/g;

const percentEncoded = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** Windows forbids these in a name, or drops them from its end. */
const RESERVED_ON_WINDOWS = /[<>|]|[. ]$/g;

/** Text that would be read as NULL, or hidden as a file that is being copied, has an underscore escaped. */
const MISLEADING = new RegExp(`^_(?=${DEFAULT_PARTITION.slice(1)}$)|(?<=\\._COPYING)_$`);

/** How a string holds a byte that is not UTF-8. */
const LONE_SURROGATE = /\p{Surrogate}/u;

function escapeName(text: string): string {
  const escaped = text.replace(RESERVED, percentEncoded).replace(MISLEADING, percentEncoded);
  return process.platform === 'win32' ? escaped.replace(RESERVED_ON_WINDOWS, percentEncoded) : escaped;
}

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
  return { name: percentDecoded(folder.slice(0, cut)), text: isNull ? null : percentDecoded(text) };
}

/** What it gives throws if the text is no value of the type. */
export const partitionParserOf = (type: DataType, timeZone: string): ((text: string) => Value) =>
  type.kind === 'string' ? String : (converterOf(STRING, type, { ansi: true, timeZone }) as (text: string) => Value);

/** It refuses bytes that are not UTF-8, and a time in the hour when clocks go back, which has the text of another. */
function partitionTextOf({ name, type }: Field, timeZone: string): (value: Value) => string {
  const print = type.kind === 'string' ? String : (textOf(type, timeZone) as (value: Value) => string);
  const isTime = type.kind === 'timestamp';
  const [parse, compare] = [partitionParserOf(type, timeZone), comparatorOf(type)];
  return (value) => {
    const text = print(value);
    if (isTime ? compare(parse(text), value) === 0 : !LONE_SURROGATE.test(text)) return text;
    const problem = `A value of \`${name}\` would name its folder '${text}', which is read back as another value.`;
    const advice = isTime ? 'Set the option timeZone to UTC.' : 'It is not UTF-8: partition by its hex().';
    throw new SparkError('INVALID_PARTITION_VALUE', `${problem} ${advice}`);
  };
}

/** Gives the name of the folder that holds a value of the column. */
export function partitionFolderNamer(field: Field, timeZone: string): (value: Value) => string {
  // A name that starts with a dot would be hidden from readers.
  const prefix = `${escapeName(field.name).replace(/^\./, percentEncoded)}=`;
  const text = partitionTextOf(field, timeZone);
  return (value) => prefix + ((value === null ? '' : escapeName(text(value))) || DEFAULT_PARTITION);
}

/** Gives the name that a write would give to a folder with the same value. Any other folder keeps its name. */
export function partitionRespeller(
  fields: readonly Field[],
  timeZone: string,
  key: NameKey,
): (folder: string) => string {
  const columns = new Map(
    fields.map((field) => [
      key(field.name),
      [partitionParserOf(field.type, timeZone), partitionFolderNamer(field, timeZone)] as const,
    ]),
  );
  return (folder) => {
    const { name = '', text = null } = parsePartitionFolder(folder) ?? {};
    const [parse, spell] = columns.get(key(name)) ?? [];
    try {
      return parse && spell ? spell(text === null ? null : parse(text)) : folder;
    } catch {
      return folder;
    }
  };
}
