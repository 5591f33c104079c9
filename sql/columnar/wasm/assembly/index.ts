// The WebAssembly kernels, in AssemblyScript. `../kernels.ts` declares and documents what is exported here.
//
// Every block of the heap is followed by 64 spare bytes, so a kernel may read and write that far past a block's end.
// Within that allowance, no input can make a kernel write outside the blocks it was given.

export { findBounds } from './bounds';
export {
  floatsToDoubles,
  indexByteArrays,
  int32sToDoubles,
  int64sToDoubles,
  sequence,
} from './convert';
export { parseCsvCells } from './csv-cells';
export { indexCsv } from './csv-index';
export { decodeDeltas, joinByteStreams } from './delta';
export { digestMessage, md5, sha1, sha2 } from './digests';
export { internValues, writeByteArrays, writeRuns } from './encode';
export { copyBytes, fillBytes, gather, gatherRows, highestCode, spreadCodes } from './gather';
export { findLineEnd, parseJson } from './json/parse';
export { findJsonPlace, nextJsonNovelty } from './json/places';
export { countSlots, findRowStart, listOffsets, markNullSlots } from './levels';
export { bigEndianToLimbs, divideInt64sByThousand, int64sToLimbs, limbsToBigEndian, limbsToInt64s } from './limbs';
export { lz4Compress, lz4Decompress } from './lz4';
export {
  openRuns,
  pickRuns,
  pickRunsAmongNulls,
  readLevels,
  readNulls,
  readRuns,
  skipRuns,
  unpackBooleans,
} from './runs';
export { matchSubstrings } from './search';
export { listMarked, markKeys, markRange, unmarkNulls } from './select';
export { snappyCompress, snappyDecompress } from './snappy';
export { xxhashBytes, xxhashInt, xxhashLong, xxhashWords } from './xxhash';

export function heapStart(): usize {
  return __heap_base;
}
