// The bytes behind a string or binary vector.

import { viewOf } from '../typed-arrays.ts';
import { decodeText } from './byte-strings.ts';

/**
 * Entry `code` is `bytes[starts[code] .. ends[code]]`. Entries may repeat, overlap and leave gaps, so a decoded page or
 * a block of CSV serves as it is. A plain column is a dictionary with an entry for each row, under identity codes.
 */
export class Dictionary {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly size: number;
  /**
   * Set when all `size` entries are valid, and stay so for as long as this same object is handed out in batches.
   * Operators may then work once an entry and remember the result by the object's identity. The bytes themselves are
   * still only borrowed with each batch. If unset, only the entries of a batch's selected rows may be read.
   */
  readonly stable: boolean;
  /** `bytes` again, for reading words. */
  readonly view: DataView;

  constructor(bytes: Uint8Array, starts: Int32Array, ends: Int32Array, size: number, stable: boolean) {
    // A Buffer has another shape than a Uint8Array, and would make every byte loop polymorphic.
    this.bytes = Buffer.isBuffer(bytes) ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) : bytes;
    this.view = viewOf(bytes);
    this.starts = starts;
    this.ends = ends;
    this.size = size;
    this.stable = stable;
  }

  text(code: number): string {
    return decodeText(this.view, this.starts[code], this.ends[code]);
  }

  copy(code: number): Uint8Array {
    return this.bytes.slice(this.starts[code], this.ends[code]);
  }
}
