// The largest values that functions make. V8 ends the whole process if one allocation passes a thread's heap, which in a
// task is as large as the executor's memory.
import { constants } from 'node:buffer';
import { getHeapStatistics } from 'node:v8';

/** A value is there several times over while it grows or is converted. */
const HEAP_BYTES_PER_ELEMENT = 48;
const HEAP_BYTES_PER_CHARACTER = 4;

let heapBytes: number | undefined;

function share(bytesEach: number, most: number): number {
  heapBytes ??= getHeapStatistics().heap_size_limit;
  return Math.min(most, Math.floor(heapBytes / bytesEach));
}

export const maxArrayLength = (): number => share(HEAP_BYTES_PER_ELEMENT, 2 ** 26);

export const maxStringLength = (): number => share(HEAP_BYTES_PER_CHARACTER, constants.MAX_STRING_LENGTH);
