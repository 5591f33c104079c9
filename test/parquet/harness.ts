// Drives a file format in this thread, without an engine, so that tests can choose the rows and the filters.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { openFile } from '../../packages/storage/file-systems.ts';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';
import { batchesOfRows, rowsOfBatch } from '../../sql/columnar/rows.ts';
import { format as parquet } from '../../sql/sources/parquet/format.ts';
import { SourceOptions } from '../../sql/sources/source-options.ts';

export const field = (name, type) => ({ name, type, nullable: true });

let folder: string | undefined;
let fileCount = 0;

export function scratchPath(extension = 'parquet') {
  if (folder === undefined) folder = fs.mkdtempSync(path.join(os.tmpdir(), 'kindling-format-'));
  return path.join(folder, `file-${fileCount++}.${extension}`);
}

export function removeScratch() {
  if (folder !== undefined) fs.rmSync(folder, { recursive: true });
  folder = undefined;
}

export function saved(bytes: Uint8Array, extension?: string) {
  const file = scratchPath(extension);
  fs.writeFileSync(file, bytes);
  return file;
}

const task = { onCompletion() {}, count() {}, reserveMemory: () => ({ bytes: 0, resize: () => true }) };

/** Writes each of `runs`, a list of rows, with a call of its own. */
export async function writeFile(schema, runs, { options = {}, settings = {}, format = parquet } = {}) {
  const { params, extension } = format.planWrite(schema, new SourceOptions(options), settings);
  const file = scratchPath(extension.slice(1));
  const writer = await format.createWriter(params, await localFileSystem.create(file), task);
  const types = schema.map(({ type }) => type);
  for (const rows of runs) for (const batch of batchesOfRows(types, rows)) await writer.write(batch);
  await writer.close();
  return file;
}

export async function openTable(
  paths,
  { schema, options = {}, settings = {}, format = parquet, parallelism = 1 } = {},
) {
  const files = await Promise.all([paths].flat().map((file) => localFileSystem.status(file)));
  const request = { engine: { parallelism }, settings, files, tolerance: { missing: false, corrupt: false } };
  const table = await format.open({ ...request, schema, options: new SourceOptions(options), isBarePath: false });
  const attributes = table.schema.map((column, id) => ({ kind: 'attribute', id, ...column }));
  let lastSplits = [];

  async function* batches({ ordinals = [...attributes.keys()], filters = [] } = {}) {
    const output = ordinals.map((ordinal) => attributes[ordinal]);
    const { params, splits } = await table.planScan({ ...request, ordinals, output, filters, splitBytes: 2 ** 20 });
    lastSplits = splits;
    for (const split of splits) {
      const input = await openFile(split.file, settings);
      try {
        yield* format.read(params, split, input, task);
      } finally {
        input.close();
      }
    }
  }

  /** `keeps` chooses rows by their number among those that the scan gives. */
  async function rows({ filters = [], keeps = (_row: number) => true } = {}) {
    const types = table.schema.map(({ type }) => type);
    const result = [];
    let start = 0;
    for await (const batch of batches({ filters })) {
      const kept = Int32Array.from({ length: batch.size }, (_, row) => row).filter((row) => keeps(start + row));
      if (kept.length > 0) result.push(...rowsOfBatch(types, batch.select(kept, kept.length)));
      start += batch.size;
    }
    return result;
  }

  return {
    schema: table.schema,
    statistics: table.statistics,
    attributes,
    batches,
    rows,
    splitCount: () => lastSplits.length,
  };
}

export const readRows = async (paths, how = {}) => (await openTable(paths, how)).rows(how);
