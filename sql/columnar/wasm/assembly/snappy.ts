// The Snappy block format.
import { copyLiteral, copyRepeat, findRepeat, forgetRepeats, repeatLength, repeatOffset } from './matches';

// The loops below hand their places to each other here.
let input: usize = 0;
let output: usize = 0;

// Each tag's place depends on the tag before it, so a decoder is bound by how soon it can step. Here SIMD first reads
// every byte of a window as if it were a tag, which leaves one load and one addition between a tag and the next.
const WINDOW: usize = 1024;
const MAX_SHORT_LENGTH: u8 = 16;
/** How far the next tag is, or 0 for a tag that needs the general path and for the places after the window. */
const STEPS = memory.data(1024 + 64, 16);
const LENGTHS = memory.data(1024, 16);
/** 16 bits each, and 0 for a literal. */
const OFFSETS = memory.data(2048, 16);
let windowStart: usize = 0;
let windowSize: usize = 0;

/** `history` is how many bytes are already there to be copied. */
function parseWindow(start: usize, size: usize, history: usize): void {
  const zero = i8x16.splat(0);
  const one = i8x16.splat(1);
  const three = i8x16.splat(3);
  const longest = i8x16.splat(MAX_SHORT_LENGTH);
  const farthestHigh = i8x16.splat(i8(min<usize>(history >> 8, 256) - 1));
  for (let at: usize = 0; at < size; at += 16) {
    const tags = v128.load(start + at);
    const kinds = v128.and(tags, three);
    const isLiteral = i8x16.eq(kinds, zero);
    const isNear = i8x16.eq(kinds, one);
    const upperBits = v128.and(i16x8.shr_u(tags, 2), i8x16.splat(63));
    const nearLengths = i8x16.add(v128.and(upperBits, i8x16.splat(7)), three);
    const lengths = i8x16.add(v128.bitselect(nearLengths, upperBits, isNear), one);
    const nearHigh = v128.and(i16x8.shr_u(tags, 5), i8x16.splat(7));
    const low = v128.andnot(v128.load(start + at, 1), isLiteral);
    const high = v128.andnot(v128.bitselect(nearHigh, v128.load(start + at, 2), isNear), isLiteral);

    // Each of these is 0 where all is well.
    const tooLong = v128.or(i8x16.sub_sat_u(lengths, longest), i8x16.eq(kinds, three));
    const tooFar = i8x16.sub_sat_u(high, farthestHigh);
    const overlaps = v128.andnot(v128.and(i8x16.sub_sat_u(lengths, low), i8x16.eq(high, zero)), isLiteral);
    const isShort = i8x16.eq(v128.or(v128.or(tooLong, tooFar), overlaps), zero);

    const steps = i8x16.add(i8x16.add(kinds, one), v128.and(lengths, isLiteral));
    v128.store(at, v128.and(steps, isShort), STEPS);
    v128.store(at, lengths, LENGTHS);
    v128.store(at << 1, i8x16.shuffle(low, high, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23), OFFSETS);
    v128.store(
      at << 1,
      i8x16.shuffle(low, high, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
      OFFSETS + 16,
    );
  }
  for (let at = size; at < size + 48; at += 16) v128.store(at, zero, STEPS);
  windowStart = start;
  windowSize = size;
}

/** Literals and copies follow each other at random in text, so they share one path without a branch between them. */
function decodeShortTags(inputEnd: usize, outputStart: usize, outputEnd: usize): void {
  if (input - windowStart >= windowSize) {
    if (output - outputStart < 256 || load<u8>(input) >> 2 >= 60) return;
    parseWindow(input, min(WINDOW, inputEnd - input), output - outputStart);
  }
  const literals = windowStart + 1;
  let at = input - windowStart;
  let to = output;
  for (let step = usize(load<u8>(at, STEPS)); step !== 0; ) {
    const offset = usize(load<u16>(at << 1, OFFSETS));
    const length = usize(load<u8>(at, LENGTHS));
    const source = select<usize>(to - offset, literals + at, offset);
    at += step;
    step = load<u8>(at, STEPS);
    v128.store(to, v128.load(source));
    to += length;
    if (to >= outputEnd) break;
  }
  input = windowStart + at;
  output = to;
}

/**
 * For the tag of each copy that can finish a word, 16 bytes: the mask of the bytes that it supplies, the mask and the
 * high bits of its offset, and the tag of the literal that must come before it.
 */
const WORD_ENDS = memory.data(4096, 16);

for (let tag: u32 = 0; tag < 256; tag++) {
  const kind = tag & 3;
  const length = kind === 1 ? 4 + ((tag >> 2) & 7) : (tag >> 2) + 1;
  const canFinish = (kind === 1 || kind === 2) && length >= 5 && length < 8;
  const entry = WORD_ENDS + (tag << 4);
  store<u64>(entry, u64(-1) << u64(64 - 8 * length));
  store<u16>(entry, kind === 1 ? 0xff : 0xffff, 8);
  store<u16>(entry, kind === 1 ? (tag >> 5) << 8 : 0, 10);
  store<u16>(entry, canFinish ? (7 - length) << 2 : 0x100, 12);
}

/** A literal of one byte, then a copy of seven from eight back: what ascending integers mostly compress to. */
const NEXT_WORD_MASK: u32 = 0xffff00ff;
const NEXT_WORD_TAGS: u32 = 0x080d0000;

/** Returns how many words it made, each from four bytes. */
function decodeAscendingWords(from: usize, to: usize, end: usize): usize {
  const highBytes = load<u64>(to - 8) & ~0xff;
  let read = from;
  for (let at = to; at < end && (load<u32>(read) & NEXT_WORD_MASK) === NEXT_WORD_TAGS; at += 8) {
    store<u64>(at, highBytes | load<u8>(read, 1));
    read += 4;
  }
  return (read - from) >> 2;
}

/** If `tags` start with a copy from eight bytes back, as a key that repeats gives, makes it and returns its length. */
function repeatLastWord(tags: u32, to: usize): usize {
  const isNear = (tags & 0xffe3) === 0x0801;
  // A copy of fewer than three bytes would be longer than what it makes.
  const isFar = (tags & 0xffff03) === 0x000802 && (tags & 0xff) >= 8;
  if (!isNear && !isFar) return 0;
  const words = v128.load64_splat(to - 8);
  v128.store(to, words);
  v128.store(to, words, 16);
  v128.store(to, words, 32);
  v128.store(to, words, 48);
  return ((tags & 0xff) >> 2) + select<u32>(4, 1, isNear);
}

/**
 * Decodes pairs of tags that make one 8-byte word: new low bytes, then high bytes seen before. Columns of 64-bit
 * integers are little else. One whole store a word lets the processor forward it to the next word's load.
 */
function decodeWords(inputEnd: usize, outputStart: usize, outputEnd: usize): void {
  if (output - outputStart < 8) return;
  // A pair is no longer than the word it makes, so one bound serves for both sides.
  const end = output + min(outputEnd - output, inputEnd - input);

  const firstWordEnd = outputStart + 8;
  let ascending = decodeAscendingWords(input, output, end);
  let from = input + 4 * ascending;
  let to = output + 8 * ascending;
  let tags = load<u64>(from);
  while (to < end) {
    const copy = u32(tags >> u64(2 * u32(tags) + 16));
    const entry = (copy & 0xff) << 4;
    if (u32(load<u16>(entry, WORD_ENDS + 12)) !== (u32(tags) & 0xff)) {
      const repeated = repeatLastWord(u32(tags), to);
      if (repeated === 0) break;
      to += repeated;
      from += 1 + (u32(tags) & 3);
      ascending = decodeAscendingWords(from, to, end);
      from += 4 * ascending;
      to += 8 * ascending;
      tags = load<u64>(from);
      continue;
    }
    const extra = (u32(tags) & 0xff) >> 2;
    const offset = (load<u32>(from + extra, 3) & load<u16>(entry, WORD_ENDS + 8)) | load<u16>(entry, WORD_ENDS + 10);
    if (offset - 8 > to - firstWordEnd) break;

    const literal = tags >> 8;
    store<u64>(to, literal ^ ((literal ^ load<u64>(to - offset)) & load<u64>(entry, WORD_ENDS)));
    to += 8;
    // A pair has four to seven bytes, so the five that matter of the next can be loaded before its place is known.
    const beyondFour = extra + (copy & 3) - 1;
    tags = load<u64>(from, 4) >> u64(beyondFour << 3);
    from += 4 + beyondFour;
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
  windowSize = 0;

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

/** Where a stretch shrinks by less than an eighth, as random keys do, what follows is left as it is for a while. */
const TRIAL_BYTES: usize = 32 << 10;
const UNTRIED_BYTES: usize = 224 << 10;

export function snappyCompress(source: usize, size: usize, target: usize, longRepeatsOnly: bool): usize {
  output = target;
  let rest = size;
  for (; rest >= 0x80; rest >>= 7) store<u8>(output++, rest | 0x80);
  store<u8>(output++, rest);

  const end = source + size;
  const least: u32 = longRepeatsOnly ? 6 : 4;
  const limit = size > least ? end - least : source;
  let written = source;
  forgetRepeats();
  for (let from = source; from < limit; ) {
    const stop = min(limit, from + TRIAL_BYTES);
    const saved = written - output;
    for (let at = findRepeat(from, stop, least); at < stop; at = findRepeat(written, stop, least)) {
      const length = repeatLength(at, repeatOffset, end);
      writeLiteral(written, at - written);
      writeCopy(repeatOffset, length);
      written = at + length;
    }
    const pays = isize(written - output - saved) >= isize(TRIAL_BYTES >> 3);
    from = max(written, pays ? stop : stop + UNTRIED_BYTES);
  }
  writeLiteral(written, end - written);
  return output - target;
}
