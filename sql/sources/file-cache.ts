// Remembers what was learnt of files, such as footers and schemas, for as long as they do not change.
import type { FileStatus } from '../../packages/storage/file-system.ts';

export const fileState = ({ path, size, modified }: FileStatus): string => `${size} ${modified} ${path}`;

const fileVersion = (file: FileStatus): string => `${file.version} ${fileState(file)}`;

/** Drops the entry that was used longest ago, once it holds `capacity`. Failures are not remembered. */
export class FileCache<T> {
  private readonly entries = new Map<string, Promise<T>>();
  private readonly capacity: number;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** `variant` stands for whatever else the value depends on, such as options. */
  get(files: readonly FileStatus[], variant: string, load: () => Promise<T>): Promise<T> {
    const key = [variant, ...files.map(fileVersion)].join('\0');
    let value = this.entries.get(key);
    if (value === undefined) {
      value = load();
      value.catch(() => this.entries.delete(key));
    }
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value as string);
    return value;
  }
}
