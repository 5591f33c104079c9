// Checks the metadata of an IPC file before the library parses it, because the library believes any count it finds.
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { readRange } from '../../../packages/storage/file-systems.ts';

const MAX_DEPTH = 100;
const MAX_BATCH_ROWS = 2 ** 31;
const BLOCK_BYTES = 24;
const NODE_BYTES = 16;
const MessageKind = { SCHEMA: 1, DICTIONARY: 2, RECORD_BATCH: 3 } as const;

const damaged = (): Error => new Error('its metadata is damaged.');

/** A FlatBuffers buffer. Tables are given by their places, and fields by their numbers in Arrow's schema files. */
class Metadata {
  readonly view: DataView;
  /** Every item of a sound buffer has bytes of its own. */
  private itemsLeft: number;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.itemsLeft = bytes.length;
  }

  /** Where an offset leads. That at 0 leads to the root table. */
  follow(at: number): number {
    return at + this.view.getInt32(at, true);
  }

  field(table: number, id: number): number | undefined {
    const slots = table - this.view.getInt32(table, true);
    const slot = 4 + 2 * id;
    const offset = slot < this.view.getInt16(slots, true) ? this.view.getInt16(slots + slot, true) : 0;
    return offset === 0 ? undefined : table + offset;
  }

  table(parent: number, id: number): number {
    const at = this.field(parent, id);
    if (at === undefined) throw damaged();
    return this.follow(at);
  }

  size(at: number | undefined): number {
    return at === undefined ? 0 : Number(this.view.getBigUint64(at, true));
  }

  /** The places of a vector's items. */
  items(table: number, id: number, itemBytes = 4): number[] {
    if (this.field(table, id) === undefined) return [];
    const vector = this.table(table, id);
    const length = this.view.getUint32(vector, true);
    this.itemsLeft -= length;
    if (this.itemsLeft < 0 || vector + 4 + length * itemBytes > this.view.byteLength) throw damaged();
    return Array.from({ length }, (_, index) => vector + 4 + index * itemBytes);
  }
}

function verifyField(metadata: Metadata, field: number, depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`its schema is nested more than ${MAX_DEPTH} deep.`);
  metadata.items(field, 6);
  for (const child of metadata.items(field, 5)) verifyField(metadata, metadata.follow(child), depth + 1);
}

function verifySchema(metadata: Metadata, schema: number): void {
  const endianness = metadata.field(schema, 0);
  if (endianness !== undefined && metadata.view.getInt16(endianness, true) !== 0) {
    throw new Error('it is big-endian, which is not supported. Write it again in little-endian order.');
  }
  metadata.items(schema, 2);
  for (const field of metadata.items(schema, 1)) verifyField(metadata, metadata.follow(field), 1);
}

function verifyRecordBatch(metadata: Metadata, batch: number): void {
  const rowCount = metadata.size(metadata.field(batch, 0));
  const lengths = metadata.items(batch, 1, NODE_BYTES).map((node) => metadata.size(node));
  if (rowCount !== (lengths[0] ?? rowCount) || [rowCount, ...lengths].some((length) => length > MAX_BATCH_ROWS)) {
    throw damaged();
  }
  metadata.items(batch, 2, NODE_BYTES);
  const bufferCounts = metadata.items(batch, 4, 8).map((count) => metadata.size(count));
  if (bufferCounts.some((count) => count > metadata.view.byteLength)) throw damaged();
}

/** A place outside the buffer makes its `DataView` throw. */
function verified<T>(bytes: Uint8Array, verify: (metadata: Metadata, root: number) => T): T {
  try {
    const metadata = new Metadata(bytes);
    return verify(metadata, metadata.follow(0));
  } catch (error) {
    throw error instanceof RangeError ? damaged() : error;
  }
}

async function int32At(input: InputFile, position: number): Promise<number> {
  return Buffer.from(await readRange(input, position, position + 4)).readInt32LE();
}

/** Returns where the message's body ends, or undefined at the mark that ends a stream. */
export async function verifyMessage(input: InputFile, position: number): Promise<number | undefined> {
  if (position + 4 > input.size) throw new Error('it is cut short.');
  // Files from before Arrow 0.15 lack the -1 in front of the length.
  const start = position + ((await int32At(input, position)) === -1 ? 8 : 4);
  const length = await int32At(input, start - 4);
  if (length === 0) return undefined;
  if (length < 0 || start + length > input.size) throw damaged();

  const bodyBytes = verified(await readRange(input, start, start + length), (metadata, message) => {
    const kind = metadata.view.getUint8(metadata.field(message, 1) ?? -1);
    const header = metadata.table(message, 2);
    if (kind === MessageKind.SCHEMA) verifySchema(metadata, header);
    else if (kind === MessageKind.DICTIONARY) verifyRecordBatch(metadata, metadata.table(header, 1));
    else if (kind === MessageKind.RECORD_BATCH) verifyRecordBatch(metadata, header);
    else throw damaged();
    metadata.items(message, 4);
    return metadata.size(metadata.field(message, 3));
  });
  if (start + length + bodyBytes > input.size) throw new Error('it is cut short.');
  return start + length + bodyBytes;
}

export async function verifyStream(input: InputFile): Promise<undefined> {
  let position: number | undefined = 0;
  while (position !== undefined && position < input.size) position = await verifyMessage(input, position);
}

/** Checks the footer, which ends at `end` with its length, and the dictionaries. Returns where the record batches start. */
export async function verifyFile(input: InputFile, end: number): Promise<number[]> {
  const length = await int32At(input, end - 4);
  if (length <= 0 || length > end - 4) throw damaged();
  const [dictionaries, batches] = verified(await readRange(input, end - 4 - length, end - 4), (metadata, footer) => {
    verifySchema(metadata, metadata.table(footer, 1));
    return [2, 3].map((id) => metadata.items(footer, id, BLOCK_BYTES).map((block) => metadata.size(block)));
  });
  for (const position of dictionaries) await verifyMessage(input, position);
  return batches;
}
