// What a plan knows of a table: files, a cache or an RDD.
import type { Engine } from '../../packages/core/engine.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { ListedPaths } from '../../packages/storage/listing.ts';
import type { Batch } from '../columnar/batch.ts';
import type { Field } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import type { Attribute, Expr } from './expression.ts';

export const METADATA_NAME = '_metadata';

/** Estimates, for planning only: no answer may depend on them. */
export interface ColumnStatistics {
  readonly min?: Value;
  readonly max?: Value;
  readonly nullCount?: number;
  readonly distinctCount?: number;
  readonly averageLength?: number;
}

export interface RelationStatistics {
  readonly rowCount: number;
  /** As stored. */
  readonly bytes: number;
  /** In the order of the schema. */
  readonly columns: readonly (ColumnStatistics | undefined)[];
}

/** Partition `i` of a scan holds the rows where `pmod(hash(columns), count)` is `i`, under Spark's Murmur3. */
export interface Bucketing {
  readonly ordinals: readonly number[];
  readonly count: number;
}

export interface ScanRequest {
  readonly engine: Engine;
  /** The session's settings. */
  readonly settings: SettingValues;
  /** The columns to read, and the attributes by which `filters` name them. There may be none, to count rows. */
  readonly ordinals: readonly number[];
  readonly output: readonly Attribute[];
  /**
   * Deterministic conditions that every wanted row meets. The relation may use them to skip files and row groups, and
   * need not apply them.
   */
  readonly filters: readonly Expr[];
  /** Asks for one partition a bucket. Only set if the relation has `bucketing`. */
  readonly bucketed: boolean;
  /** Says that it is worth finding `clustered` columns. */
  readonly wantsClusters?: boolean;
}

export interface Scanned {
  /** Lineage with at least one partition, which yields one batch a chunk. */
  readonly batches: RDD<Batch>;
  /** Rows that agree on any one of these are certain to be in one partition. */
  readonly clustered?: readonly Attribute[];
}

export interface Relation {
  /** For `explain`, such as `parquet /data/orders`. */
  readonly description: string;
  /** Equal for relations that have the same rows and schema. */
  readonly identity: string;
  /** The identity less the files' version tags, which change with their rights and links too. Stored digests are of this. */
  readonly lastingIdentity?: string;
  /** The files that it was made of, if it was. */
  readonly listing?: ListedPaths;
  /** The settings that bear on its rows, as text. Two relations of one identity differ if this does. */
  readonly readUnder?: string;
  readonly schema: readonly Field[];
  /** A column that `*` leaves out. A scan asks for it by the ordinal after the schema's last. */
  readonly metadata?: Field;
  readonly statistics: RelationStatistics;
  readonly bucketing?: Bucketing;
  readonly prunesNestedFields?: boolean;
  /** It is stored by column, so that a second scan is quick and has the same rows. */
  readonly isColumnar?: boolean;
  scan(request: ScanRequest): Promise<Scanned>;
}
