// A batch's worth of one value.
import { BATCH_ROWS } from '../batch.ts';
import type { DataType } from '../data-type.ts';
import { packedDictionary } from '../strings/string-heap.ts';
import type { Value } from '../values/value.ts';
import { layoutOf, Vector } from '../vector.ts';
import { allocateValues } from './vector-writer.ts';

const ALL_NULL = new Uint8Array(BATCH_ROWS).fill(1);

export function constantVector(type: DataType, value: Value): Vector {
  const layout = layoutOf(type);
  const nulls = value === null ? ALL_NULL : null;
  const values = allocateValues(typeof value === 'bigint' ? 'object' : layout, BATCH_ROWS);
  if (layout !== 'bytes') return new Vector((values as Value[]).fill(value ?? 0), nulls);
  const bytes = Buffer.from((value ?? '') as string);
  return new Vector(values, nulls, packedDictionary(bytes, Int32Array.of(0, bytes.length), true));
}
