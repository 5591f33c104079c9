// The errors of reading and writing files. Each names its file.
import { SparkError } from '../diagnostics/spark-error.ts';

const reasonOf = (cause: unknown): string => (cause as Error | null)?.message ?? String(cause);

export const pathNotFound = (path: string): SparkError =>
  new SparkError('PATH_NOT_FOUND', `There is no file or folder at ${path}.`);

export const fileVanished = (path: string): SparkError =>
  new SparkError(
    'FAILED_READ_FILE.FILE_NOT_EXIST',
    `${path} was there when its folder was listed, and is now gone. Read the path again, or run REFRESH TABLE.`,
  );

export const fileChanged = (path: string): SparkError =>
  new SparkError(
    'FAILED_READ_FILE.FILE_NOT_EXIST',
    `${path} was replaced or rewritten after its folder was listed. Read the path again, or run REFRESH TABLE.`,
  );

/** Whether a read failed only because its listing is out of date. */
export const isOutdatedListing = (error: unknown): boolean =>
  (error as SparkError | null)?.errorClass === 'FAILED_READ_FILE.FILE_NOT_EXIST';

export const concurrentWrite = (path: string, what: string): SparkError =>
  new SparkError('CONCURRENT_WRITE', `${path} was not changed, because ${what}. Run the write again.`);

export const unreadableFile = (path: string, reason: string, cause?: unknown): SparkError =>
  new SparkError('FAILED_READ_FILE.NO_HINT', `Cannot read ${path}: ${reason}`, { cause });

export const fileEndsEarly = (path: string, end: number): SparkError =>
  unreadableFile(path, `it ends before byte ${end}. It is cut short, or has changed since it was listed.`);

/** Wraps what a library or the operating system threw. Our own errors pass through. */
export const readFailure = (path: string, cause: unknown): SparkError =>
  cause instanceof SparkError ? cause : unreadableFile(path, reasonOf(cause), cause);

export const writeFailure = (path: string, cause: unknown): SparkError =>
  cause instanceof SparkError
    ? cause
    : new SparkError('TASK_WRITE_FAILED', `Cannot write ${path}: ${reasonOf(cause)}`, { cause });

export const recordTooLong = (path: string, limit: number): SparkError =>
  unreadableFile(
    path,
    `it has a record longer than ${limit} bytes. Check the format, or raise spark.kindling.files.maxRecordBytes.`,
  );
