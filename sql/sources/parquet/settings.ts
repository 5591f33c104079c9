// The settings of the Parquet reader and writer.
import { defineSetting } from '../../../packages/settings/setting.ts';
import { flag, oneOf } from '../../../packages/settings/setting-types.ts';

export const codecName = oneOf('snappy', 'zstd', 'gzip', 'lz4', 'lz4_raw', 'brotli', 'uncompressed', 'none');
export const rebaseMode = oneOf('CORRECTED', 'LEGACY', 'EXCEPTION');

export const MERGE_SCHEMA = defineSetting({
  key: 'spark.sql.parquet.mergeSchema',
  type: flag,
  doc: 'Unless this is off, a Parquet table has the columns of all its files, and not only those of the first. When on, every footer is read and any clash of types is an error.',
});

export const BINARY_AS_STRING = defineSetting({
  key: 'spark.sql.parquet.binaryAsString',
  type: flag,
  default: 'false',
  doc: 'Parquet byte arrays that are not marked as text are read as STRING all the same.',
});

export const INFER_TIMESTAMP_NTZ = defineSetting({
  key: 'spark.sql.parquet.inferTimestampNTZ.enabled',
  type: flag,
  default: 'true',
  doc: 'Parquet timestamps that are not adjusted to UTC are read as TIMESTAMP_NTZ. When off, as TIMESTAMP.',
});

export const NANOS_AS_LONG = defineSetting({
  key: 'spark.sql.legacy.parquet.nanosAsLong',
  type: flag,
  default: 'false',
  doc: 'Parquet timestamps in nanoseconds are read as BIGINT.',
});

export const FILTER_PUSHDOWN = defineSetting({
  key: 'spark.sql.parquet.filterPushdown',
  type: flag,
  default: 'true',
  doc: 'Row groups are skipped when their statistics show that no row passes the filters.',
});

export const DATETIME_REBASE_IN_READ = defineSetting({
  key: 'spark.sql.parquet.datetimeRebaseModeInRead',
  type: rebaseMode,
  default: 'CORRECTED',
  doc: 'The calendar of old dates in Parquet files that do not name theirs: Gregorian, hybrid Julian (LEGACY), or an error.',
});

export const INT96_REBASE_IN_READ = defineSetting({
  key: 'spark.sql.parquet.int96RebaseModeInRead',
  type: rebaseMode,
  default: 'CORRECTED',
  doc: 'The calendar of old INT96 timestamps in Parquet files that do not name theirs.',
});

export const VERIFY_CHECKSUMS = defineSetting({
  key: 'spark.hadoop.parquet.page.verify-checksum.enabled',
  type: flag,
  default: 'true',
  doc: 'A Parquet page that has a checksum must match it.',
});

export const COMPRESSION_CODEC = defineSetting({
  key: 'spark.sql.parquet.compression.codec',
  type: codecName,
  default: 'snappy',
  doc: 'How Parquet pages are compressed, unless the `compression` option is given.',
});

export const OUTPUT_TIMESTAMP_TYPE = defineSetting({
  key: 'spark.sql.parquet.outputTimestampType',
  type: oneOf('TIMESTAMP_MICROS', 'TIMESTAMP_MILLIS', 'INT96'),
  default: 'TIMESTAMP_MICROS',
  doc: 'How TIMESTAMP values are written to Parquet. TIMESTAMP_MILLIS drops the microseconds.',
});
