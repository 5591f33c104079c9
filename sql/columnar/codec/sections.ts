// Arrays laid end to end in bytes, each at a multiple of 8, so that a reader makes views and copies nothing.
import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { NO_BYTES, withRoomUncleared } from '../typed-arrays.ts';

/** Of the table's header and of `vector-codec.ts`. */
const VERSION = 1;

const aligned = (bytes: number): number => (bytes + 7) & ~7;

export class SectionWriter {
  used = 0;
  private bytes = NO_BYTES;

  put({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
    if (byteLength === 0) return;
    const end = aligned(this.used + byteLength);
    this.bytes = withRoomUncleared(this.bytes, end);
    this.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), this.used);
    for (let at = this.used + byteLength; at < end; at++) this.bytes[at] = 0;
    this.used = end;
  }

  /** Writes the version, a row count, each column's offset, and the columns. The bytes are valid until the next call. */
  table(rowCount: number, columnCount: number, putColumn: (ordinal: number) => void): Uint8Array {
    const header = new Int32Array(2 + columnCount);
    header.set([VERSION, rowCount]);
    this.used = 0;
    this.put(header);
    for (let ordinal = 0; ordinal < columnCount; ordinal++) {
      header[2 + ordinal] = this.used;
      putColumn(ordinal);
    }
    this.bytes.set(new Uint8Array(header.buffer));
    return this.bytes.subarray(0, this.used);
  }
}

interface ViewKind<View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

export class SectionReader {
  private readonly buffer: ArrayBufferLike;
  private at: number;

  constructor(buffer: ArrayBufferLike, start: number) {
    this.buffer = buffer;
    this.at = start;
  }

  next<View>(kind: ViewKind<View>, length: number): View {
    const view = new kind(this.buffer, this.at, length);
    this.at += aligned(length * kind.BYTES_PER_ELEMENT);
    return view;
  }
}

/** Opens what `SectionWriter.table` wrote. */
export function openTable(bytes: Uint8Array): { rowCount: number; column(ordinal: number): SectionReader } {
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const header = new Int32Array(buffer, byteOffset, bytes.length >> 2);
  if (header[0] !== VERSION) throw internalError(`Rows of version ${header[0]} reached a reader of version ${VERSION}`);
  return { rowCount: header[1], column: (ordinal) => new SectionReader(buffer, byteOffset + header[2 + ordinal]) };
}
