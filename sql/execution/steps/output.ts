// The ends of a pipeline that hand rows to the driver, the cache or an RDD.
import { BlockWriter } from '../../columnar/codec/block.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { rowsOfBatch } from '../../columnar/rows.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Transform } from '../transform.ts';

export interface OutputStep {
  readonly kind: 'blocks' | 'rows';
  readonly types: readonly DataType[];
}

export function openBlocks({ types }: OutputStep): Transform<readonly Uint8Array[]> {
  const writer = new BlockWriter(types);
  return {
    *push(batch) {
      for (const { bytes } of writer.write(batch)) yield [bytes.slice()];
    },
    *finish() {
      for (const { bytes } of writer.flush()) yield [bytes.slice()];
    },
  };
}

export const openRows = ({ types }: OutputStep): Transform<readonly Value[][]> => ({
  push: (batch) => [rowsOfBatch(types, batch)],
});
