// A batch's worth of one value.
import { BATCH_ROWS } from '../batch.ts';
import type { DataType } from '../data-type.ts';
import { layoutOf } from '../layout.ts';
import { packedDictionary } from '../strings/string-heap.ts';
import type { Value } from '../values/value.ts';
import { Vector } from '../vector.ts';
import { allocateValues, VectorWriter } from './vector-writer.ts';

const ALL_NULL = new Uint8Array(BATCH_ROWS).fill(1);

export function constantVector(type: DataType, value: Value): Vector {
  const writer = new VectorWriter(type, 1);
  writer.set(0, value);
  const { values, entries, dictionary, limbs } = writer.finish();
  return new Vector(
    allocateValues(layoutOf(type), BATCH_ROWS).fill(values[0]),
    value === null ? ALL_NULL : null,
    dictionary ? packedDictionary(dictionary.bytes, Int32Array.of(0, dictionary.ends[0]), true) : entries,
    limbs.map(([limb]) => new Float64Array(BATCH_ROWS).fill(limb)),
  );
}
