// Writes an RDD as a folder of files, one a partition. Readers see all of them or none.

import type { SettingValues } from '../../../settings/setting.ts';
import { writeOutput } from '../../../storage/commit/output-job.ts';
import { type OutputTarget, type StagedFile, TaskOutput } from '../../../storage/commit/task-output.ts';
import { CODEC_EXTENSIONS, type Codec, compressing } from '../../../storage/compression.ts';
import type { LineageNode, RecipeScope } from '../../lineage/lineage-node.ts';
import { frameParts, joinBytes } from '../../memory/block-frames.ts';
import { later } from '../../records/chunks.ts';
import { encodeBorrowed, isPlainObject } from '../../records/codec/encode-records.ts';
import { hasJson } from '../../records/notes.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { narrow } from '../narrow.ts';

export interface SaveFormat {
  readonly kind: 'text' | 'objects';
  readonly codec: Codec | null;
}

/** Small chunks are gathered into writes of at least this size. */
const WRITE_BYTES = 256 * 1024;

/** What JSON would refuse, or would write as `{}`. */
function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const own = this[key];
  if (own instanceof Map && hasJson(own)) return [...own];
  if (typeof value === 'bigint') return String(value);
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

function textOf(record: unknown): string {
  if (typeof record !== 'object' || record === null) return String(record);
  if (record instanceof Date) return record.toJSON();
  const hasOwnText =
    !Array.isArray(record) &&
    !isPlainObject(record) &&
    record.toString !== undefined &&
    record.toString !== Object.prototype.toString;
  return hasOwnText ? String(record) : JSON.stringify(record, jsonValue);
}

/** A line a record. Arrays, and objects without a `toString` of their own, are written as JSON. */
export const textOfRecords = (records: readonly unknown[]): string =>
  records.length === 0 ? '' : `${records.map(textOf).join('\n')}\n`;

export const partName = (partition: number): string => `part-${String(partition).padStart(5, '0')}`;

const writePartition = defineCoreOperator<SaveFormat & { target: OutputTarget }>(
  'rdd.save',
  ({ kind, codec, target }, { parent, partition, task }) =>
    later(async () => {
      const output = new TaskOutput(target, task);
      const file = await compressing(
        await output.create(partName(partition) + (codec === null ? '' : CODEC_EXTENSIONS[codec])),
        codec,
      );
      let pending: Uint8Array[] = [];
      let pendingBytes = 0;
      for await (const chunk of parent(0)) {
        const bytes =
          kind === 'text' ? Buffer.from(textOfRecords(chunk)) : joinBytes(frameParts(encodeBorrowed(chunk)));
        task.metrics.outputRecords += chunk.length;
        pending.push(bytes);
        pendingBytes += bytes.length;
        if (pendingBytes < WRITE_BYTES) continue;
        await file.write(joinBytes(pending));
        pending = [];
        pendingBytes = 0;
      }
      if (pendingBytes > 0) await file.write(joinBytes(pending));
      await file.close();
      return [output.files];
    }),
);

/** `path` is qualified. */
export async function save(
  node: LineageNode,
  path: string,
  format: SaveFormat,
  settings: SettingValues,
  scope: RecipeScope,
): Promise<void> {
  await scope.resolve(node);
  await writeOutput({ path, mode: 'errorIfExists', settings }, async (target) => {
    const files = await scope.collect<StagedFile>(narrow(node, 'save', writePartition, { ...format, target }));
    return files.flat();
  });
}
