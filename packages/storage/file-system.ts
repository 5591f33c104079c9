// What every kind of storage offers. Paths are those that `qualifyPath` gives.

export interface FileStatus {
  readonly path: string;
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
  readonly isDirectory: boolean;
  /** Set by `list` on a symbolic link. The other fields describe its target. */
  readonly isLink?: boolean;
  /** With `size` and `modified`, it tells this content from any other that the path has had. Opaque. */
  readonly version?: string;
  /** Set by `withSample`. */
  readonly sample?: string;
}

/** What is needed to open a file. With a `version`, a read fails if the file is no longer the one described. */
export type FileReference = Pick<FileStatus, 'path' | 'size'> & Partial<FileStatus>;

/** Half-open, in bytes. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export interface BlockLocation extends ByteRange {
  readonly hosts: readonly string[];
}

/** A file open for reading. A read fills its whole target, or fails with an error that names the file. */
export interface InputFile {
  readonly path: string;
  readonly size: number;
  /** If set, `readSync` works on any range and `prefetch` does nothing. */
  readonly isLocal: boolean;
  /** How much has come from the storage so far. */
  readonly bytesRead: number;
  read(target: Uint8Array, position: number): Promise<void>;
  /** Makes these ranges readable by `readSync`, in place of those of the last call. */
  prefetch(ranges: readonly ByteRange[]): Promise<void>;
  readSync(target: Uint8Array, position: number): void;
  close(): void;
}

/** A file being written, one call at a time. The caller may reuse `bytes` once `write` has resolved. */
export interface OutputFile {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  /** Gives up an unfinished file. It never fails. */
  abort(): Promise<void>;
}

export interface FileSystem {
  /** Whether two names that differ only in case may be one. */
  readonly mayIgnoreCase?: boolean;
  /** Null if nothing is there. */
  status(path: string): Promise<FileStatus | null>;
  /** The entries of a directory whose names start with `prefix`, in any order. None if it is missing. */
  list(directory: string, prefix?: string): Promise<FileStatus[]>;
  open(file: FileReference): InputFile;
  /** Where a file can be changed in place: adds what lets `open` tell one that has only grown from one rewritten. */
  withSample?<File extends FileStatus>(file: File): File;
  /** Makes missing parent directories, and replaces a file that is there. */
  create(path: string): Promise<OutputFile>;
  /**
   * Makes a file, whole and in one step, unless one is there. Of callers that race for a path, one gets true. After an
   * error the file may or may not exist.
   */
  createIfAbsent(path: string, bytes: Uint8Array): Promise<boolean>;
  makeDirectory(path: string): Promise<void>;
  /**
   * Moves a file into a directory that exists, replacing a file that is there. On an object store both names may show
   * for a while, or after a failure for good.
   */
  rename(from: string, to: string): Promise<void>;
  /** Removes a file, or a directory with all that it holds. Nothing need be there. */
  remove(path: string): Promise<void>;
  /** Removes a file or a link, and nothing below its name. Nothing need be there. */
  removeFile(path: string): Promise<void>;
  /** Removes a directory only if it is empty, which it may not be. */
  removeIfEmpty(directory: string): Promise<void>;
  blockLocations?(file: FileStatus): Promise<BlockLocation[]>;
}
