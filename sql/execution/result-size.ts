// Counts what the rows of a result will take on the driver as JavaScript objects, which is many times their blocks.
import { defineOperator } from '../../packages/core/operator-registry.ts';
import { openTable } from '../columnar/codec/sections.ts';
import type { DataType } from '../columnar/data-type.ts';

const ROW_BYTES = 32;
const SLOT_BYTES = 8;
/** The items of arrays, maps and structs are not counted, so their bytes stand for them. */
const NESTED_GROWTH = 4;

const isNested = ({ kind }: DataType): boolean => kind === 'array' || kind === 'map' || kind === 'struct';

/** Beside its slot, and beside the text or bytes that the block holds. */
function valueBytes({ kind }: DataType): number {
  switch (kind) {
    case 'null':
    case 'boolean':
    case 'byte':
    case 'short':
    case 'int':
      return 0;
    case 'long':
    case 'float':
    case 'double':
    case 'string':
      return 16;
    case 'date':
    case 'timestamp':
    case 'timestampNtz':
    case 'binary':
      return 96;
    default:
      return 48;
  }
}

/** Passes blocks on as they are. */
export const WEIGH_ROWS = defineOperator<readonly DataType[], undefined, Uint8Array>(
  'sql.weigh',
  async function* (types, { task, parent }) {
    const rowBytes = types.reduce((sum, type) => sum + SLOT_BYTES + valueBytes(type), ROW_BYTES);
    const growth = (NESTED_GROWTH * types.filter(isNested).length) / Math.max(1, types.length);
    for await (const blocks of parent<Uint8Array>(0)) {
      for (const block of blocks)
        task.metrics.resultSize += openTable(block).rowCount * rowBytes + Math.ceil(block.length * growth);
      yield blocks;
    }
  },
);
