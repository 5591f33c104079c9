// Spark's hash of one row of a vector, for the types that have no loop of their own.
import type { DataType } from '../../columnar/data-type.ts';
import { KeyBytes } from '../../columnar/keys/key-bytes.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { Vector } from '../../columnar/vector.ts';
import { hashBytes, hasherOf, hashSlice } from '../../functions/hash/murmur3.ts';

type CellHasher = (vector: Vector, row: number, seed: number) => number;

function presentHasher(type: DataType): CellHasher {
  switch (type.kind) {
    case 'string':
    case 'binary':
      return ({ values, dictionary }, row, seed) => {
        const { view, starts, ends } = dictionary as Dictionary;
        return hashSlice(view, starts[values[row]], ends[values[row]], seed);
      };
    case 'array': {
      const hashItem = cellHasher(type.element);
      return ({ values, lists: { starts, ends, items } }, row, seed) => {
        let hash = seed;
        for (let item = starts[values[row]]; item < ends[values[row]]; item++) hash = hashItem(items, item, hash);
        return hash;
      };
    }
    case 'struct': {
      const fields = type.fields.map((field) => cellHasher(field.type));
      return ({ values, structs }, row, seed) => {
        let hash = seed;
        for (let at = 0; at < fields.length; at++) hash = fields[at](structs.field(at), values[row], hash);
        return hash;
      };
    }
    // Equal maps may list their entries in different orders, which their key bytes do not show.
    case 'map': {
      const keys = new KeyBytes(type);
      return (vector, row, seed) => {
        const bytes = keys.ofRow(vector, row);
        return hashBytes(bytes, 0, bytes.length, seed);
      };
    }
    default: {
      const hash = hasherOf(type);
      return (vector, row, seed) => hash(valueAt(vector, type, row), seed);
    }
  }
}

/** A null leaves the seed as it is. */
export function cellHasher(type: DataType): CellHasher {
  const hash = presentHasher(type);
  return (vector, row, seed) => (vector.isNull(row) ? seed : hash(vector, row, seed));
}
