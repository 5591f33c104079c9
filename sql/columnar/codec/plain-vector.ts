// A built column as plain data that refers to its arrays. Threads share those, and a socket copies them.
import { Dictionary } from '../strings/dictionary.ts';
import { packedDictionary } from '../strings/string-heap.ts';
import type { NumberArray } from '../typed-arrays.ts';
import type { Limbs } from '../values/limbs.ts';
import { type Entries, Lists, Structs, Vector } from '../vector.ts';

type PlainEntries =
  | { readonly kind: 'strings'; readonly offsets: Int32Array; readonly bytes: Uint8Array }
  | { readonly kind: 'lists'; readonly offsets: Int32Array; readonly items: PlainVector }
  | { readonly kind: 'structs'; readonly fields: readonly PlainVector[] };

export interface PlainVector {
  readonly values: NumberArray;
  readonly nulls: Uint8Array | null;
  readonly entries: PlainEntries | null;
  readonly limbs: Limbs;
}

function plainEntries(entries: Entries | null): PlainEntries | null {
  if (entries instanceof Dictionary) return { kind: 'strings', offsets: entries.starts, bytes: entries.bytes };
  if (entries instanceof Lists) return { kind: 'lists', offsets: entries.starts, items: toPlainVector(entries.items) };
  if (!(entries instanceof Structs)) return null;
  const fields = Array.from({ length: entries.fieldCount }, (_, at) => toPlainVector(entries.field(at)));
  return { kind: 'structs', fields };
}

/** The vector must come from a `ColumnBuilder`. */
export const toPlainVector = ({ values, nulls, entries, limbs }: Vector): PlainVector => ({
  values,
  nulls,
  entries: plainEntries(entries),
  limbs,
});

function entriesOf(plain: PlainEntries): Entries {
  if (plain.kind === 'strings') return packedDictionary(plain.bytes, plain.offsets, true);
  if (plain.kind === 'lists') return new Lists(plain.offsets, plain.offsets.subarray(1), fromPlainVector(plain.items));
  return new Structs(plain.fields.map(fromPlainVector));
}

export const fromPlainVector = ({ values, nulls, entries, limbs }: PlainVector): Vector =>
  new Vector(values, nulls, entries && entriesOf(entries), limbs);
