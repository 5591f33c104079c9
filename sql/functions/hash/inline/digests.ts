// Digests and checksums of short values, for which a call into Node costs more than the work.
import { copyBytes } from '../../../columnar/strings/byte-strings.ts';
import { threadHeap } from '../../../columnar/wasm/heap.ts';
import { MAX_DIGEST_MESSAGE } from '../../../columnar/wasm/kernels.ts';
import { DECLINED, measuring, writingBy } from '../../inline/forms/on-bytes.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';

/** Past this, the processor's own instructions for SHA make up for the call. */
const MAX_SHA_MESSAGE = 183;

const digesting = (kernel: 'md5' | 'sha1' | 'sha2', longest: number, defaultBits: number) =>
  writingBy(() => {
    const { kernels, view: memory } = threadHeap();
    const [digest, message] = [kernels[kernel], kernels.digestMessage()];
    return (target: TextBuffer, view: DataView, start: number, end: number, askedBits = 0) => {
      const bits = askedBits || defaultBits;
      if (end - start > longest || (bits !== defaultBits && bits !== 224)) return DECLINED;
      copyBytes(view, start, end, memory, message);
      digest(end - start, bits);
      return target.append(0, memory, message, message + (bits >> 2));
    };
  });

export const md5 = digesting('md5', MAX_DIGEST_MESSAGE, 128);
export const sha1 = digesting('sha1', MAX_SHA_MESSAGE, 160);
export const sha2 = digesting('sha2', MAX_SHA_MESSAGE, 256);

const CRC_POLYNOMIAL = 0xedb88320;
const MAX_CRC_MESSAGE = 256;

/** Four tables: the remainder of each byte when none to three others follow it. */
let remainders: Int32Array | undefined;

function remainderOf(byte: number, following: number): number {
  let crc = byte;
  for (let bit = 0; bit < 8 * (following + 1); bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
  return crc;
}

export const crc32 = measuring((view: DataView, start: number, end: number) => {
  if (end - start > MAX_CRC_MESSAGE) return DECLINED;
  remainders ??= Int32Array.from({ length: 1024 }, (_, index) => remainderOf(index & 0xff, index >> 8));
  const table = remainders;
  let crc = -1;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    crc ^= view.getInt32(at, true);
    crc =
      table[768 + (crc & 0xff)] ^
      table[512 + ((crc >>> 8) & 0xff)] ^
      table[256 + ((crc >>> 16) & 0xff)] ^
      table[crc >>> 24];
  }
  for (; at < end; at++) crc = table[(crc ^ view.getUint8(at)) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
});
