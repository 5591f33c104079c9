// Puts Parquet files together by hand, for layouts and faults that no current writer produces.
import { encodeThrift } from '../../sql/sources/parquet/write/thrift-writer.ts';
import { saved } from './harness.ts';

export const [REQUIRED, OPTIONAL, REPEATED] = [0, 1, 2];
export const [INT32, INT64, FLOAT, BYTE_ARRAY, FIXED] = [1, 2, 4, 6, 7];
export const [MAP, MAP_KEY_VALUE, LIST] = [{ 6: 1 }, { 6: 2 }, { 6: 3 }];

export const leaf = (name, repetition, type = INT32, more = {}) => [{ 1: type, 3: repetition, 4: name, ...more }];

export const group = (name, repetition, children, more = {}) => [
  { 3: repetition, 4: name, 5: children.length, ...more },
  ...children.flat(),
];

export const int32s = (...values) => new Uint8Array(Int32Array.from(values).buffer);
export const int64s = (...values) => new Uint8Array(BigInt64Array.from(values, BigInt).buffer);

/** Each level as a run of one. */
const runs = (levels) =>
  levels ? [int32s(2 * levels.length), Uint8Array.from(levels.flatMap((level) => [2, level]))] : [];

/** One row group, with one uncompressed page a column. `header`, `details` and `metadata` override what is written. */
export function assembledFile(fields, rowCount, columns, footer = {}) {
  const elements = group('root', undefined, fields);
  const types = elements.flatMap((element) => element[1] ?? []);
  const parts = [Buffer.from('PAR1')];
  const chunks = columns.map(({ repetitions, definitions, values, header, details, metadata }, at) => {
    const count = definitions?.length ?? rowCount;
    const body = Buffer.concat([...runs(repetitions), ...runs(definitions), values]);
    const fields = { 1: 0, 2: body.length, 3: body.length, 5: { 1: count, 2: 0, 3: 3, 4: 3, ...details }, ...header };
    const page = Buffer.concat([encodeThrift(fields), body]);
    const start = BigInt(Buffer.concat(parts).length);
    parts.push(page);
    return {
      3: {
        1: types[at],
        4: 0,
        5: BigInt(count),
        6: BigInt(page.length),
        7: BigInt(page.length),
        9: start,
        ...metadata,
      },
    };
  });
  const rows = BigInt(rowCount);
  const tail = encodeThrift({ 1: 1, 2: elements, 3: rows, 4: [{ 1: chunks, 3: rows }], ...footer });
  return saved(Buffer.concat([...parts, tail, int32s(tail.length), Buffer.from('PAR1')]));
}
