// Which partition folders an overwrite replaces. Folders are matched by value: `month=01` is the same as `MONTH=1`.
import type { OutputRequest } from '../../../packages/storage/commit/output-request.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { NameKey } from '../column-names.ts';
import { partitionFolderNamer, partitionRespeller } from '../partitions/partition-names.ts';

export interface Partitioning {
  readonly fields: readonly Field[];
  readonly timeZone: string;
  readonly key: NameKey;
}

/** Gives a relative path's partition folders, as a write would name them. */
function partitionFinder({ fields, timeZone, key }: Partitioning): (path: string) => string[] {
  const respell = partitionRespeller(fields, timeZone, key);
  return (path) => path.split('/').slice(0, -1).slice(0, fields.length).map(respell);
}

/** A dynamic overwrite replaces the partitions that get rows. */
export const writtenPartitions =
  (partitioning: Partitioning): OutputRequest['replaces'] =>
  (added) => {
    const partitionOf = partitionFinder(partitioning);
    const written = new Set(added.map((path) => partitionOf(path).join('/')));
    return (old) => written.has(partitionOf(old).join('/'));
  };

/** Those with these values of some of the columns. */
export function fixedPartitions(
  partitioning: Partitioning,
  fixed: readonly (readonly [Field, Value])[],
): OutputRequest['replaces'] {
  const partitionOf = partitionFinder(partitioning);
  const wanted = fixed.map(([field, value]) => partitionFolderNamer(field, partitioning.timeZone)(value));
  return () => (old) => wanted.every((folder) => partitionOf(old).includes(folder));
}
