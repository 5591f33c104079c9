// Reads a Parquet file's footer, and checks it against the file.
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { readFailure } from '../../../../packages/storage/file-errors.ts';
import type { FileStatus, InputFile } from '../../../../packages/storage/file-system.ts';
import { readRange, withFile } from '../../../../packages/storage/file-systems.ts';
import { FileCache } from '../../file-cache.ts';
import { MAX_FOOTER_BYTES } from '../limits.ts';
import { isUnsigned } from './annotation.ts';
import { isDictionaryEncoding, MAGIC, PageType, PHYSICAL_TYPES } from './codes.ts';
import { type Leaf, parseSchema, type StoredSchema } from './stored-schema.ts';
import { ThriftReader, type ThriftStruct } from './thrift-reader.ts';

/** Where the pages of one column lie in one row group. */
export interface ChunkLocation {
  readonly start: number;
  readonly end: number;
  readonly codec: number;
  /** Nulls and empty lists count too. */
  readonly valueCount: number;
  readonly uncompressedBytes: number;
}

export interface Chunk extends ChunkLocation {
  readonly nullCount?: number;
  readonly distinctCount?: number;
  /** Plainly encoded, and only set if the writer is known to have ordered the values as their type asks. */
  readonly min?: Uint8Array;
  readonly max?: Uint8Array;
  /** The writer cut `max` short. */
  readonly isMaxTruncated: boolean;
  /** Of a byte array: the length of all its values, where the writer says. */
  readonly valueBytes?: number;
  /** Some pages do without the dictionary, where the writer says. */
  readonly outgrewDictionary?: boolean;
}

export interface RowGroup {
  readonly rowCount: number;
  readonly chunks: readonly Chunk[];
}

export interface Footer extends StoredSchema {
  readonly rowCount: number;
  /** None is empty. */
  readonly rowGroups: readonly RowGroup[];
  readonly properties: ReadonlyMap<string, string>;
}

const TRAILER_BYTES = 8;
const FIRST_READ_BYTES = 64 * 2 ** 10;
const CACHED_FOOTERS = 4096;
const FULL_FOOTER_CHUNKS = 64;
const FOOTER_OVERHEAD_CHUNKS = 4;

/** Writers that compared the bytes of decimals wrongly. */
const MISORDERS_DECIMALS = /^parquet-cpp(-arrow)? version [0-3]\./;

const isByteArray = ({ physical }: Leaf): boolean => physical === 'BYTE_ARRAY' || physical === 'FIXED_LEN_BYTE_ARRAY';

/** Which statistics can be believed: the current fields, the old ones that always compared with a sign, or both. */
interface Trust {
  readonly current: boolean;
  readonly old: boolean;
}

function trustIn(leaf: Leaf, order: ThriftStruct | undefined, writer: string): Trust {
  const { kind } = leaf.annotation;
  const isUnordered = leaf.physical === 'INT96' || kind === 'opaque' || kind === 'foreign';
  const isMisordered = kind === 'decimal' && isByteArray(leaf) && MISORDERS_DECIMALS.test(writer);
  if (isUnordered || isMisordered || (order !== undefined && order.choice !== 1)) return { current: false, old: false };
  const isSigned = !isByteArray(leaf) && !isUnsigned(leaf.annotation);
  return { current: isSigned || order !== undefined, old: isSigned };
}

function outgrewDictionary(metadata: ThriftStruct): boolean | undefined {
  const pages = metadata.structs(13).filter((kind) => kind.number(1) !== PageType.DICTIONARY);
  return pages.length === 0 ? undefined : pages.some((kind) => !isDictionaryEncoding(kind.size(2)));
}

function parseChunk(column: ThriftStruct, leaf: Leaf, trust: Trust, rowCount: number, dataEnd: number): Chunk {
  if (column.text(1)) throw new Error('it only describes other files, which hold its columns.');
  if (column.struct(8)) throw new Error('its columns are encrypted, which is not supported.');
  const metadata = column.struct(3);
  if (metadata === undefined || PHYSICAL_TYPES[metadata.size(1)] !== leaf.physical) {
    throw new Error(`the metadata of its column \`${leaf.path}\` is damaged.`);
  }

  const dataStart = metadata.size(9);
  // Some writers give 0 for the place of a dictionary that is absent.
  const start = Math.min(dataStart, metadata.number(11) || dataStart);
  const end = start + metadata.size(7);
  const valueCount = metadata.size(5);
  if (start < MAGIC.length || end > dataEnd) throw new Error(`its column \`${leaf.path}\` lies outside the file.`);
  if (leaf.repetition === 0 ? valueCount !== rowCount : valueCount < rowCount) {
    throw new Error(`its column \`${leaf.path}\` has ${valueCount} values for ${rowCount} rows.`);
  }

  const statistics = metadata.struct(12);
  const bound = (current: number, old: number): Uint8Array | undefined =>
    (trust.current ? statistics?.bytes(current) : undefined) ?? (trust.old ? statistics?.bytes(old) : undefined);
  const nullCount = statistics?.number(3) ?? -1;
  return {
    start,
    end,
    codec: metadata.size(4),
    valueCount,
    nullCount: nullCount >= 0 && nullCount <= valueCount ? nullCount : undefined,
    distinctCount: statistics?.number(4),
    min: bound(6, 2),
    max: bound(5, 1),
    isMaxTruncated: statistics?.flag(7) === false,
    valueBytes: metadata.struct(16)?.number(1),
    uncompressedBytes: metadata.size(6),
    outgrewDictionary: outgrewDictionary(metadata),
  };
}

function parseFooter(file: ThriftStruct, dataEnd: number): Footer {
  const schema = parseSchema(file.structs(2));
  const orders = file.structs(7);
  const writer = file.text(6) ?? '';
  const trusts = schema.leaves.map((leaf) => trustIn(leaf, orders[leaf.index], writer));

  const rowGroups: RowGroup[] = [];
  for (const group of file.structs(4)) {
    const rowCount = group.size(3);
    const columns = group.structs(1);
    if (rowCount === 0) continue;
    if (columns.length !== schema.leaves.length) throw new Error('a row group does not match its schema.');
    const chunks = schema.leaves.map((leaf, at) => parseChunk(columns[at], leaf, trusts[at], rowCount, dataEnd));
    rowGroups.push({ rowCount, chunks });
  }

  const rowCount = rowGroups.reduce((sum, group) => sum + group.rowCount, 0);
  if (rowCount < file.size(3)) throw new Error(`it declares ${file.size(3)} rows, and holds ${rowCount}.`);
  const properties = new Map(file.structs(5).map((pair) => [pair.text(1) ?? '', pair.text(2) ?? '']));
  return { ...schema, rowCount, rowGroups, properties };
}

async function readFooter(input: InputFile): Promise<Footer> {
  const { size } = input;
  if (size < MAGIC.length + TRAILER_BYTES) throw new Error('it is too short to be a Parquet file.');
  let tail = await readRange(input, Math.max(0, size - FIRST_READ_BYTES), size);
  const trailer = Buffer.from(tail.subarray(-TRAILER_BYTES));
  const magic = trailer.toString('latin1', 4);
  if (magic === 'PARE') throw new Error('it is encrypted, which is not supported.');
  if (magic !== MAGIC)
    throw new Error('it does not end as a Parquet file does. It is cut short, or in another format.');

  const length = trailer.readUInt32LE(0);
  const start = size - TRAILER_BYTES - length;
  if (start < MAGIC.length) throw new Error(`its footer claims ${length} bytes, more than the file has.`);
  if (length > MAX_FOOTER_BYTES)
    throw new Error(`its footer has ${length} bytes, and the limit is ${MAX_FOOTER_BYTES}.`);
  if (size - start > tail.length) tail = await readRange(input, start, size);
  // A copy, because the statistics keep pointing into it.
  const bytes = tail.slice(-TRAILER_BYTES - length, -TRAILER_BYTES);
  return parseFooter(new ThriftReader(bytes, 0, length).struct(), start);
}

/** A table's footers are wanted for its schema and again for its scan, so those of many small files must fit. */
const weightOf = ({ leaves, rowGroups }: Footer): number =>
  (FOOTER_OVERHEAD_CHUNKS + leaves.length * (rowGroups.length + 1)) / FULL_FOOTER_CHUNKS;

const footers = new FileCache<Footer>(CACHED_FOOTERS, weightOf);

export function footerOf(file: FileStatus, settings: SettingValues): Promise<Footer> {
  return footers.get([file], '', () =>
    withFile(file, settings, readFooter).catch((error: unknown) => {
      throw readFailure(file.path, error);
    }),
  );
}
