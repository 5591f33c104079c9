// The LZ4 block format.
import { copyLiteral, copyRepeat, findRepeat, forgetRepeats, repeatLength, repeatOffset } from './matches';

const MIN_REPEAT: usize = 4;
/** The format wants the last repeat to start this far from the end, and to leave five bytes after it. */
const LAST_REPEAT_MARGIN: usize = 12;
const LAST_LITERALS: usize = 5;

let cursor: usize = 0;

/** Adds the bytes that follow a full nibble. It stops early, with a length above `most`, on a damaged block. */
function readLength(nibble: usize, end: usize, most: usize): usize {
  let length = nibble;
  if (nibble === 15) {
    let byte: usize = 255;
    while (byte === 255 && cursor < end && length <= most) {
      byte = load<u8>(cursor++);
      length += byte;
    }
  }
  return length;
}

export function lz4Decompress(source: usize, size: usize, target: usize, capacity: usize, history: usize): isize {
  const inputEnd = source + size;
  const outputEnd = target + capacity;
  let to = target;
  cursor = source;

  while (cursor < inputEnd) {
    const token = usize(load<u8>(cursor++));
    const literals = readLength(token >> 4, inputEnd, capacity);
    if (literals > inputEnd - cursor || literals > outputEnd - to) return -1;
    copyLiteral(to, cursor, literals);
    to += literals;
    cursor += literals;
    if (cursor + 2 > inputEnd) break;

    const offset = usize(load<u16>(cursor));
    cursor += 2;
    const length = readLength(token & 15, inputEnd, capacity) + MIN_REPEAT;
    if (offset === 0 || offset > to - target + history || length > outputEnd - to) return -1;
    copyRepeat(to, offset, length);
    to += length;
  }
  return cursor === inputEnd ? to - target : -1;
}

function writeLength(length: usize): void {
  if (length < 15) return;
  let rest = length - 15;
  for (; rest >= 255; rest -= 255) store<u8>(cursor++, 255);
  store<u8>(cursor++, rest);
}

function writeLiterals(source: usize, length: usize, repeatBeyondMinimum: usize): void {
  store<u8>(cursor++, (min<usize>(length, 15) << 4) | min<usize>(repeatBeyondMinimum, 15));
  writeLength(length);
  copyLiteral(cursor, source, length);
  cursor += length;
}

export function lz4Compress(source: usize, size: usize, target: usize): usize {
  const end = source + size;
  const limit = size > LAST_REPEAT_MARGIN ? end - LAST_REPEAT_MARGIN : source;
  let written = source;
  cursor = target;

  forgetRepeats();
  for (let at = findRepeat(written, limit); at < limit; at = findRepeat(written, limit)) {
    const length = repeatLength(at, repeatOffset, end - LAST_LITERALS);
    writeLiterals(written, at - written, length - MIN_REPEAT);
    store<u16>(cursor, repeatOffset);
    cursor += 2;
    writeLength(length - MIN_REPEAT);
    written = at + length;
  }
  writeLiterals(written, end - written, 0);
  return cursor - target;
}
