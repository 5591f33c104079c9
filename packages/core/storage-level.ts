// The ways in which an RDD can be kept.
import { didYouMean } from '../diagnostics/nearest-names.ts';
import { SparkError } from '../diagnostics/spark-error.ts';

export interface StorageLevel {
  readonly name: string;
  readonly useDisk: boolean;
  readonly useMemory: boolean;
  /** Whether memory holds the objects themselves, rather than their encoding. */
  readonly deserialized: boolean;
  readonly replication: number;
}

function level(name: string): StorageLevel {
  const useMemory = name.startsWith('MEMORY');
  return Object.freeze({
    name,
    useDisk: name.includes('DISK'),
    useMemory,
    deserialized: useMemory && !name.includes('_SER'),
    replication: Number(/_(\d)$/.exec(name)?.[1] ?? 1),
    toString: () => name,
  });
}

/**
 * The levels that `persist` takes. `_SER` keeps records encoded, which is smaller and slower to read. `_2` keeps a
 * copy on a second executor.
 *
 * @example
 * const lines = sc.textFile('logs/').persist(StorageLevel.MEMORY_AND_DISK);
 */
export const StorageLevel = Object.freeze({
  NONE: level('NONE'),
  DISK_ONLY: level('DISK_ONLY'),
  DISK_ONLY_2: level('DISK_ONLY_2'),
  DISK_ONLY_3: level('DISK_ONLY_3'),
  MEMORY_ONLY: level('MEMORY_ONLY'),
  MEMORY_ONLY_2: level('MEMORY_ONLY_2'),
  MEMORY_ONLY_SER: level('MEMORY_ONLY_SER'),
  MEMORY_ONLY_SER_2: level('MEMORY_ONLY_SER_2'),
  MEMORY_AND_DISK: level('MEMORY_AND_DISK'),
  MEMORY_AND_DISK_2: level('MEMORY_AND_DISK_2'),
  MEMORY_AND_DISK_SER: level('MEMORY_AND_DISK_SER'),
  MEMORY_AND_DISK_SER_2: level('MEMORY_AND_DISK_SER_2'),
  MEMORY_AND_DISK_DESER: level('MEMORY_AND_DISK_DESER'),
});

export type StorageLevelName = keyof typeof StorageLevel;

/** @internal */
export function storageLevelOf(given: StorageLevel | string): StorageLevel {
  const name = String(typeof given === 'string' ? given : given?.name).toUpperCase();
  if (Object.hasOwn(StorageLevel, name)) return StorageLevel[name as StorageLevelName];
  const advice = didYouMean(name, Object.keys(StorageLevel));
  throw new SparkError('INVALID_STORAGE_LEVEL', `'${name}' is not a storage level.${advice}`);
}
