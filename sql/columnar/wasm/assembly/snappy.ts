// The Snappy block format.
import { copyLiteral, copyRepeat, findRepeat, forgetRepeats, repeatLength, repeatOffset } from './matches';

/** For each tag: the length in the low byte, and the high bits of a one-byte offset above it. */
const TAGS = memory.data(512, 16);
/** For each tag: which bits of the two bytes after it belong to the offset. */
const OFFSET_MASKS = memory.data(512, 16);
/** A length that sends a tag down the general path. */
const UNUSUAL: u32 = 0xff;

for (let tag: u32 = 0; tag < 256; tag++) {
  const kind = tag & 3;
  const entry = kind === 1 ? (4 + ((tag >> 2) & 7)) | ((tag >> 5) << 8) : kind === 3 ? UNUSUAL : (tag >> 2) + 1;
  store<u16>(TAGS + (tag << 1), entry);
  store<u16>(OFFSET_MASKS + (tag << 1), kind === 0 ? 0 : kind === 1 ? 0xff : 0xffff);
}

// The loops below hand their places to each other here.
let input: usize = 0;
let output: usize = 0;

/**
 * Decodes tags of up to 16 bytes. Literals and copies follow each other at random in text, so they share one path
 * without a branch between them.
 */
function decodeShortTags(inputEnd: usize, outputStart: usize, outputEnd: usize): void {
  let from = input;
  let to = output;
  let tag = usize(load<u8>(from));
  while (from < inputEnd && to < outputEnd) {
    const kind = tag & 3;
    const entry = usize(load<u16>(tag << 1, TAGS));
    const length = entry & 0xff;
    const offset = (usize(load<u16>(from, 1)) & usize(load<u16>(tag << 1, OFFSET_MASKS))) | (entry & 0x700);
    if (length > 16 || offset > to - outputStart || select<usize>(offset, 16, kind) < length) break;

    v128.store(to, v128.load(select<usize>(to - offset, from + 1, kind)));
    to += length;
    const afterLiteral = from + (tag >> 2);
    const afterCopy = from + kind;
    tag = select<usize>(load<u8>(afterCopy, 1), load<u8>(afterLiteral, 2), kind);
    from = select<usize>(afterCopy + 1, afterLiteral + 2, kind);
  }
  input = from;
  output = to;
}

/**
 * Decodes pairs of tags that make one 8-byte word: new low bytes, then high bytes seen before. Columns of 64-bit
 * integers are little else. One whole store a word lets the processor forward it to the next word's load.
 */
function decodeWords(inputEnd: usize, outputStart: usize, outputEnd: usize): void {
  let from = input;
  let to = output;
  while (from < inputEnd && to < outputEnd) {
    const tags = load<u64>(from);
    const literalTag = u32(tags);
    if ((literalTag & 0xf3) !== 0) break;
    const copy = u32((tags >> 16) >> u64(literalTag << 1));
    const extra = (literalTag >> 2) & 3;
    const slot = (copy & 0xff) << 1;
    const entry = u32(load<u16>(slot, TAGS));
    const offset = usize(((copy >> 8) & u32(load<u16>(slot, OFFSET_MASKS))) | (entry & 0x700));
    // A second literal has offset 0, and leaves here too.
    if ((entry & 0xff) + extra !== 7 || offset < 8 || offset > to - outputStart) break;

    const earlier = load<u64>(to - offset);
    const kept = u64(-256) << u64(literalTag << 1);
    store<u64>(to, (earlier & kept) | ((tags >> 8) & ~kept));
    to += 8;
    from = from + extra + 3 + (copy & 3);
  }
  input = from;
  output = to;
}

function decodeAnyTag(inputEnd: usize, outputStart: usize, outputEnd: usize): bool {
  const tag = usize(load<u8>(input));
  const kind = tag & 3;
  const trailer = usize(load<u32>(input, 1));
  let length = (tag >> 2) + 1;

  if (kind === 0) {
    input++;
    if (length > 60) {
      const lengthBytes = length - 60;
      length = (trailer & (usize(-1) >> (32 - 8 * lengthBytes))) + 1;
      input += lengthBytes;
    }
    if (input > inputEnd || length > inputEnd - input || length > outputEnd - output) return false;
    copyLiteral(output, input, length);
    input += length;
  } else {
    const offset = kind === 1 ? (trailer & 0xff) | ((tag >> 5) << 8) : kind === 2 ? trailer & 0xffff : trailer;
    if (kind === 1) length = 4 + ((tag >> 2) & 7);
    if (offset === 0 || offset > output - outputStart || length > outputEnd - output) return false;
    copyRepeat(output, offset, length);
    input += kind === 3 ? 5 : kind + 1;
  }
  output += length;
  return true;
}

export function snappyDecompress(source: usize, size: usize, target: usize, targetSize: usize, words: bool): bool {
  const inputEnd = source + size;
  const outputEnd = target + targetSize;
  input = source;
  output = target;

  let declared: usize = 0;
  for (let shift: usize = 0; shift < 35; shift += 7) {
    const byte = usize(load<u8>(input++));
    declared |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  if (declared !== targetSize) return false;

  // The word loop is given up once it has failed much more often than it has paid.
  let credit: isize = words ? 512 : 0;
  while (input < inputEnd && output < outputEnd) {
    if (credit > 0) {
      const before = output;
      decodeWords(inputEnd, target, outputEnd);
      credit += isize((output - before) >> 3) - 1;
    } else {
      decodeShortTags(inputEnd, target, outputEnd);
    }
    if (input < inputEnd && output < outputEnd && !decodeAnyTag(inputEnd, target, outputEnd)) return false;
  }
  return input === inputEnd && output === outputEnd;
}

function writeLiteral(source: usize, length: usize): void {
  if (length === 0) return;
  if (length <= 60) {
    store<u8>(output++, (length - 1) << 2);
  } else {
    const lengthBytes = (39 - clz(length - 1)) >> 3;
    store<u8>(output, (59 + lengthBytes) << 2);
    store<u32>(output, length - 1, 1);
    output += 1 + lengthBytes;
  }
  copyLiteral(output, source, length);
  output += length;
}

function writeCopy(offset: usize, length: usize): void {
  for (let left = length; left > 0; ) {
    const part: usize = left > 67 ? 64 : left > 64 ? 60 : left;
    if (part < 12 && offset < 2048) {
      store<u16>(output, 1 | ((part - 4) << 2) | ((offset >> 8) << 5) | (offset << 8));
      output += 2;
    } else {
      store<u32>(output, 2 | ((part - 1) << 2) | (offset << 8));
      output += 3;
    }
    left -= part;
  }
}

export function snappyCompress(source: usize, size: usize, target: usize): usize {
  output = target;
  let rest = size;
  for (; rest >= 0x80; rest >>= 7) store<u8>(output++, rest | 0x80);
  store<u8>(output++, rest);

  const end = source + size;
  const limit = size > 4 ? end - 4 : source;
  let written = source;
  forgetRepeats();
  for (let at = findRepeat(written, limit); at < limit; at = findRepeat(written, limit)) {
    const length = repeatLength(at, repeatOffset, end);
    writeLiteral(written, at - written);
    writeCopy(repeatOffset, length);
    written = at + length;
  }
  writeLiteral(written, end - written);
  return output - target;
}
