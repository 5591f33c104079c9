// Reads a task's splits through their format, and adds the columns that come from partition folders and file names.

import { defineOperator } from '../../../packages/core/operator-registry.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { readFailure } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { openFile } from '../../../packages/storage/file-systems.ts';
import { type Batch, LazyColumn } from '../../columnar/batch.ts';
import { constantVector } from '../../columnar/build/constant-vector.ts';
import type { DataType, StructType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { Lists, Structs, type Vector } from '../../columnar/vector.ts';
import { heapBytesInUse } from '../../columnar/wasm/heap.ts';
import { setInputFile } from '../../functions/session/input-file.ts';
import type { FileTolerance, FormatSplit } from '../file-format.ts';
import { formatNamed } from '../formats.ts';
import { metadataOf } from './file-metadata.ts';
import { countSkippedFile } from './read-problems.ts';

/** A column that the format reads, one of the partition columns, or `_metadata`. */
export interface ColumnOrigin {
  readonly from: 'file' | 'folder' | 'metadata';
  readonly index: number;
}

export interface ScanSplit extends FormatSplit<unknown> {
  readonly partitionValues?: readonly Value[];
}

interface ScanParams {
  readonly formatName: string;
  readonly params: unknown;
  readonly columns: readonly ColumnOrigin[];
  readonly partitionTypes: readonly DataType[];
  /** Set if `_metadata` is among the columns. */
  readonly metadataType?: StructType;
  readonly tolerance: FileTolerance;
  readonly storage: SettingValues;
}

/** Adds the columns that have one value for the whole of a split. */
function constantAdder(
  { columns, partitionTypes, metadataType }: ScanParams,
  split: ScanSplit,
): (batch: Batch) => Batch {
  if (columns.every(({ from }) => from === 'file')) return (batch) => batch;
  const constant = (type: DataType, value: Value): LazyColumn => new LazyColumn(() => constantVector(type, value));
  const constants = {
    folder: (split.partitionValues ?? []).map((value, index) => constant(partitionTypes[index], value)),
    metadata: metadataType ? [constant(metadataType, metadataOf(split, metadataType))] : [],
  };
  return (batch) =>
    batch.withColumns(columns.map(({ from, index }) => (from === 'file' ? batch.columns : constants[from])[index]));
}

function loadFields({ entries }: Vector): void {
  if (entries instanceof Lists) loadFields(entries.items);
  if (entries instanceof Structs) for (let at = 0; at < entries.fieldCount; at++) loadFields(entries.field(at));
}

export function isTolerated(errorClass: string, { missing, corrupt }: FileTolerance): boolean {
  return errorClass === 'FAILED_READ_FILE.FILE_NOT_EXIST'
    ? missing
    : corrupt && errorClass.startsWith('FAILED_READ_FILE');
}

export const scanFiles = defineOperator<ScanParams, readonly ScanSplit[], Batch>(
  'source.scan',
  async function* (scan, { split: splits, task }) {
    const format = await formatNamed(scan.formatName);
    const isLenient = scan.tolerance.missing || scan.tolerance.corrupt;
    let input: InputFile | undefined;
    const closeInput = (): void => {
      task.metrics.inputBytes += input?.bytesRead ?? 0;
      input?.close();
      input = undefined;
      setInputFile('');
    };
    // Readers work in the kernels' heap, and go on doing so as later steps load their columns.
    let heapBytes = 0;
    const chargeHeap = (bytes: number): void => {
      task.holdMemory(bytes - heapBytes);
      heapBytes = bytes;
    };
    // A consumer that has enough may drop the iterator without ending it.
    task.onCompletion(closeInput);

    try {
      for (const split of splits) {
        if (input?.path !== split.file.path) {
          closeInput();
          input = await openFile(split.file, scan.storage);
        }
        const addConstants = constantAdder(scan, split);
        try {
          for await (const batch of format.read(scan.params, split, input, task)) {
            // A lazy column would fail later, outside this `try`.
            if (isLenient) for (const ordinal of batch.columns.keys()) loadFields(batch.vector(ordinal));
            task.metrics.inputRecords += batch.size;
            chargeHeap(heapBytesInUse());
            setInputFile(split.file.path);
            yield [addConstants(batch)];
          }
        } catch (cause) {
          const error = readFailure(split.file.path, cause);
          if (!isTolerated(error.errorClass, scan.tolerance)) throw error;
          countSkippedFile(task, split.file.path, error.message);
        }
      }
    } finally {
      chargeHeap(0);
      closeInput();
    }
  },
);
