// What every kind of storage offers. Paths are those that `qualifyPath` gives.

export interface FileStatus {
  readonly path: string;
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
  readonly isDirectory: boolean;
  /** Set by `list` on a symbolic link. The other fields describe its target. */
  readonly isLink?: boolean;
}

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
  /** Null if nothing is there. */
  status(path: string): Promise<FileStatus | null>;
  /** The entries of a directory, in any order. None if it is missing. */
  list(directory: string): Promise<FileStatus[]>;
  open(file: Pick<FileStatus, 'path' | 'size'>): InputFile;
  /** Makes missing parent directories, and replaces a file that is there. */
  create(path: string): Promise<OutputFile>;
  makeDirectory(path: string): Promise<void>;
  /** Moves a file into a directory that exists, replacing a file that is there. */
  rename(from: string, to: string): Promise<void>;
  /** Removes a file, or a directory with all that it holds. Nothing need be there. */
  remove(path: string): Promise<void>;
  /** Removes a directory only if it is empty, which it may not be. */
  removeIfEmpty(directory: string): Promise<void>;
  blockLocations?(file: FileStatus): Promise<BlockLocation[]>;
}
