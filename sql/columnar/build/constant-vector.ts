// A batch's worth of one value.
import { BATCH_ROWS } from '../batch.ts';
import type { DataType } from '../data-type.ts';
import { layoutOf } from '../layout.ts';
import { packedDictionary } from '../strings/string-heap.ts';
import type { Value } from '../values/value.ts';
import { Vector } from '../vector.ts';
import { allocateValues, VectorWriter } from './vector-writer.ts';

const ALL_NULL = new Uint8Array(BATCH_ROWS).fill(1);

/** A query may have thousands of NULL columns, which share this. What stands at a null row is arbitrary. */
const ZEROS = new ArrayBuffer(8 * BATCH_ROWS);

export function constantVector(type: DataType, value: Value): Vector {
  const writer = new VectorWriter(type, 1);
  writer.set(0, value);
  const { values, entries, dictionary, limbs } = writer.finish();
  return new Vector(
    value === null
      ? new (values.constructor as Int32ArrayConstructor)(ZEROS, 0, BATCH_ROWS)
      : allocateValues(layoutOf(type), BATCH_ROWS).fill(values[0]),
    value === null ? ALL_NULL : null,
    dictionary ? packedDictionary(dictionary.bytes, Int32Array.of(0, dictionary.ends[0]), true) : entries,
    limbs.map(([limb]) => new Float64Array(BATCH_ROWS).fill(limb)),
  );
}
