// What a file format implements. A format is one folder, named in `formats.ts` and loaded on first use.
import type { Engine, TaskRuntime } from '../../packages/core/engine.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { FileStatus, InputFile, OutputFile } from '../../packages/storage/file-system.ts';
import type { FileSplit } from '../../packages/storage/read/splits.ts';
import type { Batch } from '../columnar/batch.ts';
import type { Field } from '../columnar/data-type.ts';
import type { ValueRange } from '../plan/clustered-columns.ts';
import type { RelationStatistics, ScanRequest } from '../plan/relation.ts';
import type { OptionNames, SourceOptions } from './source-options.ts';

/** Which files are skipped with a warning, where they would fail the query. */
export interface FileTolerance {
  readonly missing: boolean;
  readonly corrupt: boolean;
}

export interface OpenRequest {
  readonly engine: Engine;
  readonly settings: SettingValues;
  /** None has size 0. There may be none only if `schema` is given, or the format `readsEmptyFiles`. */
  readonly files: readonly FileStatus[];
  readonly options: SourceOptions;
  /** The user's schema, without partition columns. */
  readonly schema?: readonly Field[];
  /** Set for ``format.`path` `` in SQL, where no option can be given. */
  readonly isBarePath: boolean;
  readonly tolerance: FileTolerance;
}

/**
 * A scan of the columns that the files hold: partition columns, and filters that name them, have been taken out.
 * `ordinals` count in the table's schema.
 */
export interface FormatScanRequest extends ScanRequest {
  /** Those of the table's files that may hold wanted rows. */
  readonly files: readonly FileStatus[];
  /** How large a split should be at most, in stored bytes. */
  readonly splitBytes: number;
}

/** Splits that are smaller than a task, such as row groups, are packed into tasks in order, by `end - start`. */
export interface FormatSplit<Detail = undefined> extends FileSplit {
  /** Compact plain data that travels with the task. */
  readonly detail?: Detail;
}

export interface FormatScan<Params, Detail> {
  /** Plain data, decoded once a stage by each thread. */
  readonly params: Params;
  readonly splits: readonly FormatSplit<Detail>[];
  /** The values of one of the request's columns, by its place, in the split of this number. */
  rangeOf?(split: number, column: number): ValueRange | undefined;
}

/** A set of files, as the driver knows it. */
export interface FileTable<Params = unknown, Detail = unknown> {
  /** The user's, if one was given. */
  readonly schema: readonly Field[];
  readonly statistics: RelationStatistics;
  readonly prunesNestedFields?: boolean;
  readonly isColumnar?: boolean;
  planScan(request: FormatScanRequest): Promise<FormatScan<Params, Detail>>;
}

export interface WritePlan<WriteParams = unknown> {
  /** Such as `.snappy.parquet`. */
  readonly extension: string;
  /** A word for the names of the files, by which the format's reader knows how they were written. */
  readonly tag?: string;
  /** Plain data. */
  readonly params: WriteParams;
}

/** Writes one file, which may get no rows at all. */
export interface FormatWriter {
  /** Writes the selected rows. The batch is borrowed until the promise resolves. */
  write(batch: Batch): Promise<void>;
  /** Finishes the file and closes the output. */
  close(): Promise<void>;
}

export interface FileFormat<Params = unknown, Detail = unknown, WriteParams = unknown> {
  /** Its own: those of every format are in `source-options.ts`. */
  readonly options: OptionNames;
  /** Whether it can give a schema for files that are all empty. */
  readonly readsEmptyFiles?: boolean;
  /** On the driver, perhaps once a query: what is costly to learn of a file belongs in a `FileCache`. */
  open(request: OpenRequest): Promise<FileTable<Params, Detail>>;
  /**
   * On an executor: one column for each of the request's `output`. The caller opens and closes `input`, adds to the
   * task's input metrics, and names the file in any error that is not a `SparkError`.
   */
  read(params: Params, split: FormatSplit<Detail>, input: InputFile, task: TaskRuntime): AsyncIterable<Batch>;
  /** What `surveyFiles` calls for each split, on the driver or an executor. It gives plain data. */
  survey?(params: unknown, split: FileSplit, input: InputFile): Promise<unknown>;
  /** On the driver. It refuses types and options that the format cannot write. */
  planWrite(schema: readonly Field[], options: SourceOptions, settings: SettingValues): WritePlan<WriteParams>;
  createWriter(params: WriteParams, output: OutputFile, task: TaskRuntime): Promise<FormatWriter>;
}
