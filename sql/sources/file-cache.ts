// Remembers what was learnt of files, such as footers and schemas, for as long as they do not change.
import type { FileStatus } from '../../packages/storage/file-system.ts';

export const fileState = ({ path, size, modified }: FileStatus): string => `${size} ${modified} ${path}`;

const isSameFile = (a: FileStatus, b: FileStatus): boolean =>
  a.size === b.size && a.modified === b.modified && a.version === b.version;

interface Entry<T> {
  readonly files: readonly FileStatus[];
  readonly value: Promise<T>;
  weight: number;
}

/** Drops the entries that were used longest ago, once it holds `capacity`. Failures are not remembered. */
export class FileCache<T> {
  private readonly entries = new Map<string, Entry<T>>();
  private held = 0;

  /** `weigh` lets a small value count as a fraction of an entry. */
  constructor(
    private readonly capacity: number,
    private readonly weigh: (value: T) => number = () => 1,
  ) {}

  /** `variant` stands for whatever else the value depends on, such as options. */
  get(files: readonly FileStatus[], variant: string, load: () => Promise<T>): Promise<T> {
    const key =
      variant === '' && files.length === 1 ? files[0].path : [variant, ...files.map(({ path }) => path)].join('\0');
    const known = this.drop(key);
    const isCurrent = known?.files.every((file, at) => isSameFile(file, files[at]));
    const entry = known && isCurrent ? known : this.loading(key, files, load());
    this.entries.set(key, entry);
    this.held += entry.weight;
    while (this.held > this.capacity) this.drop(this.entries.keys().next().value as string);
    return entry.value;
  }

  private loading(key: string, files: readonly FileStatus[], value: Promise<T>): Entry<T> {
    const entry = { files, value, weight: 1 };
    const isKept = (): boolean => this.entries.get(key) === entry;
    value.then(
      (loaded) => {
        if (!isKept()) return;
        entry.weight = Math.min(1, this.weigh(loaded));
        this.held += entry.weight - 1;
      },
      () => isKept() && this.drop(key),
    );
    return entry;
  }

  private drop(key: string): Entry<T> | undefined {
    const entry = this.entries.get(key);
    this.entries.delete(key);
    this.held -= entry?.weight ?? 0;
    return entry;
  }
}
