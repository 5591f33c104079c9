// RDDs of what the driver holds: a collection, or a range of numbers.
import { LineageNode } from '../lineage/lineage-node.ts';
import { CHUNK_RECORDS, slicesOf } from '../records/chunks.ts';
import { decodeRecords } from '../records/codec/decode-records.ts';
import { encodeRecords } from '../records/codec/encode-records.ts';
import { defineCoreOperator } from '../task/core-operator.ts';

/** Where a slice begins and ends when `length` items are cut into `slices`. */
const boundsOf = (slice: number, slices: number, length: number): [from: number, to: number] => [
  Math.floor((slice * length) / slices),
  slice + 1 === slices ? length : Math.floor(((slice + 1) * length) / slices),
];

const decodeSlice = defineCoreOperator<undefined, readonly Uint8Array[]>('rdd.parallelize', function* (_, { split }) {
  for (const block of split) yield decodeRecords(block);
});

/** The records are encoded at once, so that later changes to them are not seen. */
export function parallelize(records: readonly unknown[], partitions: number, label = 'parallelize'): LineageNode {
  const slices = Array.from({ length: partitions }, (_, slice) =>
    Array.from(slicesOf(records.slice(...boundsOf(slice, partitions, records.length))), encodeRecords),
  );
  return new LineageNode(label, { operator: decodeSlice.name, partitions, parents: [], split: splitsFrom(slices) });
}

/** Apart from its caller, so that the function keeps nothing else of that scope alive. */
export const splitsFrom =
  (splits: readonly unknown[]) =>
  (partition: number): unknown =>
    splits[partition];

const countOff = defineCoreOperator<{ start: number; step: number }, [from: number, to: number]>(
  'rdd.range',
  function* ({ start, step }, { split: [from, to] }) {
    for (let at = from; at < to; ) {
      const chunk: number[] = [];
      for (const end = Math.min(to, at + CHUNK_RECORDS); at < end; at++) chunk.push(start + at * step);
      yield chunk;
    }
  },
);

export function range(start: number, end: number, step: number, partitions: number): LineageNode {
  const length = Math.max(0, Math.ceil((end - start) / step));
  const split = (partition: number): unknown => boundsOf(partition, partitions, length);
  return new LineageNode('range', { operator: countOff.name, params: { start, step }, partitions, parents: [], split });
}
