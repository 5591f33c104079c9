// Parquet's DELTA_BINARY_PACKED and BYTE_STREAM_SPLIT encodings, decoded to plain values.

let cursor: usize = 0;

function readVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = u64(load<u8>(cursor++));
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  return value;
}

function readZigzag(): u64 {
  const value = readVarint();
  return (value >> 1) ^ (0 - (value & 1));
}

function bitsAt(packed: usize, bit: u64, width: u64): u64 {
  const at = packed + usize(bit >> 3);
  const shift = bit & 7;
  const ninthByte = (u64(load<u8>(at, 8)) << 56) << (8 - shift);
  return width === 0 ? 0 : ((load<u64>(at) >> shift) | ninthByte) & (u64(-1) >> (64 - width));
}

export function decodeDeltas(start: usize, end: usize, width: u32, target: usize): usize {
  cursor = start;
  const blockSize = u32(readVarint());
  const miniblocks = u32(readVarint());
  let left = u32(readVarint());
  let value = readZigzag();
  if (cursor > end || miniblocks === 0 || blockSize < miniblocks) return 0;
  if (left === 0) return cursor;

  // Values of four bytes are stored as eight too: the next one overwrites the excess.
  const miniblockSize = blockSize / miniblocks;
  let to = target;
  store<u64>(to, value);
  left--;
  while (left > 0) {
    const leastDelta = readZigzag();
    const widths = cursor;
    if (cursor > end || miniblocks > u32(end - cursor)) return 0;
    cursor += miniblocks;

    for (let miniblock: u32 = 0; miniblock < miniblocks && left > 0; miniblock++) {
      const bits = u64(load<u8>(widths + miniblock));
      const count = min(left, miniblockSize);
      const available = u64(end - cursor);
      if (bits > 64 || bits * count > available << 3) return 0;
      for (let index: u32 = 0; index < count; index++) {
        value += leastDelta + bitsAt(cursor, bits * index, bits);
        to += width;
        store<u64>(to, value);
      }
      cursor += usize(min((bits * miniblockSize) >> 3, available));
      left -= count;
    }
  }
  return cursor;
}

export function joinByteStreams(source: usize, count: u32, width: u32, target: usize): void {
  for (let stream: u32 = 0; stream < width; stream++) {
    const from = source + stream * count;
    for (let index: u32 = 0; index < count; index++) store<u8>(target + stream + index * width, load<u8>(from + index));
  }
}
